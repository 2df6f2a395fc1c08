"""The PC algorithm, from causal-learn."""

import numpy as np
from causallearn.search.ConstraintBased.PC import pc

from ._common import Baseline, from_endpoints


class PC(Baseline):
    """PC with Fisher's z test at level `alpha`. Edges have weight 1 and may be undirected."""

    def __init__(self, alpha: float = 0.05) -> None:
        self.alpha = alpha

    def _check_settings(self) -> None:
        self._require_between("alpha", 0, 1)

    def _learn(self, X: np.ndarray) -> np.ndarray:
        return from_endpoints(pc(X, alpha=self.alpha, show_progress=False).G.graph)
