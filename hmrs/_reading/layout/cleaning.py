"""From columns of numbers to a table that a method can take."""

import numpy as np

from hmrs._data.validation import MIN_ROWS_REFINED as FEWEST_ROWS
from hmrs._reading import options as bounds
from hmrs._reading.cells.measurements import Numbers
from hmrs._reading.grid import Grid
from hmrs._reading.options import ReadOptions
from hmrs._reading.selection import Roles
from hmrs._wording import counted

from .copies import find_copies
from .numeric_table import NumericTable
from .positivity import drop_incomplete, refuse_nonpositive, remove_nonpositive
from .scales import standard_scores_notice, undo_logs, zero_below_limits
from .sizes import count_totals, settle_sizes
from .variability import NOT_VARIABLE, least_variable, variability


def clean(grid: Grid, numbers: Numbers, roles: Roles) -> NumericTable:
    """Return the usable rows and columns."""
    options, table = grid.options, _stacked(grid, numbers, roles.size)
    if options.log_values:
        undo_logs(table, options.log_values)
    zero_below_limits(table, numbers.below)
    table.values[np.isinf(table.values)] = np.nan
    grid.totals = count_totals(table) if grid.totals is None else grid.totals

    _leave_out_constants(table)
    _leave_out_patchy(table, roles.named, options)
    totals = None if grid.totals is None else grid.totals[table.rows]
    scores = map(variability, [table.values], [totals])
    cut = least_variable(grid, table.names, scores, roles.named, bounds.MOST_VARIABLES)
    table.leave_out(dict.fromkeys(cut, NOT_VARIABLE))
    settle_sizes(table)

    if not options.as_measured:
        if not options.nonpositive:
            refuse_nonpositive(table)
        drop_incomplete(table)
    if options.nonpositive:
        remove_nonpositive(table, options.nonpositive)
    if len(table.rows) < FEWEST_ROWS:
        raise ValueError(
            f"Only {len(table.rows)} of {len(grid.rows):,} rows are usable, and {FEWEST_ROWS} are "
            f"needed. Add {'samples' if grid.is_reshaped else 'rows, or choose fewer --columns'}."
        )

    _leave_out_constants(table)
    copies = find_copies(table.values, any_line=options.as_measured)
    table.leave_out(
        {j: f"the same as {table.names[k]!r}, up to units or a power" for j, k in copies.items()}
    )
    kept = set() if options.nonpositive else set(table.names)
    table.limits = {name: limit for name, limit in table.limits.items() if name in kept}
    if (gaps := np.isnan(table.values)).any():
        grid.note(
            f"Kept the rows with a missing or infinite value. That is {gaps.sum():,} of "
            f"{gaps.size:,} cells, in {table.tally(gaps)}."
        )
    if standardised := standard_scores_notice(table):
        grid.note(standardised)
    return table


def _stacked(grid: Grid, numbers: Numbers, size: str | None) -> NumericTable:
    """Each column is let go as soon as it is copied, so that the table is never held twice."""
    sizes = numbers.values.pop(size) if size else None
    names, rows = list(numbers.values), np.flatnonzero(numbers.is_data)
    values = np.empty((len(names), len(rows)))
    for name, column in zip(names, values, strict=True):
        numbers.values.pop(name).take(rows, out=column)
    return NumericTable(grid, names, values, rows, numbers.left_out, sizes=sizes)


def _leave_out_constants(table: NumericTable) -> None:
    if len(table.rows) > 1:
        same = np.fmin.reduce(table.values, axis=1) == np.fmax.reduce(table.values, axis=1)
        # A column with a single value is better described by its gaps.
        same &= np.count_nonzero(~np.isnan(table.values), axis=1) > 1
        has_all_rows = len(table.rows) == len(table.grid.rows)
        reason = "constant" if has_all_rows else "constant in the rows that remain"
        table.leave_out(dict.fromkeys(np.flatnonzero(same).tolist(), reason))


def _leave_out_patchy(table: NumericTable, named: set[str], options: ReadOptions) -> None:
    n = max(len(table.rows), 1)
    gaps, reasons = np.isnan(table.values).sum(axis=1), {}
    nonpositive = (table.values <= 0).sum(axis=1) * (options.nonpositive == "drop-columns")
    for j, name in enumerate(table.names):
        hopeless = gaps[j] and n - gaps[j] < 2
        if hopeless or (gaps[j] / n > options.max_missing and name not in named):
            reasons[j] = f"{gaps[j] / n:.0%} missing"
        elif nonpositive[j]:
            reasons[j] = counted(nonpositive[j], "zero or negative value")
    table.leave_out(reasons)
