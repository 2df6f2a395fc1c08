"""Best order score search, from causal-learn."""

import random

import numpy as np
from causallearn.search.PermutationBased.BOSS import boss

from ._common import Baseline, from_endpoints


class BOSS(Baseline):
    """BOSS at `penalty` * log n for a parameter. Edges have weight 1 and may be undirected."""

    def __init__(self, penalty: float = 2.0, random_state: int = 0) -> None:
        self.penalty = penalty
        self.random_state = random_state

    def _check_settings(self) -> None:
        self._require_between("penalty", 0, np.inf)

    def _learn(self, X: np.ndarray) -> np.ndarray:
        # causal-learn shuffles with the global generator, which belongs to the caller.
        callers_state = random.getstate()
        random.seed(self.random_state)
        try:
            graph = boss(X, parameters={"lambda_value": self.penalty}, verbose=False)
        finally:
            random.setstate(callers_state)
        return from_endpoints(graph.graph)
