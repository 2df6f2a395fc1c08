"""Counts: a negative binomial whose mean is proportional to each row's size."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from hmrs._compiled import for_kernels
from hmrs._data.fields import Positive

from .law import Law, Linear, Linearised, Noise, Rows
from .negative_binomial import fit_log_rate, sum_chances


@dataclass(frozen=True)
class Count(Law):
    """y is negative binomial, with mean m = size * exp(log_rate) and variance m + m^2 / shape.

    P(y) = Gamma(y + shape) / (Gamma(shape) y!) * q^shape * (1 - q)^y, where q = shape / (shape +
    m). This is the NB2 model of Cameron and Trivedi, Regression Analysis of Count Data (1998).
    """

    log_rate: Linear
    shape: Positive

    scale = "log"

    @property
    def words(self) -> str:
        return f"counts with a log-linear mean and a dispersion of {1 / self.shape:.2g}"

    def location(self, rows: Rows) -> np.ndarray:
        return self.log_rate(rows) + rows.log_sizes

    def departures(self, rows: Rows) -> np.ndarray:
        return rows.y / self.mean(rows) - 1

    def log_density(self, rows: Rows) -> np.ndarray:
        y, shape, mean = rows.y, self.shape, self.mean(rows)
        ways = special.gammaln(y + shape) - special.gammaln(shape) - special.gammaln(y + 1)
        return ways + y * np.log(mean / shape) - (y + shape) * np.log1p(mean / shape)

    def shares(self, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        y, (below, upper) = for_kernels(rows.y), np.empty((2, len(rows.y)))
        sum_chances(y, self.mean(rows), float(self.shape), below, upper)
        if len(rest := np.flatnonzero(np.isnan(upper))):
            rows = rows.take(rest)
            upper[rest] = special.betainc(self.shape, rows.y + 1, self._success(rows))
            below[rest] = np.maximum(upper[rest] - np.exp(self.log_density(rows)), 0)
        return below, upper

    def quantile(self, rows: Rows, shares: np.ndarray) -> np.ndarray:
        shares = np.clip(shares, 1e-12, 1 - 1e-12)
        success, mean = self._success(rows), self.mean(rows)
        # Bisection on whole numbers, below Cantelli's bound. scipy's ppf is many times slower.
        low = np.full(len(shares), -1.0)
        high = np.ceil(mean + np.sqrt(mean / success * shares / (1 - shares)))
        while len(at := np.flatnonzero(high - low > np.maximum(1, 1e-12 * high))):
            middle = np.floor((low[at] + high[at]) / 2)
            enough = special.betainc(self.shape, middle + 1, success[at]) >= shares[at]
            high[at[enough]], low[at[~enough]] = middle[enough], middle[~enough]
        return high

    def mean(self, rows: Rows) -> np.ndarray:
        return np.exp(np.clip(self.location(rows), -30, 30))

    def linearised(self, rows: Rows) -> list[Linearised]:
        information = self.mean(rows) * self._success(rows)
        return [Linearised(self.location(rows), self.departures(rows), information)]

    def with_errors(self, rows: Rows) -> Self:
        mean, success = self.mean(rows), self._success(rows)
        informative = np.minimum(mean, 1).sum()
        rate = self.log_rate.with_errors(
            rows, mean * success, (rows.y - mean) * success, informative
        )
        return replace(self, log_rate=rate)

    def _success(self, rows: Rows) -> np.ndarray:
        return self.shape / (self.shape + self.mean(rows))


def fit_count(rows: Rows, noise: Noise | None = None) -> Count:
    y, log_sizes = for_kernels(rows.y), for_kernels(rows.log_sizes)
    likelihood, cost, slopes, intercepts, shape = fit_log_rate(y, *rows.regression, log_sizes)
    return Count(likelihood, cost, Linear(slopes, intercepts), shape)
