"""Fast causal inference, from causal-learn."""

from contextlib import redirect_stdout
from io import StringIO

import numpy as np
from causallearn.search.ConstraintBased.FCI import fci

from ._common import Baseline

_ARROWHEAD = 1


class FCI(Baseline):
    """FCI with Fisher's z test at level `alpha`.

    `-->` and `o->` are arrows, `o-o` is undirected, and `<->`, a hidden cause, is no edge.
    Edges have weight 1.
    """

    def __init__(self, alpha: float = 0.01) -> None:
        self.alpha = alpha

    def _check_settings(self) -> None:
        self._require_between("alpha", 0, 1)

    def _learn(self, X: np.ndarray) -> np.ndarray:
        # The library prints some of its edges, whatever it is told.
        with redirect_stdout(StringIO()):
            graph, _ = fci(X, alpha=self.alpha, show_progress=False)
        return from_marks(graph.graph)


def from_marks(marks: np.ndarray) -> np.ndarray:
    """Convert a PAG, where [i, j] is the mark at i. An arrowhead there rules out i -> j."""
    return (marks != 0) & (marks != _ARROWHEAD)
