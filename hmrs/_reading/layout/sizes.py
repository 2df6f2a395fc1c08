"""Each row's size, such as a library's depth, against which its counts are measured."""

import numpy as np

from hmrs._reading.grid import Grid
from hmrs._reading.options import ReadOptions
from hmrs._reading.selection import NONE, TOTAL
from hmrs._wording import counted

from .numeric_table import NumericTable
from .variability import NOT_VARIABLE, are_counts, mostly


def count_totals(table: NumericTable, grid: Grid) -> np.ndarray | None:
    """Return the total of each of the grid's rows, if this is a table of counts."""
    if grid.totals is not None:
        return grid.totals
    if not mostly(counts := are_counts(table.values)):
        return None
    totals = np.zeros(len(grid.rows))
    totals[table.rows] = table.values.sum(axis=0, where=counts[:, None] & (table.values > 0))
    return totals


def find_sizes(
    table: NumericTable,
    grid: Grid,
    given: np.ndarray | None,
    totals: np.ndarray | None,
    options: ReadOptions,
    notices: list[str],
) -> np.ndarray | None:
    if given is not None or options.size == NONE:
        return given
    if options.size == TOTAL:
        if totals is None:
            raise ValueError(
                f"--size {TOTAL} adds up counts, but the table does not hold whole numbers from 0 "
                "up. Name a column of sizes, or drop the flag."
            )
        return totals
    was_cut = NOT_VARIABLE in (*table.left_out.values(), *grid.unread.values())
    if totals is None or not (was_cut and options.as_measured):
        return None
    notices.append(
        "The values are counts, so each row's total before that cut is taken as its size. "
        f"--size {NONE} turns that off."
    )
    return totals


def drop_rows_without_size(table: NumericTable, grid: Grid, notices: list[str]) -> None:
    if table.sizes is None:
        return
    sizes = table.sizes[table.rows]
    if (negative := sizes < 0).any():
        raise ValueError(
            f"--size: the size is negative in {grid.locations.of_rows(table.rows[negative])}. "
            "Name a column of amounts, and not of their logarithms."
        )
    if (lost := ~np.isfinite(sizes) | (sizes == 0)).any():
        notices.append(
            f"Dropped {counted(lost.sum(), 'row')} whose size is 0 or missing: "
            f"{grid.locations.of_rows(table.rows[lost])}."
        )
        table.keep_rows(~lost)
