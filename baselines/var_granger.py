"""A vector autoregression with a Granger test of each cause, from statsmodels."""

import numpy as np
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.tsatools import lagmat

from ._series import SeriesBaseline, feasible_depth


class VARGranger(SeriesBaseline):
    """Fit x[t] = c + sum_k x[t - k] A[k] + e[t] by least squares, for k from 1 to `max_lag`.

    i -> j is kept if the F test that A[k][i, j] = 0 at every k has p < `alpha` (Granger, 1969).
    It is put at the lag with the largest t statistic, with that lag's weight. There are no edges
    within a row. A table with too few rows for `max_lag` gets as many lags as it can bear.
    """

    def __init__(self, alpha: float = 0.001, max_lag: int = 3) -> None:
        self.alpha = alpha
        self.max_lag = max_lag

    def _check_settings(self) -> None:
        super()._check_settings()
        self._require_between("alpha", 0, 1)

    def _learn_lags(self, stretches: list[np.ndarray]) -> np.ndarray:
        # statsmodels' VAR takes one unbroken series, so its equations are fitted one by one.
        depth, p = feasible_depth(stretches, self.max_lag), stretches[0].shape[1]
        parts = [lagmat(rows, depth, "both", "sep") for rows in stretches if len(rows) > depth]
        past, now = map(np.vstack, zip(*parts, strict=True))
        design = np.column_stack([past, np.ones(len(past))])
        terms, lagged = np.eye(design.shape[1])[:-1], np.zeros((depth + 1, p, p))
        for effect in range(p):
            equation = OLS(now[:, effect], design).fit()
            for cause in range(p):
                if equation.f_test(terms[cause::p]).pvalue < self.alpha:
                    lag = np.abs(equation.tvalues[cause:-1:p]).argmax()
                    lagged[lag + 1, cause, effect] = equation.params[lag * p + cause]
        return lagged
