"""An equation's residuals, and the statistics that the checks read."""

from typing import Any

import numpy as np

from hmrs._checks.statistics import Measure, uneven_variance, worst_dependence
from hmrs._data.table import Measured
from hmrs._data.validation import FEWEST_ROWS
from hmrs._model.equation import Equation

# Fitted values, residuals and statistics.
Description = tuple[np.ndarray, np.ndarray, dict[str, Any]]


def describe_equation(equation: Equation, table: Measured) -> Description:
    fitted, residuals = equation.fitted(table, table.values), equation.residuals(table)
    rows = np.isfinite(residuals)
    spread = worst = Measure()
    if len(equation.parents) and np.count_nonzero(rows) >= FEWEST_ROWS:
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
