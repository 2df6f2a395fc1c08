"""What ordinal and categorical columns share."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from .distribution import Distribution, RegressionData
from .least_squares import MOST_STEPS, SETTLED

# The chance of a category that the fit never saw.
LEAST_CHANCE = 1e-12
# A Gaussian prior this wide keeps the slopes finite where a cause separates two categories.
PRIOR_PRECISION = 1e-3
# A log likelihood, its gradient, and minus its second derivatives.
Surface = Callable[[np.ndarray], tuple[float, np.ndarray, Any]]
# With more intercepts, as in a panel, sparse matrices are faster. Dense ones cost their cube.
_MANY_GROUPS = 40


@dataclass(frozen=True)
class FewCategories(Distribution):
    categories: np.ndarray

    scale = "logit"

    @abstractmethod
    def chances(self, data: RegressionData) -> np.ndarray:
        """Return a row for each category."""

    def mean(self, data: RegressionData) -> np.ndarray:
        return self.categories @ self.chances(data)

    def log_density(self, data: RegressionData) -> np.ndarray:
        return np.log(
            np.maximum((self._indicators(data) * self.chances(data)).sum(axis=0), LEAST_CHANCE)
        )

    def cdf(self, data: RegressionData) -> tuple[np.ndarray, np.ndarray]:
        chances, categories = self.chances(data), self.categories[:, None]
        return (chances * (categories < data.y)).sum(axis=0), (
            chances * (categories <= data.y)
        ).sum(axis=0)

    def quantile(self, data: RegressionData, probabilities: np.ndarray) -> np.ndarray:
        return self.categories[(self.chances(data).cumsum(axis=0)[:-1] < probabilities).sum(axis=0)]

    def working_residuals(self, data: RegressionData) -> np.ndarray:
        _, residual, information, _ = self.linearised(data)[0]
        return residual * information / np.maximum(information, 0.01)

    def _indicators(self, data: RegressionData) -> np.ndarray:
        return self.categories[:, None] == data.y


def with_intercepts(data: RegressionData) -> np.ndarray:
    return np.vstack([data.design, np.arange(data.group_count)[:, None] == data.groups])


def for_fitting(design: np.ndarray, data: RegressionData) -> Any:
    """Return a design that holds the groups' indicators, as a sparse matrix if they are many."""
    return sparse.csr_array(design) if data.group_count > _MANY_GROUPS else design


def maximise(surface: Surface, theta: np.ndarray) -> tuple[float, np.ndarray]:
    """Newton's method, with a step that is halved until it gains."""
    likelihood, gradient, curvature = surface(theta)
    is_sparse = sparse.issparse(curvature)
    prior = PRIOR_PRECISION * (sparse.identity(len(theta)) if is_sparse else np.eye(len(theta)))
    solve = _solve_sparse if is_sparse else np.linalg.solve
    for _ in range(MOST_STEPS):
        penalised_gradient = gradient - prior @ theta
        step = solve(curvature + prior, penalised_gradient)
        for _ in range(MOST_STEPS):
            trial = surface(theta + step)
            if trial[0] >= likelihood:
                theta = theta + step
                likelihood, gradient, curvature = trial
                break
            step = step / 2
        if step @ penalised_gradient < SETTLED:
            break
    return likelihood, theta


def _solve_sparse(matrix: Any, vector: np.ndarray) -> np.ndarray:
    """This ordering takes the intercepts first, which leaves the matrix sparse."""
    return spsolve(sparse.csc_matrix(matrix), vector, permc_spec="MMD_AT_PLUS_A")
