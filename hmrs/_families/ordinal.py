"""Columns with a few categories in an order, such as a rating."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.special import expit, logit

from hmrs._schema import Vector, from_field, record

from .categories import LEAST_CHANCE, FewCategories, for_fitting, maximise, with_intercepts
from .distribution import (
    STORED_FIT,
    STORED_PREDICTOR,
    Linearised,
    LinearPredictor,
    NoiseOptions,
    RegressionData,
)
from .family import Family


@dataclass(frozen=True)
class Ordinal(FewCategories):
    """P(y <= category k) = 1 / (1 + exp(log_odds - cut k)): proportional odds (McCullagh, 1980)."""

    log_odds: LinearPredictor
    cuts: np.ndarray

    words = "the log odds of a higher level, alike at each level"

    def chances(self, data: RegressionData) -> np.ndarray:
        return np.diff(self._up_to(data), axis=0)

    def location(self, data: RegressionData) -> np.ndarray:
        return self.log_odds(data)

    def linearised(self, data: RegressionData) -> list[Linearised]:
        up_to = self._up_to(data)
        # The derivative in the log_odds of each category's log chance.
        slopes = up_to[1:] + up_to[:-1] - 1
        information = np.maximum((np.diff(up_to, axis=0) * slopes**2).sum(axis=0), 1e-6)
        scores = (self._indicators(data) * slopes).sum(axis=0)
        return [Linearised(self.log_odds(data), scores / information, information)]

    def with_covariance(self, data: RegressionData) -> Self:
        _, residual, information, _ = self.linearised(data)[0]
        log_odds = self.log_odds.with_sandwich_covariance(
            data, information, residual * information, len(data.y)
        )
        return replace(self, log_odds=log_odds)

    def _up_to(self, data: RegressionData) -> np.ndarray:
        return expit(np.r_[-np.inf, self.cuts, np.inf][:, None] - self.log_odds(data))


def fit_ordinal(data: RegressionData) -> Ordinal:
    categories, codes, counts = np.unique(data.y, return_inverse=True, return_counts=True)
    # The cuts hold the first group's intercept.
    design, k = np.delete(with_intercepts(data), len(data.design), axis=0), len(data.design)
    places = np.arange(len(categories) - 1)[:, None]
    upper, lower = (np.vstack([-design, places == codes - below]) for below in (0, 1))
    upper, lower = for_fitting(upper, data), for_fitting(lower, data)

    def surface(theta: np.ndarray) -> tuple[float, np.ndarray, Any]:
        high = np.where(codes == len(categories) - 1, 1, expit(theta @ upper))
        low = np.where(codes == 0, 0, expit(theta @ lower))
        chance = np.maximum(high - low, LEAST_CHANCE)
        rise, fall = high * (1 - high) / chance, low * (1 - low) / chance
        scores = upper * rise - lower * fall
        bends = (upper * rise * (1 - 2 * high)) @ upper.T - (lower * fall * (1 - 2 * low)) @ lower.T
        return float(np.log(chance).sum()), scores.sum(axis=1), scores @ scores.T - bends

    cuts = logit(counts.cumsum()[:-1] / len(codes))
    likelihood, theta = maximise(surface, np.r_[np.zeros(len(design)), cuts])
    log_odds = LinearPredictor(theta[:k], np.r_[0, theta[k : len(design)]])
    return Ordinal(likelihood, 0.0, categories, log_odds, theta[len(design) :])


class OrdinalFamily(Family):
    kind = "ordinal"
    description = "ordinal, with levels in an order"
    distribution = Ordinal
    stored = record(
        Ordinal,
        **STORED_FIT,
        levels=from_field("categories", Vector),
        lift=from_field("log_odds", STORED_PREDICTOR),
        cuts=Vector,
    )
    few_values = True
    has_categories = True

    def fit(self, data: RegressionData, noise: NoiseOptions) -> Ordinal:
        return fit_ordinal(data)


FAMILY = OrdinalFamily()
