"""Changing one column, and following the change through the fitted equations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hmrs._data.categories import LEVELLED
from hmrs._data.measured_table import Table
from hmrs._data.variables import CONTINUOUS
from hmrs._equations.equation import NUDGE, Equation
from hmrs._model.causal_model import CausalModel

# In standard deviations, either way. A path through counts or zeros needs a change that moves some.
_WIDE_STEP = 0.25


@dataclass(frozen=True)
class Units:
    """How a column is changed as a cause, and how its change is measured as an effect."""

    as_cause: str
    as_effect: str
    # The standard deviation on each of those scales.
    cause_spread: float
    effect_spread: float
    # Among a few values: the reference and the one that is compared with it, as a cause, and the
    # one whose probability is measured, as an effect.
    contrast: tuple[float, float] | None = None
    event: float | None = None

    def level(self, column: np.ndarray) -> np.ndarray:
        if self.as_cause == "log":
            return _logs(column)
        return 1.0 * (column == self.contrast[1]) if self.contrast else column

    def moved(self, column: np.ndarray, step: float) -> np.ndarray:
        return column * np.exp(step) if self.as_cause == "log" else column + step


def units_of(model: CausalModel, table: Table, column: int) -> Units:
    values, kind = table.values[:, column], table.kinds[column]
    raw = spread(values)
    if kind == "binary":
        own, share = model.variables[column], raw / np.ptp(values)
        return Units("binary", "probability", share, share, (own.low, own.high))
    if kind in LEVELLED:
        # A contrast is standardised as that of an even binary cause is.
        return (
            Units("level", "raw", 0.5, raw)
            if kind == "ordinal"
            else Units("level", "probability", 0.5, 0.5)
        )
    if kind == "signed":
        return Units("raw", "raw", raw, raw)
    of_logs = float(_logs(values).std())
    if model.link == "semilog":
        return Units("raw", "log", raw, of_logs)
    return Units("log", "log", of_logs, of_logs)


def _logs(column: np.ndarray) -> np.ndarray:
    """A zero counts as about half of the smallest other value."""
    return np.log(
        column + (column.min() == 0) * column[column > 0].min(initial=column.max() or 1) / 2
    )


def spread(column: np.ndarray) -> float:
    peak = np.abs(column).max()
    return float((column / peak).std() * peak)


def average_slopes(
    model: CausalModel,
    table: Table,
    equations: Mapping[int, Equation],
    descendants: Mapping[int, Sequence[int]],
    units: Sequence[Units],
) -> np.ndarray:
    """Return each cause's slope on each of its descendants, which come in causal order."""
    values, changed = table.values, table.values.copy(order="F")
    passed_on = {
        parent for equation in equations.values() for parent in equation.specification.parents
    }
    # Such a column moves in jumps, so what is measured is its expected value.
    discrete = [kind not in CONTINUOUS for kind in table.kinds]

    def level(effect: int) -> float:
        """Return the average of the effect on its scale, as `changed` has it."""
        if (event := units[effect].event) is not None:
            return equations[effect].chance(table, changed, event).mean()
        column = equations[effect].mean(table, changed) if discrete[effect] else changed[:, effect]
        own, scale = model.variables[effect], units[effect].as_effect
        column = column / (own.high - own.low) if scale == "probability" else column
        return (np.log(column) if scale == "log" else column).mean()

    def levels(cause: int, setting: np.ndarray | float) -> np.ndarray:
        changed[:, cause], found = setting, []
        for effect in descendants[cause]:
            if effect in passed_on or not discrete[effect]:
                column = equations[effect].respond(table, changed)
                changed[:, effect] = model.variables[effect].into_support(column)
            found.append(level(effect))
        touched = [cause, *descendants[cause]]
        changed[:, touched] = values[:, touched]
        return np.array(found)

    unchanged = {effect: level(effect) for effect in equations}
    slopes = [np.empty(0)]
    for cause, reached in descendants.items():
        own, column = units[cause], values[:, cause]
        if own.contrast:
            slopes.append(levels(cause, own.contrast[1]) - levels(cause, own.contrast[0]))
        elif any(discrete[node] and node in passed_on for node in reached):
            step = _WIDE_STEP * min(own.cause_spread, 1 if own.as_cause == "log" else np.inf)
            up, down = (levels(cause, own.moved(column, way)) for way in (step, -step))
            slopes.append((up - down) / (2 * step))
        else:
            step = NUDGE * own.cause_spread
            before = [unchanged[effect] for effect in reached]
            slopes.append((levels(cause, own.moved(column, step)) - before) / step)
    return np.concatenate(slopes)
