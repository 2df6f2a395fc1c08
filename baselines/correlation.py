"""A control that only correlates: what a ranking achieves with no causal reasoning."""

import numpy as np
from scipy.special import betainc

from ._common import Baseline, standardised


class Correlation(Baseline):
    """Join each pair of columns whose Pearson correlation is significant.

    It cannot tell an edge from a path or a common cause. Every edge is undirected, and its weight
    is the correlation r. Its p-value is that of the two-sided t test, I(1 - r²; (n - 2) / 2, 1/2),
    where I is the regularised incomplete beta function.

    Parameters
    ----------
    alpha : float
        The level for all pairs together, by Bonferroni's correction.

    Attributes
    ----------
    edge_scores_ : ndarray of shape (p, p)
        The sizes of all correlations, the same in both directions.
    """

    def __init__(self, alpha: float = 0.05) -> None:
        self.alpha = alpha

    def _check_settings(self) -> None:
        self._require_between("alpha", 0, 1)

    def _learn(self, X: np.ndarray) -> np.ndarray:
        n, p = X.shape
        # One triangle serves both, so that rounding never prefers a direction.
        upper = np.triu(np.corrcoef(standardised(X), rowvar=False), 1)
        correlations = upper + upper.T
        self.edge_scores_ = np.abs(correlations)
        p_values = betainc((n - 2) / 2, 0.5, 1 - correlations**2)
        return np.where(p_values < self.alpha / (p * (p - 1) / 2), correlations, 0)
