"""The user's own spellings of a missing value, for all columns or for some."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hmrs._notices import Option
from hmrs._reading.grid import Grid, is_typed_number
from hmrs._reading.numbers import code_value
from hmrs._reading.selection import Names
from hmrs._wording import suggest

from .parsing import Scan, Scans, scan_columns


def apply_missing_codes(grid: Grid, scans: Scans) -> None:
    """Empty the cells that an entry such as `sleep=99` names, and tell of entries without a cell.

    Entries for all columns need no change to the cells, since the scans take them into account.
    """
    if not (grid.options.missing or grid.options.below_limit):
        return
    in_file = Names([*grid.columns, *grid.unread])
    changed: dict[str, pa.ChunkedArray] = {}
    for entry in grid.options.missing:
        # A spelling may have = in it too.
        pattern, _, code = entry.rpartition("=")
        names = [name for part in in_file.entries([pattern]) for name in in_file.find(part)]
        has_cells = False
        for name in (name for name in names if name in scans):
            cells = _cells_with(code, grid.columns[name], scans[name])
            if cells.any():
                column, has_cells = changed.get(name, grid.columns[name]), True
                changed[name] = pc.if_else(cells, None if is_typed_number(column) else "", column)
        if not (has_cells or _occurs(entry, grid, scans)):
            advice = ""
            if pattern and not names:
                advice = f" There is no column {pattern!r}. {suggest(pattern, scans)}"
            grid.note("unused_option", Option("missing", entry), f" matches no cell.{advice}")
    for entry in grid.options.below_limit:
        if not _occurs(entry, grid, scans):
            grid.note("unused_option", Option("below_limit", entry), " matches no cell.")
    grid.columns |= changed
    scans |= scan_columns(replace(grid, columns=changed))


def _occurs(code: str, grid: Grid, scans: Scans) -> bool:
    return any(_cells_with(code, grid.columns[name], scan).any() for name, scan in scans.items())


def _cells_with(code: str, column: pa.ChunkedArray, scan: Scan) -> np.ndarray:
    """Mark the cells that spell the code, or have its value, as 99.0 has that of 99."""
    marked = (scan.values == code_value(code)) & ~scan.below
    if not is_typed_number(column):
        marked |= pc.equal(pc.utf8_lower(column), code.strip().lower()).to_numpy()
    return marked
