"""An equation's residuals, and the statistics that the checks read."""

from typing import Any

import numpy as np

from hmrs._checks.statistics import Measure, uneven_variance, worst_dependence
from hmrs._data.measured_table import Table
from hmrs._data.validation import FEWEST_ROWS
from hmrs._equations.equation import Equation

# Fitted values, residuals and statistics.
Description = tuple[np.ndarray, np.ndarray, dict[str, Any]]


def describe_equation(equation: Equation, table: Table) -> Description:
    residuals = equation.residuals(table)
    words = {"kind": equation.kind, "form": equation.form}
    statistics = residual_statistics(equation, table, residuals) | words
    return equation.fitted(table, table.values), residuals, statistics


def residual_statistics(equation: Equation, table: Table, residuals: np.ndarray) -> dict[str, Any]:
    rows, spread, worst = np.isfinite(residuals), Measure(), Measure()
    if len(equation.parents) and np.count_nonzero(rows) >= FEWEST_ROWS:
        spread = uneven_variance(residuals[rows], equation.fitted(table, table.values)[rows])
        worst = worst_dependence(residuals[rows], table.values[:, equation.parents][rows])
    return as_statistics(len(equation.parents), spread, worst)


def as_statistics(parents: int, spread: Measure, dependence: Measure) -> dict[str, float]:
    return {
        "parents": parents,
        "spread_ratio": spread.size or np.nan,
        "spread_p": spread.p_value,
        "dependence": dependence.size,
        "dependence_p": dependence.p_value,
    }
