"""Drawing series from a model, step by step and many side by side."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import count, islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._model.sampling import with_conditions
from hmrs._model.structure import Structure

from .timing import Timing
from .window import grown, growth_of, with_echo, with_terms

# After so many steps, a memory of 0.95 keeps under 1% of where a path set out.
_BURN_IN = 100


class Moment(NamedTuple):
    """One step of every path: the window, and each variable's level, as it would be recorded."""

    table: Table
    levels: np.ndarray


def timing_of(model: Structure) -> Timing:
    assert model.timing
    return model.timing


def advance(
    model: Structure,
    last: Moment,
    roles: RowRoles,
    rng: np.random.Generator,
    do: Mapping[int, float],
    within_range: bool,
) -> Moment:
    """Draw the next step, whose `roles` have its known curves."""
    timing, p = timing_of(model), len(model.variables)
    values = shifted(last.table, roles)
    roles = replace(roles, factors=rng.standard_normal(last.table.roles.factors.shape))
    table, levels = with_echo(replace(last.table, values=values, roles=roles), timing), last.levels
    for j in model.order:
        own = model.variables[j]
        if j in do:
            values[:, j] = (
                growth_of(np.array(do[j]), levels[:, j], own.kind) if j in timing.growth else do[j]
            )
        else:
            drawn = own.into_support(
                model.equations[j].quantile(table, values, rng.random(len(table)))
            )
            values[:, j] = (
                drawn.clip(own.low * (not own.limit), own.high) if within_range else drawn
            )
    return Moment(table, levels_of(model, values[:, :p], levels))


def shifted(last: Table, roles: RowRoles) -> np.ndarray:
    """Return the window one step on. Its present is yet to be drawn."""
    values = np.asfortranarray(np.hstack([last.values[:, : last.p], last.values[:, : -last.p]]))
    values[:, np.array(last.kinds) == "count"] *= np.exp(roles.log_sizes - last.log_sizes)[:, None]
    return values


def levels_of(model: Structure, present: np.ndarray, before: np.ndarray) -> np.ndarray:
    levels = present.copy()
    for j in timing_of(model).growth:
        levels[:, j] = grown(before[:, j], present[:, j], model.variables[j].kind)
    return levels


def onward(
    model: Structure,
    start: Moment,
    roles: RowRoles,
    elapsed: np.ndarray,
    rng: np.random.Generator,
    do: Mapping[int, float] | None = None,
) -> Iterator[Moment]:
    """Yield the steps after `start`, which lies at `elapsed`. They stay in the data's range."""
    for step in count(1):
        timed = with_terms(roles, timing_of(model), elapsed + step)
        yield (start := advance(model, start, timed, rng, do or {}, within_range=True))


def settled(
    model: Structure,
    roles: RowRoles,
    elapsed: np.ndarray,
    rng: np.random.Generator,
    do: Mapping[int, float] | None = None,
) -> Moment:
    """Return paths at the times `elapsed` that have forgotten where they set out."""
    timing, n = timing_of(model), len(elapsed)
    levels = np.tile(timing.typical, (n, 1))
    present = levels.copy()
    for j in timing.growth:
        present[:, j] = growth_of(levels[:, j], levels[:, j], model.variables[j].kind)
    values = np.tile(present, timing.depth + 1)
    kinds = tuple(own.kind for own in model.variables) * (timing.depth + 1)
    first = replace(roles, factors=np.zeros((n, model.loadings.shape[1])))
    cells = values, np.ones(values.shape, bool), np.broadcast_to(np.inf, values.shape)
    hidden = model.hidden and model.hidden.take(np.arange(len(kinds)) % len(model.variables))
    start = Moment(Table(*cells, kinds, first, hidden, timing.depth), levels)
    steps = onward(model, start, roles, elapsed - _BURN_IN, rng, do)
    last = next(islice(steps, _BURN_IN - 1, None))
    # A level that wanders has nothing to settle to, so it sets out anew.
    anew = [j for j in timing.growth if j not in (do or {})]
    last.levels[:, anew] = timing.typical[anew]
    return last


def with_units(model: Structure, roles: RowRoles, paths: np.ndarray) -> RowRoles:
    """Give the paths the levels of the fitted units, in turn."""
    units = timing_of(model).units
    return replace(roles, units=paths % max(len(units), 1), unit_labels=units)


def draw_series(
    model: Structure, roles: RowRoles, do: Mapping[int, float], rng: np.random.Generator
) -> tuple[np.ndarray, pd.Index]:
    """Draw a row for each of the `roles`: one series or, for a panel, units of the usual length."""
    timing, n = timing_of(model), len(roles.groups)
    length = min(max(timing.length, 1), n) if timing.units else n
    paths, steps = np.divmod(np.arange(n), length)
    drawn = with_conditions(model, roles, rng)
    # A path stays in the condition that it was drawn in.
    drawn = (
        drawn if roles.labels else replace(drawn.take(paths * length), log_sizes=drawn.log_sizes)
    )
    drawn, values = with_units(model, drawn, paths), np.empty((n, len(model.variables)))
    firsts = np.arange(0, n, length)
    moment = settled(model, drawn.take(firsts), np.full(len(firsts), -1.0), rng, do)
    timed = with_terms(drawn, timing, steps.astype(float))
    with np.errstate(over="ignore", invalid="ignore"):
        for step in range(length):
            # The last unit may be cut short.
            rows = np.minimum(firsts + step, n - 1)
            moment = advance(model, moment, timed.take(rows), rng, do, within_range=False)
            values[(firsts + step)[firsts + step < n]] = moment.levels[firsts + step < n]
            if not np.abs(moment.levels).max() < 1e250:
                raise ValueError(
                    f"The series explodes after {step:,} steps, since the equations are unstable "
                    "outside the range of the data. Draw fewer rows."
                )
    index = pd.MultiIndex.from_arrays([paths, steps], names=["unit", "step"])
    return values, index if timing.units else index.droplevel(0)
