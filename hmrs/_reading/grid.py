"""A file as named columns of cells, whatever its format."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hmrs._escaping import printable
from hmrs._notices import Notice, Option
from hmrs._wording import counted, some_of

from .options import ReadOptions
from .reasons import CATEGORIES, DATES, Reasons

# Byte-order marks, a terminal's colour codes, and the padding of fixed-width exports.
_INVISIBLE = re.compile(r"\ufeff|\x1b\[[0-9;]*m|\x00+$")


@dataclass(frozen=True)
class Locations:
    """`rows` names each row as the user sees it, and its name says what that is: line, row...

    Where a file was reshaped, `lines` has each variable's line (transposed), or the line of each
    of its cells (long format, with 0 for none), and `unit` says what the file calls a line.
    """

    rows: pd.Index
    lines: dict[str, Any] = field(default_factory=dict)
    unit: str = "line"

    def of_rows(self, rows: np.ndarray) -> str:
        return f"{self.rows.name} {some_of(self.rows[rows], 5)}"

    def of_cell(self, row: int, column: str) -> str:
        label = self.rows[row]
        in_row = f"{self.rows.name} {repr(label) if isinstance(label, str) else label}"
        lines = self.lines.get(column, 0)
        if np.ndim(lines) and lines[row]:
            return f"{self.unit} {lines[row]} ({column!r} of {in_row})"
        if not np.ndim(lines) and lines:
            return f"{self.unit} {lines} ({column!r}), {in_row}"
        return f"{in_row}, column {column!r}"

    def take(self, rows: np.ndarray, columns: Iterable[str]) -> "Locations":
        kept = {name: self.lines[name] for name in columns if name in self.lines}
        lines = {name: line[rows] if np.ndim(line) else line for name, line in kept.items()}
        return replace(self, rows=self.rows[rows], lines=lines)


class Encoding(NamedTuple):
    """`guessed` marks a likely code page, and `unknown` bytes that only the user can name."""

    name: str
    guessed: bool = False
    unknown: bytes = b""


@dataclass
class Grid:
    """One try at reading a file: its cells, the options tried, and the notices so far.

    Each column has a number type, or else holds trimmed text.
    """

    options: ReadOptions
    notices: list[Notice] = field(default_factory=list)
    columns: dict[str, pa.ChunkedArray] = field(default_factory=dict)
    locations: Locations = field(default_factory=lambda: Locations(pd.Index([])))
    # Columns that the file marks as no measurements, with the reason. The user may overrule it.
    not_measured: Reasons = field(default_factory=dict)
    # Columns that were found to be of no use, with the reason.
    left_out: Reasons = field(default_factory=dict)
    # The labels of the text columns that were coded as 1, 2 and so on.
    categories: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # And the words of those that were coded as 0 and 1.
    words: dict[str, tuple[str, str]] = field(default_factory=dict)
    # A column that may hold row labels.
    unnamed_first: str | None = None
    # Columns that were passed over to save memory, with the reason, and the rows' totals with them.
    unread: Reasons = field(default_factory=dict)
    totals: np.ndarray | None = None
    # Lines of words among the data, too short to be rows.
    titles: list[int] = field(default_factory=list)
    # What the file says of each column elsewhere, as {property: {column: value}}.
    descriptions: dict[str, dict[str, str]] = field(default_factory=dict)
    delimiter: str | None = None
    encoding: Encoding | None = None
    # The options that the file's format had a use for, and the last line or row that it has.
    used: set[str] = field(default_factory=set)
    last_line: int = 0
    # True if the columns are variables for certain, and the rows are no longer the file's.
    is_reshaped: bool = False
    # True if a cytometer's spillover was taken out of the values.
    is_compensated: bool = False
    # A dense or sparse matrix and its headings, which stay out of `columns` until some are chosen.
    matrix: tuple[Any, list[str]] | None = None

    @property
    def rows(self) -> pd.Index:
        return self.locations.rows

    def cell(self, row: int, name: str) -> str:
        return str(self.columns[name][row].as_py())

    def text(self, name: str) -> pa.ChunkedArray:
        return as_text(self.columns[name])

    def labels(self, name: str) -> pd.Series:
        """Return a column's cells, each cleaned as a name is."""
        cells = self.text(name)
        # Arrow finds the distinct ones, since pandas may take a text to end at its first NUL.
        distinct = cells.unique()
        cleaned = pa.array(map(clean_name, distinct.to_pylist()), pa.string())
        return cleaned.take(pc.index_in(cells, distinct)).to_pandas()

    def note(self, code: str, *parts: str | Option) -> None:
        self.notices.append(Notice(code, *parts))

    def note_dropped(self, rows: np.ndarray, why: str) -> None:
        """Tell of the rows, if there are any. `rows` holds their positions, or marks them."""
        count = len(self.rows[rows])
        if count:
            places = self.locations.of_rows(rows)
            self.note("dropped_rows", f"Dropped {counted(count, 'row')} {why}: {places}.")

    def unskipped(self, rows: int) -> np.ndarray:
        """Mark those of a file's rows, counted from 1, that `skip_lines` keeps."""
        self.last_line, kept = rows, np.ones(rows + 1, dtype=bool)
        for span in self.options.skipped:
            kept[span.start : span.stop] = False
        return kept[1:]

    def fill(self, headings: Sequence[str], columns: Sequence[Any], rows: pd.Index) -> None:
        """Take a file's columns. One with neither name nor cells is dropped."""
        self.locations, names = Locations(rows), self.distinct_names(headings)
        for heading, name, column in zip(headings, names, columns, strict=True):
            cell_type, is_unnamed = column.type, not clean_name(heading)
            if pa.types.is_decimal(cell_type):
                column = column.cast(pa.float64())
            elif not is_typed_number(column):
                column = as_text(column)
                if is_unnamed and not pc.max(column).as_py():
                    continue
            if pa.types.is_temporal(cell_type):
                self.not_measured[name] = DATES
            elif pa.types.is_dictionary(cell_type) and pa.types.is_primitive(cell_type.value_type):
                self.not_measured[name] = CATEGORIES
            self.columns[name] = column
            if len(self.columns) == 1 and is_unnamed and any(headings):
                self.unnamed_first = name

    def distinct_names(self, headings: Sequence[str], positions: Sequence[str] = ()) -> list[str]:
        """Complete empty and repeated headings with their place, such as "column 3"."""
        headings = [clean_name(heading) for heading in headings]
        counts = Counter(headings)
        names: dict[str, None] = {}
        for k, heading in enumerate(headings):
            name, place = heading, positions[k] if positions else f"column {k + 1}"
            while not name or name in names or counts[name] > (name == heading):
                name = f"{name} ({place})" if name else place
            names[name] = None
        repeated = [repr(name) for name, count in counts.items() if name and count > 1]
        if repeated:
            self.note(
                "repeated_names", f"Repeated names now end in their position: {some_of(repeated)}."
            )
        return list(names)

    def reshaped(self, columns: Iterable[Any], samples: pd.Index, lines: dict[str, Any]) -> "Grid":
        """Return a grid of the same file with other rows. `columns` pairs names and cells."""
        locations = Locations(samples, lines, self.rows.name)
        grid = Grid(self.options, self.notices, dict(columns), locations, is_reshaped=True)
        grid.delimiter, grid.encoding = self.delimiter, self.encoding
        return grid


def clean_name(name: str) -> str:
    visible = _INVISIBLE.sub("", unicodedata.normalize("NFC", name))
    return printable(" ".join(visible.split()))


def split_columns(cells: pa.Array, order: np.ndarray) -> list[pa.Array]:
    """Return a column for each row of `order`, which holds positions in `cells`."""
    length = order.shape[1]
    flat = cells.take(order.ravel())
    flat = flat.cast(pa.string()) if pa.types.is_large_string(flat.type) else flat
    return [flat.slice(k * length, length) for k in range(len(order))]


def is_typed_number(column: pa.ChunkedArray) -> bool:
    return pa.types.is_floating(column.type) or pa.types.is_integer(column.type)


def as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Return any column as trimmed text, with "" for a gap."""
    if column.type == pa.string() and not column.null_count:
        return column
    try:
        text = column.cast(pa.string())
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        cells = [None if cell is None else str(cell) for cell in column.to_pylist()]
        text = pa.chunked_array([cells], pa.string())
    return pc.utf8_trim_whitespace(pc.fill_null(text, ""))
