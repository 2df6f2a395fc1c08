"""Positive and signed columns: a location, a spread that may follow it, and a noise shape."""

from dataclasses import dataclass
from math import log, pi
from typing import NamedTuple

import numpy as np

from . import shape_curves
from .law import Law, Linear, Noise, Rows, least_squares, parameter_cost
from .link.noise_fit import fit_shapes
from .link.shapes import CONSTANTS, EFFICIENCY, FAMILY_OF, FAMILY_STARTS, MEAN, SHAPES

_GAUSSIAN_ENTROPY = 0.5 * log(2 * pi) + 0.5
_NOT_GAUSSIAN = 2.0 * (FAMILY_OF > 0)
# A sharper shape can overfit more with each weight, so each weight costs more.
_OCCAM = 0.5 * np.log(EFFICIENCY)
_TIE_WIDTH = 3.0
# The spread follows the location for this many deviations either way, and at most so steeply.
_REACH = 3.0
_STEEPEST = 1.5


class Spread(NamedTuple):
    """The log of the noise's spread is `tilt` times the standardised `level`."""

    level: Linear
    tilt: float

    def __call__(self, rows: Rows) -> np.ndarray:
        return np.exp(self.tilt * np.clip(self.level(rows), -_REACH, _REACH))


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


def fit_continuous(rows: Rows, noise: Noise) -> Continuous:
    n, logged = len(rows.y), noise.scale == "log"
    response = np.log(rows.y) if logged else rows.y
    likelihood, cost = -float(response.sum()) if logged else 0.0, 0.0
    # Working in these units keeps the squares of values like 1e200 in range.
    unit = float(np.ptp(response)) or 1.0
    response = response / unit
    centre = least_squares(rows, response)
    residuals = response - centre(rows)
    design, spread = rows.design, None
    if noise.spread and len(design) and (uneven := _fit_spread(rows, response, centre, residuals)):
        centre, spread = uneven
        spreads = spread(rows)
        residuals, design = (response - centre(rows)) / spreads, design / spreads
        likelihood, cost = likelihood - float(np.log(spreads).sum()), parameter_cost(n)

    shift = float(residuals.sum()) / n
    residuals -= shift
    deviation = max(float(residuals @ residuals / n) ** 0.5, 1e-8)
    likelihood -= n * log(deviation * unit)
    shape, width, slopes = 0, deviation, centre.slopes
    if noise.shapes:
        means, k = design.sum(axis=1) / n, len(design)
        fits = fit_shapes(
            residuals / deviation,
            design - means[:, None],
            np.arange(k),
            np.zeros(k),
            _TIE_WIDTH * noise.tied_share,
            CONSTANTS,
            FAMILY_STARTS,
        )
        costs = _NOT_GAUSSIAN + (k + rows.group_count) * _OCCAM
        shape = int(np.argmax(fits[:, 0] - costs))
        likelihood, cost = likelihood + fits[shape, 0], cost + costs[shape]
        fit = fits[shape] * deviation
        width, shift, slopes = fit[1], shift + fit[2] - fit[3:] @ means, slopes + fit[3:]
    else:
        likelihood -= n * _GAUSSIAN_ENTROPY
    centre = Linear(slopes * unit, centre.intercepts * unit)
    return Continuous(likelihood, cost, logged, centre, spread, shape, width * unit, shift * unit)


def _fit_spread(
    rows: Rows, response: np.ndarray, centre: Linear, residuals: np.ndarray
) -> tuple[Linear, Spread] | None:
    """Alternate between the spread and weighted least squares. Return None if it is even."""
    n, tilt = len(response), 0.0
    for round_ in range(2):
        fitted = response - residuals
        mean = fitted.sum() / n
        fitted -= mean
        if (deviation := float(fitted @ fitted / n) ** 0.5) < 1e-9:
            return None
        levels = np.clip(fitted / deviation, -_REACH, _REACH)
        # Absolute residuals, since squares would mistake a few large ones for a trend.
        sizes = np.abs(residuals) + 1e-12
        if not round_ and _trend(sizes, levels) < parameter_cost(n):
            return None
        tilt = _fit_tilt(sizes, levels, tilt)
        level = Linear(centre.slopes / deviation, (centre.intercepts - mean) / deviation)
        centre = least_squares(rows, response, np.exp(-2 * tilt * levels))
        residuals = response - centre(rows)
    return centre, Spread(level, tilt)


def _trend(sizes: np.ndarray, levels: np.ndarray) -> float:
    """Return about the log likelihood that a trend of `sizes` along `levels` gains."""
    sizes = sizes - sizes.sum() / len(sizes)
    return float(
        len(sizes) / 2 * (sizes @ levels) ** 2 / (sizes @ sizes + 1e-30) / (levels @ levels)
    )


def _fit_tilt(sizes: np.ndarray, levels: np.ndarray, tilt: float) -> float:
    """Solve for the tilt under which the rescaled `sizes` have no trend, by Newton's method."""
    levels = levels - levels.sum() / len(levels)
    for _ in range(10):
        weights = sizes * np.exp(-tilt * levels)
        total, weighted = weights.sum(), weights * levels
        mean = weighted.sum() / total
        step = mean / max(weighted @ levels / total - mean**2, 0.1)
        tilt = min(max(tilt + step, -_STEEPEST), _STEEPEST)
        if abs(step) < 0.01:
            break
    return float(tilt)
