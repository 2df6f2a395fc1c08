"""From columns of numbers to a table that a method can take."""

import numpy as np

from hmrs._data.validation import FEWEST_ROWS as FEWEST_ROWS
from hmrs._notices import Message, Notice, Option, refusal
from hmrs._reading.cells.measurements import Numbers
from hmrs._reading.grid import Grid
from hmrs._reading.options import ReadOptions
from hmrs._reading.reasons import FEWEST_NONZERO, NOT_VARIABLE, PATCHY, RARE
from hmrs._reading.selection import NONE, TOTAL, Roles
from hmrs._wording import counted

from .copies import find_copies
from .numeric_table import NumericTable
from .positivity import drop_incomplete, refuse_nonpositive, remove_nonpositive
from .scales import standard_scores_notice, undo_logs, zero_below_limits
from .variability import count_totals, keep_most_variable


def clean(grid: Grid, numbers: Numbers, rows: np.ndarray, roles: Roles) -> NumericTable:
    """Return the usable rows and columns."""
    sizes = numbers.pop(roles.size).values if roles.size else None
    below = {name: column.below for name, column in numbers.items() if column.below.any()}
    options, shape = grid.options, (len(numbers), len(rows))
    table = NumericTable(grid, list(numbers), np.empty(shape), rows, sizes=sizes)
    # Each column is let go as soon as it is copied, so that the table is never held twice.
    for j, name in enumerate(table.names):
        numbers.pop(name).values.take(rows, out=table.values[j])
    if options.log_values:
        undo_logs(table, options.log_values)
    zero_below_limits(table, below)
    table.values[np.isinf(table.values)] = np.nan
    grid.totals = count_totals(table) if grid.totals is None else grid.totals

    _leave_out_rare(table, roles.named)
    _leave_out_constants(table)
    _leave_out_patchy(table, roles.named, options)
    keep_most_variable(table, roles.named)
    _settle_sizes(table)

    if not options.as_measured:
        if not options.nonpositive:
            refuse_nonpositive(table)
        drop_incomplete(table)
    if options.nonpositive:
        remove_nonpositive(table, options.nonpositive)
    if len(table.rows) < FEWEST_ROWS:
        fewer_columns = Message("rows, or choose fewer ", Option("columns"))
        raise refusal(
            f"Only {len(table.rows)} of {len(grid.rows):,} rows are usable, and {FEWEST_ROWS} are "
            "needed. Add ",
            "samples" if grid.is_reshaped else fewer_columns,
            ".",
        )

    _leave_out_rare(table, roles.named)
    _leave_out_constants(table)
    _leave_out_copies(table)
    kept = set() if options.nonpositive else set(table.names)
    table.limits = {name: limit for name, limit in table.limits.items() if name in kept}
    gaps = np.isnan(table.values)
    if gaps.any():
        grid.note(
            "kept_gaps",
            f"Kept the rows with a missing or infinite value. That is {gaps.sum():,} of "
            f"{gaps.size:,} cells, in {table.tally(gaps)}.",
        )
    standardised = standard_scores_notice(table)
    if standardised:
        grid.note("standardised", standardised)
    return table


def _are_rare(values: np.ndarray, fewest: int) -> np.ndarray:
    """Mark the variables that are mostly 0, and otherwise in fewer than `fewest` rows."""
    nonzero = ((values > 0) | (values < 0)).sum(axis=1)
    return nonzero < np.minimum((values == 0).sum(axis=1), fewest)


def _leave_out_rare(table: NumericTable, named: set[str]) -> None:
    options = table.grid.options
    if not options.as_measured or options.nonpositive or len(table.rows) < FEWEST_ROWS:
        return
    candidates = np.flatnonzero(_are_rare(table.values, FEWEST_NONZERO)).tolist()
    rare = [j for j in candidates if table.names[j] not in named]
    # Columns of zeros count as rare among others that are, and else as constant.
    if np.nan_to_num(table.values[rare]).any():
        table.leave_out(dict.fromkeys(rare, RARE))


def _leave_out_constants(table: NumericTable) -> None:
    if len(table.rows) > 1:
        same = np.fmin.reduce(table.values, axis=1) == np.fmax.reduce(table.values, axis=1)
        # A column with a single value is better described by its gaps.
        same &= np.count_nonzero(~np.isnan(table.values), axis=1) > 1
        has_all_rows = len(table.rows) == len(table.grid.rows)
        text = "constant" if has_all_rows else "constant in the rows that remain"
        constants = np.flatnonzero(same).tolist()
        table.leave_out(dict.fromkeys(constants, Notice("constant", text)))


def _leave_out_copies(table: NumericTable) -> None:
    reasons = {}
    for j, k in find_copies(table.values, any_line=table.grid.options.as_measured).items():
        reasons[j] = Notice("copy", f"the same as {table.names[k]!r}, up to units or a power")
        # Sparse columns may agree by chance, but a fit could not tell them apart either.
        if _are_rare(table.values[[j, k]], FEWEST_ROWS).all():
            reasons[j] = Notice(
                "rare_copy", f"non-zero in too few rows to fit beside {table.names[k]!r}"
            )
    table.leave_out(reasons)


def _leave_out_patchy(table: NumericTable, named: set[str], options: ReadOptions) -> None:
    n = max(len(table.rows), 1)
    gaps, reasons = np.isnan(table.values).sum(axis=1), {}
    nonpositive = (table.values <= 0).sum(axis=1)
    for j, name in enumerate(table.names):
        missing = f"{gaps[j] / n:.0%} missing"
        if gaps[j] and n - gaps[j] < 2:
            reasons[j] = Notice("all_missing", missing)
        elif gaps[j] / n > options.max_missing and name not in named:
            reasons[j] = Notice(PATCHY, missing)
        elif nonpositive[j] and options.nonpositive == "drop-columns":
            reasons[j] = Notice("nonpositive", counted(nonpositive[j], "zero or negative value"))
    table.leave_out(reasons)


def _settle_sizes(table: NumericTable) -> None:
    """Let the rows' totals be their sizes where that is wanted, and drop rows without a size."""
    grid, size = table.grid, table.grid.options.size
    was_cut = NOT_VARIABLE in (*grid.left_out.values(), *grid.unread.values())
    if table.sizes is None and size == TOTAL:
        if grid.totals is None:
            raise refusal(
                Option("size", TOTAL),
                " adds up counts, but the table does not hold whole numbers from 0 up. Name a "
                "column of sizes, or drop the option.",
            )
        table.sizes = grid.totals
    elif size is None and grid.totals is not None and was_cut and grid.options.as_measured:
        grid.note(
            "totals_as_sizes",
            "The values are counts, so each row's total before that cut is taken as its size. ",
            Option("size", NONE),
            " turns that off.",
        )
        table.sizes = grid.totals
    if table.sizes is None:
        return
    sizes = table.sizes[table.rows]
    negative = sizes < 0
    if negative.any():
        raise refusal(
            Option("size"),
            f": the size is negative in {grid.locations.of_rows(table.rows[negative])}. "
            "Name a column of amounts, and not of their logarithms.",
        )
    lost = ~np.isfinite(sizes) | (sizes == 0)
    grid.note_dropped(table.rows[lost], "whose size is 0 or missing")
    table.drop_rows(lost)
