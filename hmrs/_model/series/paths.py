"""Drawing series from a model, step by step and many side by side."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._model.rows import TableRows
from hmrs._model.sampling import complete, with_conditions
from hmrs._model.structure import Structure

from .time_terms import Timing
from .window import grown, growth_of, read_window, with_factor_proxy, with_terms

# The paths with and without a change share their noise, so a few give their ratio well. A what-if's
# interval allows for the error that is left.
PATHS = 2000
# After so many steps, a memory of 0.95 keeps under 1% of where a path set out.
_BURN_IN = 100


@dataclass(frozen=True)
class SeriesRows(TableRows):
    """One step of many paths. The `table` is their window, in which a variable may be its growth.

    Attributes
    ----------
    current, previous : ndarray of shape (n, p)
        The values at this step and the one before, as they would be recorded.
    accumulated : dict
        The values to which a changed growth has led.
    """

    current: np.ndarray
    previous: np.ndarray
    accumulated: dict[int, np.ndarray]

    @classmethod
    def at(cls, window: Table, current: np.ndarray, previous: np.ndarray) -> Self:
        return cls(window, {}, np.zeros(window.values.shape, order="F"), current, previous, {})

    def values(self, variable: int) -> np.ndarray:
        if variable in self.accumulated:
            return self.accumulated[variable]
        return self.changed[variable] if variable in self.changed else self.current[:, variable]

    def as_modelled(self, variable: int) -> np.ndarray:
        return self.column(variable)

    def unchanged(self) -> Self:
        return replace(self, changed={}, accumulated={})

    def head(self, n: int) -> Self:
        return self.at(super().head(n).table, self.current[:n].copy(), self.previous[:n].copy())

    def following(self, last: "SeriesRows | None") -> Self:
        """Return these rows with the past that `last`, the step before, was changed to."""
        rows, table = self.unchanged(), self.table
        if last is not None:
            resized = np.exp(table.log_sizes - last.table.log_sizes)
            p, families = table.p, table.families
            for k, column in last.changed.items():
                if k + p < len(families):
                    rows.changed[k + p] = column * resized if families[k].counted else column
        return rows


class Start(NamedTuple):
    """Where paths set out: their rows, their roles without the terms of time, and their times."""

    rows: SeriesRows
    roles: RowRoles
    elapsed: np.ndarray


class PathSampler:
    def __init__(self, model: Structure, timing: Timing) -> None:
        self.model, self.timing = model, timing

    def drawn_start(self, rng: np.random.Generator) -> Start:
        """Return paths from all over the fitted span."""
        roles = with_conditions(self.model, RowRoles.read(PATHS), rng)
        roles = self._with_units(roles, np.arange(PATHS))
        elapsed = np.round(self.timing.span * rng.random(PATHS))
        return Start(self._burnt_in(roles, elapsed, {}, rng), roles, elapsed)

    def start_at(self, recorded: Table) -> Start:
        """Return paths that go on from the table's rows."""
        window = read_window(recorded, self.timing, None).as_weighted(whole=True)
        picked = np.random.default_rng(0).permutation(max(PATHS, len(window)))[:PATHS]
        window = complete(self.model, window).take(picked % len(window))
        source = recorded.in_given_order().take(window.roles.positions)
        values, growth = window.values[:, : window.p].copy(), list(self.timing.growth)
        values[:, growth] = np.where(source.observed, source.values, self.timing.typical)[:, growth]
        assert source.roles.time is not None
        elapsed = self.timing.clock.elapsed(source.roles.time)
        return Start(SeriesRows.at(window, values, values), source.roles, elapsed)

    def onward(
        self, start: Start, rng: np.random.Generator, do: Mapping[int, float] | None = None
    ) -> Iterator[SeriesRows]:
        """Yield the steps after the start, without end. They stay in the data's range."""
        rows = start.rows
        for step in count(1):
            roles = with_terms(start.roles, self.timing, start.elapsed + step)
            rows = self._next_step(rows, roles, do or {}, rng, within_range=True)
            yield rows

    def draw_series(
        self, roles: RowRoles, do: Mapping[int, float], rng: np.random.Generator
    ) -> tuple[np.ndarray, pd.Index]:
        """Draw a row for each role: one series or, in a panel, units of the usual length."""
        timing, n = self.timing, len(roles.groups)
        length = min(max(timing.length, 1), n) if timing.units else n
        paths, steps = np.divmod(np.arange(n), length)
        drawn = with_conditions(self.model, roles, rng)
        if not roles.labels:
            # A path stays in the condition that it was drawn in.
            drawn = replace(drawn.take(paths * length), log_sizes=drawn.log_sizes)
        drawn, firsts = self._with_units(drawn, paths), np.arange(0, n, length)
        rows = self._burnt_in(drawn.take(firsts), np.full(len(firsts), -1.0), do, rng)
        timed = with_terms(drawn, timing, steps.astype(float))
        values = np.empty((n, len(self.model.variables)))
        with np.errstate(over="ignore", invalid="ignore"):
            for step in range(length):
                # The last unit may be cut short.
                places = firsts + step
                at_step = timed.take(np.minimum(places, n - 1))
                rows = self._next_step(rows, at_step, do, rng, within_range=False)
                values[places[places < n]] = rows.current[places < n]
                if not np.abs(rows.current).max() < 1e250:
                    raise ValueError(
                        f"The series explodes after {step:,} steps, since the equations are "
                        "unstable outside the range of the data. Draw fewer rows."
                    )
        index = pd.MultiIndex.from_arrays([paths, steps], names=["unit", "step"])
        return values, index if timing.units else index.droplevel(0)

    def _next_step(
        self,
        last: SeriesRows,
        roles: RowRoles,
        do: Mapping[int, float],
        rng: np.random.Generator,
        within_range: bool,
    ) -> SeriesRows:
        """Draw the step after `last`. Its `roles` have the terms of time."""
        p, earlier = last.table.p, last.table.values
        values = np.asfortranarray(np.hstack([earlier[:, :p], earlier[:, :-p]]))
        # An equation reads a count against its own row's size.
        counted = last.table.columns_where(lambda family: family.counted)
        values[:, counted] *= np.exp(roles.log_sizes - last.table.log_sizes)[:, None]
        roles = replace(roles, factors=rng.standard_normal(last.table.roles.factors.shape))
        window = with_factor_proxy(replace(last.table, values=values, roles=roles), self.timing)
        for j in self.model.order:
            variable = self.model.variables[j]
            if j not in do:
                drawn = self.model.equations[j].quantile(window, values, rng.random(len(window)))
                drawn, low = variable.into_support(drawn), 0 if variable.limit else variable.low
                values[:, j] = drawn.clip(low, variable.high) if within_range else drawn
            elif j in self.timing.growth:
                values[:, j] = growth_of(np.array(do[j]), last.current[:, j], variable.kind)
            else:
                values[:, j] = do[j]
        current = values[:, :p].copy()
        for j in self.timing.growth:
            current[:, j] = grown(last.current[:, j], values[:, j], self.model.variables[j].kind)
        return SeriesRows.at(window, current, last.current)

    def _burnt_in(
        self,
        roles: RowRoles,
        elapsed: np.ndarray,
        do: Mapping[int, float],
        rng: np.random.Generator,
    ) -> SeriesRows:
        """Return paths at the times `elapsed` that have forgotten where they set out."""
        model, timing, n = self.model, self.timing, len(elapsed)
        typical = np.tile(timing.typical, (n, 1))
        present = typical.copy()
        for j in timing.growth:
            present[:, j] = growth_of(typical[:, j], typical[:, j], model.variables[j].kind)
        values = np.tile(present, timing.depth + 1)
        kinds = tuple(variable.kind for variable in model.variables) * (timing.depth + 1)
        first = replace(roles, factors=np.zeros((n, model.loadings.shape[1])))
        cells = values, np.ones(values.shape, bool), np.broadcast_to(np.inf, values.shape)
        hidden = model.hidden and model.hidden.take(np.arange(len(kinds)) % len(model.variables))
        rows = SeriesRows.at(Table(*cells, kinds, first, hidden, timing.depth), typical, typical)
        steps = self.onward(Start(rows, roles, elapsed - _BURN_IN), rng, do)
        last = next(islice(steps, _BURN_IN - 1, None))
        # A variable that wanders has nothing to settle to, so it sets out anew.
        wandering = [j for j in timing.growth if j not in do]
        last.current[:, wandering] = timing.typical[wandering]
        return last

    def _with_units(self, roles: RowRoles, paths: np.ndarray) -> RowRoles:
        """Give the paths the baselines of the fitted units, in turn."""
        units = self.timing.units
        return replace(roles, units=paths % max(len(units), 1), unit_labels=units)
