"""A table's variables as numbers that can stand in linear equations.

A variable with K categories stands as K - 1 indicators, one for each category but the first. That
of the second category takes the variable's place, and the others follow the p variables. Every
other variable is its one coordinate.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .variables import Variable


@dataclass(frozen=True)
class Coordinates:
    variables: Sequence[Variable]

    @cached_property
    def keys(self) -> list[tuple[int, float | None]]:
        """Each coordinate's variable and, if it is an indicator, the category that it marks."""
        first = [(j, v.categories[1] if v.categories else None) for j, v in self._numbered]
        return [*first, *((j, c) for j, v in self._numbered for c in v.categories[2:])]

    @property
    def _numbered(self) -> list[tuple[int, Variable]]:
        return list(enumerate(self.variables))

    def __len__(self) -> int:
        return len(self.keys)

    @cached_property
    def owners(self) -> np.ndarray:
        """Each coordinate's variable."""
        return np.array([j for j, _ in self.keys], np.intp)

    @property
    def kinds(self) -> list[str]:
        return [self.variables[j].kind for j in self.owners]

    @property
    def siblings(self) -> np.ndarray:
        """Mark the pairs of different coordinates that are of one variable."""
        return (self.owners[:, None] == self.owners) & ~np.eye(len(self), dtype=bool)

    def of_variable(self, j: int) -> np.ndarray:
        return np.flatnonzero(self.owners == j)

    def encode(self, values: np.ndarray) -> np.ndarray:
        """Return a column for each coordinate. A gap stays one."""
        if not any(variable.categories for variable in self.variables):
            return values
        encoded = values[:, self.owners]
        for k, (j, category) in enumerate(self.keys):
            if category is not None:
                encoded[:, k] = np.where(np.isnan(values[:, j]), np.nan, values[:, j] == category)
        return encoded

    def expand(self, pairs: np.ndarray) -> np.ndarray:
        """Turn a matrix over pairs of variables into one over pairs of coordinates."""
        return pairs if len(self) == len(pairs) else pairs[np.ix_(self.owners, self.owners)]

    def collapse(self, pairs: np.ndarray) -> np.ndarray:
        """Mark the pairs of variables of which any pair of coordinates is marked."""
        collapsed = np.zeros((len(self.variables),) * 2, bool)
        collapsed[tuple(self.owners[np.array(np.nonzero(pairs))])] = True
        return collapsed

    def places_in(self, other: "Coordinates", columns: np.ndarray) -> np.ndarray:
        """Return where each coordinate stands in `other`, whose variable columns[j] is our j."""
        places = {key: place for place, key in enumerate(other.keys)}
        return np.array([places[int(columns[j]), category] for j, category in self.keys])
