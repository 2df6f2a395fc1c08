"""How far a passed check, a decided direction and an edge's support can be trusted."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hmrs import HMRS, RefinedHMRS, diagnose
from hmrs.simulation import Dataset

from .figures import Figures, Share
from .fitting import draw, fit_adaptive


def _with_truth(edges: pd.DataFrame, truth: np.ndarray) -> pd.DataFrame:
    """Add whether each edge is `right`, and whether it joins a `true_pair` either way."""
    causes, effects = edges.cause.to_numpy(int), edges.effect.to_numpy(int)
    right = truth[causes, effects] != 0
    return edges.assign(right=right, true_pair=right | (truth[effects, causes] != 0))


def _directions(edges: pd.DataFrame, truth: np.ndarray) -> Figures:
    judged = _with_truth(edges, truth)
    pairs = judged[judged.true_pair]
    decided = pairs.decided.to_numpy(bool)
    return {
        "Right, if decided": Share.of(pairs.right[decided]),
        "Right, if undecided": Share.of(pairs.right[~decided]),
    }


def one_link(seed: int, data: dict[str, Any]) -> Figures:
    table = draw(seed, **data)
    refined = diagnose(RefinedHMRS().fit(table.X), table.X)
    return {
        "HMRS passes": Share.of(diagnose(HMRS().fit(table.X), table.X).passed),
        "RefinedHMRS passes": Share.of(refined.passed),
        **_directions(refined.directions, table.adjacency),
    }


def adaptive(seed: int, data: dict[str, Any]) -> Figures:
    table = draw(seed, **data)
    diagnostics = diagnose(fit_adaptive(table), table.X, conditions=table.conditions)
    passes: Figures = {"Passes": Share.of(diagnostics.passed)}
    return passes | _directions(diagnostics.directions, table.adjacency)


def real_support(seed: int, datasets: list[Dataset]) -> Figures:
    """Return the edges that join a true pair, in three bands of support."""
    edges = pd.concat(
        [_with_truth(fit_adaptive(table).edges_, table.adjacency) for table in datasets]
    )
    support = edges.support.to_numpy(float)
    bands = {
        "Below 0.75": support < 0.75,
        "0.75 to 0.95": (support >= 0.75) & (support < 0.95),
        "From 0.95": support >= 0.95,
    }
    return {name: Share.of(edges.true_pair[in_band]) for name, in_band in bands.items()}


def simulated_support(seed: int, data: dict[str, Any]) -> Figures:
    return real_support(seed, [draw(seed, **data)])


def shuffled_labels(seed: int, datasets: list[Dataset]) -> Figures:
    """With its conditions shuffled, no edge of a screen should rest on an experiment."""
    (screen,) = datasets
    assert screen.conditions is not None
    labels = np.random.default_rng(seed).permutation(screen.conditions)
    evidence = fit_adaptive(replace(screen, conditions=labels)).edges_.evidence
    return {"An edge rests on an experiment": Share.of((evidence == "experiment").any())}


def varying_slope(seed: int, reversed_in_one: bool) -> Figures:
    """No slope differs under `batches`, unless one is added that the first batch reverses."""
    table = draw(seed, "batches", p=10)
    X = table.X.copy()
    if reversed_in_one:
        cause, effect = table.order[0], table.order[-1]
        logs = np.log(X[:, cause])
        X[:, effect] *= np.exp(np.where(table.conditions == 0, -0.5, 0.25) * (logs - logs.mean()))
    notices = fit_adaptive(replace(table, X=X)).notices_
    is_reported = any("differs between groups" in notice for notice in notices)
    return {"A slope is said to differ": Share.of(is_reported)}
