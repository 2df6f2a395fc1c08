"""Columns with two values: logistic regression."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import expit

from hmrs._compiled import kernel
from hmrs._compiled.algebra import total
from hmrs._compiled.elementary import clip, exp, log
from hmrs._schema import Number, record

from .distribution import (
    STORED_FIT,
    STORED_PREDICTOR,
    Distribution,
    Linearised,
    LinearPredictor,
    NoiseOptions,
    RegressionData,
)
from .family import ColumnSummary, Family
from .least_squares import MOST_STEPS, SETTLED, predict, weighted_fit


@dataclass(frozen=True)
class Binary(Distribution):
    """P(y = high) = 1 / (1 + exp(-log_odds)), and otherwise y = low.

    See McCullagh and Nelder, Generalized Linear Models (1989), chapter 4.
    """

    log_odds: LinearPredictor
    low: float
    high: float

    scale = "logit"
    words = "the log odds of its higher value"

    def location(self, data: RegressionData) -> np.ndarray:
        return self.log_odds(data)

    def working_residuals(self, data: RegressionData) -> np.ndarray:
        chance = np.clip(self._chance(data), 0.01, 0.99)
        return (self._is_high(data) - chance) / (chance * (1 - chance))

    def log_density(self, data: RegressionData) -> np.ndarray:
        return -np.logaddexp(0, np.where(self._is_high(data), -1, 1) * self.log_odds(data))

    def cdf(self, data: RegressionData) -> tuple[np.ndarray, np.ndarray]:
        high, split = self._is_high(data), 1 - self._chance(data)
        return np.where(high, split, 0), np.where(high, 1, split)

    def quantile(self, data: RegressionData, probabilities: np.ndarray) -> np.ndarray:
        return np.where(probabilities > 1 - self._chance(data), self.high, self.low)

    def mean(self, data: RegressionData) -> np.ndarray:
        return self.low + (self.high - self.low) * self._chance(data)

    def linearised(self, data: RegressionData) -> list[Linearised]:
        return [linearised_logistic(self.log_odds(data), self._is_high(data))]

    def with_covariance(self, data: RegressionData) -> Self:
        return replace(
            self, log_odds=with_logistic_covariance(self.log_odds, data, self._is_high(data))
        )

    def _chance(self, data: RegressionData) -> np.ndarray:
        return expit(self.log_odds(data))

    def _is_high(self, data: RegressionData) -> np.ndarray:
        return data.y > (self.low + self.high) / 2


def fit_binary(data: RegressionData) -> Binary:
    low, high = float(data.y.min()), float(data.y.max())
    return Binary(*fit_logistic(data, data.y > low), low, high)


class BinaryFamily(Family):
    kind = "binary"
    description = "binary"
    distribution = Binary
    stored = record(Binary, **STORED_FIT, log_odds=STORED_PREDICTOR, low=Number, high=Number)
    few_values = True

    def fit(self, data: RegressionData, noise: NoiseOptions) -> Binary:
        return fit_binary(data)

    def is_candidate(self, column: ColumnSummary) -> bool:
        return len(column.distinct) == 2

    def unmet_need(self, values: np.ndarray) -> str | None:
        return None if len(np.unique(values)) == 2 else "exactly two different values"


FAMILY = BinaryFamily()


def linearised_logistic(log_odds: np.ndarray, events: np.ndarray) -> Linearised:
    chance = expit(log_odds)
    information = np.maximum(chance * (1 - chance), 1e-6)
    return Linearised(log_odds, (events - chance) / information, information)


def with_logistic_covariance(
    log_odds: LinearPredictor, data: RegressionData, events: np.ndarray
) -> LinearPredictor:
    _, residual, information, _ = linearised_logistic(log_odds(data), events)
    return log_odds.with_sandwich_covariance(
        data, information, residual * information, 4 * information.sum()
    )


def fit_logistic(data: RegressionData, events: np.ndarray) -> tuple[float, float, LinearPredictor]:
    """Return the log likelihood, a cost of 0 and the log odds."""
    likelihood, slopes, intercepts = fit_log_odds(events.astype(float), *data.for_kernels)
    return likelihood, 0.0, LinearPredictor(slopes, intercepts)


@kernel
def fit_log_odds(
    y: np.ndarray, design: np.ndarray, groups: np.ndarray, group_count: int
) -> tuple[float, np.ndarray, np.ndarray]:
    """Return the log likelihood of zeros and ones, with its slopes and intercepts, by Newton."""
    n, events = len(y), total(y)
    frequency = (events + 0.5) / (n + 1)
    start = np.log(frequency / (1 - frequency))
    best = np.zeros(len(design)), np.full(group_count, start)
    log_odds, chance = np.full(n, start), np.full(n, frequency)
    weights, target = np.empty(n), np.empty(n)
    likelihood, last_gain = events * start + n * np.log1p(-frequency), 0.0
    for _ in range(MOST_STEPS):
        for i in range(n):
            weights[i] = clip(chance[i] * (1 - chance[i]), 1e-6, 1.0)
            target[i] = log_odds[i] + (y[i] - chance[i]) / weights[i]
        slopes, intercepts = weighted_fit(design, target, weights, groups, group_count)
        predict(design, groups, slopes, intercepts, log_odds)
        gain = -likelihood
        for i in range(n):
            sign = 1 - 2 * y[i]
            against = exp(clip(sign * log_odds[i], -500.0, 500.0))
            gain -= log(1 + against)
            chance[i] = y[i] + sign * against / (1 + against)
        if gain > 0:
            best, likelihood = (slopes, intercepts), likelihood + gain
        # Newton's gains fall ever faster, so the next is below this one times its own ratio.
        if gain < SETTLED or gain * gain < SETTLED * last_gain:
            break
        last_gain = gain
    return likelihood, best[0], best[1]
