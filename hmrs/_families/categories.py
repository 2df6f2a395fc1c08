"""What ordinal and categorical columns share."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .distribution import Distribution, RegressionData
from .least_squares import MOST_STEPS, SETTLED

# The chance of a category that the fit never saw.
LEAST_CHANCE = 1e-12
# A Gaussian prior this wide keeps the slopes finite where a cause separates two categories.
PRIOR_PRECISION = 1e-3
# A log likelihood, its gradient, and minus its second derivatives.
Surface = Callable[[np.ndarray], tuple[float, np.ndarray, np.ndarray]]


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


def maximise(surface: Surface, theta: np.ndarray) -> tuple[float, np.ndarray]:
    """Newton's method, with a step that is halved until it gains."""
    likelihood, gradient, curvature = surface(theta)
    prior = PRIOR_PRECISION * np.eye(len(theta))
    for _ in range(MOST_STEPS):
        penalised_gradient = gradient - prior @ theta
        step = np.linalg.solve(curvature + prior, penalised_gradient)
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
