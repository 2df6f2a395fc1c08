"""From a column's values to a response whose mean follows its latent value.

A latent value is on the family's main scale, such as the logarithm of an amount. A count is a noisy
view of one:

    count ~ Poisson(exp(latent + spread * z)),    z ~ N(0, 1)    (Aitchison and Ho, 1989)

The mean of log(1 + count) is then a known rising curve of the latent value. Inverting that curve
undoes the flattening by the added 1, and unlike the plain mean it is not ruled by a few cells with
huge counts.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.stats import poisson

from hmrs._families.family import Family

# The curves are tabled on these grids, which cover means from 3e-7 to 1e13.
_LATENT = np.linspace(-15, 30, 901)
_SPREADS = np.linspace(0, 3, 61)
# From this mean on, two terms of Taylor's series give the moments to four digits.
_LARGE_MEAN = 200


class Curve(NamedTuple):
    """The mean response at each of `_LATENT`. Without one, the response is the latent value."""

    means: np.ndarray | None = None
    spread: float = 0.0

    def mean(self, latent: np.ndarray) -> np.ndarray:
        return latent if self.means is None else np.interp(latent, _LATENT, self.means)

    def slope(self, latent: np.ndarray) -> np.ndarray:
        if self.means is None:
            return np.ones_like(latent)
        return np.interp(latent, _LATENT, np.gradient(self.means, _LATENT))

    def inverse(self, means: np.ndarray) -> np.ndarray:
        return means if self.means is None else np.interp(means, self.means, _LATENT)


def response_of(values: np.ndarray, family: Family) -> tuple[np.ndarray, Curve, float]:
    """Return the response, its curve, and the log of the unit in which that takes the values."""
    if family.counted:
        return np.log1p(values), Curve(_count_moments()[0][0]), 0.0
    if not family.logged:
        return family.to_scale(values), Curve(), 0.0
    if not np.nanmax(values) > 0:
        return values, Curve(), 0.0
    if np.nanmin(values) > 0:
        return np.log(values), Curve(), 0.0
    # An amount with zeros is read like a count, with a small amount in place of 1.
    unit = np.quantile(values[values > 0], 0.25)
    return np.log1p(values / unit), Curve(np.logaddexp(0, _LATENT)), float(np.log(unit))


def count_curve(fitted: np.ndarray, variance: float) -> Curve:
    """Return the curve of the spread under which these mean responses have this variance."""
    means, variances = _count_moments()
    typical = np.sort(fitted)[(np.linspace(0.001, 0.999, 500) * len(fitted)).astype(int)]
    curves = zip(means, variances, strict=True)
    expected = [np.interp(typical, *curve).mean() for curve in curves]
    place = int(np.abs(np.array(expected) - variance).argmin())
    return Curve(means[place], float(_SPREADS[place]))


@cache
def _count_moments() -> tuple[np.ndarray, np.ndarray]:
    """Return the mean and variance of log(1 + count), as [spread, latent value]."""
    rates, counts = np.exp(_LATENT), np.arange(2 * _LARGE_MEAN)
    noise = rates / (1 + rates) ** 2
    first = np.log1p(rates) - noise / 2
    second, small = first**2 + noise, rates < _LARGE_MEAN
    chances = poisson.pmf(counts, rates[small, None])
    first[small], second[small] = chances @ np.log1p(counts), chances @ np.log1p(counts) ** 2
    scores, weights = np.polynomial.hermite_e.hermegauss(40)
    points = _LATENT[:, None] + _SPREADS[:, None, None] * scores
    means, squares = (
        np.interp(points, _LATENT, moment) @ (weights / weights.sum()) for moment in (first, second)
    )
    return means, squares - means**2
