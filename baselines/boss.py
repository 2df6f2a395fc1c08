"""Best order score search, from causal-learn."""

import numpy as np
from causallearn.search.PermutationBased.BOSS import boss

from ._common import Baseline, from_endpoints, seeded_global_generator


class BOSS(Baseline):
    """BOSS at `penalty` * log n for a parameter. Edges have weight 1 and may be undirected."""

    def __init__(self, penalty: float = 2.0, random_state: int = 0) -> None:
        self.penalty = penalty
        self.random_state = random_state

    def _check_settings(self) -> None:
        self._require_between("penalty", 0, np.inf)

    def _learn(self, X: np.ndarray) -> np.ndarray:
        with seeded_global_generator(self.random_state):
            graph = boss(X, parameters={"lambda_value": self.penalty}, verbose=False)
        return from_endpoints(graph.graph)
