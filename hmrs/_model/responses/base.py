"""What total effects need from a dynamics: estimates, draws, and the shifts of turned edges."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._equations.equation import Equation
from hmrs._model.dynamics.base import Dynamics
from hmrs._model.intervals import SLOPE_DRAWS, half_width
from hmrs._notices import Notice

from .scales import Contrast, Measure, on_scale, spread

# A move between two categories is standardised as that of an even binary variable is.
_EVEN_SPREAD = 0.5


class Draw(NamedTuple):
    """The responses by [comparison, step], and the weights of the model's `edge_list`."""

    responses: np.ndarray
    weights: np.ndarray


class Widening(NamedTuple):
    """The intervals' ends once undecided edges are allowed for, and which comparisons have none."""

    low: np.ndarray
    high: np.ndarray
    decided: np.ndarray


class Unbounded(NamedTuple):
    """A comparison whose ratio the data do not bound. The estimate is the infinite end."""

    comparison: int
    low: float
    high: float
    notice: Notice


class Responses(ABC):
    """The response of each descendant of some causes.

    Attributes
    ----------
    contrasts, measures : list of lists
        Those of each variable. Only one with categories has several.
    comparisons : list of (Contrast, Measure)
        Each contrast of a cause, with each measure of each variable that it reaches.
    steps : tuple
        The steps after the change at which they are given. Without time there is only step 0.
    draws : int
        How often to call `draw`.
    """

    steps: tuple[float, ...] = (0,)
    draws = SLOPE_DRAWS

    def __init__(
        self,
        dynamics: Dynamics,
        table: Table,
        causes: Sequence[int],
        references: Mapping[int, float],
    ) -> None:
        self.model, self.table = dynamics.model, table
        variables = range(len(self.model.variables))
        self.contrasts = [self.contrasts_of(j, references.get(j)) for j in variables]
        self.measures = [self._measures_of(j) for j in variables]
        self.effects = {cause: self._effects_of(cause) for cause in causes}
        self.comparisons = [
            (contrast, measure)
            for cause, effects in self.effects.items()
            for contrast in self.contrasts[cause]
            for effect in effects
            for measure in self.measures[effect]
        ]

    @abstractmethod
    def estimates(self) -> np.ndarray:
        """Return the responses by [comparison, step]."""

    @abstractmethod
    def draw(self, rng: np.random.Generator) -> Draw:
        """Return them under a draw from their sampling distribution."""

    @abstractmethod
    def widened_for_undecided(
        self, estimates: np.ndarray, low: np.ndarray, high: np.ndarray
    ) -> Widening:
        """Let the intervals span both directions of each undecided edge."""

    def margins(self, draws: Sequence[np.ndarray]) -> np.ndarray:
        """Return half the width of each 95% interval."""
        # Scaled, since the squares of a slope in large units would overflow.
        peaks = np.maximum(np.abs(draws).max(axis=0), np.finfo(float).tiny)
        errors = (draws / peaks).std(axis=0, ddof=1) * peaks
        return half_width(errors, len(draws), self.model.rows)

    def weight_margins(self, draws: Sequence[np.ndarray]) -> np.ndarray:
        return self.margins(draws)

    def unbounded(self) -> list[Unbounded]:
        return []

    def contrasts_of(self, j: int, reference: float | None = None) -> list[Contrast]:
        """Each category is compared with the `reference`, or else with the first."""
        variable = self.model.variables[j]
        if variable.categories:
            reference = variable.categories[0] if reference is None else reference
            others = [category for category in variable.categories if category != reference]
            return [Contrast(j, variable, "level", _EVEN_SPREAD, (reference, k)) for k in others]
        if variable.family.few_values:
            between = variable.low, variable.high
            return [Contrast(j, variable, "binary", self._spread_of_event(j), between)]
        scale = "raw" if self.model.link == "semilog" else variable.family.scale
        return [Contrast(j, variable, scale, self._spread(j, scale))]

    def _measures_of(self, j: int) -> list[Measure]:
        variable = self.model.variables[j]
        if not variable.family.ordered:
            return [
                Measure(j, variable, "probability", _EVEN_SPREAD, k) for k in variable.categories
            ]
        if variable.family.two_valued:
            return [Measure(j, variable, "probability", self._spread_of_event(j))]
        return [Measure(j, variable, variable.family.scale, self._spread(j, variable.family.scale))]

    def _spread(self, j: int, scale: str) -> float:
        return spread(on_scale(self.table.values[:, j], self.model.variables[j], scale))

    def _spread_of_event(self, j: int) -> float:
        variable = self.model.variables[j]
        return self._spread(j, "raw") / (variable.high - variable.low)

    def _effects_of(self, cause: int) -> list[int]:
        return [j for j in self.model.dynamics.reached([cause]) if j != cause]

    def _weights(self, equations: Iterable[Equation], table: Table) -> np.ndarray:
        by_edge = {
            (parent, equation.column): weight
            for equation in equations
            for parent, weight in zip(equation.parents, equation.weights(table), strict=True)
        }
        edges = self.model.edge_list
        return np.array([by_edge[self.model.parent_of(edge), edge.effect] for edge in edges])
