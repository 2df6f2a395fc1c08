"""The density, distribution function and quantiles of the noise shapes."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from .shapes import CONSTANTS, LOG_MASS, SHAPES

_ROOT_TAU = np.sqrt(2 * np.pi)


def log_density(shape: int, z: np.ndarray) -> np.ndarray:
    _, flat, left, right = SHAPES[shape]
    beyond = z - np.clip(z, -flat, flat)
    clipped = np.clip(beyond, -left, right)
    return -clipped * (beyond - clipped / 2) - CONSTANTS[shape, LOG_MASS]


def cdf(shape: int, z: np.ndarray) -> np.ndarray:
    _, flat, left, right = SHAPES[shape]
    below = z < 0
    past = _by_side(_mass_past, np.abs(z), below, flat, left, right)
    past /= np.exp(CONSTANTS[shape, LOG_MASS])
    return np.where(below, past, 1 - past)


def quantile(shape: int, probabilities: np.ndarray) -> np.ndarray:
    _, flat, left, right = SHAPES[shape]
    mass = np.exp(CONSTANTS[shape, LOG_MASS])
    probabilities = np.clip(probabilities, 1e-300, 1 - 1e-16)
    below = probabilities * mass < _mass_past(np.zeros(1), flat, left)
    past = np.where(below, probabilities, 1 - probabilities) * mass
    distances = _by_side(_distance_leaving, past, below, flat, left, right)
    return np.where(below, -distances, distances)


def _by_side(
    curve: Callable[[np.ndarray, float, float], np.ndarray],
    values: np.ndarray,
    below: np.ndarray,
    flat: float,
    left: float,
    right: float,
) -> np.ndarray:
    if left == right:
        return curve(values, flat, left)
    result = np.empty(values.shape)
    result[below] = curve(values[below], flat, left)
    result[~below] = curve(values[~below], flat, right)
    return result


def _straight_mass(slope: float) -> float:
    return float(np.exp(-(slope**2) / 2) / slope)


def _mass_past(distance: np.ndarray, flat: float, slope: float) -> np.ndarray:
    """Integrate one side of the unnormalised density, from `distance` outwards."""
    past = distance - flat
    mass = np.maximum(-past, 0) + _ROOT_TAU * (ndtr(-np.clip(past, 0, slope)) - ndtr(-slope))
    if slope < np.inf:
        mass += _straight_mass(slope) * np.exp(-slope * np.maximum(past - slope, 0))
    return mass


def _distance_leaving(mass: np.ndarray, flat: float, slope: float) -> np.ndarray:
    """Invert `_mass_past`."""
    straight = _straight_mass(slope)
    curved = _ROOT_TAU * (0.5 - ndtr(-slope))
    within = np.clip(mass - straight, 0, curved)
    distance = flat - ndtri(within / _ROOT_TAU + ndtr(-slope))
    distance -= np.maximum(mass - straight - curved, 0)
    if slope < np.inf:
        distance += np.maximum(np.log(straight / mass), 0) / slope
    return distance
