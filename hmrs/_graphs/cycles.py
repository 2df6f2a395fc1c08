"""Graphs that may have cycles."""

import numpy as np


def reachable(graph: np.ndarray) -> np.ndarray:
    """Return [i, j]: whether a path of one edge or more runs from i to j (Warshall, 1962)."""
    reaches = graph != 0
    for through in np.flatnonzero(reaches.any(axis=0) & reaches.any(axis=1)):
        reaches[reaches[:, through]] |= reaches[through]
    return reaches


def upstream_first(graph: np.ndarray) -> list[int]:
    """Order the nodes so that only an edge within a cycle points backwards."""
    ancestors = (reachable(graph) | np.eye(len(graph), dtype=bool)).sum(axis=0)
    return np.argsort(ancestors, kind="stable").tolist()
