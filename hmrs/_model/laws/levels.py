"""Columns with a few levels: in an order, such as a rating, or in none, such as a trial's arms."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import expit, log_softmax, logit

from hmrs._data.fields import Matrix, Vector

from .binary import linearised_logistic
from .law import Law, Linear, Linearised, Noise, Rows, matrix_root, parameter_cost
from .least_squares import MOST_STEPS, SETTLED

# The chance of a level that the fit never saw.
_LEAST = 1e-12
# A Gaussian prior this wide keeps the slopes finite where a cause separates two levels entirely.
_PRIOR_PRECISION = 1e-3
# A log likelihood, its gradient, and minus its second derivatives.
Surface = Callable[[np.ndarray], tuple[float, np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class Levelled(Law):
    levels: Vector

    scale = "logit"

    @abstractmethod
    def chances(self, rows: Rows) -> np.ndarray:
        """Return a row for each level."""

    def mean(self, rows: Rows) -> np.ndarray:
        return self.levels @ self.chances(rows)

    def log_density(self, rows: Rows) -> np.ndarray:
        return np.log(np.maximum((self._are(rows) * self.chances(rows)).sum(axis=0), _LEAST))

    def shares(self, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        chances, levels = self.chances(rows), self.levels[:, None]
        return (chances * (levels < rows.y)).sum(axis=0), (chances * (levels <= rows.y)).sum(axis=0)

    def quantile(self, rows: Rows, shares: np.ndarray) -> np.ndarray:
        return self.levels[(self.chances(rows).cumsum(axis=0)[:-1] < shares).sum(axis=0)]

    def departures(self, rows: Rows) -> np.ndarray:
        own = self.linearised(rows)[0]
        return own.residual * own.information / np.maximum(own.information, 0.01)

    def _are(self, rows: Rows) -> np.ndarray:
        return self.levels[:, None] == rows.y


@dataclass(frozen=True)
class Ordinal(Levelled):
    """P(y <= level k) = 1 / (1 + exp(lift - cut k)): proportional odds (McCullagh, 1980)."""

    lift: Linear
    cuts: Vector

    words = "the log odds of a higher level, alike at each level"

    def chances(self, rows: Rows) -> np.ndarray:
        return np.diff(self._up_to(rows), axis=0)

    def location(self, rows: Rows) -> np.ndarray:
        return self.lift(rows)

    def linearised(self, rows: Rows) -> list[Linearised]:
        up_to = self._up_to(rows)
        # The derivative in the lift of each level's log chance.
        slopes = up_to[1:] + up_to[:-1] - 1
        information = np.maximum((np.diff(up_to, axis=0) * slopes**2).sum(axis=0), 1e-6)
        scores = (self._are(rows) * slopes).sum(axis=0)
        return [Linearised(self.lift(rows), scores / information, information)]

    def with_errors(self, rows: Rows) -> Self:
        _, residual, information, _ = self.linearised(rows)[0]
        lift = self.lift.with_errors(rows, information, residual * information, len(rows.y))
        return replace(self, lift=lift)

    def _up_to(self, rows: Rows) -> np.ndarray:
        return expit(np.r_[-np.inf, self.cuts, np.inf][:, None] - self.lift(rows))


@dataclass(frozen=True)
class Categorical(Levelled):
    """log(P(level k) / P(first level)) is `log_odds[k - 1]`: the multinomial logit.

    See Agresti, Categorical Data Analysis (2013), section 8.1. The slopes of all the levels
    together have the covariance errors @ errors.T.
    """

    log_odds: tuple[Linear, ...]
    errors: Matrix | None = None
    pivot: Vector | None = None

    words = "the log odds of each level against the first"

    def chances(self, rows: Rows) -> np.ndarray:
        odds = [np.zeros(len(rows.y)), *(own(rows) for own in self.log_odds)]
        return np.exp(log_softmax(odds, axis=0))

    def location(self, rows: Rows) -> np.ndarray:
        """Return the log odds of any level but the first."""
        return -logit(self.chances(rows)[0].clip(_LEAST, 1 - _LEAST))

    def linearised(self, rows: Rows) -> list[Linearised]:
        odds = logit(self.chances(rows).clip(_LEAST, 1 - _LEAST))
        # Each level against the rest. Together they would count each row more than once.
        parts = map(linearised_logistic, -odds, ~self._are(rows))
        return [own._replace(information=own.information * (1 - 1 / len(odds))) for own in parts]

    def with_errors(self, rows: Rows) -> Self:
        design, chances = _with_intercepts(rows), self.chances(rows)[1:]
        scores = ((self._are(rows)[1:] - chances)[:, None] * design).reshape(-1, len(rows.y))
        curvature = _curvature(design, chances)
        inverse = np.linalg.inv(curvature + _PRIOR_PRECISION * np.eye(len(curvature)))
        covariance = inverse @ (scores * rows.copies) @ scores.T @ inverse / rows.known
        slopes = np.tile(np.arange(len(design)) < len(rows.design), len(chances))
        errors = matrix_root(covariance[np.ix_(slopes, slopes)])
        return replace(self, errors=errors, pivot=rows.design.mean(axis=1))

    def perturbed(self, rng: np.random.Generator) -> Self:
        if self.errors is None or not self.errors.size:
            return self
        changes = (self.errors @ rng.standard_normal(len(self.errors))).reshape(
            len(self.log_odds), -1
        )
        pairs = zip(self.log_odds, changes, strict=True)
        drawn = (Linear(own.slopes + by, own.intercepts - by @ self.pivot) for own, by in pairs)
        return replace(self, log_odds=tuple(drawn))


def fit_ordinal(rows: Rows, noise: Noise | None = None) -> Ordinal:
    levels, codes, counts = np.unique(rows.y, return_inverse=True, return_counts=True)
    # The cuts hold the first group's intercept.
    design, k = np.delete(_with_intercepts(rows), len(rows.design), axis=0), len(rows.design)
    places = np.arange(len(levels) - 1)[:, None]
    upper, lower = (np.vstack([-design, places == codes - below]) for below in (0, 1))

    def surface(theta: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        high = np.where(codes == len(levels) - 1, 1, expit(theta @ upper))
        low = np.where(codes == 0, 0, expit(theta @ lower))
        chance = np.maximum(high - low, _LEAST)
        rise, fall = high * (1 - high) / chance, low * (1 - low) / chance
        scores = upper * rise - lower * fall
        bends = (upper * rise * (1 - 2 * high)) @ upper.T - (lower * fall * (1 - 2 * low)) @ lower.T
        return float(np.log(chance).sum()), scores.sum(axis=1), scores @ scores.T - bends

    cuts = logit(counts.cumsum()[:-1] / len(codes))
    likelihood, theta = _maximise(surface, np.r_[np.zeros(len(design)), cuts])
    lift = Linear(theta[:k], np.r_[0, theta[k : len(design)]])
    return Ordinal(likelihood, 0.0, levels, lift, theta[len(design) :])


def fit_categorical(rows: Rows, noise: Noise | None = None) -> Categorical:
    levels, design, k = np.unique(rows.y), _with_intercepts(rows), len(rows.design)
    are, shape = levels[:, None] == rows.y, (len(levels) - 1, len(design))

    def surface(theta: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        logs = log_softmax(np.vstack([0 * rows.y, theta.reshape(shape) @ design]), axis=0)
        chances = np.exp(logs[1:])
        gradient = (are[1:] - chances) @ design.T
        return float(logs[are].sum()), gradient.ravel(), _curvature(design, chances)

    likelihood, theta = _maximise(surface, np.zeros(shape).ravel())
    # Each predictor and each group has a weight for each further level.
    cost = max(len(levels) - 2, 0) * (k * parameter_cost(len(rows.y)) + rows.group_count - 1)
    log_odds = tuple(Linear(own[:k], own[k:]) for own in theta.reshape(shape))
    return Categorical(likelihood, cost, levels, log_odds)


def _with_intercepts(rows: Rows) -> np.ndarray:
    return np.vstack([rows.design, np.arange(rows.group_count)[:, None] == rows.groups])


def _curvature(design: np.ndarray, chances: np.ndarray) -> np.ndarray:
    """The block (a, b) sums p_a (1[a = b] - p_b) x x' over the rows."""
    weighted, size = chances[:, None] * design, len(design)
    flat = weighted.reshape(-1, design.shape[1])
    curvature = -flat @ flat.T
    for a, own in enumerate(weighted):
        curvature[a * size : (a + 1) * size, a * size : (a + 1) * size] += own @ design.T
    return curvature


def _maximise(surface: Surface, theta: np.ndarray) -> tuple[float, np.ndarray]:
    """Newton's method, with a step that is halved until it gains."""
    (likelihood, gradient, curvature), prior = surface(theta), _PRIOR_PRECISION * np.eye(len(theta))
    for _ in range(MOST_STEPS):
        step = np.linalg.solve(curvature + prior, pull := gradient - prior @ theta)
        for _ in range(MOST_STEPS):
            if (trial := surface(theta + step))[0] >= likelihood:
                theta, (likelihood, gradient, curvature) = theta + step, trial
                break
            step = step / 2
        if step @ pull < SETTLED:
            break
    return likelihood, theta
