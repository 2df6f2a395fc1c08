"""Sort-and-regress, from CausalDisco: what an order read off simple statistics achieves."""

import numpy as np
from CausalDisco.analytics import r2coeff
from CausalDisco.baselines import sort_regress

from ._common import Baseline


class _SortRegress(Baseline):
    def _learn(self, X: np.ndarray) -> np.ndarray:
        keys = self._sort_keys(X)
        self.causal_order_ = np.argsort(keys)
        return sort_regress(X, keys)

    def _sort_keys(self, X: np.ndarray) -> np.ndarray:
        raise NotImplementedError


class VarSortRegress(_SortRegress):
    """Order the columns by variance, then select parents by adaptive lasso."""

    def _sort_keys(self, X: np.ndarray) -> np.ndarray:
        return X.var(axis=0)


class R2SortRegress(_SortRegress):
    """Order the columns by their R^2 on all others, then select parents by adaptive lasso."""

    def _sort_keys(self, X: np.ndarray) -> np.ndarray:
        return r2coeff(X.T)


class MeanSortRegress(_SortRegress):
    """Order the columns by their mean, then select parents by adaptive lasso."""

    def _sort_keys(self, X: np.ndarray) -> np.ndarray:
        return X.mean(axis=0)
