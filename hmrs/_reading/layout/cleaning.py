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
from .sizes import count_totals, drop_rows_without_size, find_sizes
from .variability import (
    NOT_VARIABLE,
    account_of_cut,
    least_variable,
    too_many_variables,
    variability,
)


def clean(
    numbers: Numbers,
    grid: Grid,
    roles: Roles,
    options: ReadOptions,
    notices: list[str],
) -> NumericTable:
    """Return the usable rows and columns."""
    given_sizes = numbers.values.pop(roles.size) if roles.size else None
    rows = np.flatnonzero(numbers.is_data)
    table = NumericTable(
        list(numbers.values), np.empty((len(numbers.values), len(rows))), rows, numbers.left_out
    )
    for name, values in zip(table.names, table.values, strict=True):
        numbers.values.pop(name).take(rows, out=values)
    table.require_columns()
    if options.log_values:
        undo_logs(table, options, notices)
    zero_below_limits(table, numbers.below, notices)
    table.values[np.isinf(table.values)] = np.nan
    totals = count_totals(table, grid)

    _leave_out_constants(table, len(numbers.is_data))
    _leave_out_patchy(table, roles.named, options)
    table.require_columns()
    _keep_most_variable(table, totals, roles.named, options, notices)
    table.sizes = find_sizes(table, grid, given_sizes, totals, options, notices)
    drop_rows_without_size(table, grid, notices)

    if not options.as_measured:
        if not options.nonpositive:
            refuse_nonpositive(table)
        drop_incomplete(table, grid.locations, options.max_missing, notices)
    if options.nonpositive:
        remove_nonpositive(table, options.nonpositive, notices)
    if len(table.rows) < FEWEST_ROWS:
        raise ValueError(
            f"Only {len(table.rows)} of {len(numbers.is_data):,} rows are usable, and "
            f"{FEWEST_ROWS} are needed. Add "
            + ("samples." if grid.is_reshaped else "rows, or choose fewer --columns.")
        )

    _leave_out_constants(table, len(numbers.is_data))
    table.require_columns()
    copies = find_copies(table.values, any_line=options.as_measured)
    table.leave_out(
        {j: f"the same as {table.names[k]!r}, up to units or a power" for j, k in copies.items()}
    )
    table.require_columns()
    kept = set() if options.nonpositive else set(table.names)
    table.limits = {name: limit for name, limit in table.limits.items() if name in kept}
    if options.as_measured:
        _describe(table, notices)
    return table


def _leave_out_constants(table: NumericTable, all_rows: int) -> None:
    if len(table.rows) > 1:
        same = np.fmin.reduce(table.values, axis=1) == np.fmax.reduce(table.values, axis=1)
        # A column with a single value is better described by its gaps.
        same &= np.count_nonzero(~np.isnan(table.values), axis=1) > 1
        reason = "constant" if len(table.rows) == all_rows else "constant in the rows that remain"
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


def _keep_most_variable(
    table: NumericTable,
    totals: np.ndarray | None,
    named: set[str],
    options: ReadOptions,
    notices: list[str],
) -> None:
    count = len(table.names)
    if options.most_variable is None:
        if count > bounds.MOST_VARIABLES:
            raise too_many_variables(count, bounds.MOST_VARIABLES)
    elif count > options.most_variable:
        scores = variability(table.values, None if totals is None else totals[table.rows])
        cut = least_variable(scores, table.names, named, options.most_variable)
        table.leave_out(dict.fromkeys(cut, NOT_VARIABLE))
        notices.append(account_of_cut(len(table.names), count, totals is not None))


def _describe(table: NumericTable, notices: list[str]) -> None:
    if (gaps := np.isnan(table.values)).any():
        notices.append(
            f"Kept the rows with a missing or infinite value. That is {gaps.sum():,} of "
            f"{gaps.size:,} cells, in {table.tally(gaps)}."
        )
    if standardised := standard_scores_notice(table):
        notices.append(standardised)
