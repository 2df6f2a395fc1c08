"""Responses over time, from the linear system of each edge's average slope.

For a growth rate, a value that is held is one jump, and the response is added up to a value again.
Intervals follow from the errors of the slopes, by the delta method.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._equations.equation import Equation
from hmrs._model.rows import TableRows
from hmrs._model.structure import Edge

from .base import Draw, Widening
from .linear import LinearResponses
from .scales import Measure
from .slopes import average_slopes

if TYPE_CHECKING:
    from hmrs._model.dynamics.step_by_step import StepByStep

# Steps shown beyond twice the deepest lag, which covers a path of two edges. It is a judgement.
_FURTHER_STEPS = 6
# An average slope over so many rows is far surer than the slope itself.
_AVERAGED_ROWS = 1000
# The share of each draw's departure at which the derivative is taken: small, yet above rounding.
_SMALL = 1e-4


class SeriesResponses(LinearResponses):
    def __init__(
        self,
        dynamics: "StepByStep",
        table: Table,
        causes: Sequence[int],
        references: Mapping[int, float],
    ) -> None:
        super().__init__(dynamics, table, causes, references)
        self.dynamics, lags, growth = dynamics, dynamics.lags, dynamics.timing.growth
        self.steps = (*range(2 * lags + _FURTHER_STEPS if lags else 1), np.inf)
        self.rows = TableRows.of(table.take(slice(_AVERAGED_ROWS)))
        # Effects are of the usual mechanism, also in rows where an experiment replaced it.
        self.equations = [
            replace(equation, under_intervention={})
            for equation in self.model.equations
            if equation.specification.parents
        ]
        # The contrasts that are each variable's coordinates, whatever its reference.
        self.by_coordinate = [self.contrasts_of(j) for j in range(table.p)]
        self.slopes = self._linearised(self.equations)
        self._cause_grows = np.isin([contrast.cause for contrast, _ in self.comparisons], growth)
        self._effect_grows = np.isin([measure.effect for _, measure in self.comparisons], growth)
        stable = {cause: self._is_stable(cause) for cause in causes if self.effects[cause]}
        self._settles = np.array([stable[contrast.cause] for contrast, _ in self.comparisons], bool)
        self._estimates = self._responses(self.slopes)

    def estimates(self) -> np.ndarray:
        return self._estimates

    def draw(self, rng: np.random.Generator) -> Draw:
        equations = [equation.with_drawn_slopes(rng) for equation in self.equations]
        nudged = self._responses(self.slopes + _SMALL * (self._linearised(equations) - self.slopes))
        responses = self._estimates + (nudged - self._estimates) / _SMALL
        return Draw(responses, self._weights(equations, self.rows.table))

    def _linearised(self, equations: Sequence[Equation]) -> np.ndarray:
        m = len(self.coordinates)
        slopes = np.zeros((self.dynamics.lags + 1, m, m))
        for equation in equations:
            j, variable = equation.column, self.model.variables[equation.column]
            measures = [replace(self.measures[j][0], category=k) for k in variable.categories[1:]]
            means_at = partial(self._means_at, equation, measures or self.measures[j])
            before = np.array([m.of(self.rows, equation) for m in measures or self.measures[j]])
            effects = self.coordinates.of_variable(j)
            for parent in equation.specification.parents:
                lag, cause = divmod(parent, self.table.p)
                block, values = self.coordinates.of_variable(cause), self.rows.column(parent)
                for k, contrast in zip(block, self.by_coordinate[cause], strict=True):
                    slopes[lag, k, effects] = average_slopes(
                        contrast, values, partial(means_at, parent), before.copy
                    )
        return slopes

    def _means_at(
        self, equation: Equation, measures: list[Measure], parent: int, values: np.ndarray | float
    ) -> np.ndarray:
        after, variable = self.rows.unchanged(), self.model.variables[equation.column]
        after.changed[parent] = np.broadcast_to(values, len(after.table))
        if variable.family.continuous:
            after.update(equation, variable)
        return np.array([measure.of(after, equation) for measure in measures])

    def _responses(self, slopes: np.ndarray) -> np.ndarray:
        within_step, owners = self._within_a_step(slopes), self.coordinates.owners
        when_held = self.when_held(within_step)
        causes = np.array([contrast.cause for contrast in self.asked], np.intp)[:, None]
        later_settings = self.settings * ~np.isin(causes, self.dynamics.timing.growth)
        trajectory: list[np.ndarray] = []
        for step in self.steps[:-1]:
            inflow = np.zeros_like(self.settings)
            for earlier, at_lag in zip(reversed(trajectory), slopes[1:], strict=False):
                inflow += earlier @ at_lag
            free = inflow @ within_step
            shortfall = (later_settings if step else self.settings) - free * (owners == causes)
            trajectory.append(free + shortfall @ when_held)
        by_step = np.column_stack([self.compared(moves) for moves in trajectory])
        by_step[self._effect_grows] = by_step[self._effect_grows].cumsum(axis=1)
        # After one jump in a growth rate this is the sum over all steps, and otherwise the last.
        last = self.long_run(slopes)
        endless = self._effect_grows & ~self._cause_grows & (np.abs(last) > 1e-12)
        last[self._cause_grows != self._effect_grows] = 0
        last[endless | ~self._settles] = np.nan
        return np.column_stack([by_step, last])

    def _within_a_step(self, slopes: np.ndarray) -> np.ndarray:
        """Return (I - W(0))^-1. In causal order it is triangular, so its zeros come out exact."""
        order = np.argsort(np.argsort(self.model.order)[self.coordinates.owners])
        inverse, in_order = np.empty_like(slopes[0]), np.ix_(order, order)
        inverse[in_order] = np.linalg.inv(np.eye(len(order)) - slopes[0][in_order])
        return inverse

    def _is_stable(self, cause: int) -> bool:
        """Whether, with it held, the companion matrix has its eigenvalues in the unit circle."""
        if not self.dynamics.lags:
            return True
        reached = {cause, *self.effects[cause]}
        # Turning an edge opens paths through what the cause does not reach now.
        opened = [e.cause for e in self.model.edge_list if not e.decided and e.effect in reached]
        free = list(set(self.dynamics.reached([cause, *opened])) - {cause})
        block = np.flatnonzero(np.isin(self.coordinates.owners, free))
        at_once, *lagged = self.slopes[:, block][..., block]
        companion = np.eye(len(block) * len(lagged), k=len(block))
        companion[:, : len(block)] = np.vstack(lagged) @ np.linalg.inv(np.eye(len(block)) - at_once)
        return bool(np.abs(np.linalg.eigvals(companion)).max() < 1)

    def widened_for_undecided(
        self, estimates: np.ndarray, low: np.ndarray, high: np.ndarray
    ) -> Widening:
        """Each undecided edge is turned alone, and the shifts each way are added up."""
        down, up = np.zeros((2, *estimates.shape))
        for edge in self.model.edge_list:
            if not edge.decided:
                shifts = np.nan_to_num(self._responses(self._turned(edge)) - estimates)
                down, up = down + np.minimum(shifts, 0), up + np.maximum(shifts, 0)
        return Widening(low + down, high + up, (up - down < 1e-9).all(axis=1))

    def _turned(self, edge: Edge) -> np.ndarray:
        """Return the system with the same joint distribution, in which u -> v runs from v to u.

        v takes on u's parents, and u is regressed on the noise that v then has.
        """
        u, v = (self.coordinates.of_variable(j) for j in (edge.cause, edge.effect))
        turned = self.slopes.copy()
        forward = self.slopes[0][np.ix_(u, v)]
        shared = forward.T @ self._noise_covariance[np.ix_(u, u)]
        backward = np.linalg.pinv(shared @ forward + self._noise_covariance[np.ix_(v, v)]) @ shared
        turned[0][np.ix_(u, v)] = 0
        turned[..., v] += self.slopes[..., u] @ forward
        turned[..., u] -= turned[..., v] @ backward
        turned[0][np.ix_(v, u)] = backward
        return turned

    @cached_property
    def _noise_covariance(self) -> np.ndarray:
        table, (lags, m, _) = self.table, self.slopes.shape
        scaled = np.empty((lags, m, len(table)))
        for lag, j in product(range(lags), range(table.p)):
            values = table.values[:, lag * table.p + j]
            by_coordinate = [contrast.on_scale(values) for contrast in self.by_coordinate[j]]
            scaled[lag, self.coordinates.of_variable(j)] = by_coordinate
        scaled = table.adjusted(scaled.reshape(lags * m, -1))
        return np.cov(scaled[:m] - self.slopes.reshape(-1, m).T @ scaled, ddof=0)
