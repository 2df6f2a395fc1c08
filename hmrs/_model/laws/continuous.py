"""Positive and signed columns: a location, a spread that may follow it, and a noise shape."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import logsumexp, ndtr

from hmrs._compiled import for_kernels, kernel
from hmrs._data.fields import Index, Positive
from hmrs._model.noise import distribution
from hmrs._model.noise.likelihood import (
    GAUSSIAN_LOSS,
    INTERCEPT,
    LIKELIHOOD,
    WEIGHTS,
    WIDTH,
    best_shape,
    fit_shapes,
)
from hmrs._model.noise.shapes import (
    CONSTANTS,
    CURVED,
    MEAN,
    SD,
    SHAPES,
    TIE_WIDTH,
    shape_cost,
)
from hmrs._model.noise.spread import REACH, fit_spread

from .law import Law, Linear, Linearised, Noise, Rows, Ties, parameter_cost

# Means are integrated over these normal scores. The ends leave out one value in 10^12, which
# keeps the mean finite under a tail so heavy that no table could show it.
_SCORES = np.linspace(-7, 7, 561)


class Spread(NamedTuple):
    """The log of the noise's spread is `tilt` times the standardised `level`."""

    level: Linear
    tilt: float

    def __call__(self, rows: Rows) -> np.ndarray:
        return np.exp(self.tilt * np.clip(self.level(rows), -REACH, REACH))


@dataclass(frozen=True)
class Continuous(Law):
    """y, or log y, is centre + spread * (width * z + shift), where z has one of the noise shapes.

    The density of y is f(z) / (width * spread), and for log y also the Jacobian 1 / y, so that the
    likelihoods of the two scales compare (Box and Cox, 1964).
    """

    logged: bool
    centre: Linear
    spread: Spread | None
    shape: Index
    width: Positive
    shift: float

    @property
    def scale(self) -> str:
        return "log" if self.logged else "raw"

    @property
    def words(self) -> str:
        noise = f"{SHAPES[self.shape].family.replace('gaussian', 'Gaussian')} noise"
        if self.spread:
            noise += f" that {'grows' if self.spread.tilt > 0 else 'shrinks'} with the level"
        return f"{self.scale} values with {noise}"

    def location(self, rows: Rows) -> np.ndarray:
        return self._at(rows, CONSTANTS[self.shape, MEAN])

    def departures(self, rows: Rows) -> np.ndarray:
        return self._response(rows) - self.location(rows)

    def log_density(self, rows: Rows) -> np.ndarray:
        density = distribution.log_density(self.shape, self._noise(rows))
        density -= np.log(self.width * self._spread(rows))
        return density - self._response(rows) if self.logged else density

    def shares(self, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        shares = distribution.share_below(self.shape, self._noise(rows))
        return shares, shares

    def quantile(self, rows: Rows, shares: np.ndarray) -> np.ndarray:
        return self._value(self._at(rows, distribution.quantile(self.shape, shares)))

    def respond(self, rows: Rows, changed: Rows, ties: Ties) -> np.ndarray:
        # The same as through the quantile, but exact in the far tails.
        return self._value(self._at(changed, self._noise(rows)))

    def mean(self, rows: Rows) -> np.ndarray:
        return self._value(self.log_mean(rows) if self.logged else self.location(rows))

    def log_mean(self, rows: Rows) -> np.ndarray:
        """Return log E y = centre + log E exp(spread * (width * z + shift)), for a logged y."""
        if not self.spread:
            return self.centre(rows) + self._log_moments[len(self._log_moments) // 2]
        levels = np.linspace(-REACH, REACH, len(self._log_moments))
        return self.centre(rows) + np.interp(self.spread.level(rows), levels, self._log_moments)

    @property
    def _log_moments(self) -> np.ndarray:
        tilt = self.spread.tilt if self.spread else 0.0
        return _log_moments(self.shape, self.width, self.shift, tilt)

    def linearised(self, rows: Rows) -> list[Linearised]:
        location = self.location(rows)
        deviation = np.full(len(location), self.width * CONSTANTS[self.shape, SD]) * self._spread(
            rows
        )
        stretch = 1.0 if self.logged else rows.y
        return [Linearised(location, self._response(rows) - location, deviation**-2, stretch)]

    def with_errors(self, rows: Rows) -> Self:
        # In units of the width, whose square could overflow.
        shrink = np.broadcast_to(1 / self._spread(rows), len(rows.y))
        (mean, deviation, share), z = CONSTANTS[self.shape, [MEAN, SD, CURVED]], self._noise(rows)
        scores, informative = SHAPES[self.shape].slope(z), share * len(z)
        if not rows.exact:
            # A sharp shape rests on a few rows at its edges, which a misfit or a drawn cell moves.
            scores, share, informative = (z - mean) / deviation**2, deviation**-2, len(z)
        centre: Any = self.centre.with_errors(rows, share * shrink**2, scores * shrink, informative)
        return replace(self, centre=centre._replace(errors=centre.errors * self.width))

    def _response(self, rows: Rows) -> np.ndarray:
        return np.log(np.maximum(rows.y, 1e-300)) if self.logged else rows.y

    def _value(self, response: np.ndarray) -> np.ndarray:
        return np.exp(np.clip(response, -690, 690)) if self.logged else response

    def _spread(self, rows: Rows) -> np.ndarray | float:
        return self.spread(rows) if self.spread else 1.0

    def _noise(self, rows: Rows) -> np.ndarray:
        even = (self._response(rows) - self.centre(rows)) / self._spread(rows)
        return (even - self.shift) / self.width

    def _at(self, rows: Rows, noise: np.ndarray | float) -> np.ndarray:
        return self.centre(rows) + self._spread(rows) * (self.width * noise + self.shift)


@lru_cache(1024)
def _log_moments(shape: int, width: float, shift: float, tilt: float) -> np.ndarray:
    """Return log E exp(spread * (width * z + shift)) along the levels that the spread follows."""
    noise = width * distribution.quantile(shape, ndtr(_SCORES)) + shift
    spreads = np.exp(tilt * np.linspace(-REACH, REACH, 121 if tilt else 1))
    log_weights = -(_SCORES**2) / 2
    return logsumexp(spreads[:, None] * noise + log_weights, axis=1) - logsumexp(log_weights)


def fit_continuous(rows: Rows, noise: Noise) -> Continuous:
    k, logged = len(rows.design), noise.scale == "log"
    response = np.log(rows.y) if logged else for_kernels(rows.y)
    likelihood, cost, slopes, intercepts, level, tilt, shape, width, shift = fit_response(
        response, *rows.regression, noise.spread, noise.shapes, float(noise.tied_share)
    )
    likelihood -= float(response.sum()) if logged else 0.0
    spread = Spread(Linear(level[:k], level[k:]), tilt) if tilt else None
    centre = Linear(slopes, intercepts)
    return Continuous(likelihood, cost, logged, centre, spread, shape, width, shift)


@kernel
def fit_response(
    response: np.ndarray,
    design: np.ndarray,
    groups: np.ndarray,
    group_count: int,
    with_spread: bool,
    with_shapes: bool,
    tied_share: float,
) -> tuple[Any, ...]:
    """Fit the spread by least squares, then the centre again under the shape that scores best."""
    k, n = design.shape
    least_trend = parameter_cost(n) if with_spread and k else np.inf
    fit = fit_spread(design, response, groups, group_count, least_trend, with_shapes)
    slopes, intercepts, level, tilt, residuals, shrunk, means, shift, deviation, scaling = fit
    likelihood, cost = -scaling, parameter_cost(n) if tilt else 0.0
    shape, width = 0, deviation
    if with_shapes:
        every, finest = np.empty(k, np.int32), TIE_WIDTH * tied_share
        for a in range(k):
            every[a] = a
        fits = fit_shapes(residuals, shrunk, every, np.zeros(k), finest)
        shape = best_shape(fits, k + group_count)
        best = fits[shape]
        likelihood, cost = likelihood + best[LIKELIHOOD], cost + shape_cost(shape, k + group_count)
        width, shift = best[WIDTH] * deviation, shift + best[INTERCEPT] * deviation
        for a in range(k):
            slopes[a] += best[WEIGHTS + a] * deviation
            shift -= best[WEIGHTS + a] * deviation * means[a]
    else:
        likelihood -= n * GAUSSIAN_LOSS
    return likelihood, cost, slopes, intercepts, level, tilt, shape, width, shift
