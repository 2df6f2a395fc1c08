"""Counts: a negative binomial whose mean is proportional to each row's size."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from hmrs._compiled import for_kernels
from hmrs._schema import Positive, record

from .distribution import (
    STORED_FIT,
    STORED_PREDICTOR,
    Distribution,
    Linearised,
    LinearPredictor,
    NoiseOptions,
    RegressionData,
)
from .family import ColumnSummary, Family
from .negative_binomial import fit_log_rate, sum_probabilities

# Whole numbers without zeros and with a median above this are simply positive. At such a mean,
# the noise of counting is under 15% of the value.
_LARGE_COUNT = 50


@dataclass(frozen=True)
class Count(Distribution):
    """y is negative binomial, with mean m = size * exp(log_rate) and variance m + m^2 / shape.

    P(y) = Gamma(y + shape) / (Gamma(shape) y!) * q^shape * (1 - q)^y, where q = shape / (shape +
    m). This is the NB2 model of Cameron and Trivedi, Regression Analysis of Count Data (1998).
    """

    log_rate: LinearPredictor
    shape: float

    scale = "log"

    @property
    def words(self) -> str:
        return f"counts with a log-linear mean and a dispersion of {1 / self.shape:.2g}"

    def location(self, data: RegressionData) -> np.ndarray:
        return self.log_rate(data) + data.log_sizes

    def working_residuals(self, data: RegressionData) -> np.ndarray:
        return data.y / self.mean(data) - 1

    def log_density(self, data: RegressionData) -> np.ndarray:
        y, shape, mean = data.y, self.shape, self.mean(data)
        ways = special.gammaln(y + shape) - special.gammaln(shape) - special.gammaln(y + 1)
        return ways + y * np.log(mean / shape) - (y + shape) * np.log1p(mean / shape)

    def cdf(self, data: RegressionData) -> tuple[np.ndarray, np.ndarray]:
        below, upper = np.empty((2, len(data.y)))
        sum_probabilities(for_kernels(data.y), self.mean(data), float(self.shape), below, upper)
        rest = np.flatnonzero(np.isnan(upper))
        if len(rest):
            data = data.take(rest)
            upper[rest] = special.betainc(self.shape, data.y + 1, self._success(data))
            below[rest] = np.maximum(upper[rest] - np.exp(self.log_density(data)), 0)
        return below, upper

    def quantile(self, data: RegressionData, probabilities: np.ndarray) -> np.ndarray:
        probabilities = np.clip(probabilities, 1e-12, 1 - 1e-12)
        success, mean = self._success(data), self.mean(data)
        # Bisection on whole numbers, below Cantelli's bound. scipy's ppf is many times slower.
        low = np.full(len(probabilities), -1.0)
        high = np.ceil(mean + np.sqrt(mean / success * probabilities / (1 - probabilities)))
        while True:
            at = np.flatnonzero(high - low > np.maximum(1, 1e-12 * high))
            if not len(at):
                return high
            middle = np.floor((low[at] + high[at]) / 2)
            enough = special.betainc(self.shape, middle + 1, success[at]) >= probabilities[at]
            high[at[enough]], low[at[~enough]] = middle[enough], middle[~enough]

    def mean(self, data: RegressionData) -> np.ndarray:
        return np.exp(np.clip(self.location(data), -30, 30))

    def linearised(self, data: RegressionData) -> list[Linearised]:
        information = self.mean(data) * self._success(data)
        return [Linearised(self.location(data), self.working_residuals(data), information)]

    def with_covariance(self, data: RegressionData) -> Self:
        mean, success = self.mean(data), self._success(data)
        effective_n = np.minimum(mean, 1).sum()
        rate = self.log_rate.with_sandwich_covariance(
            data, mean * success, (data.y - mean) * success, effective_n
        )
        return replace(self, log_rate=rate)

    def _success(self, data: RegressionData) -> np.ndarray:
        return self.shape / (self.shape + self.mean(data))


def fit_count(data: RegressionData) -> Count:
    y, log_sizes = for_kernels(data.y), for_kernels(data.log_sizes)
    likelihood, cost, slopes, intercepts, shape = fit_log_rate(y, *data.for_kernels, log_sizes)
    return Count(likelihood, cost, LinearPredictor(slopes, intercepts), shape)


class CountFamily(Family):
    kind = "count"
    description = "counts"
    distribution = Count
    stored = record(Count, **STORED_FIT, log_rate=STORED_PREDICTOR, shape=Positive)
    scale = "log"
    counted = True

    def fit(self, data: RegressionData, noise: NoiseOptions) -> Count:
        return fit_count(data)

    def is_candidate(self, column: ColumnSummary) -> bool:
        if self.unmet_need(column.distinct):
            return False
        return column.has_sizes or column.distinct[0] == 0 or column.median <= _LARGE_COUNT

    def unmet_need(self, values: np.ndarray) -> str | None:
        # Every float beyond 2 ** 53 is whole.
        met = self.support(values)[0].all() and values.max() < 1e12
        return None if met else "whole numbers from 0 up"

    def support(self, values: np.ndarray, whole: bool = True) -> tuple[np.ndarray, str]:
        if whole:
            return (values >= 0) & (values == np.round(values)), "a whole number, 0 or more"
        return values >= 0, "0 or more"

    def unit_and_offset(self, values: np.ndarray) -> tuple[float, float]:
        """A count enters as log(count + 1)."""
        unit, _ = super().unit_and_offset(values)
        return unit, 1 / unit


FAMILY = CountFamily()
