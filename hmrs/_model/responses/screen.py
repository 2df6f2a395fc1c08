"""Responses at equilibrium, whose equations are linear as they stand."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._graphs.cycles import reachable
from hmrs._model.intervals import half_width

from .base import Draw, Widening
from .linear import LinearResponses
from .scales import Measure

if TYPE_CHECKING:
    from hmrs._model.dynamics.at_equilibrium import AtEquilibrium


class ScreenResponses(LinearResponses):
    def __init__(
        self,
        dynamics: "AtEquilibrium",
        table: Table,
        causes: Sequence[int],
        references: Mapping[int, float],
    ) -> None:
        self.system = dynamics.system
        super().__init__(dynamics, table, causes, references)
        # A binary variable's coordinate is its value, and its responses count from 0 to 1.
        units = np.ones(len(self.coordinates))
        for j, variable in enumerate(self.model.variables):
            if variable.family.two_valued:
                units[j] = variable.high - variable.low
        self._rescaling = units[:, None] / units

    def estimates(self) -> np.ndarray:
        return self._responses(self.system.slopes)

    def draw(self, rng: np.random.Generator) -> Draw:
        return Draw(self._responses(self.system.drawn_slopes(rng)), weights=np.empty(0))

    def _responses(self, slopes: np.ndarray) -> np.ndarray:
        return self.long_run((slopes * self._rescaling)[None])[:, None]

    def weight_margins(self, draws: Sequence[np.ndarray]) -> np.ndarray:
        """A weight is a slope or else a direct shift. Each has its error, so none is drawn."""
        owners = self.coordinates.owners
        errors: dict[tuple[int | None, int], float] = {}
        for shift in sorted(self.system.direct_shifts, key=lambda shift: shift.error):
            errors[shift.cause, owners[shift.variable]] = shift.error
        slopes = [
            (abs(slope), owners[parent], owners[k], float(np.linalg.norm(root)))
            for k, equation in enumerate(self.system.equations)
            for parent, slope, root in zip(
                equation.parents, equation.slopes, equation.errors, strict=False
            )
        ]
        # Between categories, the weight is the largest of the slopes.
        errors |= {(cause, effect): error for _, cause, effect, error in sorted(slopes)}
        by_edge = np.array([errors[edge.cause, edge.effect] for edge in self.model.edge_list])
        return half_width(by_edge, self.model.rows, self.model.rows)

    def widened_for_undecided(
        self, estimates: np.ndarray, low: np.ndarray, high: np.ndarray
    ) -> Widening:
        """An undecided edge may as well run the other way, and then the effect is none."""
        leads_to = self._reaches | np.eye(len(self._reaches), dtype=bool)
        doubtful = np.zeros_like(leads_to)
        for edge in self.model.edge_list:
            if not edge.decided:
                doubtful[np.ix_(leads_to[:, edge.cause], leads_to[edge.effect])] = True
        undecided = np.array([doubtful[c.cause, m.effect] for c, m in self.comparisons], bool)
        low = np.where(undecided[:, None], np.minimum(low, 0), low)
        high = np.where(undecided[:, None], np.maximum(high, 0), high)
        return Widening(low, high, ~undecided)

    @cached_property
    def _reaches(self) -> np.ndarray:
        """By [cause, effect], along slopes. An edge that only experiments show has none."""
        return reachable(self.coordinates.collapse(self.system.slopes))

    def _effects_of(self, cause: int) -> list[int]:
        return [j for j in np.flatnonzero(self._reaches[cause]).tolist() if j != cause]

    def _spread(self, j: int, scale: str) -> float:
        """Of the latent value, within a condition."""
        block = self.coordinates.of_variable(j)
        reading = self.reading(Measure(j, self.model.variables[j], scale, np.nan))[block]
        return float(np.sqrt(reading @ self.system.covariance[np.ix_(block, block)] @ reading))
