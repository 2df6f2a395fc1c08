"""What the rows say within conditions, which is all there is of a cause that is no target."""

from typing import NamedTuple

import numpy as np

from hmrs._data.factors import HiddenFactors
from hmrs._data.knowledge import Constraints
from hmrs._data.measured_table import ENOUGH_ROWS
from hmrs._estimators.adaptive.forms import MOST_ROWS
from hmrs._estimators.adaptive.hidden import rotation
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
        return (self.size / max(self.error, 1e-9 * abs(self.size), 1e-300)) ** 2 / 2


Slopes = dict[tuple[int, int], Slope]


def within_conditions(
    means: Means, constraints: Constraints, hidden: int | str
) -> tuple[Slopes, HiddenFactors | None]:
    """Fit a graph and hidden factors to the covariance."""
    p, rows = len(means.covariance), min(_freedom(means), MOST_ROWS)
    covariance = means.covariance + 1e-9 * np.diag(means.covariance.diagonal())
    # As in the search for forms, many rows must not make a small misfit count as evidence.
    n = min(rows, int(np.sqrt(ENOUGH_ROWS * rows)))
    search = FactorSearch(covariance, n, constraints)
    fit = search.fit(search.best() if hidden == "auto" else int(hidden))
    left = covariance - fit.shared @ fit.shared.T
    slopes = {
        edge: slope
        for effect, parents in enumerate(fit.parents)
        for edge, slope in _regression(means, left, list(parents), effect).items()
    }
    if not fit.rank:
        return slopes, None
    return slopes, HiddenFactors(fit.shared @ rotation(fit.shared), np.zeros(p), fit.leverage)


def borne_out(slopes: Slopes, shifts: Shifts) -> bool:
    """Whether the rows' slopes account for nearly all that experiments clearly shifted.

    Those are the only edges that can be put to the test. If they fail it, the rows mostly show how
    cells differ, and their other edges deserve no more trust.
    """
    passed_on = np.zeros_like(shifts.sizes)
    for (cause, effect), own in slopes.items():
        passed_on[:, effect] += own.size * shifts.sizes[:, cause]
    clear = (shifts.condition_gains > BEYOND_DOUBT * shifts.bar) & ~shifts.hits
    clear &= shifts.hits.any(axis=1, keepdims=True)
    near = np.abs(shifts.sizes - passed_on) < np.abs(shifts.sizes) / 2
    return bool(np.count_nonzero(clear & near) >= _NEARLY_ALL * np.count_nonzero(clear))


def _regression(means: Means, covariance: np.ndarray, parents: list[int], effect: int) -> Slopes:
    """Least squares. Noise in counting a cause flattens its slope, and that is undone."""
    inverse = np.linalg.pinv(covariance[np.ix_(parents, parents)], hermitian=True)
    slopes = inverse @ covariance[parents, effect]
    left = max(covariance[effect, effect] - slopes @ covariance[parents, effect], 0)
    errors = np.sqrt(left * inverse.diagonal() / _freedom(means))
    # Below a tenth, that share is too poorly known to divide by.
    signal = np.maximum(means.level_variances / means.covariance.diagonal(), 0.1)[parents]
    found = zip(parents, (slopes / signal).tolist(), (errors / signal).tolist(), strict=True)
    return {(cause, effect): Slope(size, error) for cause, size, error in found}


def _freedom(means: Means) -> int:
    return max(int(means.rows.sum()) - len(means.rows) - len(means.known_slopes), 3)
