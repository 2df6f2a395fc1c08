"""Hidden factors: how each bears on the columns, and the total of a composition."""

from dataclasses import dataclass, replace

import numpy as np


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
