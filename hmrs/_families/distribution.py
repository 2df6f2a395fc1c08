"""A fitted distribution of a column given its predictors, and the parts that all of them share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import log
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import ndtri, stdtrit

from hmrs._compiled import for_kernels, inner
from hmrs._schema import Matrix, Number, Vector, row

# Gives so many uniform numbers, always the same ones.
TieBreaker = Callable[[int], np.ndarray]


class RegressionData(NamedTuple):
    """A column's values `y`, and the predictors of its equation as the rows of `design`."""

    y: np.ndarray
    design: np.ndarray
    # Each group of rows has its own intercept.
    groups: np.ndarray
    group_count: int
    log_sizes: np.ndarray
    # The fraction of their information that was observed, and not imputed.
    observed_fraction: float = 1.0
    # Whether the equation holds so exactly that a sharp noise shape can be relied on.
    exact: bool = True
    # How often each row stands among them, if they were drawn by weight.
    copies: np.ndarray | float = 1.0

    @classmethod
    def of(cls, y: np.ndarray, design: np.ndarray) -> "RegressionData":
        return cls(y, np.ascontiguousarray(design), np.zeros(len(y), np.intp), 1, np.zeros(len(y)))

    @property
    def for_kernels(self) -> tuple[np.ndarray, np.ndarray, int]:
        """The design and its intercepts, as the compiled fits take them."""
        return for_kernels(self.design), for_kernels(self.groups, np.intp), self.group_count

    def take(self, rows: np.ndarray) -> "RegressionData":
        """`rows` are indices or a mask."""
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return self._replace(
            y=self.y[rows],
            design=self.design.take(rows, axis=1),
            groups=self.groups[rows],
            log_sizes=self.log_sizes[rows],
            copies=self.copies[rows] if isinstance(self.copies, np.ndarray) else self.copies,
        )


class LinearPredictor(NamedTuple):
    """The intercept of a row's group, plus slopes . design.

    In a finished model, the slopes have the covariance R R', where R is `covariance_root`. An error
    in them tilts the predictor about `design_mean`, where it is known best.
    """

    slopes: np.ndarray
    intercepts: np.ndarray
    covariance_root: np.ndarray | None = None
    design_mean: np.ndarray | None = None

    def __call__(self, data: RegressionData) -> np.ndarray:
        intercept = self.intercepts[data.groups] if data.group_count > 1 else self.intercepts[0]
        return self.slopes @ data.design + intercept

    def with_sandwich_covariance(
        self,
        data: RegressionData,
        fisher_weights: np.ndarray,
        scores: np.ndarray,
        effective_n: float,
    ) -> "LinearPredictor":
        """Add the covariance A^-1 B A^-1 (Huber, 1967), which survives a wrong distribution.

        A sums each row's Fisher weight times x x', and B its squared score times x x', with x
        centred within the groups. Fitted scores are too small by the number of parameters over
        `effective_n`, the rows that inform, so B gets that fraction of A on top. Under a sharp
        noise shape those rows are a handful, and B is as unsure as a variance from so few.
        """
        mass = np.maximum(np.bincount(data.groups, fisher_weights, data.group_count), 1e-300)
        sums = [np.bincount(data.groups, fisher_weights * x, len(mass)) for x in data.design]
        means = np.reshape(sums, (-1, len(mass))) / mass
        x = data.design - means[:, data.groups]
        bread = np.linalg.pinv((x * fisher_weights) @ x.T, 1e-12, hermitian=True)
        squares = scores**2 + fisher_weights * (len(x) + len(mass)) / max(effective_n, 1)
        covariance = bread @ (x * squares * data.copies) @ x.T @ bread / data.observed_fraction
        root = matrix_root(covariance) * _student_factor(effective_n)
        return self._replace(covariance_root=root, design_mean=means @ mass / mass.sum())

    def with_inflated_errors(self, factor: float) -> "LinearPredictor":
        if self.covariance_root is None:
            return self
        return self._replace(covariance_root=factor * self.covariance_root)

    def with_drawn_slopes(self, rng: np.random.Generator) -> "LinearPredictor":
        if self.covariance_root is None or not len(self.slopes):
            return self
        change = self.covariance_root @ rng.standard_normal(len(self.slopes))
        return LinearPredictor(self.slopes + change, self.intercepts - change @ self.design_mean)


STORED_PREDICTOR = row(
    LinearPredictor,
    slopes=Vector,
    intercepts=Vector,
    covariance_root=Matrix | None,
    design_mean=Vector | None,
)
# The keys that every stored distribution starts with.
STORED_FIT = {"likelihood": Number, "cost": Number}


def _student_factor(n: float) -> float:
    """Return how much wider a 95% interval is under Student's t than under the Gaussian."""
    return float(stdtrit(max(n, 2), 0.975) / ndtri(0.975))


def matrix_root(covariance: np.ndarray) -> np.ndarray:
    """Return the symmetric root, which unlike Cholesky's exists for a singular matrix."""
    eigenvalues, axes = np.linalg.eigh(covariance)
    return axes * np.sqrt(np.maximum(eigenvalues, 0)) @ axes.T


class Linearised(NamedTuple):
    """A linear predictor in each row, the working residual about it, and Fisher's information."""

    predictor: np.ndarray
    residual: np.ndarray
    information: np.ndarray
    # How fast the residual's response grows with the logarithm of the value.
    stretch: np.ndarray | float = 0.0


@dataclass(frozen=True)
class NoiseOptions:
    """What the distribution of a continuous column may choose."""

    scale: str = "log"
    shapes: bool = True
    spread: bool = True
    # The fraction of rows at the commonest value. No shape may be sharper than such ties allow.
    tie_fraction: float = 0.0


@dataclass(frozen=True)
class Distribution(ABC):
    """`likelihood` is the fit's log likelihood, and `cost` the penalty for what it chose."""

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
    def location(self, data: RegressionData) -> np.ndarray: ...

    @abstractmethod
    def mean(self, data: RegressionData) -> np.ndarray:
        """Return the expected value, in the column's units."""

    @abstractmethod
    def working_residuals(self, data: RegressionData) -> np.ndarray:
        """Return how far each value lies from its `location`, on that scale."""

    @abstractmethod
    def log_density(self, data: RegressionData) -> np.ndarray: ...

    @abstractmethod
    def cdf(self, data: RegressionData) -> tuple[np.ndarray, np.ndarray]:
        """Return P(Y < y) and P(Y <= y)."""

    @abstractmethod
    def quantile(self, data: RegressionData, probabilities: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def linearised(self, data: RegressionData) -> list[Linearised]:
        """Return a Gaussian approximation for each of the linear predictors."""

    @abstractmethod
    def with_covariance(self, data: RegressionData) -> Self:
        """Add the covariance of the slopes, from the rows that they were fitted to."""

    def with_drawn_slopes(self, rng: np.random.Generator) -> Self:
        """Draw the slopes from their sampling distribution."""
        return self._with_each_part(lambda part: part.with_drawn_slopes(rng))

    def with_inflated_errors(self, factor: float) -> Self:
        """Multiply the standard errors of the slopes."""
        return self._with_each_part(lambda part: part.with_inflated_errors(factor))

    def randomised_cdf(self, data: RegressionData, ties: TieBreaker) -> np.ndarray:
        """Return each value's quantile, uniform if the fit is right. `ties` split an atom."""
        below, up_to = self.cdf(data)
        return below + (up_to - below) * ties(len(below))

    def respond(
        self, data: RegressionData, changed: RegressionData, ties: TieBreaker
    ) -> np.ndarray:
        """Return each row's value under the `changed` predictors, at the quantile that it has."""
        return self.quantile(changed, self.randomised_cdf(data, ties))

    def _with_each_part(self, change: Callable[[Any], Any]) -> Self:
        changed = {
            name: change(part)
            for name, part in vars(self).items()
            if isinstance(part, LinearPredictor | Distribution)
        }
        return replace(self, **changed)


@inner
def parameter_cost(n: int) -> float:
    """Return BIC's cost of one parameter, in log likelihood (Schwarz, 1978)."""
    return 0.5 * log(n)
