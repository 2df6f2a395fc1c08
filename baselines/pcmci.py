"""PCMCI+, from tigramite. That library is under the GPL, so it is an extra."""

import numpy as np

from ._common import optional_import
from ._series import SeriesBaseline

# tigramite's mark for a missing value, which no standardised column reaches.
_MISSING = 1e9


class PCMCI(SeriesBaseline):
    """PCMCI+ with partial correlation tests at level `alpha`, on lags from 0 to `max_lag`.

    A weight is the partial correlation. An edge within a row is undirected if the tests leave its
    direction open, or disagree on it.
    """

    def __init__(self, alpha: float = 0.001, max_lag: int = 3) -> None:
        self.alpha = alpha
        self.max_lag = max_lag

    def _check_settings(self) -> None:
        super()._check_settings()
        self._require_between("alpha", 0, 1)

    def _learn_lags(self, stretches: list[np.ndarray]) -> np.ndarray:
        command = "pip install tigramite six (these are the extra hmrs[pcmci])."
        with optional_import("PCMCI+", command):
            from tigramite import pcmci
            from tigramite.data_processing import DataFrame
            from tigramite.independence_tests.parcorr import ParCorr
        # A test looks back by up to twice max_lag, so none reaches across this many missing rows.
        gap = np.full((2 * self.max_lag, stretches[0].shape[1]), _MISSING)
        series = np.vstack([part for rows in stretches for part in (gap, rows)][1:])
        table = DataFrame(series, missing_flag=_MISSING if len(stretches) > 1 else None)
        result = pcmci.PCMCI(table, ParCorr()).run_pcmciplus(
            tau_max=self.max_lag, pc_alpha=self.alpha
        )
        # The library's arrays are [cause, effect, lag].
        linked = np.isin(result["graph"], ["-->", "o-o", "x-x"])
        return np.where(linked, result["val_matrix"], 0).transpose(2, 0, 1)
