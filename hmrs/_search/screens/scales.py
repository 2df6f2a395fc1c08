"""From a column's values to something whose mean follows its level.

A level is the logarithm of an amount, or a signed value itself. A count is a noisy view of one:

    count ~ Poisson(exp(level + spread * z)),    z ~ N(0, 1)    (Aitchison and Ho, 1989)

The mean of log(1 + count) is then a known rising curve of the level. Reading the level off that
curve undoes the flattening by the added 1, and unlike the plain mean it is not ruled by a few cells
with huge counts.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.stats import poisson

from hmrs._data.variables import Kind

_LEVELS = np.linspace(-15, 30, 901)
_SPREADS = np.linspace(0, 3, 61)
# From this mean on, two terms of Taylor's series give the moments to four digits.
_LARGE_MEAN = 200


class Curve(NamedTuple):
    """The mean response at each of `_LEVELS`. Without one, the response is the level itself."""

    means: np.ndarray | None = None
    spread: float = 0.0

    def mean(self, levels: np.ndarray) -> np.ndarray:
        return levels if self.means is None else np.interp(levels, _LEVELS, self.means)

    def slope(self, levels: np.ndarray) -> np.ndarray:
        if self.means is None:
            return np.ones_like(levels)
        return np.interp(levels, _LEVELS, np.gradient(self.means, _LEVELS))

    def level(self, means: np.ndarray) -> np.ndarray:
        return means if self.means is None else np.interp(means, self.means, _LEVELS)


def response_of(values: np.ndarray, kind: Kind) -> tuple[np.ndarray, Curve, float]:
    """Return the response, its curve, and the log of the unit in which that takes the values."""
    if kind == "count":
        return np.log1p(values), Curve(_count_moments()[0][0]), 0.0
    if kind in ("signed", "binary") or not np.nanmax(values) > 0:
        return values, Curve(), 0.0
    if np.nanmin(values) > 0:
        return np.log(values), Curve(), 0.0
    # An amount with zeros is read like a count, with a small amount in place of 1.
    unit = np.quantile(values[values > 0], 0.25)
    return np.log1p(values / unit), Curve(np.logaddexp(0, _LEVELS)), float(np.log(unit))


def count_curve(fitted: np.ndarray, variance: float) -> Curve:
    """Return the curve of the spread under which these mean responses have this variance."""
    means, variances = _count_moments()
    typical = np.sort(fitted)[(np.linspace(0.001, 0.999, 500) * len(fitted)).astype(int)]
    expected = [np.interp(typical, *own).mean() for own in zip(means, variances, strict=True)]
    place = int(np.abs(np.array(expected) - variance).argmin())
    return Curve(means[place], float(_SPREADS[place]))


@cache
def _count_moments() -> tuple[np.ndarray, np.ndarray]:
    """Return the mean and variance of log(1 + count), as [spread, level]."""
    rates, counts = np.exp(_LEVELS), np.arange(2 * _LARGE_MEAN)
    noise = rates / (1 + rates) ** 2
    first = np.log1p(rates) - noise / 2
    second, small = first**2 + noise, rates < _LARGE_MEAN
    chances = poisson.pmf(counts, rates[small, None])
    first[small], second[small] = chances @ np.log1p(counts), chances @ np.log1p(counts) ** 2
    scores, weights = np.polynomial.hermite_e.hermegauss(40)
    points = _LEVELS[:, None] + _SPREADS[:, None, None] * scores
    means, squares = (
        np.interp(points, _LEVELS, own) @ (weights / weights.sum()) for own in (first, second)
    )
    return means, squares - means**2
