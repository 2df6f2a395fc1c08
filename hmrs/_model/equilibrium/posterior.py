"""What a recorded row says of the latent values behind it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from hmrs._data.variables import Variable
from hmrs._families.family import Family

# Newton's steps toward the mode of a row of counts. A step is kept short, since a rate is its
# exponential. The tolerance is far below the error of any count.
_MOST_STEPS, _LONGEST_STEP, _TOLERANCE = 30, 1.0, 1e-4
# Each row has a matrix of its own. So many of their cells take 32 MB.
_CELLS_AT_ONCE = 4_000_000
# A central difference with this step gives the slope of an exponential to nine digits.
_STEP = 1e-4


class Posterior(NamedTuple):
    """The latent values' modes, a draw of them, their variances, and each row's log likelihood."""

    modes: np.ndarray
    draws: np.ndarray
    variances: np.ndarray
    likelihoods: np.ndarray


def may_be_absent(family: Family) -> bool:
    """Whether a row may record none of it, which a screen's model leaves to chance."""
    return family.two_part or family.has_limit


def latent_posterior(
    values: np.ndarray,
    variables: Sequence[Variable],
    present: np.ndarray,
    log_sizes: np.ndarray,
    means: np.ndarray,
    covariance: np.ndarray,
) -> Posterior:
    """Return it for latent values that are N(means, covariance). NaN is a gap.

    A count x with the mean m stands for a Gaussian reading of its latent value, y + (x - m) / m,
    with the variance 1 / m. Repeating that finds the mode, about which the posterior is taken as
    Gaussian (Laplace's method; Rasmussen and Williams, Gaussian Processes for Machine Learning,
    section 3.4).
    """
    families, seen = [variable.family for variable in variables], ~np.isnan(values)
    counts = seen & [family.counted for family in families]
    by_chance = seen & [may_be_absent(family) for family in families]
    absent = by_chance & (values == 0)
    likelihoods = xlogy(absent, 1 - present) + xlogy(by_chance & ~absent, present)
    seen, readings = seen & ~absent, np.nan_to_num(values)
    for j, family in enumerate(families):
        if family.scale != "raw" and not family.counted:
            rows = seen[:, j]
            readings[rows, j] = family.to_scale(values[rows, j])
            likelihoods[rows, j] -= _log_slope(family, readings[rows, j])
    rng, at_once = np.random.default_rng(0), max(_CELLS_AT_ONCE // len(variables) ** 2, 1)
    by_row = readings, seen, counts, means, log_sizes[:, None]
    parts = (
        _laplace(covariance, rng, *(cells[start : start + at_once] for cells in by_row))
        for start in range(0, len(values), at_once)
    )
    posterior = Posterior(*map(np.concatenate, zip(*parts, strict=True)))
    return posterior._replace(likelihoods=posterior.likelihoods + likelihoods.sum(axis=1))


def _log_slope(family: Family, latent: np.ndarray) -> np.ndarray:
    """Of a value in its latent value. A density is divided by that slope."""
    rise = family.from_scale(latent + _STEP) - family.from_scale(latent - _STEP)
    return np.log(np.maximum(rise / (2 * _STEP), 1e-300))


def _laplace(
    covariance: np.ndarray,
    rng: np.random.Generator,
    values: np.ndarray,
    seen: np.ndarray,
    counts: np.ndarray,
    means: np.ndarray,
    log_sizes: np.ndarray,
) -> Posterior:
    x, identity = values * counts, np.eye(len(covariance))
    latent = np.where(counts, np.log(x + 0.5) - log_sizes, values)
    # Rows without counts all share one matrix, if they have the same gaps.
    patterns = seen if counts.any() or (seen != seen[0]).any() else seen[:1]
    with_readings = covariance * patterns[:, None, :]
    for _ in range(_MOST_STEPS):
        rates = np.exp((latent + log_sizes) * counts)
        errors, noise = counts * (x - rates) / rates, counts / rates
        # An open cell is given a reading of its own, which is tied to nothing.
        diagonal = (noise[: len(patterns)] + ~patterns)[:, :, None] * identity
        of_readings = with_readings * patterns[:, :, None] + diagonal
        precision, residuals = np.linalg.inv(of_readings), (latent + errors - means) * seen
        weighted = (precision @ residuals[..., None])[..., 0]
        modes = means + (weighted * seen) @ covariance
        change = (modes - latent) * counts
        if np.abs(change).max() < _TOLERANCE:
            break
        latent = latent + change.clip(-_LONGEST_STEP, _LONGEST_STEP)
    gaussian = -((residuals * weighted).sum(axis=1) + np.linalg.slogdet(of_readings)[1]) / 2
    gaussian -= np.log(2 * np.pi) / 2 * (seen & ~counts).sum(axis=1)
    # Each count's probability takes the place of its reading's density.
    poisson = xlogy(x, rates) - rates - gammaln(x + 1) + (errors**2 * rates - np.log(rates)) / 2
    gain = with_readings @ precision
    variances = np.maximum(covariance.diagonal() - (gain * with_readings).sum(axis=2), 0)
    # Matheron's rule: a draw from the prior, less what its own readings would say of it.
    prior = rng.standard_normal(means.shape) @ np.linalg.cholesky(covariance).T
    prior_readings = (prior + np.sqrt(noise) * rng.standard_normal(means.shape)) * seen
    draws = modes + prior - (gain @ prior_readings[..., None])[..., 0]
    likelihoods = gaussian + (poisson * counts).sum(axis=1)
    return Posterior(modes, draws, np.broadcast_to(variances, modes.shape), likelihoods)
