"""Columns with a few categories in no order, such as a trial's arms."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy import sparse
from scipy.special import log_softmax, logit

from hmrs._schema import Matrix, Vector, from_field, record, tuple_of

from .binary import linearised_logistic
from .categories import (
    LEAST_CHANCE,
    PRIOR_PRECISION,
    FewCategories,
    for_fitting,
    maximise,
    with_intercepts,
)
from .distribution import (
    STORED_FIT,
    STORED_PREDICTOR,
    Linearised,
    LinearPredictor,
    NoiseOptions,
    RegressionData,
    matrix_root,
    parameter_cost,
)
from .family import Family, WorkingResponse


@dataclass(frozen=True)
class Categorical(FewCategories):
    """log(P(category k) / P(first category)) is `log_odds[k - 1]`: the multinomial logit.

    See Agresti, Categorical Data Analysis (2013), section 8.1. The slopes of all the categories
    together have the covariance R R', where R is `covariance_root`.
    """

    log_odds: tuple[LinearPredictor, ...]
    covariance_root: np.ndarray | None = None
    design_mean: np.ndarray | None = None

    words = "the log odds of each level against the first"

    def chances(self, data: RegressionData) -> np.ndarray:
        odds = [np.zeros(len(data.y)), *(predictor(data) for predictor in self.log_odds)]
        return np.exp(log_softmax(odds, axis=0))

    def location(self, data: RegressionData) -> np.ndarray:
        """Return the log odds of any category but the first."""
        return -logit(self.chances(data)[0].clip(LEAST_CHANCE, 1 - LEAST_CHANCE))

    def linearised(self, data: RegressionData) -> list[Linearised]:
        odds = logit(self.chances(data).clip(LEAST_CHANCE, 1 - LEAST_CHANCE))
        # Each category against the rest. Together they would count each row more than once.
        parts = map(linearised_logistic, -odds, ~self._indicators(data))
        return [part._replace(information=part.information * (1 - 1 / len(odds))) for part in parts]

    def with_covariance(self, data: RegressionData) -> Self:
        design, chances = with_intercepts(data), self.chances(data)[1:]
        scores = ((self._indicators(data)[1:] - chances)[:, None] * design).reshape(-1, len(data.y))
        curvature = _curvature(design, chances)
        inverse = np.linalg.inv(curvature + PRIOR_PRECISION * np.eye(len(curvature)))
        covariance = inverse @ (scores * data.copies) @ scores.T @ inverse / data.observed_fraction
        slopes = np.tile(np.arange(len(design)) < len(data.design), len(chances))
        covariance_root = matrix_root(covariance[np.ix_(slopes, slopes)])
        return replace(self, covariance_root=covariance_root, design_mean=data.design.mean(axis=1))

    def with_drawn_slopes(self, rng: np.random.Generator) -> Self:
        if self.covariance_root is None or not self.covariance_root.size:
            return self
        changes = self.covariance_root @ rng.standard_normal(len(self.covariance_root))
        pairs = zip(self.log_odds, changes.reshape(len(self.log_odds), -1), strict=True)
        drawn = (
            LinearPredictor(fitted.slopes + change, fitted.intercepts - change @ self.design_mean)
            for fitted, change in pairs
        )
        return replace(self, log_odds=tuple(drawn))

    def with_inflated_errors(self, factor: float) -> Self:
        if self.covariance_root is None:
            return self
        return replace(self, covariance_root=factor * self.covariance_root)


def fit_categorical(data: RegressionData) -> Categorical:
    categories, design, k = np.unique(data.y), with_intercepts(data), len(data.design)
    indicators, shape = categories[:, None] == data.y, (len(categories) - 1, len(design))
    design = for_fitting(design, data)

    def surface(theta: np.ndarray) -> tuple[float, np.ndarray, Any]:
        logs = log_softmax(np.vstack([0 * data.y, theta.reshape(shape) @ design]), axis=0)
        chances = np.exp(logs[1:])
        gradient = (indicators[1:] - chances) @ design.T
        return float(logs[indicators].sum()), gradient.ravel(), _curvature(design, chances)

    likelihood, theta = maximise(surface, np.zeros(shape).ravel())
    # Each predictor and each group has a weight for each further category.
    cost = max(len(categories) - 2, 0) * (k * parameter_cost(len(data.y)) + data.group_count - 1)
    log_odds = tuple(LinearPredictor(weights[:k], weights[k:]) for weights in theta.reshape(shape))
    return Categorical(likelihood, cost, categories, log_odds)


def _curvature(design: Any, chances: np.ndarray) -> Any:
    """The block (a, b) sums p_a (1[a = b] - p_b) x x' over the rows."""
    if sparse.issparse(design):
        weights = chances[:, None] * (np.eye(len(chances))[..., None] - chances)
        return sparse.bmat([[(design * w) @ design.T for w in row] for row in weights])
    weighted, size = chances[:, None] * design, len(design)
    flat = weighted.reshape(-1, design.shape[1])
    curvature = -flat @ flat.T
    for a, block in enumerate(weighted):
        curvature[a * size : (a + 1) * size, a * size : (a + 1) * size] += block @ design.T
    return curvature


class CategoricalFamily(Family):
    kind = "categorical"
    description = "categorical, with levels in no order"
    distribution = Categorical
    stored = record(
        Categorical,
        **STORED_FIT,
        levels=from_field("categories", Vector),
        log_odds=tuple_of(STORED_PREDICTOR),
        errors=from_field("covariance_root", Matrix | None),
        pivot=from_field("design_mean", Vector | None),
    )
    few_values = True
    has_categories = True
    ordered = False

    def fit(self, data: RegressionData, noise: NoiseOptions) -> Categorical:
        return fit_categorical(data)

    def working_responses(self, values: np.ndarray) -> list[WorkingResponse]:
        return [WorkingResponse(1.0 * (values == category)) for category in np.unique(values)]


FAMILY = CategoricalFamily()
