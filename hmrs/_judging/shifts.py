"""Changing one column, and following the change through the fitted equations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .fitted import Fitted

# Small enough to give a slope, and large enough to stay clear of rounding error.
_STEP = 1e-5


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
    # Whether to average the logarithms. A column with zeros has only a logarithm of its average.
    geometric: bool = False

    def level(self, column: np.ndarray) -> float:
        if self.geometric:
            return np.log(column).mean()
        if self.as_effect == "log":
            return np.log(max(column.mean(), np.finfo(float).tiny))
        return column.mean() / (self.high - self.low if self.as_effect == "probability" else 1)


def units_of(fit: Fitted, column: int) -> Units:
    values = fit.table.values[:, column]
    kind = "positive" if fit.link else fit.table.kinds[column]
    ends, raw = (values.min(), values.max()), spread(values)
    if kind == "binary":
        share = raw / np.ptp(values)
        return Units("binary", "probability", share, share, *ends)
    if kind == "signed":
        return Units("raw", "raw", raw, raw, *ends)
    if kind in ("count", "hurdle"):
        # The deviation of the logarithms of a log-normal column that varies as much.
        of_logs = np.sqrt(np.log1p((raw / values.mean()) ** 2))
        return Units("log", "log", of_logs, of_logs, *ends)
    of_logs = float(np.log(values).std())
    if fit.link == "semilog":
        return Units("raw", "log", raw, of_logs, *ends, geometric=True)
    geometric = bool(fit.link) or fit.equations[column].scale == "log"
    return Units("log", "log", of_logs, of_logs, *ends, geometric)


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
    observed = {effect: units[effect].level(values[:, effect]) for effect in equations}

    def levels(cause: int, setting: np.ndarray | float) -> np.ndarray:
        changed[:, cause], found = setting, []
        for effect in descendants[cause]:
            own, column = units[effect], equations[effect].respond(table, changed)
            if own.as_effect == "log" and not own.geometric:
                # A large change could carry an equation on the raw scale below zero.
                column = np.maximum(column, own.low / 2)
            changed[:, effect] = column
            found.append(own.level(column) - observed[effect])
        touched = [cause, *descendants[cause]]
        changed[:, touched] = values[:, touched]
        return np.array(found)

    slopes = [np.empty(0)]
    for cause in descendants:
        own = units[cause]
        if own.as_cause == "binary":
            slopes.append(levels(cause, own.high) - levels(cause, own.low))
        elif own.as_cause == "log":
            slopes.append(levels(cause, values[:, cause] * np.exp(_STEP)) / _STEP)
        else:
            step = _STEP * own.cause_spread
            slopes.append(levels(cause, values[:, cause] + step) / step)
    return np.concatenate(slopes)
