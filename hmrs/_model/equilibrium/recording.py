"""From levels to the values that are recorded, and back.

A positive value is exp(level), a signed one is its level, and a count is Poisson with the mean
size * exp(level). An amount with zeros is exp(level) where it is present, which is left to chance.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from hmrs._data.variables import Variable

# Newton's steps toward the levels behind a row of counts, and the longest of them.
_MOST_STEPS, _LONGEST_STEP, _SETTLED = 30, 1.0, 1e-4
# Each row has a matrix of its own. So many of their cells take 32 MB.
_CELLS_AT_ONCE = 4_000_000
WITH_ZEROS = ("hurdle", "censored")


class Posterior(NamedTuple):
    """The levels' modes and a draw of them, their variances, and each row's log likelihood."""

    modes: np.ndarray
    draws: np.ndarray
    variances: np.ndarray
    likelihoods: np.ndarray


def expected_values(
    levels: np.ndarray, variables: Sequence[Variable], present: np.ndarray, log_sizes: np.ndarray
) -> np.ndarray:
    kinds = np.array([own.kind for own in variables])
    logs = np.clip(levels + np.outer(log_sizes, kinds == "count"), -690, 690)
    return np.where(kinds == "signed", levels, np.exp(logs) * present)


def record(
    levels: np.ndarray,
    variables: Sequence[Variable],
    present: np.ndarray,
    log_sizes: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    values = expected_values(levels, variables, np.ones(len(variables)), log_sizes)
    for j, own in enumerate(variables):
        if own.kind == "count":
            values[:, j] = rng.poisson(np.minimum(values[:, j], 1e15))
        elif own.kind in WITH_ZEROS:
            values[:, j] = np.maximum(values[:, j], own.limit or 0)
            values[rng.random(len(values)) >= present[j], j] = own.low
    return values


def levels_behind(
    values: np.ndarray,
    variables: Sequence[Variable],
    present: np.ndarray,
    log_sizes: np.ndarray,
    means: np.ndarray,
    covariance: np.ndarray,
) -> Posterior:
    """Return what each row says of its levels, whose law is N(means, covariance). NaN is a gap.

    A count x with the mean m stands for a Gaussian reading of its level, y + (x - m) / m, with the
    variance 1 / m. Repeating that finds the mode, about which the posterior is taken as Gaussian
    (Laplace's method; Rasmussen and Williams, Gaussian Processes for Machine Learning, 3.4).
    """
    kinds, seen = np.array([own.kind for own in variables]), ~np.isnan(values)
    chancy, counts = seen & np.isin(kinds, WITH_ZEROS), seen & (kinds == "count")
    absent = chancy & (values == 0)
    logged = seen & ~absent & ~counts & (kinds != "signed")
    readings = np.log(values, out=np.nan_to_num(values), where=logged)
    likelihoods = xlogy(absent, 1 - present) + xlogy(chancy & ~absent, present) - logged * readings
    rng, step = np.random.default_rng(0), max(_CELLS_AT_ONCE // len(variables) ** 2, 1)
    cells = readings, seen & ~absent, counts, means, log_sizes[:, None]
    parts = (
        _laplace(covariance, rng, *(own[start : start + step] for own in cells))
        for start in range(0, len(values), step)
    )
    found = Posterior(*map(np.concatenate, zip(*parts, strict=True)))
    return found._replace(likelihoods=found.likelihoods + likelihoods.sum(axis=1))


def _laplace(
    covariance: np.ndarray,
    rng: np.random.Generator,
    values: np.ndarray,
    seen: np.ndarray,
    counts: np.ndarray,
    means: np.ndarray,
    log_sizes: np.ndarray,
) -> Posterior:
    x, unit = values * counts, np.eye(len(covariance))
    levels = np.where(counts, np.log(x + 0.5) - log_sizes, values)
    # Complete rows without counts all share one matrix.
    among = seen if counts.any() or not seen.all() else seen[:1]
    crossed = covariance * among[:, None, :]
    for _ in range(_MOST_STEPS):
        rates = np.exp((levels + log_sizes) * counts)
        errors, noise = counts * (x - rates) / rates, counts / rates
        # An open cell is given a reading of its own, which is tied to nothing.
        joint = crossed * among[:, :, None] + (noise[: len(among)] + ~among)[:, :, None] * unit
        inverse, off = np.linalg.inv(joint), (levels + errors - means) * seen
        pull = (inverse @ off[..., None])[..., 0]
        modes = means + (pull * seen) @ covariance
        change = (modes - levels) * counts
        if np.abs(change).max() < _SETTLED:
            break
        levels = levels + change.clip(-_LONGEST_STEP, _LONGEST_STEP)
    gaussian = -((off * pull).sum(axis=1) + np.linalg.slogdet(joint)[1]) / 2
    gaussian -= np.log(2 * np.pi) / 2 * (seen & ~counts).sum(axis=1)
    # Each count's own chance takes the place of its reading's density.
    poisson = xlogy(x, rates) - rates - gammaln(x + 1) + (errors**2 * rates - np.log(rates)) / 2
    gain = crossed @ inverse
    variances = np.maximum(covariance.diagonal() - (gain * crossed).sum(axis=2), 0)
    # Matheron's rule: a draw from the prior, less what its own readings would say of it.
    prior = rng.standard_normal(means.shape) @ np.linalg.cholesky(covariance).T
    read = (prior + np.sqrt(noise) * rng.standard_normal(means.shape)) * seen
    draws = modes + prior - (gain @ read[..., None])[..., 0]
    return Posterior(
        modes,
        draws,
        np.broadcast_to(variances, modes.shape),
        gaussian + (poisson * counts).sum(axis=1),
    )
