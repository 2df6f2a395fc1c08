"""What the rows say within conditions, which is all there is of a cause that is no target."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hmrs._data.factors import HiddenFactors
from hmrs._data.knowledge import Constraints
from hmrs._pipeline.options import is_auto
from hmrs._pipeline.search import MOST_ROWS, Pair
from hmrs._pipeline.stages.experiments import Experiments
from hmrs._pipeline.stages.factors.finder import factor_search, rotation, tempered_n
from hmrs._search.screens.means import Means
from hmrs._search.screens.shifts import BEYOND_DOUBT, Shifts

# Correlations that only show how cells differ can still account for half of the shifts.
_NEARLY_ALL = 0.9
# Below a tenth, the latent share of a count's variance is too poorly known to divide by.
_LEAST_RELIABILITY = 0.1


class Slope(NamedTuple):
    size: float
    error: float

    @property
    def gain(self) -> float:
        """In log likelihood, which is half the squared z score."""
        return (self.size / max(self.error, 1e-9 * abs(self.size), 1e-300)) ** 2 / 2


Slopes = dict[Pair, Slope]


def fit_within_conditions(
    experiments: Experiments, constraints: Constraints, hidden: int | str
) -> tuple[Slopes, HiddenFactors | None]:
    """Fit a graph and hidden factors to the covariance of the coordinates."""
    means, coordinates = experiments.means, experiments.coordinates
    composition, siblings = experiments.composition, coordinates.siblings
    covariance = means.covariance + 1e-9 * np.diag(means.covariance.diagonal())
    n = tempered_n(min(means.degrees_of_freedom, MOST_ROWS))
    # A variable's indicators exclude each other, which only edges between them can describe.
    constraints = experiments.of_coordinates(experiments.ordering(constraints))
    constraints = replace(constraints, allowed=constraints.allowed | siblings)
    search = factor_search(covariance, n, constraints, composition.parts if composition else None)
    fit = search.fit(search.best(1 if composition else 0) if is_auto(hidden) else int(hidden))
    shared = fit.cross_covariance
    without_factors = search.covariance - shared @ shared.T
    slopes: Slopes = {}
    for effect, parents in enumerate(fit.parents):
        causes = [parent for parent in parents if not siblings[parent, effect]]
        slopes |= _regression(means, without_factors, causes, effect)
    if not fit.rank:
        return slopes, None
    loadings = shared @ rotation(shared)
    if composition:
        # The total was given a vast spread for the search. This is what the parts have in common.
        parts = composition.parts
        loadings[:, 0] = parts * np.sqrt(means.covariance[np.ix_(parts, parts)].mean())
    total = composition.total if composition else None
    return slopes, HiddenFactors(loadings, np.zeros(len(loadings)), fit.leverage, total)


def predicts_the_shifts(slopes: Slopes, shifts: Shifts) -> bool:
    """Whether the rows' slopes account for nearly all that experiments certainly shifted.

    Those are the only edges that can be put to the test. If they fail it, the rows mostly show how
    cells differ, and their other edges deserve no more trust.
    """
    passed_on = np.zeros_like(shifts.sizes)
    for (cause, effect), slope in slopes.items():
        passed_on[:, effect] += slope.size * shifts.sizes[:, cause]
    certain = (shifts.condition_gains > BEYOND_DOUBT * shifts.threshold) & ~shifts.hits
    certain &= shifts.hits.any(axis=1, keepdims=True)
    near = np.abs(shifts.sizes - passed_on) < np.abs(shifts.sizes) / 2
    return bool(np.count_nonzero(certain & near) >= _NEARLY_ALL * np.count_nonzero(certain))


def _regression(means: Means, covariance: np.ndarray, parents: list[int], effect: int) -> Slopes:
    """Least squares. Noise in counting a cause flattens its slope, and that is undone."""
    inverse = np.linalg.pinv(covariance[np.ix_(parents, parents)], hermitian=True)
    slopes = inverse @ covariance[parents, effect]
    unexplained = max(covariance[effect, effect] - slopes @ covariance[parents, effect], 0)
    errors = np.sqrt(unexplained * inverse.diagonal() / means.degrees_of_freedom)
    reliability = means.latent_variances / means.covariance.diagonal()
    reliability = np.maximum(reliability[parents], _LEAST_RELIABILITY)
    undone = zip((slopes / reliability).tolist(), (errors / reliability).tolist(), strict=True)
    return {(cause, effect): Slope(*slope) for cause, slope in zip(parents, undone, strict=True)}
