"""What every kind of column provides: the distribution of its values, given some predictors."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import log
from typing import NamedTuple

import numpy as np

from hmrs._compiled import inner, kernel


class Rows(NamedTuple):
    """A column's values `y`, and the predictors of its equation as the rows of `design`."""

    y: np.ndarray
    design: np.ndarray
    # Each group of rows has its own intercept.
    groups: np.ndarray
    group_count: int
    log_sizes: np.ndarray

    @classmethod
    def of(cls, y: np.ndarray, design: np.ndarray) -> "Rows":
        return cls(y, np.ascontiguousarray(design), np.zeros(len(y), np.intp), 1, np.zeros(len(y)))

    def take(self, rows: np.ndarray) -> "Rows":
        """`rows` are indices or a mask."""
        at = np.flatnonzero(rows) if rows.dtype == bool else rows
        design = self.design.take(at, axis=1)
        return Rows(self.y[at], design, self.groups[at], self.group_count, self.log_sizes[at])


class Linear(NamedTuple):
    slopes: np.ndarray
    intercepts: np.ndarray

    def __call__(self, rows: Rows) -> np.ndarray:
        shift = self.intercepts[rows.groups] if rows.group_count > 1 else self.intercepts[0]
        return self.slopes @ rows.design + shift


@dataclass(frozen=True)
class Noise:
    """What the law of a continuous column may choose."""

    scale: str = "log"
    shapes: bool = True
    spread: bool = True
    # The share of rows at the commonest value. No shape may be sharper than such ties allow.
    tied_share: float = 0.0


@dataclass(frozen=True)
class Law(ABC):
    """A fitted distribution. `cost` is what its own choices cost, in log likelihood."""

    likelihood: float
    cost: float

    @property
    @abstractmethod
    def scale(self) -> str:
        """The scale of `location`: "log", "raw" or "logit"."""

    @property
    @abstractmethod
    def words(self) -> str: ...

    @abstractmethod
    def location(self, rows: Rows) -> np.ndarray: ...

    @abstractmethod
    def departures(self, rows: Rows) -> np.ndarray:
        """Return how far each value lies from its `location`, on that scale."""

    @abstractmethod
    def log_density(self, rows: Rows) -> np.ndarray: ...

    @abstractmethod
    def shares(self, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        """Return the probability of a value below each `y`, and of one up to it."""

    @abstractmethod
    def quantile(self, rows: Rows, shares: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def respond(self, rows: Rows, changed: Rows) -> np.ndarray:
        """Return each row's value, had its predictors been those of `changed`."""


def parameter_cost(n: int) -> float:
    """Return BIC's cost of one parameter."""
    return 0.5 * log(n)


def least_squares(rows: Rows, y: np.ndarray, weights: np.ndarray | None = None) -> Linear:
    """Regress `y` on the design. A predictor that the others span gets the slope 0."""
    weights = np.ones(len(y)) if weights is None else weights
    return Linear(*weighted_fit(rows.design, y, weights, rows.groups, rows.group_count))


@kernel
def weighted_fit(
    design: np.ndarray, y: np.ndarray, weights: np.ndarray, groups: np.ndarray, group_count: int
) -> tuple[np.ndarray, np.ndarray]:
    k, n = design.shape
    mass = np.zeros(group_count)
    if group_count == 1:
        mass[0] = dot(weights, np.ones(n))
    else:
        for i in range(n):
            mass[groups[i]] += weights[i]
    means, centred = np.zeros((k + 1, group_count)), np.empty((k + 1, n))
    system = np.empty((k + 1, k + 1))
    for a in range(k + 1):
        source, mean, column = design[a] if a < k else y, means[a], centred[a]
        if group_count == 1:
            centre = mean[0] = dot(weights, source) / mass[0]
            for i in range(n):
                column[i] = source[i] - centre
        else:
            for i in range(n):
                mean[groups[i]] += weights[i] * source[i]
            overall = mean.sum() / mass.sum()
            for g in range(group_count):
                mean[g] = mean[g] / mass[g] if mass[g] > 0 else overall
            for i in range(n):
                column[i] = source[i] - mean[groups[i]]
        _weighted_products(column, weights, centred, a + 1, system[a])
        # One more row of the Cholesky factor. A spanned predictor gets an infinite pivot.
        for b in range(a + 1):
            whole = value = system[a, b]
            for c in range(b):
                value -= system[a, c] * system[b, c]
            if b < a:
                system[a, b] = value / system[b, b]
            else:
                free = value > 1e-11 * whole + 1e-24 * mass.sum()
                system[a, a] = np.sqrt(value) if free else np.inf
    slopes, intercepts = np.zeros(k), means[k]
    for a in range(k - 1, -1, -1):
        value = system[k, a]
        for b in range(a + 1, k):
            value -= system[b, a] * slopes[b]
        slopes[a] = value / system[a, a]
        for g in range(group_count):
            intercepts[g] -= slopes[a] * means[a, g]
    return slopes, intercepts


@inner
def _weighted_products(
    column: np.ndarray, weights: np.ndarray, others: np.ndarray, count: int, into: np.ndarray
) -> None:
    """Multiply with the first `count` of `others`. Four at a time read `column` less often."""
    last = count - 1
    for a in range(0, count, 4):
        b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
        row_a, row_b, row_c, row_d = others[a], others[b], others[c], others[d]
        sum_a = sum_b = sum_c = sum_d = 0.0
        for i in range(len(column)):
            weighted = weights[i] * column[i]
            sum_a += weighted * row_a[i]
            sum_b += weighted * row_b[i]
            sum_c += weighted * row_c[i]
            sum_d += weighted * row_d[i]
        into[a], into[b], into[c], into[d] = sum_a, sum_b, sum_c, sum_d


@inner
def dot(first: np.ndarray, second: np.ndarray) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total
