"""Proportions strictly between 0 and 1, such as a methylated fraction. Used only when named."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import expit, logit, ndtr

from hmrs._schema import record

from .continuous import STORED_CONTINUOUS, Continuous, fit_continuous
from .distribution import (
    STORED_FIT,
    Distribution,
    Linearised,
    NoiseOptions,
    RegressionData,
    TieBreaker,
)
from .family import Family

# The nearest that a value comes to either end, so that its log odds stay finite.
_EDGE = 1e-15
# Gauss-Hermite quadrature over the noise's normal scores.
_SCORES, _WEIGHTS = hermegauss(40)


@dataclass(frozen=True)
class LogitContinuous(Distribution):
    """log(y / (1 - y)) follows `log_odds`, so y has that density over y (1 - y).

    With Gaussian noise this is the logistic-normal distribution (Aitchison and Shen, 1980).
    """

    log_odds: Continuous

    scale = "logit"

    @property
    def words(self) -> str:
        return self.log_odds.words.replace("raw values", "log odds")

    def location(self, data: RegressionData) -> np.ndarray:
        return self.log_odds.location(data)

    def mean(self, data: RegressionData) -> np.ndarray:
        quantiles = [self.quantile(data, ndtr(score)) for score in _SCORES[:, None]]
        return np.average(quantiles, axis=0, weights=_WEIGHTS)

    def working_residuals(self, data: RegressionData) -> np.ndarray:
        return self.log_odds.working_residuals(_as_log_odds(data))

    def log_density(self, data: RegressionData) -> np.ndarray:
        return self.log_odds.log_density(_as_log_odds(data)) + _log_jacobian(data.y)

    def cdf(self, data: RegressionData) -> tuple[np.ndarray, np.ndarray]:
        return self.log_odds.cdf(_as_log_odds(data))

    def quantile(self, data: RegressionData, probabilities: np.ndarray) -> np.ndarray:
        return FAMILY.from_scale(self.log_odds.quantile(data, probabilities))

    def respond(
        self, data: RegressionData, changed: RegressionData, ties: TieBreaker
    ) -> np.ndarray:
        return FAMILY.from_scale(self.log_odds.respond(_as_log_odds(data), changed, ties))

    def linearised(self, data: RegressionData) -> list[Linearised]:
        return self.log_odds.linearised(_as_log_odds(data))

    def with_covariance(self, data: RegressionData) -> Self:
        return replace(self, log_odds=self.log_odds.with_covariance(_as_log_odds(data)))


class ProportionFamily(Family):
    kind = "proportion"
    description = "proportions, on the scale of their log odds"
    distribution = LogitContinuous
    stored = record(LogitContinuous, **STORED_FIT, log_odds=STORED_CONTINUOUS)
    scale = "logit"
    continuous = True

    def fit(self, data: RegressionData, noise: NoiseOptions) -> LogitContinuous:
        log_odds = fit_continuous(_as_log_odds(data), replace(noise, scale="raw"))
        likelihood = log_odds.likelihood + float(_log_jacobian(data.y).sum())
        return LogitContinuous(likelihood, log_odds.cost, log_odds)

    def unmet_need(self, values: np.ndarray) -> str | None:
        return None if self.support(values)[0].all() else "values above 0 and below 1"

    def support(self, values: np.ndarray, whole: bool = True) -> tuple[np.ndarray, str]:
        return (values > 0) & (values < 1), "above 0 and below 1"

    def into_support(self, values: np.ndarray, smallest: float) -> np.ndarray:
        return _inside(values)

    def to_scale(self, values: np.ndarray) -> np.ndarray:
        return logit(_inside(values))

    def from_scale(self, scaled: np.ndarray) -> np.ndarray:
        return _inside(expit(scaled))

    def unit_and_offset(self, values: np.ndarray) -> tuple[float, float]:
        return 1.0, 0.0


def _inside(values: np.ndarray) -> np.ndarray:
    return np.clip(values, _EDGE, 1 - _EDGE)


def _as_log_odds(data: RegressionData) -> RegressionData:
    return data._replace(y=FAMILY.to_scale(data.y))


def _log_jacobian(y: np.ndarray) -> np.ndarray:
    return -np.log(_inside(y)) - np.log1p(-_inside(y))


FAMILY = ProportionFamily()
