"""Responses of a linear system, x(t) = sum over the lags l of x(t - l) W(l).

x is how far each coordinate lies from where it would have been, and a binary one counts from 0 to
1. A cause's equation is set aside, and it is held one unit higher from step 0 on (Lütkepohl, New
Introduction to Multiple Time Series Analysis, 2005, section 2.3).

With T = (I - W)^-1, holding coordinate i one unit higher moves j by T[i, j] / T[i, i]. The division
takes out what a loop would have returned to i (Hyttinen, Eberhardt and Hoyer, 2012). So one inverse
serves all causes: of W(0) within a step, and of the sum over the lags in the long run.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse

from hmrs._data.coordinates import Coordinates
from hmrs._data.measured_table import Table
from hmrs._model.dynamics.base import Dynamics

from .base import Responses
from .scales import Contrast, Measure


class LinearResponses(Responses):
    """Slopes are by [lag, cause, effect], between coordinates.

    Attributes
    ----------
    asked : list of Contrast
        Those of the causes.
    settings : ndarray of shape (len(asked), coordinates)
        What each holds its cause's coordinates at.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        table: Table,
        causes: Sequence[int],
        references: Mapping[int, float],
    ) -> None:
        self.coordinates = Coordinates(dynamics.model.variables)
        super().__init__(dynamics, table, causes, references)
        self.asked = [contrast for cause in causes for contrast in self.contrasts[cause]]
        measures = [measure for of_variable in self.measures for measure in of_variable]
        shape = -1, len(self.coordinates)
        self.settings = np.reshape([self._setting(contrast) for contrast in self.asked], shape)
        self._readout = sparse.csr_array([self.reading(measure) for measure in measures])
        rows = {contrast: row for row, contrast in enumerate(self.asked)}
        columns = {measure: column for column, measure in enumerate(measures)}
        places = [(columns[measure], rows[contrast]) for contrast, measure in self.comparisons]
        self._places = tuple(np.array(places, np.intp).reshape(-1, 2).T)

    def _setting(self, contrast: Contrast) -> np.ndarray:
        setting, categories = np.zeros(len(self.coordinates)), contrast.variable.categories
        block = self.coordinates.of_variable(contrast.cause)
        if categories and contrast.between:
            reference, other = (np.equal(categories[1:], k) for k in contrast.between)
            setting[block] = 1.0 * other - reference
        else:
            setting[block] = 1
        return setting

    def reading(self, measure: Measure) -> np.ndarray:
        """Return how much the measure moves with each coordinate."""
        reading, categories = np.zeros(len(self.coordinates)), np.array(measure.variable.categories)
        block = self.coordinates.of_variable(measure.effect)
        if len(categories):
            worth = (
                categories if measure.category is None else 1.0 * (categories == measure.category)
            )
            reading[block] = worth[1:] - worth[0]
        else:
            reading[block] = 1
        return reading

    def when_held(self, inverse: np.ndarray) -> np.ndarray:
        """Return [i, j]: how j moves if i is raised by 1, and the rest of its variable is held."""
        moves = inverse / inverse.diagonal()[:, None]
        for j in np.unique(self.coordinates.owners[len(self.model.variables) :]):
            block = self.coordinates.of_variable(j)
            moves[block] = np.linalg.solve(inverse[np.ix_(block, block)], inverse[block])
        return moves

    def long_run(self, slopes: np.ndarray) -> np.ndarray:
        """Return each comparison's response once nothing moves any more, if that comes about."""
        inverse = np.linalg.inv(np.eye(len(self.coordinates)) - slopes.sum(axis=0))
        return self.compared(sparse.csr_array(self.settings) @ self.when_held(inverse))

    def compared(self, moves: np.ndarray) -> np.ndarray:
        """Turn moves by [contrast, coordinate] into a number for each comparison."""
        return (self._readout @ moves.T)[self._places]
