"""Greedy equivalence search, from causal-learn."""

import numpy as np
from causallearn.search.ScoreBased.GES import ges

from ._common import Baseline, from_endpoints


class GES(Baseline):
    """GES at `penalty` * log n for a parameter. Edges have weight 1 and may be undirected."""

    def __init__(self, penalty: float = 0.5) -> None:
        self.penalty = penalty

    def _check_settings(self) -> None:
        self._require_between("penalty", 0, np.inf)

    def _learn(self, X: np.ndarray) -> np.ndarray:
        return from_endpoints(ges(X, parameters={"lambda_value": self.penalty})["G"].graph)
