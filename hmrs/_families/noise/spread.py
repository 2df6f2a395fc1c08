"""Least squares in which the noise's spread may follow the fitted value."""

from typing import Any

import numpy as np

from hmrs._compiled import inner, kernel
from hmrs._compiled.algebra import deviation_about, dot, total
from hmrs._compiled.elementary import clip, exp
from hmrs._families.least_squares import predict, weighted_fit

# The spread follows the fitted value for this many deviations either way, and at most so steeply.
# Beyond either, a few extreme rows would set all the weights.
REACH, _STEEPEST = 3.0, 1.5


@kernel
def fit_spread(
    design: np.ndarray,
    response: np.ndarray,
    groups: np.ndarray,
    group_count: int,
    least_trend: float,
    with_design: bool,
) -> tuple[Any, ...]:
    """Alternate between weighted least squares and the tilt of the spread.

    The model is y = x . b + exp(tilt * level) * noise, where the level is x . b in deviations. This
    is multiplicative heteroscedasticity (Harvey, 1976), fitted from the absolute residuals.
    The spread stays even unless a trend in it gains about `least_trend` in log likelihood.
    Returns the slopes and intercepts; both again for the level that the spread follows; the tilt;
    the residuals and the design, divided by the spread and centred; the design's means; the mean
    and deviation that the residuals had; and the sum of the logs of all that they were divided by.
    Without `with_design`, the design and its means are left empty.
    """
    k, n = design.shape
    # Working in these units keeps the squares of values like 1e200 in range.
    unit = 0.0
    for i in range(n):
        unit += abs(response[i] - response[0]) * (1 / n)
    unit = unit if unit > 0 else 1.0
    y, fitted, sizes, levels = np.empty(n), np.empty(n), np.empty(n), np.zeros(n)
    weights, shrink = np.ones(n), np.ones(n)
    for i in range(n):
        y[i] = response[i] * (1 / unit)
    level, tilt = np.zeros(k + group_count), 0.0
    slopes, intercepts = weighted_fit(design, y, weights, groups, group_count)
    predict(design, groups, slopes, intercepts, fitted)
    for round_ in range(2 if least_trend < np.inf else 0):
        mean = total(fitted) / n
        reach = deviation_about(fitted, mean)
        if reach < 1e-9:
            break
        for i in range(n):
            levels[i] = clip((fitted[i] - mean) * (1 / reach), -REACH, REACH)
            # Absolute residuals, since squares would mistake a few large ones for a trend.
            sizes[i] = abs(y[i] - fitted[i]) + 1e-12
        if round_ == 0:
            scatter = dot(sizes, sizes) - total(sizes) ** 2 / n + 1e-30
            trend = dot(sizes, levels) - total(sizes) * total(levels) / n
            if n / 2 * trend**2 / scatter / dot(levels, levels) < least_trend:
                break
        tilt = _fit_tilt(sizes, levels, total(levels) / n, tilt, shrink)
        for a in range(k + group_count):
            level[a] = (slopes[a] if a < k else intercepts[a - k] - mean) / reach
        for i in range(n):
            weights[i] = shrink[i] * shrink[i]
        slopes, intercepts = weighted_fit(design, y, weights, groups, group_count)
        predict(design, groups, slopes, intercepts, fitted)

    for i in range(n):
        y[i] = (y[i] - fitted[i]) * shrink[i]
    shift = total(y) / n
    deviation = max(deviation_about(y, shift), 1e-8)
    for i in range(n):
        y[i] = (y[i] - shift) * (1 / deviation)
    shrunk, means = np.empty((k * with_design, n)), np.empty(k * with_design)
    for a in range(k):
        slopes[a] *= unit
    for a in range(len(shrunk)):
        column, into = design[a], shrunk[a]
        centre = means[a] = dot(column, shrink) / n
        for i in range(n):
            into[i] = column[i] * shrink[i] - centre
    for g in range(group_count):
        intercepts[g] *= unit
    deviation *= unit
    scaling = n * np.log(deviation) + tilt * total(levels)
    return slopes, intercepts, level, tilt, y, shrunk, means, shift * unit, deviation, scaling


@inner
def _fit_tilt(
    sizes: np.ndarray, levels: np.ndarray, centre: float, tilt: float, shrink: np.ndarray
) -> float:
    """Solve by Newton's method for the tilt under which the shrunk `sizes` have no trend.

    `shrink` holds exp(-tilt * levels), before and after.
    """
    for _ in range(10):
        whole = first = second = 0.0
        for i in range(len(sizes)):
            size, level = sizes[i] * shrink[i], levels[i] - centre
            whole += size
            first += size * level
            second += size * level * level
        step = first / whole / max(second / whole - (first / whole) ** 2, 0.1)
        tilt = min(max(tilt + step, -_STEEPEST), _STEEPEST)
        for i in range(len(sizes)):
            shrink[i] = exp(-tilt * levels[i])
        if abs(step) < 0.1:
            break
    return tilt
