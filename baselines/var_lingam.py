"""VARLiNGAM, from lingam or, where that cannot be installed, from causal-learn."""

from importlib.util import find_spec
from numbers import Real

import numpy as np

from ._series import SeriesBaseline, feasible_depth

if find_spec("lingam"):
    from lingam import VARLiNGAM as _Implementation
else:
    from causallearn.search.FCMBased.lingam import VARLiNGAM as _Implementation


class VARLiNGAM(SeriesBaseline):
    """VARLiNGAM with up to `max_lag` lags, chosen by BIC, and pruned by the adaptive lasso.

    Weights are between standardised columns, and those below `threshold` in size are dropped.
    The library takes one series, so units are joined end to end, and a few lags cross the joins.
    """

    def __init__(self, threshold: float = 0.05, max_lag: int = 3) -> None:
        self.threshold = threshold
        self.max_lag = max_lag

    def _check_settings(self) -> None:
        super()._check_settings()
        if not (isinstance(self.threshold, Real) and self.threshold >= 0):
            raise ValueError(f"threshold must be a number >= 0, not {self.threshold!r}.")

    def _learn_lags(self, stretches: list[np.ndarray]) -> np.ndarray:
        # The library fits no intercept, which is right for standardised columns.
        series = np.vstack(stretches)
        model = _Implementation(lags=feasible_depth([series], self.max_lag), prune=True)
        model.fit(series)
        self.implementation_ = _Implementation.__module__.partition(".")[0]
        # The library's matrices are [lag, effect, cause].
        weights = np.transpose(model.adjacency_matrices_, (0, 2, 1))
        return np.where(np.abs(weights) >= self.threshold, weights, 0)
