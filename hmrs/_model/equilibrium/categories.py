"""Binary, ordinal and categorical variables in an equilibrium: a linear probability model.

The model holds the means and covariances of their coordinates. Where a whole distribution is
needed, each such variable's chances are its linear regression on the earlier ones, and the other
variables are Gaussian given them all. Unless a chance must be clipped, that has the same moments.
"""

from collections.abc import Sequence

import numpy as np

from hmrs._data.coordinates import Coordinates
from hmrs._data.variables import Variable

from .posterior import Posterior, latent_posterior


def discrete_variables(coordinates: Coordinates) -> list[int]:
    return [j for j, variable in enumerate(coordinates.variables) if variable.family.few_values]


def outcomes(variable: Variable) -> tuple[float, ...]:
    return variable.categories or (variable.low, variable.high)


def encoded(variable: Variable, values: np.ndarray) -> np.ndarray:
    """Return a column for each of one variable's coordinates."""
    return Coordinates([variable]).encode(np.asarray(values, float)[:, None])


def shares(variable: Variable, block: np.ndarray) -> np.ndarray:
    """Turn its coordinates into a column for each outcome. A row adds up to 1, and may pass it."""
    if not variable.categories:
        block = (block - variable.low) / (variable.high - variable.low)
    return np.column_stack([1 - block.sum(axis=1), block])


def as_probabilities(linear: np.ndarray, least: float = 0.0) -> np.ndarray:
    clipped = np.maximum(linear, least)
    return clipped / clipped.sum(axis=1, keepdims=True)


def drawn(
    latent: np.ndarray,
    means: np.ndarray,
    covariance: np.ndarray,
    coordinates: Coordinates,
    discrete: Sequence[int],
    rng: np.random.Generator,
) -> np.ndarray:
    """Give Gaussian rows an outcome of each `discrete` variable, and condition the rest on it."""
    for j in discrete:
        variable, block = coordinates.variables[j], coordinates.of_variable(j)
        bounds = as_probabilities(shares(variable, means[:, block])).cumsum(axis=1)[:, :-1]
        picked = (bounds < rng.random((len(latent), 1))).sum(axis=1)
        outcome = encoded(variable, np.take(outcomes(variable), picked))
        gain = np.linalg.pinv(covariance[np.ix_(block, block)]) @ covariance[block]
        latent = latent + (outcome - latent[:, block]) @ gain
        means = means + (outcome - means[:, block]) @ gain
        covariance = covariance - covariance[:, block] @ gain
    return latent


def likelihood_correction(
    values: np.ndarray,
    means: np.ndarray,
    covariance: np.ndarray,
    coordinates: Coordinates,
    fitted_rows: int,
) -> np.ndarray:
    """Return each row's log probability of its outcomes, less their Gaussian log density.

    No outcome is taken to be rarer than half a row of the fitted table.
    """
    discrete, correction = discrete_variables(coordinates), np.zeros(len(values))
    if not discrete:
        return correction
    kept = np.flatnonzero(np.isin(coordinates.owners, discrete))
    owners, cells = coordinates.owners[kept], coordinates.encode(values)[:, kept]

    def given(seen: np.ndarray) -> Posterior:
        return latent_posterior(
            np.where(seen, cells, np.nan),
            [coordinates.variables[j] for j in owners],
            np.ones(len(kept)),
            np.zeros(len(values)),
            means[:, kept],
            covariance[np.ix_(kept, kept)],
        )

    for j in discrete:
        variable = coordinates.variables[j]
        linear = shares(variable, given(owners < j).modes[:, owners == j])
        log_chances = np.log(as_probabilities(linear, 0.5 / fitted_rows))
        correction += (log_chances * (values[:, [j]] == outcomes(variable))).sum(axis=1)
    return correction - given(np.ones(len(kept), bool)).likelihoods
