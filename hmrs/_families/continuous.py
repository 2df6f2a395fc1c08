"""A continuous distribution: a location, a spread that may follow it, and a noise shape."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import logsumexp, ndtr

from hmrs._compiled import for_kernels, kernel
from hmrs._schema import Index, Number, Positive, record, row

from .distribution import (
    STORED_FIT,
    STORED_PREDICTOR,
    Distribution,
    Linearised,
    LinearPredictor,
    NoiseOptions,
    RegressionData,
    TieBreaker,
    parameter_cost,
)
from .noise import density
from .noise.likelihood import (
    GAUSSIAN_LOSS,
    INTERCEPT,
    LIKELIHOOD,
    WEIGHTS,
    WIDTH,
    best_shape,
    fit_shapes,
)
from .noise.shapes import (
    CONSTANTS,
    CURVED,
    MEAN,
    SD,
    SHAPES,
    TIE_WIDTH,
    shape_cost,
)
from .noise.spread import REACH, fit_spread

# Means are integrated over these normal scores. The ends leave out one value in 10^12, which
# keeps the mean finite under a tail so heavy that no table could show it.
_SCORES = np.linspace(-7, 7, 561)


class Spread(NamedTuple):
    """The log of the noise's spread is `tilt` times the standardised `fitted` value."""

    fitted: LinearPredictor
    tilt: float

    def __call__(self, data: RegressionData) -> np.ndarray:
        return np.exp(self.tilt * np.clip(self.fitted(data), -REACH, REACH))


@dataclass(frozen=True)
class Continuous(Distribution):
    """y, or log y, is centre + spread * (width * z + shift), where z has one of the noise shapes.

    The density of y is f(z) / (width * spread), and for log y also the Jacobian 1 / y, so that the
    likelihoods of the two scales compare (Box and Cox, 1964).
    """

    logged: bool
    centre: LinearPredictor
    spread: Spread | None
    shape: int
    width: float
    shift: float

    @property
    def scale(self) -> str:
        return "log" if self.logged else "raw"

    @property
    def words(self) -> str:
        noise = f"{SHAPES[self.shape].name.replace('gaussian', 'Gaussian')} noise"
        if self.spread:
            noise += f" that {'grows' if self.spread.tilt > 0 else 'shrinks'} with the level"
        return f"{self.scale} values with {noise}"

    def location(self, data: RegressionData) -> np.ndarray:
        return self._at(data, CONSTANTS[self.shape, MEAN])

    def working_residuals(self, data: RegressionData) -> np.ndarray:
        return self._response(data) - self.location(data)

    def log_density(self, data: RegressionData) -> np.ndarray:
        log_density = density.log_density(self.shape, self._noise(data))
        log_density -= np.log(self.width * self._spread(data))
        return log_density - self._response(data) if self.logged else log_density

    def cdf(self, data: RegressionData) -> tuple[np.ndarray, np.ndarray]:
        below = density.cdf(self.shape, self._noise(data))
        return below, below

    def quantile(self, data: RegressionData, probabilities: np.ndarray) -> np.ndarray:
        return self._value(self._at(data, density.quantile(self.shape, probabilities)))

    def respond(
        self, data: RegressionData, changed: RegressionData, ties: TieBreaker
    ) -> np.ndarray:
        # The same as through the quantile, but exact in the far tails.
        return self._value(self._at(changed, self._noise(data)))

    def mean(self, data: RegressionData) -> np.ndarray:
        return self._value(self.log_mean(data) if self.logged else self.location(data))

    def log_mean(self, data: RegressionData) -> np.ndarray:
        """Return log E y = centre + log E exp(spread * (width * z + shift)), for a logged y."""
        if not self.spread:
            return self.centre(data) + self._log_moments[len(self._log_moments) // 2]
        grid = np.linspace(-REACH, REACH, len(self._log_moments))
        return self.centre(data) + np.interp(self.spread.fitted(data), grid, self._log_moments)

    @property
    def _log_moments(self) -> np.ndarray:
        tilt = self.spread.tilt if self.spread else 0.0
        return _log_moments(self.shape, self.width, self.shift, tilt)

    def linearised(self, data: RegressionData) -> list[Linearised]:
        location = self.location(data)
        deviation = np.full(len(location), self.width * CONSTANTS[self.shape, SD])
        deviation *= self._spread(data)
        stretch = 1.0 if self.logged else data.y
        return [Linearised(location, self._response(data) - location, deviation**-2, stretch)]

    def with_covariance(self, data: RegressionData) -> Self:
        # In units of the width, whose square could overflow.
        shrink = np.broadcast_to(1 / self._spread(data), len(data.y))
        mean, deviation, information = CONSTANTS[self.shape, [MEAN, SD, CURVED]]
        z = self._noise(data)
        if data.exact:
            scores, effective_n = SHAPES[self.shape].slope(z), information * len(z)
        else:
            # A sharp shape rests on a few rows at its edges, which a misfit or a drawn cell moves.
            scores, effective_n = (z - mean) / deviation**2, len(z)
            information = deviation**-2
        centre = self.centre.with_sandwich_covariance(
            data, information * shrink**2, scores * shrink, effective_n
        )
        return replace(self, centre=centre.with_inflated_errors(self.width))

    def _response(self, data: RegressionData) -> np.ndarray:
        return np.log(np.maximum(data.y, 1e-300)) if self.logged else data.y

    def _value(self, response: np.ndarray) -> np.ndarray:
        return np.exp(np.clip(response, -690, 690)) if self.logged else response

    def _spread(self, data: RegressionData) -> np.ndarray | float:
        return self.spread(data) if self.spread else 1.0

    def _noise(self, data: RegressionData) -> np.ndarray:
        even = (self._response(data) - self.centre(data)) / self._spread(data)
        return (even - self.shift) / self.width

    def _at(self, data: RegressionData, noise: np.ndarray | float) -> np.ndarray:
        return self.centre(data) + self._spread(data) * (self.width * noise + self.shift)


STORED_CONTINUOUS = record(
    Continuous,
    **STORED_FIT,
    logged=bool,
    centre=STORED_PREDICTOR,
    spread=row(Spread, fitted=STORED_PREDICTOR, tilt=Number) | None,
    shape=Index,
    width=Positive,
    shift=Number,
)


@lru_cache(1024)
def _log_moments(shape: int, width: float, shift: float, tilt: float) -> np.ndarray:
    """Return log E exp(spread * (width * z + shift)) along a grid of fitted values."""
    noise = width * density.quantile(shape, ndtr(_SCORES)) + shift
    spreads = np.exp(tilt * np.linspace(-REACH, REACH, 121 if tilt else 1))
    log_weights = -(_SCORES**2) / 2
    return logsumexp(spreads[:, None] * noise + log_weights, axis=1) - logsumexp(log_weights)


def fit_continuous(data: RegressionData, noise: NoiseOptions) -> Continuous:
    k, logged = len(data.design), noise.scale == "log"
    response = np.log(data.y) if logged else for_kernels(data.y)
    likelihood, cost, slopes, intercepts, fitted, tilt, shape, width, shift = fit_response(
        response, *data.for_kernels, noise.spread, noise.shapes, float(noise.tie_fraction)
    )
    likelihood -= float(response.sum()) if logged else 0.0
    spread = Spread(LinearPredictor(fitted[:k], fitted[k:]), tilt) if tilt else None
    centre = LinearPredictor(slopes, intercepts)
    return Continuous(likelihood, cost, logged, centre, spread, shape, width, shift)


@kernel
def fit_response(
    response: np.ndarray,
    design: np.ndarray,
    groups: np.ndarray,
    group_count: int,
    with_spread: bool,
    with_shapes: bool,
    tie_fraction: float,
) -> tuple[Any, ...]:
    """Fit the spread by least squares, then the centre again under the shape that scores best."""
    k, n = design.shape
    least_trend = parameter_cost(n) if with_spread and k else np.inf
    fit = fit_spread(design, response, groups, group_count, least_trend, with_shapes)
    slopes, intercepts, fitted, tilt, residuals, shrunk, means, shift, deviation, scaling = fit
    likelihood, cost = -scaling, parameter_cost(n) if tilt else 0.0
    shape, width = 0, deviation
    if with_shapes:
        every, finest = np.empty(k, np.int32), TIE_WIDTH * tie_fraction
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
    return likelihood, cost, slopes, intercepts, fitted, tilt, shape, width, shift
