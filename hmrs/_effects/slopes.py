"""Changing one column, and following the change through the fitted equations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hmrs._checks.fitted import Fitted

# Small enough to give a slope, and large enough to stay clear of rounding error.
_STEP = 1e-5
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
    low: float
    high: float
    # Such a column moves in jumps, so what is measured is its expected value.
    discrete: bool = False

    def moved(self, column: np.ndarray, step: float) -> np.ndarray:
        return column * np.exp(step) if self.as_cause == "log" else column + step


def units_of(fit: Fitted, column: int) -> Units:
    values = fit.table.values[:, column]
    kind = "positive" if fit.link else fit.table.kinds[column]
    ends, raw = (values.min(), values.max()), spread(values)
    if kind == "binary":
        share = raw / np.ptp(values)
        return Units("binary", "probability", share, share, *ends, discrete=True)
    if kind == "signed":
        return Units("raw", "raw", raw, raw, *ends)
    if kind in ("count", "hurdle"):
        # The deviation of the logarithms, with a zero at about half of the smallest other value.
        of_logs = float(np.log(values + values[values > 0].min() / 2).std())
        return Units("log", "log", of_logs, of_logs, *ends, discrete=True)
    of_logs = float(np.log(values).std())
    if fit.link == "semilog":
        return Units("raw", "log", raw, of_logs, *ends)
    return Units("log", "log", of_logs, of_logs, *ends)


def spread(column: np.ndarray) -> float:
    peak = np.abs(column).max()
    return float((column / peak).std() * peak)


def average_slopes(
    table: Any,
    equations: Mapping[int, Any],
    descendants: Mapping[int, Sequence[int]],
    units: Sequence[Units],
) -> np.ndarray:
    """Return each cause's slope on each of its descendants, which come in causal order."""
    values = table.values
    changed = values.copy(order="F")
    passed_on = {int(parent) for equation in equations.values() for parent in equation.parents}

    def level(effect: int) -> float:
        """Return the average of the effect on its scale, as `changed` has it."""
        if units[effect].discrete:
            return equations[effect].expected(table, changed).mean()
        column = changed[:, effect]
        return (np.log(column) if units[effect].as_effect == "log" else column).mean()

    def levels(cause: int, setting: np.ndarray | float) -> np.ndarray:
        changed[:, cause], found = setting, []
        for effect in descendants[cause]:
            own = units[effect]
            if not own.discrete:
                column = equations[effect].respond(table, changed)
                # A large change could carry an equation on the raw scale below zero.
                kept = own.as_effect == "raw" or column.min() > 0
                changed[:, effect] = column if kept else np.maximum(column, own.low / 2)
            elif effect in passed_on:
                changed[:, effect] = equations[effect].redraw(table, changed)
            found.append(level(effect))
        touched = [cause, *descendants[cause]]
        changed[:, touched] = values[:, touched]
        return np.array(found)

    unchanged = {effect: level(effect) for effect in equations}
    slopes = [np.empty(0)]
    for cause, reached in descendants.items():
        own, column = units[cause], values[:, cause]
        if own.as_cause == "binary":
            slopes.append(levels(cause, own.high) - levels(cause, own.low))
        elif any(units[node].discrete and node in passed_on for node in reached):
            step = _WIDE_STEP * min(own.cause_spread, 1 if own.as_cause == "log" else np.inf)
            up, down = (levels(cause, own.moved(column, way)) for way in (step, -step))
            slopes.append((up - down) / (2 * step))
        else:
            step = _STEP * own.cause_spread
            before = [unchanged[effect] for effect in reached]
            slopes.append((levels(cause, own.moved(column, step)) - before) / step)
    return np.concatenate(slopes)
