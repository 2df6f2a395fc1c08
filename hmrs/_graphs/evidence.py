"""What could direct each edge of a DAG."""

from typing import Literal

import numpy as np

from .cpdag import cpdag_of

Evidence = Literal["prior", "time", "experiment", "collider", "shape", "none"]


def sources_of_direction(
    dag: np.ndarray, firm: np.ndarray, by_prior: np.ndarray, targeted: np.ndarray | None = None
) -> list[Evidence]:
    """Name the surest source for each edge, in the order of np.argwhere.

    An edge that is not `firm` is a guess, so it has no source and makes no collider. `targeted` is
    [experiment, column]. An experiment directs an edge if it acts on just one end (Hauser and
    Bühlmann, 2012). What no independence shows is left to the shape of noise or curve.
    """
    causes, effects = np.nonzero(dag)
    by_experiment = np.zeros_like(dag)
    if targeted is not None:
        by_experiment[causes, effects] = (targeted[:, causes] != targeted[:, effects]).any(axis=0)
    observed = cpdag_of(dag, dag & by_prior, firm)
    with_experiments = (
        cpdag_of(dag, dag & by_prior | by_experiment, firm) if by_experiment.any() else observed
    )
    sources: list[tuple[Evidence, np.ndarray]] = [
        ("prior", by_prior),
        ("none", ~firm),
        ("experiment", by_experiment),
        ("collider", ~observed.T),
        ("experiment", ~with_experiments.T),
    ]
    return [
        next((name for name, directs in sources if directs[edge]), "shape")
        for edge in zip(causes, effects, strict=True)
    ]
