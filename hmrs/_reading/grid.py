"""A file as named columns of cells, whatever its format."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hmrs._escaping import printable
from hmrs._wording import some_of

from .numbers import cell_text

ANNOTATION = "an annotation"
# Byte-order marks, a terminal's colour codes, and the padding of fixed-width exports.
_INVISIBLE = re.compile(r"\ufeff|\x1b\[[0-9;]*m|\x00+$")


@dataclass(frozen=True)
class Locations:
    """`rows` names each row as the user sees it, and its own name says what that is: line, row...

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


@dataclass(frozen=True)
class Encoding:
    """`guessed` marks a likely code page, and `unknown` bytes that only the user can name."""

    name: str
    guessed: bool = False
    unknown: bytes = b""


@dataclass
class Grid:
    """Each column has a number type, or else holds trimmed text."""

    columns: dict[str, pa.ChunkedArray]
    locations: Locations
    # Columns that the file marks as no measurements, with the reason. The user may overrule it.
    not_measured: dict[str, str] = field(default_factory=dict)
    # A column that may hold row labels.
    unnamed_first: str | None = None
    # Columns that were passed over to save memory, with the reason, and the rows' totals with them.
    unread: dict[str, str] = field(default_factory=dict)
    totals: np.ndarray | None = None
    # Lines of words among the data, too short to be rows.
    titles: list[int] = field(default_factory=list)
    # What the file says of each column elsewhere, as {property: {column: value}}.
    descriptions: dict[str, dict[str, str]] = field(default_factory=dict)
    delimiter: str | None = None
    encoding: Encoding | None = None
    # True if the columns are variables for certain, and the rows are no longer the file's.
    is_reshaped: bool = False
    # A dense or sparse matrix and its headings, which stay out of `columns` until some are chosen.
    matrix: tuple[Any, list[str]] | None = None

    @property
    def rows(self) -> pd.Index:
        return self.locations.rows

    def cell(self, row: int, name: str) -> str:
        return str(self.columns[name][row].as_py())

    def text(self, name: str) -> pa.ChunkedArray:
        return as_text(self.columns[name])

    def exact_text(self, name: str) -> pa.ChunkedArray:
        """Return text in which no number's decimal mark is in doubt."""
        if not is_typed_number(cells := self.columns[name]):
            return cells
        return pa.chunked_array([list(map(cell_text, cells.to_pylist()))], pa.string())


def clean_name(name: str) -> str:
    visible = _INVISIBLE.sub("", unicodedata.normalize("NFC", name))
    return printable(" ".join(visible.split()))


def distinct_names(
    headings: Sequence[str], positions: Sequence[str], notices: list[str]
) -> list[str]:
    """Complete empty and repeated headings with their place, such as "column 3"."""
    headings = [clean_name(heading) for heading in headings]
    counts = Counter(headings)
    names: dict[str, None] = {}
    for heading, place in zip(headings, positions, strict=True):
        name = heading
        while not name or name in names or counts[name] > (name == heading):
            name = f"{name} ({place})" if name else place
        names[name] = None
    if repeated := [repr(heading) for heading, count in counts.items() if heading and count > 1]:
        notices.append(f"Repeated names now end in their position: {some_of(repeated)}.")
    return list(names)


def named_grid(
    headings: Sequence[str],
    columns: Sequence[pa.ChunkedArray],
    locations: Locations,
    notices: list[str],
) -> Grid:
    names = distinct_names(headings, [f"column {k + 1}" for k in range(len(headings))], notices)
    grid = Grid({}, locations)
    for heading, name, column in zip(headings, names, columns, strict=True):
        kind, is_unnamed = column.type, not clean_name(heading)
        if pa.types.is_decimal(kind):
            column = column.cast(pa.float64())
        elif not is_typed_number(column):
            column = as_text(column)
            if is_unnamed and not pc.max(column).as_py():
                continue
        if pa.types.is_temporal(kind):
            grid.not_measured[name] = "dates"
        elif pa.types.is_dictionary(kind) and pa.types.is_primitive(kind.value_type):
            grid.not_measured[name] = "categories"
        grid.columns[name] = column
        if len(grid.columns) == 1 and is_unnamed and any(headings):
            grid.unnamed_first = name
    return grid


def split_columns(cells: pa.Array, order: np.ndarray) -> list[pa.Array]:
    """Return a column for each row of `order`, which holds positions in `cells`."""
    length = order.shape[1]
    flat = cells.take(order.ravel())
    flat = flat.cast(pa.string()) if pa.types.is_large_string(flat.type) else flat
    return [flat.slice(k * length, length) for k in range(len(order))]


def is_typed_number(column: pa.ChunkedArray) -> bool:
    kind = column.type
    return pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)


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
