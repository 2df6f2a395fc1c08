"""Columns with two values: logistic regression."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import expit

from hmrs._compiled import kernel
from hmrs._compiled.algebra import total
from hmrs._compiled.elementary import clip, exp, log

from .law import Law, Linear, Linearised, Noise, Rows
from .least_squares import MOST_STEPS, SETTLED, predict, weighted_fit


@dataclass(frozen=True)
class Binary(Law):
    """P(y = high) = 1 / (1 + exp(-log_odds)), and otherwise y = low.

    See McCullagh and Nelder, Generalized Linear Models (1989), chapter 4.
    """

    log_odds: Linear
    low: float
    high: float

    scale = "logit"
    words = "the log odds of its higher value"

    def location(self, rows: Rows) -> np.ndarray:
        return self.log_odds(rows)

    def departures(self, rows: Rows) -> np.ndarray:
        chance = np.clip(self._chance(rows), 0.01, 0.99)
        return (self._is_high(rows) - chance) / (chance * (1 - chance))

    def log_density(self, rows: Rows) -> np.ndarray:
        return -np.logaddexp(0, np.where(self._is_high(rows), -1, 1) * self.log_odds(rows))

    def shares(self, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        high, split = self._is_high(rows), 1 - self._chance(rows)
        return np.where(high, split, 0), np.where(high, 1, split)

    def quantile(self, rows: Rows, shares: np.ndarray) -> np.ndarray:
        return np.where(shares > 1 - self._chance(rows), self.high, self.low)

    def mean(self, rows: Rows) -> np.ndarray:
        return self.low + (self.high - self.low) * self._chance(rows)

    def linearised(self, rows: Rows) -> list[Linearised]:
        return [linearised_logistic(self.log_odds(rows), self._is_high(rows))]

    def with_errors(self, rows: Rows) -> Self:
        return replace(self, log_odds=logistic_errors(self.log_odds, rows, self._is_high(rows)))

    def _chance(self, rows: Rows) -> np.ndarray:
        return expit(self.log_odds(rows))

    def _is_high(self, rows: Rows) -> np.ndarray:
        return rows.y > (self.low + self.high) / 2


def fit_binary(rows: Rows, noise: Noise | None = None) -> Binary:
    low, high = float(rows.y.min()), float(rows.y.max())
    return Binary(*fit_logistic(rows, rows.y > low), low, high)


def linearised_logistic(log_odds: np.ndarray, events: np.ndarray) -> Linearised:
    chance = expit(log_odds)
    information = np.maximum(chance * (1 - chance), 1e-6)
    return Linearised(log_odds, (events - chance) / information, information)


def logistic_errors(log_odds: Linear, rows: Rows, events: np.ndarray) -> Linear:
    _, residual, information, _ = linearised_logistic(log_odds(rows), events)
    return log_odds.with_errors(rows, information, residual * information, 4 * information.sum())


def fit_logistic(rows: Rows, events: np.ndarray) -> tuple[float, float, Linear]:
    """Return the log likelihood, a cost of 0 and the log odds."""
    likelihood, slopes, intercepts = fit_log_odds(events.astype(float), *rows.regression)
    return likelihood, 0.0, Linear(slopes, intercepts)


@kernel
def fit_log_odds(
    y: np.ndarray, design: np.ndarray, groups: np.ndarray, group_count: int
) -> tuple[float, np.ndarray, np.ndarray]:
    """Return the log likelihood of zeros and ones, with its slopes and intercepts, by Newton."""
    n, events = len(y), total(y)
    share = (events + 0.5) / (n + 1)
    start = np.log(share / (1 - share))
    best = np.zeros(len(design)), np.full(group_count, start)
    log_odds, chance = np.full(n, start), np.full(n, share)
    weights, target = np.empty(n), np.empty(n)
    likelihood, last_gain = events * start + n * np.log1p(-share), 0.0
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
