"""From rows of cells, as a text file or a worksheet has them, to a grid."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hmrs._notices import Option, refusal
from hmrs._reading.grid import Grid, split_columns
from hmrs._reading.numbers import is_number
from hmrs._reading.options import LONGEST_PREAMBLE, SAMPLE_ROWS, check_file_size
from hmrs._reading.questions import Question
from hmrs._wording import counted, some_of

from .header import Header, find_header
from .text import Row

# Cells become Arrow text in batches of this many, since as Python strings they take far more room.
_CELLS_IN_A_BATCH = 200_000
# A column is kept in pieces. With fewer rows than this in each, their number would cost more than
# their cells.
_ROWS_IN_A_PIECE = 400
# A wide table shows its layout in fewer rows than SAMPLE_ROWS, once they fill a batch.
_FEWEST_SAMPLED = 25


@dataclass
class _Lines:
    kept: list[int] = field(default_factory=list)
    short: list[int] = field(default_factory=list)
    # The number of cells in each line that has too many.
    long: dict[int, int] = field(default_factory=dict)


def read_rows(grid: Grid, rows: Iterator[Row], unit: str, expected: int = 0) -> None:
    """`unit` is what the user calls a row. `expected` rows let a huge table be refused early."""
    rows = _wanted(grid, rows)
    sample = _first_rows(rows, grid.options.header or 0)
    if not sample:
        raise ValueError("The file is empty. Export the table again.")
    grid.used.add("header")
    header = find_header(grid, sample)
    width = len(header.names)
    check_file_size(expected - header.first_line, width)

    lines, pieces = _Lines(), []
    rows = chain((row for row in sample if row[0] >= header.first_line), rows)
    batches = _batches(grid, rows, header, lines)
    while group := list(islice(batches, 1 + _ROWS_IN_A_PIECE * width // _CELLS_IN_A_BATCH)):
        check_file_size(len(lines.kept), width)
        cells = pc.utf8_trim_whitespace(pa.concat_arrays(group))
        pieces.append(split_columns(cells, np.arange(len(cells)).reshape(-1, width).T))
    _report(grid, lines, width, unit)
    columns = [pa.chunked_array(parts) for parts in zip(*pieces, strict=True)]
    grid.fill(header.names, columns, pd.Index(lines.kept, name=unit))


def _wanted(grid: Grid, rows: Iterator[Row]) -> Iterator[Row]:
    skipped = grid.options.skipped
    single = {span.start for span in skipped if len(span) == 1}
    spans = [span for span in skipped if len(span) > 1]
    for row in rows:
        grid.last_line = row[0]
        is_skipped = row[0] in single or (spans and any(row[0] in span for span in spans))
        if not is_skipped and any(map(str.strip, row[1])):
            yield row


def _batches(grid: Grid, rows: Iterator[Row], header: Header, lines: _Lines) -> Iterator[pa.Array]:
    """Yield the cells of whole rows, one row after the other, and record each row's fate."""
    width = len(header.names)
    kept: list[str] = []
    for line, cells in rows:
        if len(cells) < header.usual and len(cells) < width:
            # Which cell is absent cannot be known, so the others might be in wrong columns.
            lines.short.append(line)
            if not any(map(is_number, cells)):
                grid.titles.append(line)
        elif len(cells) > width and any(map(str.strip, cells[width:])):
            lines.long[line] = len(cells)
        else:
            lines.kept.append(line)
            kept += cells if len(cells) == width else (cells + [""] * width)[:width]
        if len(kept) >= _CELLS_IN_A_BATCH:
            yield pa.array(kept, pa.large_string())
            kept = []
    if kept:
        yield pa.array(kept, pa.large_string())


def _first_rows(rows: Iterator[Row], header: int) -> list[Row]:
    """Take all that stands above the data, and enough of the data to see its layout."""
    sample, seen, cells_seen = [], 0, 0
    for line, cells in rows:
        check_file_size(columns=len(cells))
        sample.append((line, cells))
        # A line such as "Gain,4" may still be part of a preamble.
        if line > header and len(list(islice(filter(is_number, cells), 2))) == 2:
            seen, cells_seen = seen + 1, cells_seen + len(cells)
        needed = _FEWEST_SAMPLED if cells_seen >= _CELLS_IN_A_BATCH else SAMPLE_ROWS
        if seen >= needed or line >= header + LONGEST_PREAMBLE + sample[0][0]:
            break
    return sample


def _report(grid: Grid, lines: _Lines, width: int, unit: str) -> None:
    if lines.long:
        (first, count), *others = lines.long.items()
        account = f"{unit.capitalize()} {first} has {count} cells, but the table has {width}."
        if others:
            account += f" So it is with {counted(len(others), f'more {unit}')}."
        spans = _spans(list(lines.long))
        if len(spans) > 20 or len(lines.long) > len(lines.kept):
            raise refusal(
                f"{account} Quote cells that hold the separator, or check ",
                Option("delimiter"),
                ".",
            )
        raise Question(
            f"{account} Quote a cell that holds the separator, or use ",
            Option("skip_lines", spans),
            ".",
            skip_lines=spans,
        )
    if lines.short:
        count_short = counted(len(lines.short), "row")
        grid.note(
            "dropped_rows",
            f"Dropped {count_short} with too few cells: {unit} {some_of(lines.short)}.",
        )
    if not lines.kept:
        raise refusal("There are no whole rows below the header. Check ", Option("header"), ".")


def _spans(lines: list[int]) -> list[str]:
    runs = np.split(lines, np.flatnonzero(np.diff(lines) > 1) + 1)
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
