"""The test that no row depends on the one before it.

It takes two variables to fail, since a pattern in one variable's noise joins no pair.
"""

from collections.abc import Hashable, Sequence

import numpy as np
from scipy import special

from hmrs._checks.check import ALPHA, Finding, with_sizes
from hmrs._checks.statistics import Measure, clear_sizes
from hmrs._data.validation import FEWEST_ROWS
from hmrs._notices import ROW_ORDER, Message, Option

# Two series with this memory have a fifth more variance in their correlation (Bartlett, 1935).
SERIAL = 0.3
BY_ROW = Message(
    "If the rows are steps in time, add ",
    Option("time", ROW_ORDER),
    ". If they come in batches, name the column that says so with ",
    Option("conditions"),
    ".",
)


def serial_check(
    scores: np.ndarray, values: np.ndarray, names: Sequence[Hashable], remedy: str = BY_ROW
) -> Finding:
    is_key = [is_sorted(column) for column in values.T]
    tests = {
        name: serial_correlation(column[np.isfinite(column)], detrend=any(is_key))
        for name, column, key in zip(names, scores.T, is_key, strict=True)
        if not key
    }
    sizes = clear_sizes(tests, SERIAL, ALPHA)
    if len(sizes) < 2:
        return Finding(True, "Rows do not clearly depend on the row before.")
    detail = Message(
        "Rows depend on the row before, as in a time series, and series that drift look related "
        f"even when they are not. Each residual correlates with the last: {with_sizes(sizes)}. ",
        remedy,
    )
    return Finding(False, detail)


def is_sorted(column: np.ndarray) -> bool:
    steps = np.diff(column[np.isfinite(column)])
    return bool((steps >= 0).all() or (steps <= 0).all())


def serial_correlation(series: np.ndarray, detrend: bool) -> Measure:
    """Estimate the correlation at lag 1.

    Sorting a table by a column does no harm, but puts a smooth trend into the others. Differences
    lose that trend, and their own correlation is (r - 1) / 2, with a variance of 0.5 / n at r = 0.
    """
    if len(series) < FEWEST_ROWS:
        return Measure()
    series = np.diff(series) if detrend else series
    series = series - series.mean()
    total = series @ series
    if total == 0:
        return Measure()
    correlation, variance = series[1:] @ series[:-1] / total, 1 / len(series)
    if detrend:
        correlation, variance = min(2 * correlation + 1, 1), 2 * variance
    return Measure(correlation, 2 * special.ndtr(-abs(correlation) / np.sqrt(variance)))
