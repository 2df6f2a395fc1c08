"""Checks on the residuals of any equation."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .check import LEVEL, Check, flagged
from .statistics import Measure, uneven_variance, worst_dependence

_UNEVEN = 1.5
_DEPENDENT = 0.1
_LEFT_OVER = 0.5
_BLOCK = 500
_LEAST_ROWS = 10


def describe_equation(equation: Any, table: Any) -> tuple[np.ndarray, np.ndarray, dict[str, Any]]:
    """Return the fitted values, residuals and statistics of an equation of AdaptiveHMRS."""
    fitted, residuals = equation.fitted(table), equation.residuals(table)
    rows = np.isfinite(residuals)
    spread = worst = Measure()
    if len(equation.parents) and np.count_nonzero(rows) >= _LEAST_ROWS:
        spread = uneven_variance(residuals[rows], fitted[rows])
        worst = worst_dependence(residuals[rows], table.values[:, equation.parents][rows])
    statistics = residual_statistics(len(equation.parents), spread, worst)
    return fitted, residuals, {**statistics, "kind": equation.kind, "form": equation.form}


def residual_statistics(parents: int, spread: Measure, dependence: Measure) -> dict[str, float]:
    return {
        "parents": parents,
        "spread_ratio": spread.size or np.nan,
        "spread_p": spread.p_value,
        "dependence": dependence.size,
        "dependence_p": dependence.p_value,
    }


def with_flags(variables: pd.DataFrame) -> pd.DataFrame:
    equations, edges = max(np.count_nonzero(variables.parents), 1), max(variables.parents.sum(), 1)
    return variables.assign(
        uneven=(variables.spread_ratio > _UNEVEN) & (variables.spread_p < LEVEL / equations),
        dependent=(variables.dependence > _DEPENDENT) & (variables.dependence_p < LEVEL / edges),
    )


def residual_checks(variables: pd.DataFrame) -> list[Check]:
    return [
        flagged(
            "Even variance",
            variables.spread_ratio[variables.uneven],
            len(variables),
            "No variable's residuals clearly change in spread with the fitted value.",
            "The residuals' spread changes with the fitted value, by these factors:",
        ),
        flagged(
            "Residuals free of parents",
            variables.dependence[variables.dependent],
            len(variables),
            "No variable's residuals clearly depend on a parent.",
            "Residuals still depend on a parent, so the form or the direction is wrong "
            "(Cramér's V):",
        ),
    ]


def left_over_check(residuals: np.ndarray, names: Sequence[Hashable]) -> Check:
    """Look for pairs of residuals that correlate, over the rows that have both."""
    p = len(names)
    present = np.isfinite(residuals)
    counts = np.maximum(present.sum(axis=0), 1)
    standard = np.where(present, residuals - np.nansum(residuals, axis=0) / counts, 0)
    standard /= np.maximum(np.sqrt((standard**2).sum(axis=0) / counts), 1e-7)
    standard = standard.astype(np.float32)
    marks = None if present.all() else present.astype(np.float32)
    sizes = {}
    for start in range(0, p, _BLOCK):
        block = slice(start, start + _BLOCK)
        n = len(standard) if marks is None else np.maximum(marks[:, block].T @ marks[:, start:], 1)
        correlations = np.triu(standard[:, block].T @ standard[:, start:] / n, 1)
        by_chance = np.tanh(-special.ndtri(LEVEL / p**2) / np.sqrt(np.maximum(n - 3, 1)))
        strong = (np.abs(correlations) > np.maximum(_LEFT_OVER, by_chance)) & (n >= _LEAST_ROWS)
        for i, j in np.argwhere(strong):
            pair = f"{names[start + i]} with {names[start + j]}"
            sizes[pair] = np.clip(correlations[i, j], -1, 1)
    return flagged(
        "Nothing strong left over",
        pd.Series(sizes),
        p,
        "No two variables' residuals are strongly correlated.",
        "Residuals are strongly correlated, which points to a missed edge or a hidden cause:",
    )
