"""Linear DAGMA, from its authors' package, which is an extra."""

from contextlib import redirect_stderr
from io import StringIO

import numpy as np

from ._common import Baseline, optional_import

_COMMAND = "pip install --no-deps dagma (the extra hmrs[dagma] also brings torch, which is unused)."
with optional_import("DAGMA", _COMMAND):
    from dagma.linear import DagmaLinear


class DAGMA(Baseline):
    """Least squares with an L1 penalty, under a smooth constraint that rules out cycles.

    It assumes that all noise has one variance, so its graph depends on the columns' units.
    A weight is a regression coefficient.

    Parameters
    ----------
    penalty : float
        The weight of the L1 penalty, which the package calls `lambda1`.
    threshold : float
        A coefficient that is smaller than this in size is no edge.

    Attributes
    ----------
    edge_scores_ : ndarray of shape (p, p)
        The sizes of the coefficients before the threshold.
    """

    def __init__(self, penalty: float = 0.03, threshold: float = 0.3) -> None:
        self.penalty = penalty
        self.threshold = threshold

    def _check_settings(self) -> None:
        self._require_between("penalty", 0, np.inf)
        self._require_between("threshold", 0, np.inf)

    def _learn(self, X: np.ndarray) -> np.ndarray:
        # The package's default. It changes that list in place, so one fit would alter the next.
        domains = [1.0, 0.9, 0.8, 0.7, 0.6]
        # Its progress bar has no switch.
        with redirect_stderr(StringIO()):
            weights = DagmaLinear("l2").fit(X, lambda1=self.penalty, w_threshold=0, s=domains)
        np.fill_diagonal(weights, 0)
        self.edge_scores_ = np.abs(weights)
        return np.where(self.edge_scores_ >= self.threshold, weights, 0)
