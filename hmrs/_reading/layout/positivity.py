"""Gaps, zeros and negative values, for the methods that need a complete, positive table."""

import numpy as np

from hmrs._data.validation import FEWEST_ROWS as FEWEST_ROWS
from hmrs._notices import Message, Option, joined
from hmrs._reading.questions import AS_MEASURED, Question
from hmrs._wording import counted

from .numeric_table import NumericTable
from .scales import standard_scores_notice

# What the paper puts in place of a zero.
PAPERS_FLOOR = 1e-10
_COMPENSATED = Message(
    "Compensation gives such values, and ", Option("no_compensation", True), " turns it off. "
)
# Columns with at most this share of gaps cost few complete rows. It is a judgement.
_FEW_GAPS = 0.05


def refuse_nonpositive(table: NumericTable) -> None:
    """Offer only the options that would lead to a result, each with what it would leave."""
    gaps, nonpositive = np.isnan(table.values), table.values <= 0
    complete = ~gaps.any(axis=0)
    in_complete_rows = nonpositive & complete
    if not in_complete_rows.any():
        return
    positive, width = ~nonpositive.any(axis=1), len(table.names)
    offers = [
        Message(
            "  ",
            Option("nonpositive", action),
            " " * (12 - len(action)),
            f" leaves {left.sum():,} rows of {columns} columns{remark}",
        )
        for action, left, columns, remark in (
            ("drop-rows", complete & ~in_complete_rows.any(axis=0), width, ""),
            ("drop-columns", ~gaps[positive].any(axis=0), positive.sum(), ""),
            ("floor", complete, width, f", with those values at the paper's {PAPERS_FLOOR}"),
        )
        if left.sum() >= FEWEST_ROWS and columns >= 2
    ]
    standardised = standard_scores_notice(table)
    if standardised:
        offers = []
    affected = in_complete_rows.any(axis=1).sum()
    raise Question(
        "The model takes logarithms, but there are zero or negative values in "
        f"{counted(affected, 'column')}: {table.tally(in_complete_rows)}. ",
        f"{standardised} " if standardised else "",
        _COMPENSATED if table.grid.is_compensated else "",
        AS_MEASURED,
        " takes the table as it is. Otherwise choose other ",
        Option("columns"),
        joined("\n", [", or use one of:", *offers]) if offers else ".",
        as_measured=True,
    )


def drop_incomplete(table: NumericTable) -> None:
    grid, gaps = table.grid, np.isnan(table.values)
    lost = gaps.any(axis=0)
    if not lost.any():
        return
    account = (
        f"{lost.sum():,} of {len(lost):,} rows for a missing or infinite value "
        f"({grid.locations.of_rows(table.rows[lost])}), in {table.tally(gaps)}."
    )
    advice = Message(" ", AS_MEASURED, " uses every cell that exists.")
    tidy = gaps.mean(axis=1) <= _FEW_GAPS
    rescued = np.count_nonzero(~gaps[tidy].any(axis=0))
    would_help = 2 <= tidy.sum() < len(tidy) and rescued >= FEWEST_ROWS
    if would_help and grid.options.max_missing > _FEW_GAPS:
        advice = Message(
            advice,
            " Or ",
            Option("max_missing", _FEW_GAPS),
            f" keeps {rescued:,} rows of {tidy.sum():,} columns.",
        )
    if np.count_nonzero(~lost) < FEWEST_ROWS <= len(lost):
        raise Question(
            f"Too few rows are complete. The fit would lose {account}", advice, as_measured=True
        )
    grid.note("dropped_rows", f"Dropped {account}", advice if lost.mean() > 1 / 4 else "")
    table.drop_rows(lost)


def remove_nonpositive(table: NumericTable, action: str) -> None:
    nonpositive = table.values <= 0
    if not nonpositive.any():
        return
    if action == "floor":
        changed = nonpositive.any(axis=1)
        table.values[changed] = np.maximum(table.values[changed], PAPERS_FLOOR)
        table.grid.note(
            "floored",
            f"Raised zero and negative values to {PAPERS_FLOOR}, which makes them extreme on "
            f"the log scale: {table.tally(nonpositive)}.",
        )
    else:
        lost = np.count_nonzero(nonpositive, axis=0) > 0
        count = counted(lost.sum(), "row")
        table.grid.note(
            "dropped_rows",
            f"Dropped {count} with a zero or negative value: {table.tally(nonpositive)}.",
        )
        table.drop_rows(lost)
