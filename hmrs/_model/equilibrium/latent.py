"""From latent values to the values that are recorded.

A continuous variable's latent value is that variable on its family's main scale. A count is Poisson
with the mean size * exp(latent value). An amount with zeros is exp(latent value) where it is
present, which is left to chance. A variable with a few values is linear in their indicators.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from hmrs._data.coordinates import Coordinates
from hmrs._model.rows import Rows

from . import categories
from .posterior import may_be_absent

# Gauss-Hermite quadrature. It gives the mean of a log-normal to ten digits up to a deviation of 4.
_SCORES, _WEIGHTS = hermegauss(40)


@dataclass(frozen=True)
class LatentRows(Rows):
    """A column for each coordinate, `latent` under any intervention and `original` without it."""

    latent: np.ndarray
    original: np.ndarray
    log_sizes: np.ndarray
    coordinates: Coordinates
    present: np.ndarray

    def values(self, variable: int) -> np.ndarray:
        """Return the expected value, given each row's latent values."""
        categories_of = self.coordinates.variables[variable].categories
        if categories_of:
            return self._shares(variable) @ categories_of
        return self._from_latent(variable, self.latent[:, variable]) * self.present[variable]

    def chances(self, variable: int, category: float) -> np.ndarray:
        outcomes = categories.outcomes(self.coordinates.variables[variable])
        return self._shares(variable)[:, outcomes.index(category)]

    def unchanged(self) -> Self:
        return replace(self, latent=self.original)

    def head(self, n: int) -> Self:
        first = self.original[:n]
        return replace(self, latent=first, original=first, log_sizes=self.log_sizes[:n])

    def means(self, j: int, variances: np.ndarray) -> np.ndarray:
        """Return what `Dynamics.predict` does, if the latent values have Gaussian errors."""
        variable = self.coordinates.variables[j]
        if variable.family.few_values:
            chances = categories.as_probabilities(self._shares(j))
            if not variable.family.ordered:
                return chances
            return (chances @ categories.outcomes(variable))[:, None]
        nodes = self.latent[:, j] + np.outer(_SCORES, np.sqrt(variances[:, j]))
        means = np.average(self._from_latent(j, nodes), axis=0, weights=_WEIGHTS)
        return means[:, None] * self.present[j]

    def recorded(self, rng: np.random.Generator) -> np.ndarray:
        """Draw what is recorded. The coordinates of a category must already be its indicators."""
        columns = []
        for j, variable in enumerate(self.coordinates.variables):
            column = self._from_latent(j, self.latent[:, j])
            if variable.family.few_values:
                column = np.take(categories.outcomes(variable), self._shares(j).argmax(axis=1))
            elif variable.family.counted:
                column = rng.poisson(np.minimum(column, 1e15))
            elif may_be_absent(variable.family):
                column = np.maximum(column, variable.limit or 0)
                column[rng.random(len(column)) >= self.present[j]] = variable.low
            columns.append(column)
        return np.column_stack(columns).astype(float)

    def _from_latent(self, j: int, latent: np.ndarray) -> np.ndarray:
        family = self.coordinates.variables[j].family
        return family.from_scale(latent + self.log_sizes if family.counted else latent)

    def _shares(self, j: int) -> np.ndarray:
        block = self.latent[:, self.coordinates.of_variable(j)]
        return categories.shares(self.coordinates.variables[j], block)
