"""Gaps, zeros and negative values, for the methods that need a complete, positive table."""

import numpy as np

from hmrs._data.validation import FEWEST_ROWS as FEWEST_ROWS
from hmrs._reading.questions import AS_MEASURED, Question
from hmrs._wording import counted

from .numeric_table import NumericTable
from .scales import standard_scores_notice

# What the paper puts in place of a zero.
PAPERS_FLOOR = 1e-10
_COMPENSATED = "Compensation gives such values, and --no-compensation turns it off. "


def refuse_nonpositive(table: NumericTable) -> None:
    """Offer only the flags that would lead to a result, each with what it would leave."""
    gaps, nonpositive = np.isnan(table.values), table.values <= 0
    complete = ~gaps.any(axis=0)
    if not (found := nonpositive & complete).any():
        return
    positive, width = ~nonpositive.any(axis=1), len(table.names)
    offers = [
        f"  --nonpositive {action:<12} leaves {left.sum():,} rows of {columns} columns{remark}"
        for action, left, columns, remark in (
            ("drop-rows", complete & ~found.any(axis=0), width, ""),
            ("drop-columns", ~gaps[positive].any(axis=0), positive.sum(), ""),
            ("floor", complete, width, f", with those values at the paper's {PAPERS_FLOOR}"),
        )
        if left.sum() >= FEWEST_ROWS and columns >= 2
    ]
    if standardised := standard_scores_notice(table):
        offers = []
    raise Question(
        "The model takes logarithms, but there are zero or negative values in "
        f"{counted(found.any(axis=1).sum(), 'column')}: {table.tally(found)}. "
        + (f"{standardised} " if standardised else "")
        + (_COMPENSATED if table.grid.is_compensated else "")
        + f"{AS_MEASURED} takes the table as it is. Otherwise choose other --columns"
        + (", or use one of:\n" + "\n".join(offers) if offers else "."),
        as_measured=True,
    )


def drop_incomplete(table: NumericTable) -> None:
    grid, gaps = table.grid, np.isnan(table.values)
    if not (lost := gaps.any(axis=0)).any():
        return
    account = (
        f"{lost.sum():,} of {len(lost):,} rows for a missing or infinite value "
        f"({grid.locations.of_rows(table.rows[lost])}), in {table.tally(gaps)}."
    )
    advice = f" {AS_MEASURED} uses every cell that exists."
    tidy = gaps.mean(axis=1) <= 0.05
    rescued = np.count_nonzero(~gaps[tidy].any(axis=0))
    if 2 <= tidy.sum() < len(tidy) and rescued >= FEWEST_ROWS and grid.options.max_missing > 0.05:
        advice += f" Or --max-missing 0.05 keeps {rescued:,} rows of {tidy.sum():,} columns."
    if np.count_nonzero(~lost) < FEWEST_ROWS <= len(lost):
        refusal = f"Too few rows are complete. The fit would lose {account}{advice}"
        raise Question(refusal, as_measured=True)
    grid.note(f"Dropped {account}{advice if lost.mean() > 1 / 4 else ''}")
    table.drop_rows(lost)


def remove_nonpositive(table: NumericTable, action: str) -> None:
    if not (found := table.values <= 0).any():
        return
    if action == "floor":
        changed = found.any(axis=1)
        table.values[changed] = np.maximum(table.values[changed], PAPERS_FLOOR)
        table.grid.note(
            f"Raised zero and negative values to {PAPERS_FLOOR}, which makes them extreme on "
            f"the log scale: {table.tally(found)}."
        )
    else:
        lost = np.count_nonzero(found, axis=0) > 0
        count = counted(lost.sum(), "row")
        table.grid.note(f"Dropped {count} with a zero or negative value: {table.tally(found)}.")
        table.drop_rows(lost)
