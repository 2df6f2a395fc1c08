"""The rows of a text file, as (line number, cells)."""

import codecs
import csv
import operator
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from statistics import mode
from typing import Any, TextIO

from hmrs._reading.numbers import is_number
from hmrs._reading.options import BYTES_AT_ONCE, LONGEST_PREAMBLE, SAMPLE_ROWS

Row = tuple[int, list[str]]

_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
# Room for the widest table that is allowed. A file without line ends is not read whole.
_LONGEST_LINE = 2**24
# The lines that vote on the delimiter together: few, so that a preamble does not drown a table.
_WINDOW = 50


def find_delimiter(path: Path, encoding: str, given: str | None, start: int = 1) -> str:
    """Return the user's delimiter, the one that the file declares, or the one that yields most.

    The lines from `start` on are tried in turn, until some hold a table and no preamble.
    """
    if given is not None:
        if len(delimiter := _NAMED_DELIMITERS.get(given, given)) != 1:
            raise ValueError("--delimiter must be one character, 'tab' or 'space'.")
        return delimiter
    first = next(text_lines(path, encoding), "")
    if declared := re.fullmatch(r'"?sep=(.)"?', first.rstrip("\r\n")):
        return declared[1]
    # Cut short, so that a huge line does not matter.
    whole = islice(text_lines(path, encoding), start - 1, start + LONGEST_PREAMBLE)
    lines = (line[:20_000] for line in whole)
    window = list(islice(lines, _WINDOW))
    best, is_table = _best_delimiter(window)
    while not is_table and window:
        # The last few lines are tried alone, since a short table may end a long preamble.
        window = list(islice(lines, _WINDOW)) or (window[-10:] if len(window) > 10 else [])
        later, is_table = _best_delimiter(window)
        best = later if is_table else best
    return best


def _best_delimiter(lines: list[str]) -> tuple[str, bool]:
    """Return the delimiter that yields most numbers, and whether it makes a table of the lines."""
    yields: dict[str, int] = {}
    tables = set()
    for delimiter in "\t;|, ":
        # A line at a time, so that a stray quote does not matter.
        rows = [row[:200] for line in lines for row in _reader([line], delimiter) if row]
        if rows and mode(map(len, rows)) > 1 and (delimiter != " " or not yields):
            numbers = [sum(map(is_number, row)) for row in rows]
            yields[delimiter] = sum(numbers)
            # Prose has spaces and the odd number too.
            needed = (len(row) / 2 if delimiter == " " else 1 for row in rows)
            if sum(map(operator.ge, numbers, needed)) > len(rows) / 2:
                tables.add(delimiter)
    best = max(yields, key=yields.__getitem__, default=",")
    return best, best in tables


def text_rows(path: Path, encoding: str, delimiter: str, quoted_from: int = 1) -> Iterator[Row]:
    """Above the line `quoted_from`, a quote cannot join lines."""
    lines = text_lines(path, encoding)
    above = 0
    for above, line in enumerate(islice(lines, max(quoted_from - 1, 0)), start=1):
        yield above, line.rstrip("\r\n").split(delimiter)
    reader, start = _reader(lines, delimiter), above + 1
    try:
        for cells in reader:
            end = above + reader.line_num
            if end > start + 1 and _swallows_rows(cells, delimiter):
                raise csv.Error(f"a quoted cell runs on to line {end}")
            yield start, cells
            start = end + 1
    except csv.Error as error:
        raise ValueError(
            f"Line {start} cannot be split into cells ({error}). Look for an unclosed quote. If "
            "it is above the table, name the header's line with --header."
        ) from None


def count_lines(path: Path) -> int:
    with path.open("rb") as file:
        chunks = iter(lambda: file.read(BYTES_AT_ONCE), b"")
        return sum(chunk.count(b"\n") or chunk.count(b"\r") for chunk in chunks)


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    inner = (line for cell in cells for line in cell.splitlines()[1:SAMPLE_ROWS])
    return any(sum(map(is_number, line.split(delimiter))) > 1 for line in inner)


def _open(path: Path, encoding: str) -> TextIO:
    try:
        name = codecs.lookup(encoding).name
        # A byte that does not decode can spoil only text: as a number, its cell is refused.
        return path.open(
            encoding="utf-8-sig" if name == "utf-8" else name, errors="replace", newline=""
        )
    except LookupError:
        raise ValueError(f"--encoding {encoding!r} is unknown. Try utf-8 or cp1252.") from None


def text_lines(path: Path, encoding: str) -> Iterator[str]:
    with _open(path, encoding) as file:
        while line := file.readline(_LONGEST_LINE):
            if len(line) == _LONGEST_LINE:
                raise ValueError(f"A line has over {_LONGEST_LINE:,} characters. Is this a table?")
            yield line


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    if delimiter == " ":
        lines = (line.strip() for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
