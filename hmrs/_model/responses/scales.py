"""How a variable is changed as a cause, and how it is measured as an effect."""

from dataclasses import dataclass

import numpy as np

from hmrs._data.variables import Variable
from hmrs._equations.equation import Equation
from hmrs._model.rows import TableRows


@dataclass(frozen=True, eq=False)
class Contrast:
    """One unit more of a cause on its `scale` or, if it has few values, a move `between` two.

    `spread` is the standard deviation on that scale.
    """

    cause: int
    variable: Variable
    scale: str
    spread: float
    between: tuple[float, float] | None = None

    def on_scale(self, values: np.ndarray) -> np.ndarray:
        if self.between:
            return 1.0 * (values == self.between[1])
        return on_scale(values, self.variable, self.scale)

    def moved(self, values: np.ndarray, step: float) -> np.ndarray:
        return values + step if self.scale == "raw" else self.variable.family.moved(values, step)


@dataclass(frozen=True, eq=False)
class Measure:
    """An effect's mean on its `scale`, or the probability of one `category`."""

    effect: int
    variable: Variable
    scale: str
    spread: float
    category: float | None = None

    def of(self, rows: TableRows, equation: Equation) -> float:
        """A variable that is not continuous moves in jumps, so its expected value is measured."""
        family = self.variable.family
        if family.continuous:
            return family.to_scale(rows.column(self.effect)).sum() / len(rows.table)
        inputs = rows.inputs_of(equation)
        if self.category is not None:
            return equation.chance(rows.table, inputs, self.category).mean()
        mean = family.to_scale(equation.mean(rows.table, inputs)).mean()
        if self.scale == "probability":
            return mean / (self.variable.high - self.variable.low)
        return mean


def on_scale(values: np.ndarray, variable: Variable, scale: str) -> np.ndarray:
    """Under a logarithm, a zero counts as about half of the smallest other value."""
    if scale == "raw":
        return values
    if variable.family.logged and values.min() == 0:
        values = values + values[values > 0].min(initial=values.max() or 1) / 2
    return variable.family.to_scale(values)


def spread(values: np.ndarray) -> float:
    """Return the standard deviation, also of values whose squares would overflow."""
    peak = np.abs(values).max() or 1.0
    return float((values / peak).std() * peak)
