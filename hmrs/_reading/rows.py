"""The rows of a text file or a worksheet, as (line number, cells)."""

import codecs
import csv
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from statistics import mode
from typing import Any, TextIO

from hmrs._wording import some_of, suggest

from .numbers import is_number
from .options import SAMPLE_ROWS, ReadOptions, check_size

Row = tuple[int, list[str]]

_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_LONGEST_LINE = 2**24


def find_delimiter(path: Path, encoding: str, given: str | None) -> str:
    """Return the user's delimiter, the one that the file declares, or the one that yields most."""
    if given is not None:
        if len(delimiter := _NAMED_DELIMITERS.get(given, given)) != 1:
            raise ValueError("--delimiter must be one character, 'tab' or 'space'.")
        return delimiter
    with _open(path, encoding) as file:
        lines = list(islice(_lines(file), 50))
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0].rstrip("\r\n"))):
        return declared[1]
    yields: dict[str, int] = {}
    for delimiter in "\t;|, ":
        # A line at a time and cut short, so that neither a stray quote nor a huge line matters.
        rows = [row for line in lines for row in _reader([line[:20_000]], delimiter) if row]
        if rows and mode(map(len, rows)) > 1 and (delimiter != " " or not yields):
            yields[delimiter] = sum(is_number(cell) for row in rows for cell in row[:200])
    return max(yields, key=yields.__getitem__, default=",")


def text_rows(path: Path, encoding: str, delimiter: str) -> Iterator[Row]:
    with _open(path, encoding) as file:
        reader, start = _reader(_lines(file), delimiter), 1
        try:
            for cells in reader:
                if reader.line_num > start + 1 and _swallows_rows(cells, delimiter):
                    raise csv.Error(f"a quoted cell runs on to line {reader.line_num}")
                yield start, cells
                start = reader.line_num + 1
        except csv.Error as error:
            raise ValueError(
                f"Line {start} cannot be split into cells ({error}). Look for an unclosed quote."
            ) from None


def count_lines(path: Path) -> int:
    with path.open("rb") as file:
        chunks = iter(lambda: file.read(2**22), b"")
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


def _lines(file: TextIO) -> Iterator[str]:
    while line := file.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise ValueError(f"A line has over {_LONGEST_LINE:,} characters. Is this a table?")
        yield line


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    if delimiter == " ":
        lines = (line.strip() for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def sheet_rows(path: Path, options: ReadOptions, notices: list[str]) -> Iterator[Row]:
    """Yield a worksheet's rows. Its numbers are written so that no decimal mark is in doubt."""
    from openpyxl import load_workbook

    # openpyxl judges a path by its suffix, but takes any open file.
    with path.open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                check_size(size=sum(member.file_size for member in archive.infolist()))
            book = load_workbook(file, read_only=True, data_only=True)
            sheet = _choose_sheet(book, options.sheet, notices)
            # Some programs store a wrong extent, which would cut the table short.
            sheet.reset_dimensions()
            for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
                yield number, [_as_text(value, options.decimal or ".") for value in values]
        except (zipfile.BadZipFile, zlib.error, KeyError, OSError, SyntaxError) as error:
            raise ValueError(
                f"This is not a readable xlsx workbook ({error}). Save it again as xlsx or CSV."
            ) from None


def _choose_sheet(book: Any, wanted: str | None, notices: list[str]) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if wanted is not None:
        if wanted not in sheets:
            raise ValueError(f"There is no sheet {wanted!r}. {suggest(wanted, sheets)}")
        return sheets[wanted]
    tables = [
        name
        for name, sheet in sheets.items()
        if any(
            sum(is_number(str(value)) for value in row) > 1
            for row in islice(sheet.iter_rows(values_only=True), 50)
        )
    ]
    name = next(iter(tables or sheets))
    if others := [repr(other) for other in sheets if other != name]:
        notices.append(
            f"Read the sheet {name!r}, and not {some_of(others)}. --sheet picks another."
        )
    return sheets[name]


def _as_text(value: Any, decimal: str) -> str:
    if isinstance(value, float):
        text = repr(value)
        # With a fourth decimal, 1.234 cannot be taken for a thousand.
        return (text + "0" if re.search(r"\.\d{3}$", text) else text).replace(".", decimal)
    return "" if value is None else str(value)
