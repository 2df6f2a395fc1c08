"""A file as named columns of cells, whatever its format."""

import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hmrs._reporting.escaping import printable
from hmrs._wording import counted, some_of

from .encoding import Encoding, detect_encoding
from .layout import find_layout
from .options import SAMPLE_ROWS, ReadOptions, check_size
from .rows import Row, count_lines, find_delimiter, sheet_rows, text_rows

_CELLS_AT_ONCE = 200_000
_UNREAD_FORMATS = {b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file", b"\x1f\x8b": "compressed"}


@dataclass
class Grid:
    """`lines` numbers the rows as the user sees them, and `unit` says what the numbers are."""

    columns: dict[str, pa.ChunkedArray]
    lines: np.ndarray
    unit: str = "line"
    # Columns that the file marks as row labels, and one that may hold them.
    index_columns: set[str] = field(default_factory=set)
    unnamed_first: str | None = None
    delimiter: str | None = None
    encoding: Encoding | None = None

    def where(self, rows: np.ndarray) -> str:
        return f"{self.unit} {some_of(self.lines[rows], 5)}"


def read_grid(path: Path, options: ReadOptions, notices: list[str]) -> Grid:
    if not path.is_file():
        raise ValueError("There is no such file. Check the path, and save piped data to a file.")
    check_size(size=path.stat().st_size)
    with path.open("rb") as file:
        start = file.read(4)
    for mark, kind in _UNREAD_FORMATS.items():
        if start.startswith(mark):
            raise ValueError(f"This is {kind}. Save it as CSV, TSV, xlsx or Parquet.")
    if start == b"PAR1":
        return _parquet_grid(path, options, notices)
    if start == b"PK\x03\x04":
        return _grid_of(_padded(sheet_rows(path, options, notices)), options, notices, "row")
    lines = count_lines(path)
    check_size(rows=lines)
    encoding = Encoding(options.encoding) if options.encoding else detect_encoding(path)
    delimiter = find_delimiter(path, encoding.name, options.delimiter)
    grid = _grid_of(text_rows(path, encoding.name, delimiter), options, notices, "line", lines)
    grid.delimiter, grid.encoding = delimiter, encoding
    return grid


def _padded(rows: Iterator[Row]) -> Iterator[Row]:
    """A worksheet leaves out the empty cells that end a row."""
    first = list(islice(rows, SAMPLE_ROWS))
    width = max((len(cells) for _, cells in first), default=0)
    return ((line, cells + [""] * (width - len(cells))) for line, cells in chain(first, rows))


def _grid_of(
    rows: Iterator[Row], options: ReadOptions, notices: list[str], unit: str, expected: int = 0
) -> Grid:
    skipped = set(options.skip_lines)
    rows = (row for row in rows if any(map(str.strip, row[1])) and row[0] not in skipped)
    sample = list(islice(rows, 1))
    if not sample:
        raise ValueError("The file is empty. Export the table again.")
    for row in islice(rows, SAMPLE_ROWS):
        check_size(columns=len(row[1]))
        sample.append(row)
    layout = find_layout(sample, options.header, notices)
    width = len(layout.names)
    check_size(expected, width)

    lines, short, chunks = [], [], []
    rows = chain((row for row in sample if row[0] >= layout.first_line), rows)
    while batch := list(islice(rows, _CELLS_AT_ONCE // width)):
        kept = []
        for line, cells in batch:
            if len(cells) < layout.usual and len(cells) < width:
                # Which cell is absent cannot be known, so the others might be in wrong columns.
                short.append(line)
                continue
            if len(cells) != width:
                _refuse_extra_cells(cells, width, unit, line)
                cells = (cells + [""] * width)[:width]
            lines.append(line)
            kept.append(cells)
        check_size(len(lines), width)
        if kept:
            arrays = (pa.array(column, pa.string()) for column in zip(*kept, strict=True))
            chunks.append([pc.utf8_trim_whitespace(array) for array in arrays])
    if short:
        count = counted(len(short), "row")
        notices.append(f"Dropped {count} with too few cells: {unit} {some_of(short)}.")
    if not lines:
        raise ValueError("There are no whole rows below the header. Check --header.")
    columns = [pa.chunked_array(parts) for parts in zip(*chunks, strict=True)]
    return _named(layout.names, columns, np.array(lines), unit, notices)


def _refuse_extra_cells(cells: list[str], width: int, unit: str, line: int) -> None:
    if any(map(str.strip, cells[width:])):
        raise ValueError(
            f"{unit.capitalize()} {line} has {len(cells)} cells, but the table has {width}. "
            f"Quote a cell that holds the separator, or use --skip-lines {line}."
        )


def _parquet_grid(path: Path, options: ReadOptions, notices: list[str]) -> Grid:
    from pyarrow.parquet import ParquetFile

    try:
        with ParquetFile(path) as file:
            check_size(file.metadata.num_rows, file.metadata.num_columns)
            table = file.read()
    except (pa.ArrowException, OSError) as error:
        raise ValueError(f"This Parquet file cannot be read ({error}). Export it again.") from None
    lines = np.arange(1, len(table) + 1)
    wanted = ~np.isin(lines, options.skip_lines)
    table = table if wanted.all() else table.filter(wanted)
    grid = _named(table.column_names, table.columns, lines[wanted], "row", notices)
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    grid.index_columns = {name for name in index if isinstance(name, str)}
    return grid


def clean_name(name: str) -> str:
    return printable(" ".join(unicodedata.normalize("NFC", name).replace("\ufeff", "").split()))


def _named(
    headings: list[str],
    columns: list[pa.ChunkedArray],
    lines: np.ndarray,
    unit: str,
    notices: list[str],
) -> Grid:
    headings = [clean_name(heading) for heading in headings]
    counts = Counter(headings)
    grid = Grid({}, lines, unit)
    for position, (heading, column) in enumerate(zip(headings, columns, strict=True), start=1):
        name = heading
        while not name or name in grid.columns or counts[name] > (name == heading):
            name = f"{name} (column {position})" if name else f"column {position}"
        if not heading and pa.types.is_string(column.type) and not pc.max(column).as_py():
            continue
        grid.columns[name] = column
        if len(grid.columns) == 1 and not heading and any(headings):
            grid.unnamed_first = name
    if repeated := [repr(heading) for heading, count in counts.items() if heading and count > 1]:
        notices.append(f"Repeated column names now end in their position: {some_of(repeated)}.")
    return grid
