"""What the rows say within conditions, which is all there is of a cause that is no target."""

from typing import NamedTuple

import numpy as np

from hmrs._data.factors import HiddenFactors
from hmrs._data.knowledge import Constraints
from hmrs._pipeline.options import is_auto
from hmrs._pipeline.search import MOST_ROWS, Pair
from hmrs._pipeline.stages.factors.finder import rotation, tempered_n
from hmrs._search.factors import FactorSearch
from hmrs._search.screens.means import Means
from hmrs._search.screens.shifts import BEYOND_DOUBT, Shifts

# Correlations that only show how cells differ can still account for half of the shifts.
_NEARLY_ALL = 0.9


class Slope(NamedTuple):
    size: float
    error: float

    @property
    def gain(self) -> float:
        """In log likelihood, which is half the squared z score."""
        return (self.size / max(self.error, 1e-9 * abs(self.size), 1e-300)) ** 2 / 2


Slopes = dict[Pair, Slope]


def fit_within_conditions(
    means: Means, constraints: Constraints, factors: int | str
) -> tuple[Slopes, HiddenFactors | None]:
    """Fit a graph and so many hidden `factors` to the covariance."""
    covariance = means.covariance + 1e-9 * np.diag(means.covariance.diagonal())
    n = tempered_n(min(_degrees_of_freedom(means), MOST_ROWS))
    search = FactorSearch(covariance, n, constraints)
    fit = search.fit(search.best() if is_auto(factors) else int(factors))
    without_factors = covariance - fit.cross_covariance @ fit.cross_covariance.T
    slopes: Slopes = {}
    for effect, parents in enumerate(fit.parents):
        slopes |= _regression(means, without_factors, list(parents), effect)
    if not fit.rank:
        return slopes, None
    loadings = fit.cross_covariance @ rotation(fit.cross_covariance)
    return slopes, HiddenFactors(loadings, np.zeros(len(loadings)), fit.leverage)


def predicts_the_shifts(slopes: Slopes, shifts: Shifts) -> bool:
    """Whether the rows' slopes account for nearly all that experiments clearly shifted.

    Those are the only edges that can be put to the test. If they fail it, the rows mostly show how
    cells differ, and their other edges deserve no more trust.
    """
    passed_on = np.zeros_like(shifts.sizes)
    for (cause, effect), slope in slopes.items():
        passed_on[:, effect] += slope.size * shifts.sizes[:, cause]
    clear = (shifts.condition_gains > BEYOND_DOUBT * shifts.bar) & ~shifts.hits
    clear &= shifts.hits.any(axis=1, keepdims=True)
    near = np.abs(shifts.sizes - passed_on) < np.abs(shifts.sizes) / 2
    return bool(np.count_nonzero(clear & near) >= _NEARLY_ALL * np.count_nonzero(clear))


def _regression(means: Means, covariance: np.ndarray, parents: list[int], effect: int) -> Slopes:
    """Least squares. Noise in counting a cause attenuates its slope, and that is undone."""
    inverse = np.linalg.pinv(covariance[np.ix_(parents, parents)], hermitian=True)
    slopes = inverse @ covariance[parents, effect]
    variance = max(covariance[effect, effect] - slopes @ covariance[parents, effect], 0)
    errors = np.sqrt(variance * inverse.diagonal() / _degrees_of_freedom(means))
    # Below a tenth, the reliability is too poorly known to divide by.
    reliability = np.maximum(means.level_variances / means.covariance.diagonal(), 0.1)[parents]
    slopes, errors = (slopes / reliability).tolist(), (errors / reliability).tolist()
    return {(cause, effect): Slope(slopes[k], errors[k]) for k, cause in enumerate(parents)}


def _degrees_of_freedom(means: Means) -> int:
    return max(int(means.rows.sum()) - len(means.rows) - len(means.known_slopes), 3)
