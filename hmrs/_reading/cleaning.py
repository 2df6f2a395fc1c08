"""From columns of numbers to a table that a method can take."""

import numpy as np

from hmrs._data.validation import MIN_ROWS_REFINED as FEWEST_ROWS
from hmrs._wording import counted

from . import options as bounds
from .columns import Numbers
from .copies import find_copies
from .draft import Draft
from .grid import Grid
from .options import ReadOptions
from .positivity import drop_incomplete, refuse_nonpositive, remove_nonpositive
from .roles import Roles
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
) -> Draft:
    """Return the usable rows and columns."""
    given_sizes = numbers.values.pop(roles.size) if roles.size else None
    rows = np.flatnonzero(numbers.is_data)
    draft = Draft(
        list(numbers.values), np.empty((len(numbers.values), len(rows))), rows, numbers.left_out
    )
    for name, values in zip(draft.names, draft.values, strict=True):
        numbers.values.pop(name).take(rows, out=values)
    draft.require_columns()
    if options.log_values:
        undo_logs(draft, options, notices)
    zero_below_limits(draft, numbers.below, notices)
    draft.values[np.isinf(draft.values)] = np.nan
    totals = count_totals(draft, grid)

    _leave_out_constants(draft, len(numbers.is_data))
    _leave_out_patchy(draft, roles.named, options)
    draft.require_columns()
    _keep_most_variable(draft, totals, roles.named, options, notices)
    draft.sizes = find_sizes(draft, grid, given_sizes, totals, options, notices)
    drop_rows_without_size(draft, grid, notices)

    if not options.as_measured:
        if not options.nonpositive:
            refuse_nonpositive(draft)
        drop_incomplete(draft, grid.places, options.max_missing, notices)
    if options.nonpositive:
        remove_nonpositive(draft, options.nonpositive, notices)
    if len(draft.rows) < FEWEST_ROWS:
        raise ValueError(
            f"Only {len(draft.rows)} of {len(numbers.is_data):,} rows are usable, and "
            f"{FEWEST_ROWS} are needed. Add "
            + ("samples." if grid.is_reshaped else "rows, or choose fewer --columns.")
        )

    _leave_out_constants(draft, len(numbers.is_data))
    draft.require_columns()
    copies = find_copies(draft.values, any_line=options.as_measured)
    draft.leave_out(
        {j: f"the same as {draft.names[k]!r}, up to units or a power" for j, k in copies.items()}
    )
    draft.require_columns()
    kept = set() if options.nonpositive else set(draft.names)
    draft.limits = {name: limit for name, limit in draft.limits.items() if name in kept}
    if options.as_measured:
        _describe(draft, notices)
    return draft


def _leave_out_constants(draft: Draft, all_rows: int) -> None:
    if len(draft.rows) > 1:
        same = np.fmin.reduce(draft.values, axis=1) == np.fmax.reduce(draft.values, axis=1)
        # A column with a single value is better described by its gaps.
        same &= np.count_nonzero(~np.isnan(draft.values), axis=1) > 1
        reason = "constant" if len(draft.rows) == all_rows else "constant in the rows that remain"
        draft.leave_out(dict.fromkeys(np.flatnonzero(same).tolist(), reason))


def _leave_out_patchy(draft: Draft, named: set[str], options: ReadOptions) -> None:
    n = max(len(draft.rows), 1)
    gaps, reasons = np.isnan(draft.values).sum(axis=1), {}
    nonpositive = (draft.values <= 0).sum(axis=1) * (options.nonpositive == "drop-columns")
    for j, name in enumerate(draft.names):
        hopeless = gaps[j] and n - gaps[j] < 2
        if hopeless or (gaps[j] / n > options.max_missing and name not in named):
            reasons[j] = f"{gaps[j] / n:.0%} missing"
        elif nonpositive[j]:
            reasons[j] = counted(nonpositive[j], "zero or negative value")
    draft.leave_out(reasons)


def _keep_most_variable(
    draft: Draft,
    totals: np.ndarray | None,
    named: set[str],
    options: ReadOptions,
    notices: list[str],
) -> None:
    count = len(draft.names)
    if options.most_variable is None:
        if count > bounds.MOST_VARIABLES:
            raise too_many_variables(count, bounds.MOST_VARIABLES)
    elif count > options.most_variable:
        scores = variability(draft.values, None if totals is None else totals[draft.rows])
        cut = least_variable(scores, draft.names, named, options.most_variable)
        draft.leave_out(dict.fromkeys(cut, NOT_VARIABLE))
        notices.append(account_of_cut(len(draft.names), count, totals is not None))


def _describe(draft: Draft, notices: list[str]) -> None:
    if (gaps := np.isnan(draft.values)).any():
        notices.append(
            f"Kept the rows with a missing or infinite value. That is {gaps.sum():,} of "
            f"{gaps.size:,} cells, in {draft.tally(gaps)}."
        )
    if standardised := standard_scores_notice(draft):
        notices.append(standardised)
