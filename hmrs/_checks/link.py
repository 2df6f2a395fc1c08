"""Residuals and checks for a graph under one link."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .check import Check, flagged
from .equation_checks import residual_statistics
from .link_equations import LINK_NAMES, LinkEquation, PositiveTable, fitted_values
from .rounding import open_ended, untied_logs
from .statistics import Measure, uneven_variance, worst_dependence

_BETTER_LINK = 10.0
_LOW_RATIO = 0.5
# Rows with a floored parent are left out only while this share of the rows remains.
_LEAST_SHARE = 0.2


def describe_link(
    equation: LinkEquation, table: PositiveTable
) -> tuple[np.ndarray, np.ndarray, dict[str, float]]:
    """Return the least-squares fitted logs, their residuals and the statistics of those."""
    X, link = table.values, equation.link
    rows = _rows_with_known_parents(X[:, equation.parents])
    designs = {name: replace(equation, link=name).predictors(X) for name in LINK_NAMES}
    logs = untied_logs(X[:, equation.child], designs[link], rows, np.random.default_rng(0))
    fits = {name: fitted_values(design, logs, rows) for name, design in designs.items()}
    residuals = logs - fits[link]

    spread = worst = Measure()
    if len(equation.parents):
        spread = uneven_variance(residuals[rows], fits[link][rows])
        # Under noise with a sharp edge, the error of least squares alone can look like dependence.
        # So a dependence counts only if it also shows under the model's own weights.
        both = residuals, logs - designs[link] @ equation.slopes
        tests = (worst_dependence(own[rows], designs[link][rows]) for own in both)
        worst = max(tests, key=lambda test: test.p_value)
    total = max(logs[rows].var(), np.finfo(float).tiny)
    left = {name: max((logs - fit)[rows].var() / total, 1e-14) for name, fit in fits.items()}
    statistics = residual_statistics(len(equation.parents), spread, worst) | {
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


def with_placed_ratios(variables: pd.DataFrame, model: Any) -> pd.DataFrame:
    """H-MRS acted on the ratio at the step that placed each variable, so that one counts too."""
    if not hasattr(model, "moment_ratios_"):
        return variables
    placed = model.moment_ratios_[np.argsort(model.causal_order_), np.arange(len(variables))]
    return variables.assign(moment_ratio=np.minimum(variables.moment_ratio, placed))


def link_checks(variables: pd.DataFrame, link: str) -> list[Check]:
    return [
        _choice_check(variables.loglog_gain.sum(), link),
        flagged(
            "Moment ratios",
            variables.moment_ratio[variables.moment_ratio < _LOW_RATIO],
            len(variables),
            f"No moment ratio is below {_LOW_RATIO}.",
            "A true moment ratio is at least 1, but predictions overshoot so far that these are:",
        ),
    ]


def _choice_check(gain: float, link: str) -> Check:
    if abs(gain) < _BETTER_LINK:
        return Check("Choice of link", True, "On this graph the two links fit about equally well.")
    better, worse = ("loglog", "semilog") if gain > 0 else ("semilog", "loglog")
    detail = (
        f"On this graph the {LINK_NAMES[better]} model beats the {LINK_NAMES[worse]} model by "
        f"{abs(gain):,.0f} in Gaussian log likelihood."
    )
    return Check("Choice of link", better == link, detail)
