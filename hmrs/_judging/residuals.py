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


def weighted_residuals(X: np.ndarray, child: int, weights: np.ndarray, link: str) -> np.ndarray:
    """Return log X[:, child] less its parents' weighted sum, up to a constant."""
    design = X[:, weights != 0]
    if link == "loglog":
        design = np.log(design)
    return np.log(X[:, child]) - design @ weights[weights != 0]


def log_moment_ratio(logs: np.ndarray, fitted: np.ndarray) -> float:
    return float(special.logsumexp(2 * logs) - special.logsumexp(2 * fitted))


def uneven_variance(residuals: np.ndarray, fitted: np.ndarray) -> Measure:
    """Compare the residuals' spread among quarters of the fitted values.

    The size is the largest mean absolute deviation over the smallest. The test is Brown and
    Forsythe's, which keeps its level under skewed noise. Fligner's does not.
    """
    quarter = _bins(fitted, 4)
    groups = [residuals[quarter == k] for k in range(4) if np.count_nonzero(quarter == k) >= 5]
    spreads = [np.abs(group - np.median(group)).mean() for group in groups]
    if len(groups) < 2 or max(spreads) < 1e-12:
        return Measure()
    return Measure(max(spreads) / max(min(spreads), 1e-12), float(stats.levene(*groups).pvalue))


def dependence(residuals: np.ndarray, parent: np.ndarray) -> Measure:
    """Test independence on a table of quantile bins. The size is Cramér's V."""
    bins = int(np.clip(np.sqrt(len(parent) / 10), 2, 5))
    table = stats.contingency.crosstab(_bins(residuals, bins), _bins(parent, bins)).count
    if min(table.shape) < 2:
        return Measure()
    test = stats.chi2_contingency(table, correction=False)
    return Measure(np.sqrt(test.statistic / len(parent) / (min(table.shape) - 1)), test.pvalue)


def worst_dependence(residuals: np.ndarray, parents: np.ndarray) -> Measure:
    """Return the clearest dependence on any one column of `parents`."""
    tests = (dependence(residuals, parent) for parent in parents.T)
    return min(tests, key=lambda test: (test.p_value, -test.size), default=Measure())


def _bins(values: np.ndarray, count: int) -> np.ndarray:
    return ((stats.rankdata(values) - 0.5) * count / len(values)).astype(int)
