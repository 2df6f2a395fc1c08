"""What each part of RefinedHMRS is worth."""

from dataclasses import fields
from typing import Any

import numpy as np

from hmrs import RefinedHMRS
from hmrs._estimators.refined.stages import Parts
from hmrs.metrics import edge_scores

from .figures import Figures, Mean, Share
from .fitting import draw


def _without(part: str) -> RefinedHMRS:
    estimator = RefinedHMRS()
    estimator._parts = Parts(**{part: False})
    return estimator


def parts(seed: int, data: dict[str, Any]) -> Figures:
    """Return F1, and its change on the same table without each part."""
    table = draw(seed, **data)

    def f1(estimator: RefinedHMRS) -> float:
        return edge_scores(table.adjacency, estimator.fit(table.X).adjacency_).f1

    # The search for outliers is measured below, on tables that have one.
    names = [field.name for field in fields(Parts) if field.name != "outliers"]
    variants = {name.replace("_", " ").capitalize(): _without(name) for name in names}
    variants["Choice of link"] = RefinedHMRS(link="semilog")
    whole = f1(RefinedHMRS())
    changes = {name: Mean(f1(variant) - whole, 2) for name, variant in variants.items()}
    return {"F1": Mean(whole, 2), **changes}


def one_outlier(seed: int, data: dict[str, Any], factor: float = 1) -> Figures:
    """Multiply one cell, of a variable that has an edge, by `factor`."""
    table = draw(seed, **data)
    rng = np.random.default_rng(seed)
    cell = int(rng.integers(len(table.X))), int(rng.choice(np.argwhere(table.adjacency).ravel()))
    X = table.X.copy()
    X[cell] *= factor
    fit, unguarded = RefinedHMRS().fit(X), _without("outliers").fit(X)
    listed = set(zip(fit.outliers_["row"], fit.outliers_["column"], strict=True))
    spoilt = set() if factor == 1 else {cell}
    return {
        "F1": Mean(edge_scores(table.adjacency, fit.adjacency_).f1, 2),
        "F1 without the search": Mean(edge_scores(table.adjacency, unguarded.adjacency_).f1, 2),
        "The list of outliers is exact": Share.of(listed == spoilt),
    }
