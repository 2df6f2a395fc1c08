"""Residuals and their statistics, for a graph under one link."""

import numpy as np

from hmrs._checks.statistics import Measure, uneven_variance, worst_dependence
from hmrs._data.measured_table import Table
from hmrs._equations.equation import Equation

from .residuals import Description, as_statistics
from .rounding import fitted_values, open_ended, untied_logs

# Rows with a floored parent are left out only while this share of the rows remains.
_LEAST_SHARE = 0.2


def describe_link(equation: Equation, table: Table, link: str) -> Description:
    """Return the least-squares fitted logs, their residuals and the statistics of those."""
    X = table.values
    rows = _rows_with_known_parents(X[:, equation.parents])
    designs = {"semilog": X[:, equation.parents], "loglog": np.log(X[:, equation.parents])}
    logs = untied_logs(X[:, equation.column], designs[link], rows, np.random.default_rng(0))
    fits = {name: fitted_values(design, logs, rows) for name, design in designs.items()}
    residuals = logs - fits[link]

    spread = worst = Measure()
    if len(equation.parents):
        spread = uneven_variance(residuals[rows], fits[link][rows])
        # Under noise with a sharp edge, the error of least squares alone can look like dependence.
        # So a dependence counts only if it also shows under the model's own weights.
        both = residuals, logs - equation.fitted(table, X)
        tests = (worst_dependence(either[rows], designs[link][rows]) for either in both)
        worst = max(tests, key=lambda test: test.p_value)
    total = max(logs[rows].var(), np.finfo(float).tiny)
    left = {name: max((logs - fit)[rows].var() / total, 1e-14) for name, fit in fits.items()}
    statistics = as_statistics(len(equation.parents), spread, worst) | {
        "r2_semilog": 1 - left["semilog"],
        "r2_loglog": 1 - left["loglog"],
        "loglog_gain": np.count_nonzero(rows) / 2 * np.log(left["semilog"] / left["loglog"]),
        "moment_ratio": np.exp(min(_log_squares(logs) - _log_squares(fits[link]), 700)),
    }
    return fits[link], residuals, statistics


def _rows_with_known_parents(parents: np.ndarray) -> np.ndarray:
    """A floor hides the value that acted on the child. Choosing rows by a parent biases nothing."""
    rows = np.ones(len(parents), dtype=bool)
    for parent in parents.T:
        fewer = rows & ~open_ended(parent)
        if fewer.mean() >= _LEAST_SHARE and len(np.unique(parent[fewer])) > 2:
            rows = fewer
    return rows


def _log_squares(logs: np.ndarray) -> float:
    """Return the logarithm of the sum of the squared values."""
    peak = logs.max()
    return 2 * peak + np.log(np.exp(2 * (logs - peak)).sum())
