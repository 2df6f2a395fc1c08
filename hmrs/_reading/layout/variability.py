"""Choosing the columns of a wide table that vary most, on a scale that favours no unit.

A matrix's columns are chosen before they join the grid, since a sparse one may be too large when
dense.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from scipy import sparse

from hmrs._notices import Option
from hmrs._reading import options as bounds
from hmrs._reading.grid import Grid
from hmrs._reading.numbers import are_counts
from hmrs._reading.options import CELLS_AT_ONCE, check_file_size
from hmrs._reading.questions import Question
from hmrs._reading.reasons import NOT_SELECTED, NOT_VARIABLE
from hmrs._reading.selection import Names, likely_targets

from .numeric_table import NumericTable

# Added to counts before the logarithm, so that 0 against 2 is no large change.
_PRIOR_COUNT = 5
# A table of counts may have a few columns of other amounts.
_MOSTLY = 0.9


def count_totals(table: NumericTable) -> np.ndarray | None:
    """Return the total of each of the grid's rows, if this is a table of counts."""
    measured = ~table.is_annotation
    counts = are_counts(table.values) & measured
    if counts.sum() < max(_MOSTLY * measured.sum(), 1):
        return None
    totals = np.zeros(len(table.grid.rows))
    totals[table.rows] = table.values.sum(axis=0, where=counts[:, None] & (table.values > 0))
    return totals


def keep_most_variable(table: NumericTable, named: set[str]) -> None:
    grid = table.grid
    if _must_cut(len(table.names), grid.options.most_variable, bounds.MOST_VARIABLES):
        totals = None if grid.totals is None else grid.totals[table.rows]
        cut = _least_variable(grid, table.names, _variability(table.values, totals), named)
        table.leave_out(dict.fromkeys(cut, NOT_VARIABLE))


def _must_cut(count: int, wanted: int | None, most: int) -> bool:
    if wanted is None and count > most:
        raise Question(
            f"The table has {count:,} variables, and the limit for a table of this length is "
            f"{most:,}. Keep those that vary most with ",
            Option("most_variable"),
            ", or choose with ",
            Option("columns"),
            ".",
            most_variable=min(100, most),
        )
    return wanted is not None and count > wanted


def _variability(table: np.ndarray, totals: np.ndarray | None, logged: bool = False) -> np.ndarray:
    """Return the variance of each variable's logarithms. `totals` says that these are counts.

    Counts are scaled to one total, and the variance that counting alone gives is taken off.
    A variable with negative values is taken to be on a log scale already.
    """
    # The squares of larger values would overflow.
    table = np.where(np.isfinite(table), table.clip(-1e150, 1e150), np.nan)
    # A variable with no value at all has no variance.
    table[np.isnan(table).all(axis=1)] = 1
    if logged:
        return np.nanvar(table, axis=1)
    if totals is not None:
        depth = np.maximum(totals, 1) / max(totals.mean(), 1)
        scaled = np.maximum(table, 0) / depth
        mean = np.nanmean(scaled, axis=1)
        counting = mean * np.mean(1 / depth) / (mean + _PRIOR_COUNT) ** 2
        return np.nanvar(np.log(scaled + _PRIOR_COUNT), axis=1) - counting
    smallest = np.min(table, axis=1, keepdims=True, where=table > 0, initial=np.finfo(float).max)
    logs = np.log(np.where(table <= 0, smallest / 2, table))
    return np.nanvar(np.where((table < 0).any(axis=1, keepdims=True), table, logs), axis=1)


def _least_variable(grid: Grid, names: list[str], scores: np.ndarray, named: set[str]) -> list[int]:
    """Return the positions to leave out. A column that the user `named` stays, as does a target."""
    targets = likely_targets(grid, names)
    stays = np.array([name in named or name in targets for name in names])
    kept = max(grid.options.most_variable or 0, stays.sum())
    beyond = "" if grid.totals is None else ", beyond what counting and depth explain"
    measure = f"the largest variance of logarithms{beyond}"
    also = (
        f" They include the {len(targets):,} that conditions name, however little they vary."
        if targets
        else ""
    )
    grid.note(
        "most_variable", f"Kept the {kept:,} of {len(names):,} variables with {measure}.{also}"
    )
    return sorted(np.argsort(np.where(stays, -np.inf, -scores), kind="stable")[kept:].tolist())


def add_matrix(grid: Grid, matrix: Any, headings: list[str]) -> None:
    """Add the matrix's columns to a grid that holds its rows' annotation."""
    check_file_size(rows=matrix.shape[0])
    if matrix.dtype.kind not in "biuf":
        raise ValueError(f"The matrix holds {matrix.dtype} values. Give it real numbers.")
    matrix = sparse.csc_matrix(matrix) if sparse.issparse(matrix) else matrix
    names = grid.distinct_names(headings)
    options, in_file = grid.options, Names([*names, *grid.columns])
    roles = filter(
        None, (*options.conditions, options.size, options.time, options.unit, options.weights)
    )
    named = in_file.spelled_out([*options.columns, *options.kinds, *roles])
    wanted = set(in_file.matching(options.columns, "columns") or names) | named
    wanted -= set(in_file.matching(options.exclude, "exclude"))
    chosen = [j for j, name in enumerate(names) if name in wanted]
    grid.unread = {name: NOT_SELECTED for name in names if name not in wanted}
    grid.totals = None if options.log_values else _matrix_totals(matrix)

    most = min(bounds.MOST_VARIABLES, bounds.MOST_CELLS // max(matrix.shape[0], 1))
    if _must_cut(len(chosen), options.most_variable, most):
        logged = bool(options.log_values)
        scores = [_variability(block, grid.totals, logged) for block in _blocks(matrix, chosen)]
        cut = _least_variable(grid, [names[j] for j in chosen], np.concatenate(scores), named)
        grid.unread |= {names[chosen[k]]: NOT_VARIABLE for k in cut}
        chosen = np.delete(chosen, cut).tolist()
    check_file_size(matrix.shape[0], len(chosen))

    columns = (pa.chunked_array([column]) for block in _blocks(matrix, chosen) for column in block)
    grid.columns = dict(zip((names[j] for j in chosen), columns, strict=True)) | grid.columns
    grid.matrix = None


def _blocks(matrix: Any, chosen: list[int]) -> Iterator[np.ndarray]:
    """Yield dense pieces, with a row for each chosen column."""
    step = max(CELLS_AT_ONCE // max(matrix.shape[0], 1), 1)
    for start in range(0, len(chosen), step):
        block = matrix[:, chosen[start : start + step]].T
        yield np.ascontiguousarray(block.toarray() if sparse.issparse(block) else block, float)


def _matrix_totals(matrix: Any) -> np.ndarray | None:
    if sparse.issparse(matrix):
        stored = matrix.data[None].astype(float)
        is_counts = are_counts(stored).all() and np.isfinite(stored).all()
        return np.asarray(matrix.sum(axis=1, dtype=float)).ravel() if is_counts else None
    return np.nansum(matrix, axis=1, dtype=float) if are_counts(matrix.T).all() else None
