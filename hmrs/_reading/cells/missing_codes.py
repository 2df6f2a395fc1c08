"""The user's own spellings of a missing value, for all columns or for some."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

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
    known = Names([*grid.columns, *grid.unread])
    changed: dict[str, pa.ChunkedArray] = {}
    for entry in grid.options.missing:
        # A spelling may have = in it too.
        pattern, _, code = entry.rpartition("=")
        names = [name for part in known.entries([pattern]) for name in known.find(part)]
        found = False
        for name in (name for name in names if name in scans):
            if (cells := _cells_with(code, grid.columns[name], scans[name])).any():
                column, found = changed.get(name, grid.columns[name]), True
                changed[name] = pc.if_else(cells, None if is_typed_number(column) else "", column)
        if not (found or _occurs(entry, grid, scans)):
            absent = f" There is no column {pattern!r}. " if pattern and not names else ""
            advice = absent and absent + suggest(pattern, scans)
            grid.note(f"--missing {entry} matches no cell.{advice}")
    for entry in grid.options.below_limit:
        if not _occurs(entry, grid, scans):
            grid.note(f"--below-limit {entry} matches no cell.")
    grid.columns |= changed
    scans |= scan_columns(replace(grid, columns=changed))


def _occurs(code: str, grid: Grid, scans: Scans) -> bool:
    return any(_cells_with(code, grid.columns[name], scan).any() for name, scan in scans.items())


def _cells_with(code: str, column: pa.ChunkedArray, scan: Scan) -> np.ndarray:
    """Mark the cells that spell the code, or have its value, as 99.0 has that of 99."""
    found = (scan.values == code_value(code)) & ~scan.below
    if not is_typed_number(column):
        found |= pc.equal(pc.utf8_lower(column), code.strip().lower()).to_numpy()
    return found
