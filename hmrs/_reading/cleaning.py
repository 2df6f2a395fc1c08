"""From columns of numbers to a table that the model can take: complete, positive and varied."""

import numpy as np
import pandas as pd

from hmrs._inputs.duplicates import DUPLICATE, similar_pairs
from hmrs._inputs.validation import MIN_ROWS_REFINED as FEWEST_ROWS
from hmrs._wording import counted, some_of

from .columns import Numbers
from .grid import Grid
from .options import ReadOptions

PAPERS_FLOOR = 1e-10


def clean(numbers: Numbers, grid: Grid, options: ReadOptions, notices: list[str]) -> pd.DataFrame:
    """Return the usable table, indexed by line. Columns that go are added to `numbers.left_out`."""
    values, rows = numbers.values, numbers.is_data.copy()

    def leave_out(name: str, reason: str) -> None:
        del values[name]
        numbers.left_out[name] = reason

    def leave_out_constants() -> None:
        for name, column in list(values.items()):
            present = column[rows & np.isfinite(column)]
            if len(present) > 1 and present.min() == present.max():
                leave_out(name, "constant" if rows.all() else "constant in the rows that remain")

    leave_out_constants()
    for name, column in list(values.items()):
        share = np.mean(~np.isfinite(column[rows]))
        if share > options.max_missing and not options.columns:
            leave_out(name, f"{share:.0%} missing")
        elif options.nonpositive == "drop-columns" and (count := _nonpositive(column, rows).sum()):
            leave_out(name, counted(count, "zero or negative value"))
    require_columns(numbers)

    complete = rows & np.logical_and.reduce([np.isfinite(column) for column in values.values()])
    if not options.nonpositive:
        _refuse_nonpositive(values, rows, complete)
    _report_incomplete(values, rows, complete, grid, notices)
    rows = complete
    if counts := _nonpositive_counts(values, rows):
        if options.nonpositive == "floor":
            values.update({name: np.maximum(values[name], PAPERS_FLOOR) for name in counts})
            notices.append(
                f"Raised zero and negative values to {PAPERS_FLOOR}, which makes them extreme on "
                f"the log scale: {_listed(counts)}."
            )
        else:
            kept = rows & np.logical_and.reduce([column > 0 for column in values.values()])
            lost = counted(np.count_nonzero(rows & ~kept), "row")
            notices.append(f"Dropped {lost} with a zero or negative value: {_listed(counts)}.")
            rows = kept
    if np.count_nonzero(rows) < FEWEST_ROWS:
        raise ValueError(
            f"Only {np.count_nonzero(rows)} of {len(rows):,} rows are usable, and "
            f"{FEWEST_ROWS} are needed. Add rows, or choose fewer --columns."
        )

    leave_out_constants()
    require_columns(numbers)
    names = list(values)
    table = np.stack([values[name][rows] for name in names])
    for first, second in _duplicates(table):
        if names[first] in values and names[second] in values:
            leave_out(names[second], f"the same as {names[first]!r}, up to units or a power")
    require_columns(numbers)
    if len(values) < len(names):
        table = table[[name in values for name in names]]
    return pd.DataFrame(
        table.T, pd.Index(grid.lines[rows], name=grid.unit), list(values), copy=False
    )


def require_columns(numbers: Numbers) -> None:
    if len(numbers.values) < 2:
        reasons = some_of(f"{name!r} ({why})" for name, why in numbers.left_out.items())
        raise ValueError(
            f"A graph needs 2 usable columns, and the table has {len(numbers.values)}. "
            + (f"Left out: {reasons}. " if reasons else "")
            + "Check --columns, --delimiter and --decimal."
        )


def _duplicates(table: np.ndarray) -> list[tuple[int, int]]:
    logs = np.log(table)
    logs -= logs.mean(axis=1, keepdims=True)
    logs /= np.maximum(np.sqrt(np.einsum("ij,ij->i", logs, logs)), np.finfo(float).tiny)[:, None]
    return similar_pairs(logs @ logs.T, DUPLICATE)


def _nonpositive(column: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return rows & np.isfinite(column) & (column <= 0)


def _nonpositive_counts(values: dict[str, np.ndarray], rows: np.ndarray) -> dict[str, int]:
    counts = {name: int(_nonpositive(column, rows).sum()) for name, column in values.items()}
    return {name: count for name, count in counts.items() if count}


def _listed(counts: dict[str, int]) -> str:
    worst = sorted(counts.items(), key=lambda item: -item[1])
    return some_of((f"{name!r} ({count:,})" for name, count in worst), 12)


def _refuse_nonpositive(
    values: dict[str, np.ndarray], rows: np.ndarray, complete: np.ndarray
) -> None:
    """Offer only the flags that would lead to a result, each with what it would leave."""
    if not (counts := _nonpositive_counts(values, complete)):
        return
    positive = [column for column in values.values() if not _nonpositive(column, rows).any()]
    whole = np.logical_and.reduce([rows, *map(np.isfinite, positive)])
    kept = np.logical_and.reduce([complete, *(column > 0 for column in values.values())])
    offers = [
        f"  --nonpositive {action:<12} leaves {left.sum():,} rows of {width} columns{remark}"
        for action, left, width, remark in (
            ("drop-rows", kept, len(values), ""),
            ("drop-columns", whole, len(positive), ""),
            ("floor", complete, len(values), f", with those values at the paper's {PAPERS_FLOOR}"),
        )
        if left.sum() >= FEWEST_ROWS and width >= 2
    ]
    raise ValueError(
        "The model takes logarithms, but there are zero or negative values in "
        f"{counted(len(counts), 'column')}: {_listed(counts)}. Choose other --columns"
        + (", or use one of:\n" + "\n".join(offers) if offers else ".")
    )


def _report_incomplete(
    values: dict[str, np.ndarray],
    rows: np.ndarray,
    complete: np.ndarray,
    grid: Grid,
    notices: list[str],
) -> None:
    gaps = {name: int((rows & ~np.isfinite(column)).sum()) for name, column in values.items()}
    if not (gaps := {name: count for name, count in gaps.items() if count}):
        return
    lost = rows & ~complete
    account = (
        f"{lost.sum():,} of {rows.sum():,} rows for a missing or infinite value "
        f"({grid.where(lost)}), in {_listed(gaps)}."
    )
    advice = (
        " To keep more rows, drop the patchy columns with --max-missing 0.05, or --exclude them."
    )
    if complete.sum() < FEWEST_ROWS <= rows.sum():
        raise ValueError(f"Too few rows are complete. The fit would lose {account}{advice}")
    notices.append(f"Dropped {account}{advice if lost.sum() > rows.sum() / 4 else ''}")
