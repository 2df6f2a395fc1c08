"""Counts: a negative binomial whose mean is proportional to each row's size."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from hmrs._data.fields import Positive

from .law import Law, Linear, Linearised, Noise, Rows
from .least_squares import MOST_STEPS, SETTLED, least_squares

# From counts that are nearly all zero to counts that are Poisson.
_SHAPES = (0.01, 1e6)
# Measured counts are seldom Poisson. A weak log-normal prior on the shape says so, and keeps a
# variable that its own effect has explained too well from looking right.
_USUAL_SHAPE, _PRIOR_SPREAD = 10.0, 1.0


@dataclass(frozen=True)
class Count(Law):
    """y is negative binomial, with mean m = size * exp(log_rate) and variance m + m^2 / shape.

    P(y) = Gamma(y + shape) / (Gamma(shape) y!) * q^shape * (1 - q)^y, where q = shape / (shape +
    m). This is the NB2 model of Cameron and Trivedi, Regression Analysis of Count Data (1998).
    """

    log_rate: Linear
    shape: Positive

    scale = "log"

    @property
    def words(self) -> str:
        return f"counts with a log-linear mean and a dispersion of {1 / self.shape:.2g}"

    def location(self, rows: Rows) -> np.ndarray:
        return self.log_rate(rows) + rows.log_sizes

    def departures(self, rows: Rows) -> np.ndarray:
        return rows.y / self.mean(rows) - 1

    def log_density(self, rows: Rows) -> np.ndarray:
        y, shape, mean = rows.y, self.shape, self.mean(rows)
        ways = special.gammaln(y + shape) - special.gammaln(shape) - special.gammaln(y + 1)
        return ways + y * np.log(mean / shape) - (y + shape) * np.log1p(mean / shape)

    def shares(self, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        upper = special.betainc(self.shape, rows.y + 1, self._success(rows))
        return np.maximum(upper - np.exp(self.log_density(rows)), 0), upper

    def quantile(self, rows: Rows, shares: np.ndarray) -> np.ndarray:
        shares = np.clip(shares, 1e-12, 1 - 1e-12)
        success, mean = self._success(rows), self.mean(rows)
        # Bisection on whole numbers, below Cantelli's bound. scipy's ppf is many times slower.
        low = np.full(len(shares), -1.0)
        high = np.ceil(mean + np.sqrt(mean / success * shares / (1 - shares)))
        while len(at := np.flatnonzero(high - low > np.maximum(1, 1e-12 * high))):
            middle = np.floor((low[at] + high[at]) / 2)
            enough = special.betainc(self.shape, middle + 1, success[at]) >= shares[at]
            high[at[enough]], low[at[~enough]] = middle[enough], middle[~enough]
        return high

    def mean(self, rows: Rows) -> np.ndarray:
        return np.exp(np.clip(self.location(rows), -30, 30))

    def linearised(self, rows: Rows) -> list[Linearised]:
        information = self.mean(rows) * self._success(rows)
        return [Linearised(self.location(rows), self.departures(rows), information)]

    def with_errors(self, rows: Rows) -> Self:
        mean, success = self.mean(rows), self._success(rows)
        informative = np.minimum(mean, 1).sum()
        rate = self.log_rate.with_errors(
            rows, mean * success, (rows.y - mean) * success, informative
        )
        return replace(self, log_rate=rate)

    def _success(self, rows: Rows) -> np.ndarray:
        return self.shape / (self.shape + self.mean(rows))


def fit_count(rows: Rows, noise: Noise | None = None) -> Count:
    """Alternate Newton's steps for the mean and for the log of the shape."""
    y = rows.y
    values, repeats = _tally(y)
    constant = -float(repeats @ special.gammaln(values + 1))
    mean = (y + y.mean() + 0.01) / 2
    log_mean, shape, best = np.log(mean), 5.0, None
    for step in range(MOST_STEPS):
        # The observed information, under which large counts cannot make a step overshoot.
        damped = shape / (shape + mean)
        weights = damped * mean * (y + shape) / (mean + shape)
        target = log_mean - rows.log_sizes + np.clip((y - mean) * damped / weights, -3, 3)
        fit = least_squares(rows, target, weights)
        log_mean = np.clip(fit(rows) + rows.log_sizes, -30, 30)
        mean = np.exp(log_mean)
        if step:
            shape = _better_shape(y, mean, shape, values, repeats)
        else:
            excess = ((y - mean) ** 2 - mean).sum() / (mean @ mean)
            shape = 1 / min(max(excess, 0.01), 10)
        likelihood = constant + float(
            repeats @ (special.gammaln(values + shape) - special.gammaln(shape))
            + y @ (log_mean - np.log(shape))
            - (y + shape) @ np.log1p(mean / shape)
        )
        cost = float(np.log(shape / _USUAL_SHAPE) / _PRIOR_SPREAD) ** 2 / 2
        gain = np.inf if best is None else likelihood - cost - best.likelihood + best.cost
        if best is None or gain > 0:
            best = Count(likelihood, cost, fit, shape)
        if abs(gain) < SETTLED:
            break
    assert best is not None
    return best


def _tally(y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct counts, and how often each occurs. Small ones need no sorting."""
    if y.max(initial=0) > len(y):
        return np.unique(y, return_counts=True)
    repeats = np.bincount(y.astype(np.intp))
    values = np.flatnonzero(repeats)
    return values.astype(float), repeats[values]


def _better_shape(
    y: np.ndarray, mean: np.ndarray, shape: float, values: np.ndarray, repeats: np.ndarray
) -> float:
    share = 1 / (mean + shape)
    off = (mean - y) * share
    first = repeats @ (special.psi(values + shape) - special.psi(shape))
    first += off.sum() - np.log1p(mean / shape).sum()
    second = repeats @ (special.zeta(2, values + shape) - special.zeta(2, shape))
    second += (mean / shape - off) @ share
    slope, curvature = shape * first, -(shape**2 * second + shape * first)
    slope -= np.log(shape / _USUAL_SHAPE) / _PRIOR_SPREAD**2
    curvature += 1 / _PRIOR_SPREAD**2
    step = slope / curvature if curvature > 0 else np.sign(slope) * 2
    return float(min(max(shape * np.exp(min(max(step, -2), 2)), _SHAPES[0]), _SHAPES[1]))
