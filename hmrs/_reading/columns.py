"""Telling a grid's measurements from its text, dates and identifiers."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hmrs._wording import counted, some_of

from .data_rows import find_data_rows
from .grid import Grid
from .labels import counts_upwards, label_kind
from .marks import DecimalMarks
from .numbers import Parsed, parse_numbers
from .options import ReadOptions

_DATE = re.compile(r"\d{1,4}[-/. ](\d{1,2}|[A-Za-z]{3,9})[-/. ]\d{1,4}|\d{1,2}:\d\d")


@dataclass
class Numbers:
    """The columns that hold numbers, the reason for each other one, and the rows of data."""

    values: dict[str, np.ndarray]
    left_out: dict[str, str]
    is_data: np.ndarray


def find_numbers(grid: Grid, names: list[str], options: ReadOptions, notices: list[str]) -> Numbers:
    """Parse the columns in `names`. Those that the user named are never set aside as labels."""
    texts = {name: cells for name in grid.columns if (cells := _as_text(grid.columns[name]))}
    marks = DecimalMarks(texts, grid.delimiter)
    parsed, left_out = {}, {}
    for name in names:
        if name in texts:
            mark = options.decimal or marks.of(name, notices)
            column = parse_numbers(texts[name], mark, options.missing)
        else:
            column = _typed_numbers(grid.columns[name])
        sentinels = [float(word) for word in options.missing if re.fullmatch(r"-?\d+\.?\d*", word)]
        column.values[np.isin(column.values, sentinels)] = np.nan
        if reason := _not_numeric(column, grid.columns[name], bool(options.columns)):
            left_out[name] = reason
        else:
            parsed[name] = column

    is_data = find_data_rows(grid, parsed, texts, notices)
    values = {}
    for name, column in parsed.items():
        present = column.values[is_data & np.isfinite(column.values)]
        if not options.columns:
            reason = "an index" if name in grid.index_columns else ""
            if reason := reason or label_kind(name, present, name == grid.unnamed_first):
                left_out[name] = reason
                continue
            if counts_upwards(present):
                notices.append(f"{name!r} rises in every row. If it is a label, --exclude it.")
        _check_cells(name, column, is_data, grid, options, notices)
        values[name] = column.values
    return Numbers(values, left_out, is_data)


def _as_text(column: pa.ChunkedArray) -> pa.ChunkedArray | None:
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    if not (pa.types.is_string(kind) or pa.types.is_large_string(kind)):
        return None
    if column.type == pa.string() and not column.null_count:
        return column
    return pc.utf8_trim_whitespace(pc.fill_null(column.cast(pa.string()), ""))


def _typed_numbers(column: pa.ChunkedArray) -> Parsed:
    tests = pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal
    if any(test(column.type) for test in tests):
        values = np.array(column.cast(pa.float64(), safe=False).to_numpy())
        return Parsed(values, np.zeros(len(column), dtype=bool))
    return Parsed(np.full(len(column), np.nan), pc.is_valid(column).to_numpy())


def _not_numeric(column: Parsed, cells: pa.ChunkedArray, is_named: bool) -> str:
    numbers, words = np.count_nonzero(~np.isnan(column.values)), np.count_nonzero(column.stray)
    if numbers >= max(0 if is_named else words, 1):
        return ""
    if not words:
        return "empty"
    if _DATE.match(str(cells[int(column.stray.argmax())].as_py())):
        return "dates"
    return f"text, with {counted(numbers, 'number')} among it" if numbers else "text"


def _check_cells(
    name: str,
    column: Parsed,
    is_data: np.ndarray,
    grid: Grid,
    options: ReadOptions,
    notices: list[str],
) -> None:
    if len(column.symbols) > 1:
        raise ValueError(
            f"Column {name!r} mixes units ({some_of(sorted(column.symbols))}). "
            "Put it in one unit, or leave it out with --exclude."
        )
    if column.symbols:
        notices.append(f"Read {name!r} without its {min(column.symbols)} sign.")
    if not len(rows := np.flatnonzero(column.stray & is_data)):
        return
    examples = (
        f"{str(grid.columns[name][row].as_py())[:40]!r} in {grid.unit} {grid.lines[row]}"
        for row in rows[:5]
    )
    found = f"{counted(len(rows), 'cell')} that cannot be read as a number: {', '.join(examples)}"
    if not options.text_as_missing:
        raise ValueError(
            f"Column {name!r} has {found}. Correct that, or use --text-as-missing to drop such "
            "rows, or leave the column out with --exclude."
        )
    notices.append(f"Took as missing, in {name!r}, {found}.")
