"""Changing one column, and following the change through the fitted equations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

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


def units_of(column: np.ndarray, link: str | None) -> Units:
    of_logs = float(np.log(column).std())
    if link == "semilog":
        return Units("raw", "log", spread(column), of_logs)
    return Units("log", "log", of_logs, of_logs)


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
    changed, slopes = values.copy(order="F"), []
    for cause, reached in descendants.items():
        if units[cause].as_cause == "log":
            step = _STEP
            changed[:, cause] *= np.exp(step)
        else:
            step = _STEP * units[cause].cause_spread
            changed[:, cause] += step
        for effect in reached:
            changed[:, effect] = equations[effect].respond(table, changed)
            slopes.append(np.log(changed[:, effect] / values[:, effect]).mean() / step)
        touched = [cause, *reached]
        changed[:, touched] = values[:, touched]
    return np.array(slopes)
