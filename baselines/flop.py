"""Fast learning of order and parents, from flopsearch."""

import flopsearch
import numpy as np

from ._common import Baseline, standardised


class FLOP(Baseline):
    """FLOP with BIC at `penalty`, and `restarts` further local searches.

    Edges have weight 1 and may be undirected. The library's search is random and takes no seed,
    so two fits of one table can differ. Restarts make that rarer.
    """

    def __init__(self, penalty: float = 2.0, restarts: int = 50) -> None:
        self.penalty = penalty
        self.restarts = restarts

    def _check_settings(self) -> None:
        self._require_between("penalty", 0, np.inf)
        self._require_whole("restarts", 0)

    def _learn(self, X: np.ndarray) -> np.ndarray:
        try:
            graph = flopsearch.flop(standardised(X), self.penalty, restarts=self.restarts)
        except RuntimeError as error:
            raise ValueError(
                f"{error}. FLOP needs more rows than columns, and no column that is a linear "
                "function of others. Drop such columns."
            ) from error
        # An undirected edge is a 2 in both directions.
        return graph != 0
