"""From rows of cells, as a text file or a worksheet has them, to a grid."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hmrs._reading.grid import Grid, Locations, named_grid, split_columns
from hmrs._reading.numbers import is_number
from hmrs._reading.options import LONGEST_PREAMBLE, SAMPLE_ROWS, ReadOptions, check_file_size
from hmrs._reading.questions import Question
from hmrs._wording import counted, some_of

from .header import Header, find_header
from .text import Row

_CELLS_AT_ONCE = 200_000
# A column is kept in pieces. With fewer rows than this in each, their number would cost more than
# their cells.
_ROWS_IN_A_PIECE = 400
_SAMPLE_CELLS = 250_000
_FEWEST_SAMPLED = 25


@dataclass
class _Lines:
    kept: list[int] = field(default_factory=list)
    short: list[int] = field(default_factory=list)
    titles: list[int] = field(default_factory=list)
    # The number of cells in each line that has too many.
    long: dict[int, int] = field(default_factory=dict)


def rows_grid(
    rows: Iterator[Row], options: ReadOptions, notices: list[str], unit: str, expected: int = 0
) -> Grid:
    """`unit` is what the user calls a row. `expected` rows let a huge table be refused early."""
    rows = _wanted(rows, options)
    if not (sample := _first_rows(rows, options.header or 0)):
        raise ValueError("The file is empty. Export the table again.")
    layout = find_header(sample, options, notices)
    width = len(layout.names)
    check_file_size(expected - layout.first_line, width)

    lines, pieces = _Lines(), []
    rows = chain((row for row in sample if row[0] >= layout.first_line), rows)
    batches = _batches(rows, layout, lines)
    while group := list(islice(batches, 1 + _ROWS_IN_A_PIECE * width // _CELLS_AT_ONCE)):
        cells = pa.concat_arrays(group)
        pieces.append(split_columns(cells, np.arange(len(cells)).reshape(-1, width).T))
    _report(lines, width, unit, notices)
    columns = [pa.chunked_array(parts) for parts in zip(*pieces, strict=True)]
    grid = named_grid(layout.names, columns, Locations(pd.Index(lines.kept, name=unit)), notices)
    grid.titles = lines.titles
    return grid


def _wanted(rows: Iterator[Row], options: ReadOptions) -> Iterator[Row]:
    single = {span.start for span in options.skipped if len(span) == 1}
    spans = [span for span in options.skipped if len(span) > 1]
    for row in rows:
        skipped = row[0] in single or (spans and any(row[0] in span for span in spans))
        if not skipped and any(map(str.strip, row[1])):
            yield row


def _first_rows(rows: Iterator[Row], header: int) -> list[Row]:
    """Take all that stands above the data, and enough of the data to see its layout."""
    sample, seen, cells_seen = [], 0, 0
    for line, cells in rows:
        check_file_size(columns=len(cells))
        sample.append((line, cells))
        # A line such as "Gain,4" may still be part of a preamble.
        if line > header and len(list(islice(filter(is_number, cells), 2))) == 2:
            seen, cells_seen = seen + 1, cells_seen + len(cells)
        enough = seen >= SAMPLE_ROWS or (seen >= _FEWEST_SAMPLED and cells_seen >= _SAMPLE_CELLS)
        if enough or line >= header + LONGEST_PREAMBLE + sample[0][0]:
            break
    return sample


def _batches(rows: Iterator[Row], layout: Header, lines: _Lines) -> Iterator[pa.Array]:
    """Yield the cells of whole rows, one row after the other, and record each row's fate."""
    width = len(layout.names)
    kept: list[str] = []
    for line, cells in rows:
        if len(cells) < layout.usual and len(cells) < width:
            # Which cell is absent cannot be known, so the others might be in wrong columns.
            lines.short.append(line)
            lines.titles += [] if any(map(is_number, cells)) else [line]
        elif len(cells) > width and any(map(str.strip, cells[width:])):
            lines.long[line] = len(cells)
        else:
            lines.kept.append(line)
            kept += cells if len(cells) == width else (cells + [""] * width)[:width]
        if len(kept) >= _CELLS_AT_ONCE:
            check_file_size(len(lines.kept), width)
            yield pc.utf8_trim_whitespace(pa.array(kept, pa.large_string()))
            kept = []
    check_file_size(len(lines.kept), width)
    if kept:
        yield pc.utf8_trim_whitespace(pa.array(kept, pa.large_string()))


def _report(lines: _Lines, width: int, unit: str, notices: list[str]) -> None:
    if lines.long:
        (first, count), *others = lines.long.items()
        found = f"{unit.capitalize()} {first} has {count} cells, but the table has {width}."
        if others:
            found += f" So it is with {counted(len(others), f'more {unit}')}."
        spans = _spans(list(lines.long))
        if len(spans) > 20 or len(lines.long) > len(lines.kept):
            raise ValueError(f"{found} Quote cells that hold the separator, or check --delimiter.")
        raise Question(
            f"{found} Quote a cell that holds the separator, or use "
            f"--skip-lines {' '.join(spans)}.",
            skip_lines=spans,
        )
    if lines.short:
        count_short = counted(len(lines.short), "row")
        notices.append(f"Dropped {count_short} with too few cells: {unit} {some_of(lines.short)}.")
    if not lines.kept:
        raise ValueError("There are no whole rows below the header. Check --header.")


def _spans(lines: list[int]) -> list[str]:
    runs = np.split(lines, np.flatnonzero(np.diff(lines) > 1) + 1)
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
