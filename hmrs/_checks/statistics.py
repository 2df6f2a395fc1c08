"""Statistics of one variable's residuals. They run for each edge, so they avoid scipy.stats."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special


class Measure(NamedTuple):
    """The size of a departure from the model, and the chance of one so large under it."""

    size: float = 0.0
    p_value: float = 1.0


def uneven_variance(residuals: np.ndarray, fitted: np.ndarray) -> Measure:
    """Compare the residuals' spread among quarters of the fitted values.

    The size is the largest mean absolute deviation over the smallest. The test is Brown and
    Forsythe's, which keeps its error rate under skewed noise. Fligner's does not.
    """
    quarter = _bins(fitted, 4)
    groups = [residuals[quarter == k] for k in np.flatnonzero(np.bincount(quarter) >= 5)]
    deviations = [np.abs(group - np.median(group)) for group in groups]
    spreads = [group.mean() for group in deviations]
    if len(groups) < 2 or max(spreads) < 1e-12:
        return Measure()
    codes = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    test = explained_by_groups(np.concatenate(deviations), codes)
    return Measure(max(spreads) / max(min(spreads), 1e-12), test.p_value)


def explained_by_groups(values: np.ndarray, codes: np.ndarray) -> Measure:
    """A one-way analysis of variance, with the F test.

    The size is the adjusted share of variance explained: 1 - MS_within / MS_total.
    """
    counts = np.bincount(codes)
    between_df = np.count_nonzero(counts) - 1
    within_df = len(values) - between_df - 1
    if min(between_df, within_df) < 1:
        return Measure()
    centred = values - values.mean()
    total = centred @ centred
    if total == 0:
        return Measure()
    between = (np.bincount(codes, centred) ** 2 / np.maximum(counts, 1)).sum()
    within = max(total - between, 1e-15 * total) / within_df
    p_value = special.fdtrc(between_df, within_df, between / between_df / within)
    return Measure(1 - within * (len(values) - 1) / total, float(p_value))


def dependence(residuals: np.ndarray, parent: np.ndarray) -> Measure:
    """Test independence on a table of quantile bins. The size is Cramér's V."""
    return worst_dependence(residuals, parent[:, None])


def worst_dependence(residuals: np.ndarray, parents: np.ndarray) -> Measure:
    """Return the clearest dependence on any one column of `parents`, by Pearson's chi-square.

    The size is Cramér's V = sqrt(chi^2 / (n (k - 1))), for a table whose shorter side has k bins.
    There are 2 to 5 bins, as many as leave about 10 rows in a cell.
    """
    n = len(residuals)
    count = int(np.clip(np.sqrt(n / 10), 2, 5))
    residual_bins, tests = _bins(residuals, count), []
    for parent in parents.T:
        cells = np.bincount(residual_bins * count + _bins(parent, count), minlength=count**2)
        table: np.ndarray = cells.reshape(count, count)
        table = table[table.any(axis=1)][:, table.any(axis=0)]
        if min(table.shape) > 1:
            expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / n
            statistic = ((table - expected) ** 2 / expected).sum()
            p_value = special.chdtrc((len(table) - 1) * (table.shape[1] - 1), statistic)
            tests.append(Measure(np.sqrt(statistic / n / (min(table.shape) - 1)), p_value))
    return min(tests, key=lambda test: (test.p_value, -test.size), default=Measure())


def _bins(values: np.ndarray, count: int) -> np.ndarray:
    """Return the whole part of `count` times `_shares_below`, without ranking every value."""
    ordered, n = np.sort(values), len(values)
    bins = np.zeros(n, np.intp)
    for k in range(1, count if n else 0):
        # Only the run of ties at the cut may belong to either side.
        value = ordered[k * n // count]
        middle = ordered.searchsorted(value) + ordered.searchsorted(value, "right")
        bins += values >= value if middle * count >= 2 * k * n else values > value
    return bins


def _shares_below(values: np.ndarray) -> np.ndarray:
    """Return each value's place from 0 to 1. Tied values share the middle of their run."""
    _, inverse, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - counts / 2)[inverse] / len(values)


def residual_scores(residuals: np.ndarray) -> np.ndarray:
    """Return normal scores, so that no test rests on a few extreme rows. NaN stays NaN."""
    scores = np.full(residuals.shape, np.nan, order="F")
    for j, column in enumerate(residuals.T):
        present = np.isfinite(column)
        scores[present, j] = special.ndtri(_shares_below(column[present]))
    return scores


def clear_sizes(tests: dict[Hashable, Measure], least_size: float, alpha: float) -> pd.Series:
    """Return the sizes that are large and significant, largest first."""
    sizes = {
        str(name): test.size
        for name, test in tests.items()
        if abs(test.size) > least_size and test.p_value < alpha / len(tests)
    }
    return pd.Series(sizes, dtype=float).sort_values(ascending=False, key=abs)
