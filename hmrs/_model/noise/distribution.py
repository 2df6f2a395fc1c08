"""The density, distribution function and quantiles of the noise shapes."""

import numpy as np
from scipy.special import ndtr, ndtri

from .shapes import CONSTANTS, LOG_MASS, SHAPES

_ROOT_TAU = np.sqrt(2 * np.pi)


def log_density(shape: int, z: np.ndarray) -> np.ndarray:
    _, flat, left, right = SHAPES[shape]
    beyond = z - np.clip(z, -flat, flat)
    clipped = np.clip(beyond, -left, right)
    return -clipped * (beyond - clipped / 2) - CONSTANTS[shape, LOG_MASS]


def share_below(shape: int, z: np.ndarray) -> np.ndarray:
    _, flat, left, right = SHAPES[shape]
    mass, distance = np.exp(CONSTANTS[shape, LOG_MASS]), np.abs(z)
    return np.where(
        z < 0, _mass_past(distance, flat, left) / mass, 1 - _mass_past(distance, flat, right) / mass
    )


def quantile(shape: int, shares: np.ndarray) -> np.ndarray:
    _, flat, left, right = SHAPES[shape]
    mass, shares = np.exp(CONSTANTS[shape, LOG_MASS]), np.clip(shares, 1e-300, 1 - 1e-16)
    return np.where(
        shares * mass < _mass_past(np.zeros(1), flat, left),
        -_distance_leaving(shares * mass, flat, left),
        _distance_leaving((1 - shares) * mass, flat, right),
    )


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
    straight, curved = _straight_mass(slope), _ROOT_TAU * (0.5 - ndtr(-slope))
    within = np.clip(mass - straight, 0, curved)
    distance = flat - ndtri(within / _ROOT_TAU + ndtr(-slope))
    distance -= np.maximum(mass - straight - curved, 0)
    if slope < np.inf:
        distance += np.maximum(np.log(straight / mass), 0) / slope
    return distance
