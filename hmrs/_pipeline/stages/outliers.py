"""Outliers: cells that no equation could have given, such as a slipped decimal mark."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hmrs._data.measured_table import Table
from hmrs._data.timeline import Clock, Timeline
from hmrs._equations.terms import on_main_scale
from hmrs._model.series.total import main_scale
from hmrs._pipeline.design import Design
from hmrs._search.gross_errors import errors_in_groups, errors_in_series

# In a series, a cell is compared with these steps on either side, so one of them may be wrong too.
_NEIGHBOURS = (1, 2)


def set_outliers_aside(design: Design) -> Design:
    """Drop each row in which the pilot fit found one."""
    if not design.pilot:
        return design
    table, cells = design.search_problem.table, design.pilot.refined.outliers_
    node_of = {name: node for node, name in enumerate(design.names)}
    rows = cells.row.to_numpy()
    nodes = np.array([node_of[name] for name in cells.column], dtype=np.intp)
    is_outlier = judged_cells(design, table.take(rows))[np.arange(len(rows)), nodes]
    recorded = table.values[rows, nodes] * table.hidden_sizes[rows, nodes]
    cells = cells.assign(row=table.roles.positions[rows], value=recorded)
    return _without_rows(design, cells[is_outlier])


def without_gross_errors(design: Design) -> Design:
    """Drop each row with a cell that is plainly wrong, before any graph is known."""
    table = design.table
    if table.roles.copied:
        # Rows that were drawn by weight stand many times, and are judged once.
        table = table.take(np.sort(table.roles.sequence))
    scaled = table.adjusted(on_main_scale(table))
    errors = errors_in_groups(scaled, judged_cells(design, table).T, table.groups).T
    return _without_rows(design, listed(design, table, errors)) if errors.any() else design


def blank_outliers_in_time(design: Design) -> Design:
    """In a series an outlier becomes a gap, since the rest of its row is the past of later ones."""
    table, roles = design.table, design.table.roles
    scaled, line = main_scale(table), Timeline.of(roles, Clock.of(roles))
    baselines = pd.DataFrame(scaled.T).groupby(roles.units).transform("median").to_numpy().T
    earlier = [line.earlier(lag) for lag in _NEIGHBOURS]
    errors = errors_in_series(scaled - baselines, judged_cells(design, table).T, earlier).T
    if not errors.any():
        return design
    return replace(design, table=with_gaps(table, errors), outliers=listed(design, table, errors))


def judged_cells(design: Design, table: Table) -> np.ndarray:
    """A count or a zero is judged by its family, and an experiment may set any value."""
    judged = table.observed & table.columns_where(lambda family: family.continuous)
    for node, groups in enumerate(design.targeted or ()):
        if groups:
            judged[:, node] &= ~np.isin(table.groups, groups)
    return judged


def with_gaps(table: Table, cells: np.ndarray) -> Table:
    values = np.asfortranarray(np.where(cells, np.nan, table.values))
    return replace(table, values=values, observed=table.observed & ~cells)


def listed(design: Design, table: Table, cells: np.ndarray) -> pd.DataFrame:
    """Return the marked cells as `Design.outliers` has them."""
    rows, nodes = np.nonzero(cells)
    columns = {
        "row": table.roles.positions[rows],
        "column": pd.Series([design.names[node] for node in nodes], dtype=object),
        "value": table.values[rows, nodes],
    }
    return pd.DataFrame(columns).sort_values("row", kind="stable", ignore_index=True)


def _without_rows(design: Design, cells: pd.DataFrame) -> Design:
    every = pd.concat([part for part in (design.outliers, cells) if len(part)] or [cells])
    every = every.drop_duplicates().sort_values("row", kind="stable", ignore_index=True)
    design = replace(design, outliers=every)
    if cells.empty:
        return design
    kept = ~np.isin(design.table.roles.positions, cells.row)
    search_rows = design.search_rows and np.count_nonzero(kept[: design.search_rows])
    return replace(design, table=design.table.take(np.flatnonzero(kept)), search_rows=search_rows)
