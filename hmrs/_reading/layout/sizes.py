"""Each row's size, such as a library's depth, against which its counts are measured."""

import numpy as np

from hmrs._reading.selection import NONE, TOTAL

from .numeric_table import NumericTable
from .variability import NOT_VARIABLE, are_counts

# A table of counts may have a few columns of other amounts.
_MOSTLY = 0.9


def count_totals(table: NumericTable) -> np.ndarray | None:
    """Return the total of each of the grid's rows, if this is a table of counts."""
    if np.mean(counts := are_counts(table.values)) < _MOSTLY:
        return None
    totals = np.zeros(len(table.grid.rows))
    totals[table.rows] = table.values.sum(axis=0, where=counts[:, None] & (table.values > 0))
    return totals


def settle_sizes(table: NumericTable) -> None:
    """Let the rows' totals be their sizes where that is wanted, and drop rows without a size."""
    grid, flag = table.grid, table.grid.options.size
    was_cut = NOT_VARIABLE in (*table.left_out.values(), *grid.unread.values())
    if table.sizes is None and flag == TOTAL:
        if grid.totals is None:
            raise ValueError(
                f"--size {TOTAL} adds up counts, but the table does not hold whole numbers from 0 "
                "up. Name a column of sizes, or drop the flag."
            )
        table.sizes = grid.totals
    elif flag is None and grid.totals is not None and was_cut and grid.options.as_measured:
        grid.note(
            "The values are counts, so each row's total before that cut is taken as its size. "
            f"--size {NONE} turns that off."
        )
        table.sizes = grid.totals
    if table.sizes is None:
        return
    sizes = table.sizes[table.rows]
    if (negative := sizes < 0).any():
        raise ValueError(
            f"--size: the size is negative in {grid.locations.of_rows(table.rows[negative])}. "
            "Name a column of amounts, and not of their logarithms."
        )
    lost = ~np.isfinite(sizes) | (sizes == 0)
    grid.note_dropped(table.rows[lost], "whose size is 0 or missing")
    table.drop_rows(lost)
