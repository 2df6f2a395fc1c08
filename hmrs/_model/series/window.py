"""A series as the equations read it: each row beside the rows before it."""

from dataclasses import replace

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._data.timeline import LOST, Clock, Timeline
from hmrs._equations.imputation import fill_gaussian
from hmrs._families import family_of
from hmrs._wording import some_of

from .time_terms import Timing, contrasts
from .total import Total


def window(table: Table, timing: Timing, first: int | None = None) -> Table:
    """Return the rows from each unit's step `first` on. A lost row leaves gaps in the next ones.

    Open cells are NaN. The rows come unit by unit in a fixed shuffle, so that any stretch of them
    is a fair sample that splits at most one unit.
    """
    time = table.roles.time
    if time is None:
        raise ValueError("This is a model of a series. Give each row's time, and its unit if any.")
    if timing.total:
        table = amounts_behind(table, timing.total, timing)
    line, p = Timeline.of(table.roles, timing.clock), table.p
    values = np.where(table.observed, table.values, np.nan)
    values = _as_growth(values, line.earlier(1), table, timing)
    sources = np.array([line.earlier(lag) for lag in range(timing.depth + 1)])
    first = timing.depth + bool(timing.growth) if first is None else first
    rows = table.roles.sequence
    usable = (line.steps >= first) & ((sources[1:] != LOST).any(axis=0) | (not timing.depth))
    rows, rng = rows[usable[rows]], np.random.default_rng(0)
    rows = rng.permutation(rows)
    rows = rows[np.argsort(rng.permutation(line.units.max() + 1)[line.units[rows]], kind="stable")]

    def beside(cells: np.ndarray, lost: float) -> np.ndarray:
        # LOST is the index of the last row, which is added here.
        columns = np.column_stack([cells.T, np.full(p, lost)])
        return np.vstack([columns.take(at, axis=1) for at in sources[:, rows]]).T

    values, kinds = beside(values, np.nan), table.kinds * (timing.depth + 1)
    # An equation reads a count against its own row's size, so an earlier count is put on that.
    for k in np.flatnonzero([family_of(kind).counted for kind in kinds]):
        values[:, k] *= np.exp(table.log_sizes[rows] - table.log_sizes[sources[k // p, rows]])
    roles = table.roles.take(rows)
    roles = with_terms(roles, timing, timing.clock.elapsed(time[rows]))
    hidden = table.hidden and table.hidden.take(np.tile(np.arange(p), timing.depth + 1))
    ceilings = beside(table.ceilings, np.inf)
    return Table(values, ~np.isnan(values), ceilings, kinds, roles, hidden, timing.depth)


def amounts_behind(
    table: Table, total: Total, timing: Timing | None, rng: np.random.Generator | None = None
) -> Table:
    """Return the table with its parts multiplied by a draw of each row's total."""
    return total.amounts(table, log_totals(table, total, timing, rng))


def log_totals(
    table: Table, total: Total, timing: Timing | None, rng: np.random.Generator | None = None
) -> np.ndarray:
    """Draw the log of each row's total. Without `rng`, it is the draw that a window has."""
    clock, roles = timing.clock if timing else Clock.of(table.roles), table.roles
    assert roles.time is not None
    if timing:
        roles = with_terms(roles, timing, clock.elapsed(roles.time))
    line = Timeline.of(table.roles, clock)
    return total.draw(replace(table, roles=roles), line, rng or np.random.default_rng(0))


def _as_growth(values: np.ndarray, last: np.ndarray, table: Table, timing: Timing) -> np.ndarray:
    for j in timing.growth:
        before = np.where(last == LOST, np.nan, values[last, j])
        values[:, j] = growth_of(values[:, j], before, table.kinds[j])
    return values


def growth_of(value: np.ndarray, before: np.ndarray, kind: str) -> np.ndarray:
    return value / before if family_of(kind).logged else value - before


def grown(before: np.ndarray, growth: np.ndarray, kind: str) -> np.ndarray:
    return before * growth if family_of(kind).logged else before + growth


def with_terms(roles: RowRoles, timing: Timing, elapsed: np.ndarray) -> RowRoles:
    """Add the trend and the season. Units with baselines become groups, and conditions terms."""
    exogenous = [roles.exogenous, timing.curves(elapsed)]
    if not timing.units:
        return replace(roles, exogenous=np.hstack(exogenous))
    places = {label: place for place, label in enumerate(timing.units)}
    labels = [str(label) for label in roles.unit_labels]
    if not labels or not places.keys() >= set(labels):
        strangers = some_of(repr(label) for label in labels if label not in places)
        raise ValueError(
            "Each unit has its own level in this model. Give each row's unit, among those that it "
            f"was fitted to{f', and not {strangers}' if strangers else ''}."
        )
    conditions = contrasts(roles.groups, tuple(range(len(roles.labels))))
    groups = np.array([places[label] for label in labels])[roles.units]
    terms = np.column_stack([*exogenous, *conditions])
    as_groups = replace(roles, groups=groups, labels=timing.units, targets=None)
    return replace(as_groups, exogenous=terms, units=groups, unit_labels=timing.units)


def filled(table: Table) -> Table:
    """Draw a window's open cells, each given the rest of its row: the present and the past."""
    return fill_gaussian(table, np.random.default_rng(0))


def with_factor_proxy(table: Table, timing: Timing) -> Table:
    if not timing.factor_proxy:
        return table
    terms = timing.factor_proxy.terms(table.values[:, table.p :], table.log_sizes)
    return replace(
        table, roles=replace(table.roles, exogenous=np.hstack([table.roles.exogenous, terms]))
    )


def read_window(table: Table, timing: Timing, needed: list[int] | None) -> Table:
    """Return a window whose past is complete: drawn or, if the `needed` cells are named, known.

    A draw of the past looks at the present, which a prediction of the present must not do.
    """
    table, p = window(table, timing), table.p
    values, observed = table.values.copy(order="F"), table.observed.copy()
    if needed is None and len(table):
        values[:, p:] = filled(table).values[:, p:]
    else:
        values[:, p:] = np.where(np.isinf(table.ceilings), values, table.ceilings / 2)[:, p:]
    past = np.isnan(values) & (np.arange(values.shape[1]) >= p)
    rows = np.flatnonzero(
        ~past[:, slice(None) if timing.factor_proxy else needed or []].any(axis=1)
    )
    if not len(rows):
        raise ValueError(
            f"No row of X has its past in X. This model reads {timing.depth + bool(timing.growth)} "
            "steps back, so give those earlier rows too."
        )
    observed[:, p:] = True
    return with_factor_proxy(replace(table, values=values, observed=observed).take(rows), timing)
