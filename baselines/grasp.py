"""Greedy relaxation of the sparsest permutation, from causal-learn."""

import numpy as np
from causallearn.search.PermutationBased.GRaSP import grasp

from ._common import Baseline, from_endpoints, seeded_global_generator


class GRaSP(Baseline):
    """A search over causal orders, scored by the Gaussian BIC.

    Edges have weight 1 and may be undirected.

    Parameters
    ----------
    penalty : float
        A parameter costs `penalty` * log n.
    depth : int
        How many moves in a row the search tries before it needs a better score.
    random_state : int
        Seeds the first order, and the order of the moves.
    """

    def __init__(self, penalty: float = 2.0, depth: int = 3, random_state: int = 0) -> None:
        self.penalty = penalty
        self.depth = depth
        self.random_state = random_state

    def _check_settings(self) -> None:
        self._require_between("penalty", 0, np.inf)
        self._require_whole("depth", 1)

    def _learn(self, X: np.ndarray) -> np.ndarray:
        parameters = {"lambda_value": self.penalty}
        with seeded_global_generator(self.random_state):
            graph = grasp(X, depth=self.depth, parameters=parameters, verbose=False)
        return from_endpoints(graph.graph)
