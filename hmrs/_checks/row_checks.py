"""Checks that the rows are independent draws from one population.

Both fail only on two variables or more: a pattern in one variable's noise joins no pair.
"""

from collections.abc import Hashable, Sequence
from shlex import quote

import numpy as np
import pandas as pd
from scipy import special

from hmrs._wording import some_of

from .check import LEVEL, Check, with_sizes
from .statistics import Measure, explained_by_groups, normal_scores

SERIAL_CHECK = "Independent rows"
GROUP_CHECK = "No grouping left out"
_SERIAL = 0.3
_EXPLAINED = 0.02
_LEAST_ROWS = 10
_LEAST_GROUP_ROWS = 3


def residual_scores(residuals: np.ndarray) -> np.ndarray:
    """Return normal scores, so that no test rests on a few extreme rows. NaN stays NaN."""
    scores = np.full(residuals.shape, np.nan, order="F")
    for j, column in enumerate(residuals.T):
        present = np.isfinite(column)
        scores[present, j] = normal_scores(column[present])
    return scores


def serial_check(scores: np.ndarray, values: np.ndarray, names: Sequence[Hashable]) -> Check:
    is_key = [_is_sorted(column) for column in values.T]
    tests = {
        name: _serial_correlation(column[np.isfinite(column)], detrend=any(is_key))
        for name, column, key in zip(names, scores.T, is_key, strict=True)
        if not key
    }
    sizes = _clear(tests, _SERIAL, LEVEL)
    if len(sizes) < 2:
        return Check(SERIAL_CHECK, True, "Rows do not clearly depend on the row before.")
    return Check(
        SERIAL_CHECK,
        False,
        "Rows depend on the row before, as in a time series, and series that drift look related "
        f"even when they are not. Each residual correlates with the last: {with_sizes(sizes)}. "
        "Fit the changes from row to row, or rows that lie far apart. If the rows come in "
        "batches, name the column that says so with --condition.",
    )


def _is_sorted(column: np.ndarray) -> bool:
    steps = np.diff(column[np.isfinite(column)])
    return bool((steps >= 0).all() or (steps <= 0).all())


def _serial_correlation(series: np.ndarray, detrend: bool) -> Measure:
    """Estimate the correlation at lag 1.

    Sorting a table by a column does no harm, but puts a smooth trend into the others. Differences
    lose that trend, and their own correlation is (r - 1) / 2, with a variance of 0.5 / n at r = 0.
    """
    if len(series) < _LEAST_ROWS:
        return Measure()
    series = np.diff(series) if detrend else series
    series = series - series.mean()
    if (total := series @ series) == 0:
        return Measure()
    correlation, variance = series[1:] @ series[:-1] / total, 1 / len(series)
    if detrend:
        correlation, variance = min(2 * correlation + 1, 1), 2 * variance
    return Measure(correlation, 2 * special.ndtr(-abs(correlation) / np.sqrt(variance)))


def group_check(scores: np.ndarray, labels: pd.DataFrame, names: Sequence[Hashable]) -> Check:
    """Look for a column of `labels`, which the fit did not use, that explains the residuals."""
    findings = []
    for label, column in labels.items():
        codes, groups = pd.factorize(column)
        if not 2 <= len(groups) <= len(column) / _LEAST_GROUP_ROWS:
            continue
        tests = {}
        for name, own in zip(names, scores.T, strict=True):
            rows = np.isfinite(own) & (codes >= 0)
            tests[name] = explained_by_groups(own[rows], codes[rows])
        sizes = _clear(tests, _EXPLAINED, LEVEL / labels.shape[1])
        if len(sizes) >= 2:
            findings.append(_group_finding(str(label), len(groups), sizes))
    if findings:
        return Check(GROUP_CHECK, False, some_of(findings, 3, " "))
    return Check(GROUP_CHECK, True, "No column of labels clearly explains two variables.")


def _group_finding(label: str, groups: int, sizes: pd.Series) -> str:
    shares = some_of(f"{name} ({size:.0%})" for name, size in sizes.items())
    remedy = f"If it names a batch, site or experiment, add --condition {quote(label)}."
    if groups == 2:
        remedy = f"If it is a treatment, add --kind {quote(label + '=binary')}. {remedy}"
    return (
        f"The column {label!r} is not in the graph, but explains part of what the graph leaves "
        f"unexplained in {shares}. A common cause that is left out creates false edges. {remedy}"
    )


def _clear(tests: dict[Hashable, Measure], least_size: float, level: float) -> pd.Series:
    """Return the sizes that are large and significant, largest first."""
    sizes = {
        str(name): test.size
        for name, test in tests.items()
        if abs(test.size) > least_size and test.p_value < level / len(tests)
    }
    return pd.Series(sizes, dtype=float).sort_values(ascending=False, key=abs)
