"""What could direct each edge of a DAG."""

from collections.abc import Sequence, Set
from typing import Literal

import numpy as np

from .cpdag import Pair, compelled

Evidence = Literal["prior", "time", "experiment", "collider", "shape", "none"]


def sources_of_direction(
    edges: Sequence[Pair], firm: Set[Pair], by_prior: Set[Pair], targeted: np.ndarray | None = None
) -> list[Evidence]:
    """Name the surest source for each edge of a DAG.

    An edge that is not `firm` is a guess, so it has no source and makes no collider. `targeted` is
    [experiment, column]. An experiment directs an edge if it acts on just one end (Hauser and
    Bühlmann, 2012). What no independence shows is left to the shape of noise or curve.
    """
    by_experiment = {
        (a, b) for a, b in edges if targeted is not None and any(targeted[:, a] != targeted[:, b])
    }
    observed = compelled(edges, firm, by_prior)
    tested = compelled(edges, firm, by_prior | by_experiment) if by_experiment else observed
    sources: list[tuple[Evidence, Set[Pair]]] = [
        ("prior", by_prior),
        ("none", set(edges) - firm),
        ("experiment", by_experiment),
        ("collider", observed),
        ("experiment", tested),
    ]
    return [
        next((name for name, directed in sources if edge in directed), "shape") for edge in edges
    ]
