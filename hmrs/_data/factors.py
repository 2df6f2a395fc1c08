"""Hidden factors: how each bears on the columns, and the total of a composition."""

from dataclasses import dataclass, replace

import numpy as np

# Shares that were rounded to three digits miss their total by less than this.
_ROUNDING = 0.02


@dataclass(frozen=True)
class HiddenFactors:
    """Standard normal factors, each a term in every equation.

    The first may also be a size, such as a dilution, that acts on what is recorded:
    value = amount * exp(exposure * factor). The equations then hold among the amounts. The total
    of a composition is such a size, but no term, since it is an effect of the amounts.

    Attributes
    ----------
    loadings : ndarray of shape (p, k)
        The change in each column's logarithm, along all paths, for one deviation of each factor.
        For a signed or binary column, it is in that column's deviations.
    exposures, leverage : ndarray of shape (p,)
        The leverage is the fraction of a column's noise that the factors could take up.
    total : float or None
        What the columns add up to on average, if they are a composition.
    """

    loadings: np.ndarray
    exposures: np.ndarray
    leverage: np.ndarray
    total: float | None = None

    @property
    def names(self) -> list[str]:
        numbered = [f"hidden {k + 1}" for k in range(self.loadings.shape[1])]
        return ["total", *numbered[:-1]] if self.total else numbered

    def take(self, columns: np.ndarray) -> "HiddenFactors":
        by_column = ("loadings", "exposures", "leverage")
        return replace(self, **{name: getattr(self, name)[columns] for name in by_column})


def composition_total(values: np.ndarray) -> float | None:
    """Return the rows' mean sum if the columns are shares of a whole, all of them or most.

    All of them have a constant sum. Most of them never pass 1 or 100, though columns of such
    spreads would often do so if nothing held them back.
    """
    values = values[~np.isnan(values).any(axis=1)]
    if len(values) < 3 or values.min() < 0 or not values.max() < 1e100:
        return None
    sums = values.sum(axis=1)
    mean, free = sums.mean(), np.sqrt(values.var(axis=0).sum())
    constant = sums.std() < _ROUNDING * free
    capped = any(sums.max() <= (1 + _ROUNDING) * whole < mean + 2 * free for whole in (1, 100))
    return float(mean) if constant or (capped and sums.std() < free) else None
