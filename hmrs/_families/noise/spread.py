"""Least squares in which the noise's spread may follow the fitted value."""

from typing import Any

import numpy as np

from hmrs._compiled import inner, kernel
from hmrs._compiled.algebra import deviation_about, dot, total
from hmrs._compiled.elementary import clip, exp
from hmrs._families.least_squares import predict, weighted_fit

# The spread follows the fitted value for this many deviations either way, and at most so steeply.
# Beyond either, a few extreme rows would set all the weights. Both are judgements.
REACH = 3.0
_STEEPEST = 1.5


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

    The model is y = x . b + exp(tilt * index) * noise, where the index is x . b, standardised. This
    is multiplicative heteroscedasticity (Harvey, 1976), fitted from the absolute residuals. The
    spread stays even unless a trend in it gains about `least_trend` in log likelihood.

    Returns, in this order:

    - the slopes, and the intercepts;
    - both again in one vector, for the index that the spread follows;
    - the tilt;
    - the residuals, and the design, each divided by the spread and centred;
    - the design's means, which like the design are left empty without `with_design`;
    - the mean, and the deviation, that the residuals had;
    - the sum of the logs of all that they were divided by.
    """
    k, n = design.shape
    # Working in these units keeps the squares of values like 1e200 in range.
    unit = 0.0
    for i in range(n):
        unit += abs(response[i] - response[0]) * (1 / n)
    unit = unit if unit > 0 else 1.0
    y, fitted, absolute_residuals, index = np.empty(n), np.empty(n), np.empty(n), np.zeros(n)
    weights, inverse_spread = np.ones(n), np.ones(n)
    for i in range(n):
        y[i] = response[i] * (1 / unit)
    index_weights = np.zeros(k + group_count)
    tilt = 0.0
    slopes, intercepts = weighted_fit(design, y, weights, groups, group_count)
    predict(design, groups, slopes, intercepts, fitted)
    for round_ in range(2 if least_trend < np.inf else 0):
        mean = total(fitted) / n
        fitted_sd = deviation_about(fitted, mean)
        if fitted_sd < 1e-9:
            break
        for i in range(n):
            index[i] = clip((fitted[i] - mean) * (1 / fitted_sd), -REACH, REACH)
            # Absolute residuals, since squares would mistake a few large ones for a trend.
            absolute_residuals[i] = abs(y[i] - fitted[i]) + 1e-12
        if round_ == 0:
            scatter = (
                dot(absolute_residuals, absolute_residuals)
                - total(absolute_residuals) ** 2 / n
                + 1e-30
            )
            trend = dot(absolute_residuals, index) - total(absolute_residuals) * total(index) / n
            if n / 2 * trend**2 / scatter / dot(index, index) < least_trend:
                break
        tilt = _fit_tilt(absolute_residuals, index, total(index) / n, tilt, inverse_spread)
        for a in range(k + group_count):
            index_weights[a] = (slopes[a] if a < k else intercepts[a - k] - mean) / fitted_sd
        for i in range(n):
            weights[i] = inverse_spread[i] * inverse_spread[i]
        slopes, intercepts = weighted_fit(design, y, weights, groups, group_count)
        predict(design, groups, slopes, intercepts, fitted)

    for i in range(n):
        y[i] = (y[i] - fitted[i]) * inverse_spread[i]
    shift = total(y) / n
    deviation = max(deviation_about(y, shift), 1e-8)
    for i in range(n):
        y[i] = (y[i] - shift) * (1 / deviation)
    kept = k if with_design else 0
    weighted_design = np.empty((kept, n))
    means = np.empty(kept)
    for a in range(k):
        slopes[a] *= unit
    for a in range(len(weighted_design)):
        column, weighted = design[a], weighted_design[a]
        centre = means[a] = dot(column, inverse_spread) / n
        for i in range(n):
            weighted[i] = column[i] * inverse_spread[i] - centre
    for g in range(group_count):
        intercepts[g] *= unit
    deviation *= unit
    scaling = n * np.log(deviation) + tilt * total(index)
    return (
        slopes,
        intercepts,
        index_weights,
        tilt,
        y,
        weighted_design,
        means,
        shift * unit,
        deviation,
        scaling,
    )


@inner
def _fit_tilt(
    absolute_residuals: np.ndarray,
    index: np.ndarray,
    centre: float,
    tilt: float,
    inverse_spread: np.ndarray,
) -> float:
    """Solve by Newton's method for the tilt under which the scaled residuals' sizes have no trend.

    `inverse_spread` holds exp(-tilt * index), before and after.
    """
    for _ in range(10):
        mass = first = second = 0.0
        for i in range(len(absolute_residuals)):
            size = absolute_residuals[i] * inverse_spread[i]
            centred = index[i] - centre
            mass += size
            first += size * centred
            second += size * centred * centred
        step = first / mass / max(second / mass - (first / mass) ** 2, 0.1)
        tilt = min(max(tilt + step, -_STEEPEST), _STEEPEST)
        for i in range(len(absolute_residuals)):
            inverse_spread[i] = exp(-tilt * index[i])
        if abs(step) < 0.1:
            break
    return tilt
