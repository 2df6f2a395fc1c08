"""Graphs that ignore the data: the scores that any method must beat."""

import numpy as np
from sklearn.utils import check_random_state

from ._common import Baseline


class EmptyGraph(Baseline):
    """The graph without edges."""

    def _learn(self, X: np.ndarray) -> np.ndarray:
        return np.zeros((X.shape[1], X.shape[1]))


class RandomGraph(Baseline):
    """A random order with `edges_per_node` * p random forward edges, or all that fit."""

    def __init__(self, edges_per_node: float = 1.0, random_state: int | None = None) -> None:
        self.edges_per_node = edges_per_node
        self.random_state = random_state

    def _check_settings(self) -> None:
        self._require_between("edges_per_node", 0, np.inf)

    def _learn(self, X: np.ndarray) -> np.ndarray:
        p = X.shape[1]
        rng = check_random_state(self.random_state)
        self.causal_order_ = order = rng.permutation(p)
        earlier, later = np.triu_indices(p, 1)
        chosen = rng.permutation(len(earlier))[: round(self.edges_per_node * p)]
        adjacency = np.zeros((p, p))
        adjacency[order[earlier[chosen]], order[later[chosen]]] = 1
        return adjacency
