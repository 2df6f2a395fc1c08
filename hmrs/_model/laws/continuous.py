"""Positive and signed columns: a location, a spread that may follow it, and a noise shape."""

from dataclasses import dataclass
from functools import cache
from math import log, pi
from typing import NamedTuple

import numpy as np

from hmrs._model.noise import distribution as shape_curves
from hmrs._model.noise.likelihood import fit_shapes
from hmrs._model.noise.shapes import CONSTANTS, EFFICIENCY, FAMILY_OF, FAMILY_STARTS, MEAN, SHAPES
from hmrs._model.noise.spread import REACH, fit_spread

from .law import Law, Linear, Noise, Rows, parameter_cost

_GAUSSIAN_ENTROPY = 0.5 * log(2 * pi) + 0.5
_NOT_GAUSSIAN = 2.0 * (FAMILY_OF > 0)
# A sharper shape can overfit more with each weight, so each weight costs more.
_OCCAM = 0.5 * np.log(EFFICIENCY)
_TIE_WIDTH = 3.0


class Spread(NamedTuple):
    """The log of the noise's spread is `tilt` times the standardised `level`."""

    level: Linear
    tilt: float

    def __call__(self, rows: Rows) -> np.ndarray:
        return np.exp(self.tilt * np.clip(self.level(rows), -REACH, REACH))


@dataclass(frozen=True)
class Continuous(Law):
    """The value, or its log, is centre + spread * (width * noise + shift)."""

    logged: bool
    centre: Linear
    spread: Spread | None
    shape: int
    width: float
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
        density = shape_curves.log_density(self.shape, self._noise(rows))
        density -= np.log(self.width * self._spread(rows))
        return density - self._response(rows) if self.logged else density

    def shares(self, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        shares = shape_curves.share_below(self.shape, self._noise(rows))
        return shares, shares

    def quantile(self, rows: Rows, shares: np.ndarray) -> np.ndarray:
        return self._value(self._at(rows, shape_curves.quantile(self.shape, shares)))

    def respond(self, rows: Rows, changed: Rows) -> np.ndarray:
        return self._value(self._at(changed, self._noise(rows)))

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


@cache
def _shape_costs(weights: int) -> np.ndarray:
    return _NOT_GAUSSIAN + weights * _OCCAM


def fit_continuous(rows: Rows, noise: Noise) -> Continuous:
    n, k, logged = len(rows.y), len(rows.design), noise.scale == "log"
    response = np.log(rows.y) if logged else rows.y
    least_trend = parameter_cost(n) if noise.spread and k else np.inf
    fit = fit_spread(
        rows.design, response, rows.groups, rows.group_count, least_trend, noise.shapes
    )
    slopes, intercepts, level, tilt, residuals, design, means, shift, deviation, scaling = fit
    likelihood = -scaling - (float(response.sum()) if logged else 0.0)
    cost = parameter_cost(n) if tilt else 0.0
    shape, width = 0, deviation
    if noise.shapes:
        finest = _TIE_WIDTH * noise.tied_share
        fits = fit_shapes(
            residuals,
            design,
            np.arange(k, dtype=np.int32),
            np.zeros(k),
            finest,
            CONSTANTS,
            FAMILY_STARTS,
        )
        costs = _shape_costs(k + rows.group_count)
        shape = int((fits[:, 0] - costs).argmax())
        likelihood, cost = likelihood + fits.item(shape, 0), cost + costs.item(shape)
        best = fits[shape, 1:] * deviation
        width, shift, slopes = best[0], shift + best[1] - best[2:] @ means, slopes + best[2:]
    else:
        likelihood -= n * _GAUSSIAN_ENTROPY
    spread = Spread(Linear(level[:k], level[k:]), tilt) if tilt else None
    centre = Linear(slopes, intercepts)
    return Continuous(likelihood, cost, logged, centre, spread, shape, width, shift)
