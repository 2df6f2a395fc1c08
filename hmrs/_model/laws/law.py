"""What every kind of column provides: the distribution of its values, given some predictors."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import log
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import ndtri, stdtrit

from hmrs._compiled import for_kernels, inner
from hmrs._data.fields import Matrix, Vector

# Gives so many uniform numbers, always the same ones.
Ties = Callable[[int], np.ndarray]


class Rows(NamedTuple):
    """A column's values `y`, and the predictors of its equation as the rows of `design`."""

    y: np.ndarray
    design: np.ndarray
    # Each group of rows has its own intercept.
    groups: np.ndarray
    group_count: int
    log_sizes: np.ndarray
    # The share of their information that was observed, and not filled in.
    known: float = 1.0
    # Whether the equation holds for them so exactly that a sharp noise shape can be relied on.
    exact: bool = True
    # How often each row stands among them, if they were drawn by weight.
    copies: np.ndarray | float = 1.0

    @classmethod
    def of(cls, y: np.ndarray, design: np.ndarray) -> "Rows":
        return cls(y, np.ascontiguousarray(design), np.zeros(len(y), np.intp), 1, np.zeros(len(y)))

    @property
    def regression(self) -> tuple[np.ndarray, np.ndarray, int]:
        """The design and its intercepts, as the compiled fits take them."""
        return for_kernels(self.design), for_kernels(self.groups, np.intp), self.group_count

    def take(self, rows: np.ndarray) -> "Rows":
        """`rows` are indices or a mask."""
        at = np.flatnonzero(rows) if rows.dtype == bool else rows
        design = self.design.take(at, axis=1)
        copies = self.copies[at] if isinstance(self.copies, np.ndarray) else self.copies
        by_row = self.y[at], design, self.groups[at], self.group_count, self.log_sizes[at]
        return Rows(*by_row, self.known, self.exact, copies)


class Linear(NamedTuple):
    """A linear predictor: the intercept of a row's group, plus slopes . design.

    In a finished model, the slopes have the covariance errors @ errors.T. An error in them tilts
    the predictor about `pivot`, the mean of the design, at which it is known best.
    """

    slopes: Vector
    intercepts: Vector
    errors: Matrix | None = None
    pivot: Vector | None = None

    def __call__(self, rows: Rows) -> np.ndarray:
        shift = self.intercepts[rows.groups] if rows.group_count > 1 else self.intercepts[0]
        return self.slopes @ rows.design + shift

    def with_errors(
        self, rows: Rows, information: np.ndarray, scores: np.ndarray, informative: float
    ) -> "Linear":
        """Add the sandwich covariance A^-1 B A^-1 (Huber, 1967), which survives a wrong law.

        A sums each row's Fisher `information` times x x', and B its squared score times x x', with
        x centred within the groups. Fitted scores are too small by the share of parameters among
        the `informative` rows, so B gets that share of A on top. Under a sharp noise shape those
        rows are a handful, and B is as unsure as a variance from so few: see `few_rows_factor`.
        """
        mass = np.maximum(np.bincount(rows.groups, information, rows.group_count), 1e-300)
        sums = [np.bincount(rows.groups, information * own, len(mass)) for own in rows.design]
        means = np.reshape(sums, (-1, len(mass))) / mass
        x = rows.design - means[:, rows.groups]
        inverse = np.linalg.pinv((x * information) @ x.T, 1e-12, hermitian=True)
        squares = scores**2 + information * (len(x) + len(mass)) / max(informative, 1)
        errors = matrix_root(inverse @ (x * squares * rows.copies) @ x.T @ inverse / rows.known)
        errors *= few_rows_factor(informative)
        return self._replace(errors=errors, pivot=means @ mass / mass.sum())

    def widened(self, factor: float) -> "Linear":
        return self if self.errors is None else self._replace(errors=factor * self.errors)

    def perturbed(self, rng: np.random.Generator) -> "Linear":
        if self.errors is None or not len(self.slopes):
            return self
        change = self.errors @ rng.standard_normal(len(self.slopes))
        return Linear(self.slopes + change, self.intercepts - change @ self.pivot)


def few_rows_factor(informative: float) -> float:
    """Return how much wider a 95% interval is under Student's t than under the normal law."""
    return float(stdtrit(max(informative, 2), 0.975) / ndtri(0.975))


def matrix_root(covariance: np.ndarray) -> np.ndarray:
    """Return the symmetric root, which unlike Cholesky's exists for a singular matrix."""
    squares, axes = np.linalg.eigh(covariance)
    return axes * np.sqrt(np.maximum(squares, 0)) @ axes.T


class Linearised(NamedTuple):
    """A linear predictor in each row, the working residual about it, and Fisher's information."""

    predictor: np.ndarray
    residual: np.ndarray
    information: np.ndarray
    # How fast the residual's response grows with the logarithm of the value.
    stretch: np.ndarray | float = 0.0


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
    def mean(self, rows: Rows) -> np.ndarray:
        """Return the expected value, in the column's own units."""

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
    def linearised(self, rows: Rows) -> list[Linearised]:
        """Return a Gaussian approximation for each of the law's linear predictors."""

    @abstractmethod
    def with_errors(self, rows: Rows) -> Self:
        """Return the law with the errors of its slopes, from the rows that it was fitted to."""

    def perturbed(self, rng: np.random.Generator) -> Self:
        """Return the law with its slopes drawn from their uncertainty."""
        parts = {k: own for k, own in vars(self).items() if isinstance(own, Linear | Law)}
        drawn: dict[str, Any] = {name: own.perturbed(rng) for name, own in parts.items()}
        return replace(self, **drawn)

    def widened(self, factor: float) -> Self:
        """Return the law with the errors of its slopes multiplied."""
        parts = {k: own for k, own in vars(self).items() if isinstance(own, Linear | Law)}
        wider: dict[str, Any] = {name: own.widened(factor) for name, own in parts.items()}
        return replace(self, **wider)

    def ranks(self, rows: Rows, ties: Ties) -> np.ndarray:
        """Return each value's quantile, uniform if the law is right. `ties` split an atom."""
        below, up_to = self.shares(rows)
        return below + (up_to - below) * ties(len(below))

    def respond(self, rows: Rows, changed: Rows, ties: Ties) -> np.ndarray:
        """Return each row's value under the `changed` predictors, at the quantile that it has."""
        return self.quantile(changed, self.ranks(rows, ties))


@inner
def parameter_cost(n: int) -> float:
    """Return BIC's cost of one parameter, in log likelihood (Schwarz, 1978)."""
    return 0.5 * log(n)
