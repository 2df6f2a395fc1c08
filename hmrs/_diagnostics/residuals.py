"""One variable's regression on its parents, and the statistics of what is left."""

from typing import NamedTuple

import numpy as np
from scipy import special, stats


class Measure(NamedTuple):
    """The size of a departure from the model, and the chance of one so large under it."""

    size: float = 0.0
    p_value: float = 1.0


def fit_logs(X: np.ndarray, child: int, parents: np.ndarray, link: str) -> np.ndarray:
    """Return the least-squares fitted values of log X[:, child]."""
    target = np.log(X[:, child])
    if not len(parents):
        return np.full(len(X), target.mean())
    design = X[:, parents]
    design = np.log(design) if link == "loglog" else design / design.max(axis=0)
    design -= design.mean(axis=0)
    return target.mean() + design @ np.linalg.lstsq(design, target - target.mean(), rcond=None)[0]


def log_moment_ratio(logs: np.ndarray, fitted: np.ndarray) -> float:
    return float(special.logsumexp(2 * logs) - special.logsumexp(2 * fitted))


def uneven_variance(residuals: np.ndarray, fitted: np.ndarray) -> Measure:
    """Compare the residuals' spread among quarters of the fitted values, by Fligner's test.

    The size is the largest mean absolute deviation over the smallest.
    """
    quarter = _bins(fitted, 4)
    groups = [residuals[quarter == k] for k in range(4) if np.count_nonzero(quarter == k) >= 5]
    spreads = [np.abs(group - np.median(group)).mean() for group in groups]
    if len(groups) < 2 or max(spreads) < 1e-12:
        return Measure()
    return Measure(max(spreads) / max(min(spreads), 1e-12), float(stats.fligner(*groups).pvalue))


def dependence(residuals: np.ndarray, parent: np.ndarray) -> Measure:
    """Test independence on a table of quantile bins. The size is Cramér's V."""
    bins = int(np.clip(np.sqrt(len(parent) / 10), 2, 5))
    table = stats.contingency.crosstab(_bins(residuals, bins), _bins(parent, bins)).count
    if min(table.shape) < 2:
        return Measure()
    test = stats.chi2_contingency(table, correction=False)
    return Measure(np.sqrt(test.statistic / len(parent) / (min(table.shape) - 1)), test.pvalue)


def _bins(values: np.ndarray, count: int) -> np.ndarray:
    return ((stats.rankdata(values) - 0.5) * count / len(values)).astype(int)
