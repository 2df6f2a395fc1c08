"""The compiled parts of `Count`.

With the mean m and the shape r, a count y has the log likelihood

    G(y, r) - G(y, 1) + y log(m / r) - (y + r) log(1 + m / r)

where G(y, r) = log Gamma(y + r) - log Gamma(r) is the sum of log(r + j) over j < y. The first
terms of that sum are shared among the rows, and Stirling's series gives the rest.
"""

from typing import Any

import numpy as np

from hmrs._compiled import inner, kernel, scalar
from hmrs._compiled.algebra import total
from hmrs._compiled.elementary import clip, exp, log

from .least_squares import MOST_STEPS, SETTLED, predict, weighted_fit

# From counts that are nearly all zero to counts that are Poisson.
_SHAPES = (0.01, 1e6)
# Measured counts are seldom Poisson. A weak log-normal prior on the shape says so, and keeps a
# variable that its effect has explained too well from looking right. Its median and spread are
# judgements.
_PRIOR_SHAPE = 10.0
_PRIOR_SPREAD = 1.0
# From here on, three terms of Stirling's series are right to eleven digits.
_STIRLING_FROM = 16
# Up to this count, adding the probabilities is faster than the incomplete beta function.
_MOST_TERMS = 200


@kernel
def fit_log_rate(
    y: np.ndarray, design: np.ndarray, groups: np.ndarray, group_count: int, log_sizes: np.ndarray
) -> tuple[Any, ...]:
    """Alternate Newton's steps for the mean and for the log of the shape.

    Returns the log likelihood, the prior's cost, the slopes, the intercepts and the shape.
    """
    n = len(y)
    at_least = np.zeros(_STIRLING_FROM + 1)
    buffer = np.empty(len(y))
    large = buffer[: _tally(y, at_least, buffer)]
    log_mean, mean, weights, target = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    shape = 5.0
    overall_mean = total(y) / n
    constant = _rising_logs(at_least, large, 1.0)[0]
    for i in range(n):
        mean[i] = (y[i] + overall_mean + 0.01) / 2
        log_mean[i] = log(mean[i])
    best = (-np.inf, 0.0, np.zeros(len(design)), np.zeros(group_count), shape)
    for step in range(MOST_STEPS):
        for i in range(n):
            # The observed information, under which large counts cannot make a step overshoot.
            reciprocal = 1 / (shape + mean[i])
            weights[i] = shape * reciprocal * mean[i] * (y[i] + shape) * reciprocal
            change = clip((y[i] - mean[i]) * shape * reciprocal / weights[i], -3.0, 3.0)
            target[i] = log_mean[i] - log_sizes[i] + change
        slopes, intercepts = weighted_fit(design, target, weights, groups, group_count)
        predict(design, groups, slopes, intercepts, log_mean)
        for i in range(n):
            log_mean[i] = clip(log_mean[i] + log_sizes[i], -30.0, 30.0)
            mean[i] = exp(log_mean[i])
        shape = _better_shape(y, mean, shape, at_least, large) if step else _moment_shape(y, mean)
        likelihood = _rising_logs(at_least, large, shape)[0] - constant
        log_shape = np.log(shape)
        for i in range(n):
            likelihood += y[i] * (log_mean[i] - log_shape)
            likelihood -= (y[i] + shape) * log(1 + mean[i] * (1 / shape))
        cost = (np.log(shape / _PRIOR_SHAPE) / _PRIOR_SPREAD) ** 2 / 2
        gain = likelihood - cost - best[0] + best[1]
        if gain > 0:
            best = (likelihood, cost, slopes, intercepts, shape)
        if abs(gain) < SETTLED:
            break
    return best


@inner
def _tally(y: np.ndarray, at_least: np.ndarray, large: np.ndarray) -> int:
    """Count the rows with y >= j as at_least[j]. List the counts that need Stirling's series.

    Returns how many those are.
    """
    listed = 0
    for value in y:
        at_least[int(clip(value, 0.0, _STIRLING_FROM))] += 1
        large[listed] = value
        listed += value > _STIRLING_FROM
    for j in range(_STIRLING_FROM - 1, -1, -1):
        at_least[j] += at_least[j + 1]
    return listed


@inner
def _rising_logs(at_least: np.ndarray, large: np.ndarray, r: float) -> tuple[float, float, float]:
    """Return the sum of G(y, r) over the rows, and its first two derivatives in r."""
    value = first = second = 0.0
    for j in range(_STIRLING_FROM):
        value += at_least[j + 1] * log(r + j)
        first += at_least[j + 1] / (r + j)
        second -= at_least[j + 1] / (r + j) ** 2
    start = _stirling(r + _STIRLING_FROM)
    for i in range(len(large)):
        end = _stirling(r + large[i])
        value += end[0] - start[0]
        first += end[1] - start[1]
        second += end[2] - start[2]
    return value, first, second


@scalar
def _stirling(x: float) -> tuple[float, float, float]:
    """Return log Gamma(x) but for a constant, digamma and trigamma (DLMF 5.11 and 5.15)."""
    logged = log(x)
    t = 1 / x
    s = t * t
    return (
        (x - 0.5) * logged - x + t * (1 / 12 - s * (1 / 360 - s * (1 / 1260))),
        logged - t / 2 - s * (1 / 12 - s * (1 / 120 - s * (1 / 252))),
        t + s / 2 + t * s * (1 / 6 - s * (1 / 30 - s * (1 / 42))),
    )


@inner
def _moment_shape(y: np.ndarray, mean: np.ndarray) -> float:
    excess = squares = 0.0
    for i in range(len(y)):
        excess += (y[i] - mean[i]) ** 2 - mean[i]
        squares += mean[i] * mean[i]
    return 1 / clip(excess / squares, 0.01, 10.0)


@inner
def _better_shape(
    y: np.ndarray, mean: np.ndarray, shape: float, at_least: np.ndarray, large: np.ndarray
) -> float:
    _, first, second = _rising_logs(at_least, large, shape)
    for i in range(len(y)):
        reciprocal = 1 / (mean[i] + shape)
        ratio = mean[i] * (1 / shape)
        residual = (mean[i] - y[i]) * reciprocal
        first += residual - log(1 + ratio)
        second += (ratio - residual) * reciprocal
    slope = shape * first
    curvature = -(shape**2 * second + shape * first)
    slope -= np.log(shape / _PRIOR_SHAPE) / _PRIOR_SPREAD**2
    curvature += 1 / _PRIOR_SPREAD**2
    step = slope / curvature if curvature > 0 else np.sign(slope) * 2
    return clip(shape * np.exp(clip(step, -2.0, 2.0)), _SHAPES[0], _SHAPES[1])


@kernel
def sum_probabilities(
    y: np.ndarray, mean: np.ndarray, shape: float, below: np.ndarray, up_to: np.ndarray
) -> None:
    """Fill in P(Y < y) and P(Y <= y) for small counts, and NaN for the others.

    P(0) = (r / (r + m))^r, and P(j + 1) = P(j) (r + j) / (j + 1) * m / (r + m).
    """
    ratios = np.empty(_MOST_TERMS)
    for j in range(_MOST_TERMS):
        ratios[j] = (shape + j) / (j + 1)
    for i in range(len(y)):
        probability = np.exp(-shape * np.log1p(mean[i] / shape))
        failure = mean[i] / (shape + mean[i])
        below[i] = up_to[i] = np.nan
        if 0 <= y[i] <= _MOST_TERMS and y[i] == np.floor(y[i]) and probability > 1e-300:
            cumulative = 0.0
            for j in range(int(y[i])):
                cumulative = cumulative + probability
                probability = probability * (ratios[j] * failure)
            below[i] = min(cumulative, 1.0)
            up_to[i] = min(cumulative + probability, 1.0)
