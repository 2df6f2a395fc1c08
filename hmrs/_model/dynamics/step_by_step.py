"""A series, in which each step's equations are solved given the steps before."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._data.timeline import LOST, Timeline
from hmrs._equations.equation import Equation
from hmrs._model.responses.series import SeriesResponses
from hmrs._model.rows import Intervention, Population, Quantity, Rows, scaled
from hmrs._model.sampling import complete
from hmrs._model.series.paths import PATHS, PathSampler, SeriesRows
from hmrs._model.series.time_terms import Timing
from hmrs._model.series.window import grown, growth_of, log_totals, read_window
from hmrs._model.structure import Structure

from .base import MOST_CURVED_PAIRS, require
from .by_equation import ByEquation

# A response has settled once a step moves it by this share of its peak, which is a judgement.
_SETTLED = 1e-3


class StepByStep(ByEquation):
    """A change is kept up. A variable that is scaled is held at that multiple of its usual path."""

    has_steps = True
    mixes_conditions = False
    # A draw is followed through every step, so there are few. Student's t allows for that.
    what_if_draws, rows_for_a_draw = 30, 100
    undecided_rule = "ratio"
    most_pairs = MOST_CURVED_PAIRS

    def __init__(self, model: Structure, timing: Timing) -> None:
        super().__init__(model)
        self.timing, self.lags = timing, timing.depth
        self.sampler = PathSampler(model, timing)

    def propagate(
        self,
        steps: Iterable[SeriesRows],
        intervention: Intervention,
        parameters: Mapping[int, Equation] | None = None,
    ) -> Iterator[SeriesRows]:
        equations, reached = parameters or {}, self.reached(intervention.targets)
        growing = [j for j in reached if j in self.timing.growth]
        targets, last = intervention.targets, None
        for rows in steps:
            after = rows.following(last)
            previous = {j: rows.previous[:, j] if last is None else last.values(j) for j in growing}
            for j in reached:
                variable = self.model.variables[j]
                if j in targets:
                    if j in intervention.do:
                        values = np.broadcast_to(intervention.do[j], len(rows.table))
                    else:
                        factor, strict = intervention.scale[j], parameters is None
                        values = scaled(variable, rows.values(j), factor, strict)
                    if j in growing:
                        values = growth_of(values, previous[j], variable.kind)
                    after.changed[j] = values
                elif j not in intervention.held:
                    after.update(equations.get(j, self.model.equations[j]), variable)
                if j in growing:
                    after.accumulated[j] = grown(previous[j], after.column(j), variable.kind)
            last = after
            yield after

    def population(
        self,
        table: Table | None,
        conditions_unknown: bool,
        intervention: Intervention,
        rng: np.random.Generator,
    ) -> Population:
        """Paths are drawn without the change, from the table's rows or from all over the span."""
        start = self.sampler.drawn_start(rng) if table is None else self.sampler.start_at(table)
        return Population(start.rows, self.sampler.onward(start, rng), self.model.rows)

    def variance_of_mean(
        self, population: Population, quantity: Quantity, after: Rows, mean: float
    ) -> float:
        """About a trend, n rows of memory r are worth n (1 - r) / (1 + r) independent ones.

        A variable that wanders has no mean to miss. The paths add an error of their own, at the
        first step and at the last.
        """
        start, j = population.start, quantity.variable
        assert isinstance(start, SeriesRows)
        values, table = quantity.of(start), start.table
        unit = quantity.unit(values)
        of_paths = 2 * (values / unit).var() / PATHS
        if j in self.timing.growth:
            return of_paths
        present, memory = table.adjusted(values[None] / unit)[0], 0.0
        if self.lags:
            earlier = table.values[:, table.p + j]
            if quantity.category is not None:
                earlier = earlier == quantity.category
            earlier = table.adjusted(earlier[None] / unit)[0]
            memory = np.clip(present @ earlier / max(present @ present, 1e-300), 0, 0.99)
        return of_paths + present.var() * (1 + memory) / (1 - memory) / population.size

    def still_moving(self, responses: np.ndarray, noise: np.ndarray | float) -> np.ndarray:
        """Compare the last two stretches of steps, so that the paths' noise averages out."""
        stretch = max(self.lags + 1, len(responses) // 4)
        if len(responses) <= 2 * stretch:
            return np.ones(responses.shape[1], bool)
        drift = responses[-stretch:].mean(axis=0) - responses[-2 * stretch : -stretch].mean(axis=0)
        negligible = _SETTLED * stretch * np.abs(responses).max(axis=0)
        by_chance = 3 * noise * np.sqrt(2 / stretch)
        return ~(np.abs(drift) <= negligible + by_chance)

    def responses(
        self, table: Table, causes: Sequence[int], references: Mapping[int, float]
    ) -> SeriesResponses:
        return SeriesResponses(self, table, causes, references)

    @property
    def _has_total(self) -> bool:
        return self.timing.total is not None

    def prepare_table(self, table: Table) -> Table:
        return complete(self.model, read_window(table, self.timing, None).as_weighted())

    def sample(
        self, roles: RowRoles, do: Mapping[int, float], rng: np.random.Generator
    ) -> tuple[np.ndarray, pd.Index]:
        values, index = self.sampler.draw_series(roles, do, rng)
        return self.timing.total.closed(values) if self.timing.total else values, index

    def needed_to_predict(self, variable: int) -> list[int]:
        parents = super().needed_to_predict(variable)
        return [*parents, variable] if variable in self.timing.growth else parents

    def predict(self, table: Table, conditions_unknown: bool, variable: int) -> np.ndarray:
        means = super().predict(table, conditions_unknown, variable)
        if variable in self.timing.growth:
            previous = self._previous_values(table)[:, [variable]]
            means = grown(previous, means, self.model.variables[variable].kind)
        return means * np.exp(-self._log_totals(table)[:, [variable]])

    def _with_past(self, table: Table, needed: Iterable[int]) -> Table:
        return read_window(table, self.timing, list(needed))

    def _log_jacobians(self, table: Table) -> np.ndarray:
        """The density of x(t) is that of x(t) / x(t-1), over x(t-1), and likewise for a total."""
        ratios = [j for j in self.timing.growth if self.model.variables[j].family.logged]
        observed = table.in_given_order().observed[:, ratios]
        of_growth = np.nansum(np.log(self._previous_values(table)[:, ratios]) * observed, axis=1)
        recorded = table.in_given_order().recorded
        return (self._log_totals(table) * (recorded > 0)).sum(axis=1) - of_growth

    def _log_totals(self, table: Table) -> np.ndarray:
        """Return the log of what each cell was divided by, in the order that the user gave."""
        logs, total = np.zeros(table.values.shape), self.timing.total
        if total:
            drawn = log_totals(table, total, self.timing)
            logs[np.ix_(table.roles.positions, np.array(total.parts))] = drawn[:, None]
        return logs

    def _previous_values(self, table: Table) -> np.ndarray:
        """Return each row's values one step before, in the order that the user gave."""
        factors, table = np.exp(self._log_totals(table)), table.in_given_order()
        previous = Timeline.of(table.roles, self.timing.clock).earlier(1)
        return np.where((previous == LOST)[:, None], np.nan, (table.values * factors)[previous])

    def verify(self) -> None:
        # A bound on the work that a file can ask for.
        most = max(self.timing.depth, self.timing.trend, self.timing.harmonics)
        require({"the terms of time must be fewer than the rows": most < self.model.rows})
        total, p = self.timing.total, len(self.model.variables)
        if total:
            lags, rest = divmod(len(total.whitening), p)
            fits = total.centres.shape == total.whitening.shape[1:] == (p,) and lags and not rest
            has_parts = total.parts and max(total.parts) < p
            require({"a total needs its parts and their equations": bool(fits and has_parts)})
        super().verify()
