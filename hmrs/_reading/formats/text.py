"""Decoding a text file and splitting it into rows, as (line number, cells)."""

import codecs
import csv
import operator
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from statistics import mode
from typing import Any

from charset_normalizer import from_bytes

from hmrs._notices import Message, Option, joined, refusal
from hmrs._reading.grid import Encoding, Grid
from hmrs._reading.numbers import is_number
from hmrs._reading.options import BYTES_AT_ONCE, LONGEST_PREAMBLE, SAMPLE_ROWS
from hmrs._reading.questions import Question
from hmrs._wording import some_of

Row = tuple[int, list[str]]

_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
# Room for the widest table that is allowed. A file without line ends is not read whole.
_LONGEST_LINE = 2**24
# The lines that vote on the delimiter together: few, so that a preamble does not drown a table.
_WINDOW = 50
_BYTE_ORDER_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "gbk", "cp932", "cp949", "big5")
# Western text has accented letters among plain ones. Other scripts come in runs of high bytes.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{3}|(?<![A-Za-z])[\x80-\xff]{2}(?![A-Za-z])|[\x81\x8d\x8f\x90\x9d]"
)


def find_delimiter(path: Path, encoding: str, given: str | None, start: int = 1) -> str:
    """Return the user's delimiter, the one that the file declares, or the one that yields most.

    The lines from `start` on are tried in turn, until some hold a table and no preamble.
    """
    if given is not None:
        delimiter = _NAMED_DELIMITERS.get(given, given)
        if len(delimiter) != 1:
            raise refusal(Option("delimiter"), " must be one character, 'tab' or 'space'.")
        return delimiter
    first = next(text_lines(path, encoding), "")
    declared = re.fullmatch(r'"?sep=(.)"?', first.rstrip("\r\n"))
    if declared:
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
    for above, line in enumerate(islice(lines, quoted_from - 1), start=1):
        # The line above a header may name groups of its columns, so its quotes count.
        if above == quoted_from - 1 and line.count('"') % 2 == 0:
            lines, above = chain([line], lines), above - 1
            break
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
        raise refusal(
            f"Line {start} cannot be split into cells ({error}). Look for an unclosed quote. If "
            "it is above the table, name the header's line with ",
            Option("header"),
            ".",
        ) from None


def count_lines(path: Path) -> int:
    with path.open("rb") as file:
        chunks = iter(lambda: file.read(BYTES_AT_ONCE), b"")
        return sum(chunk.count(b"\n") or chunk.count(b"\r") for chunk in chunks)


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    inner = (line for cell in cells for line in cell.splitlines()[1:SAMPLE_ROWS])
    return any(sum(map(is_number, line.split(delimiter))) > 1 for line in inner)


def text_lines(path: Path, encoding: str) -> Iterator[str]:
    try:
        name = "utf-8-sig" if codecs.lookup(encoding).name == "utf-8" else encoding
        # A byte that does not decode can spoil only text: as a number, its cell is refused.
        file = path.open(encoding=name, errors="replace", newline="")
    except LookupError:
        raise refusal(Option("encoding", encoding), " is unknown. Try utf-8 or cp1252.") from None
    with file:
        while line := file.readline(_LONGEST_LINE):
            if len(line) == _LONGEST_LINE:
                raise ValueError(f"A line has over {_LONGEST_LINE:,} characters. Is this a table?")
            yield line


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    if delimiter == " ":
        lines = (line.strip() for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def detect_encoding(path: Path) -> Encoding:
    with path.open("rb") as file:
        head = file.read(4096)
        for name, marks in _BYTE_ORDER_MARKS.items():
            if head.startswith(marks):
                return Encoding(name)
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
            return Encoding("utf-16-be" if even > odd else "utf-16-le")
        if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > max(4, len(head) / 50):
            raise ValueError("This is not a text file. Save it as CSV, TSV, xlsx or Parquet.")
        file.seek(0)
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while chunk := file.read(BYTES_AT_ONCE):
                decoder.decode(chunk)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            file.seek(0)
            return _legacy(file.read(BYTES_AT_ONCE) + b"\n" + error.object)
    return Encoding("utf-8")


def _legacy(sample: bytes) -> Encoding:
    foreign = b"\n".join([line for line in sample.splitlines() if not line.isascii()][:200])
    as_utf8 = foreign.decode("utf-8", "replace")
    damaged = as_utf8.count("\ufffd")
    mostly_utf8 = sum(character > "\x7f" for character in as_utf8) >= 2 * damaged
    if mostly_utf8 or _NOT_WESTERN.search(foreign):
        return Encoding("utf-8", unknown=foreign)
    return Encoding("cp1252", guessed=True)


def check_names(grid: Grid) -> None:
    """Ask for the code page only if the variables' names depend on it."""
    foreign = [name for name in grid.columns if not name.isascii()]
    if not (grid.encoding and foreign):
        return
    if grid.encoding.unknown and any("\ufffd" in name for name in foreign):
        readings = _readings(grid.encoding.unknown)
        choices = [
            Message(Option("encoding", page), f" reads {word!r}") for page, word in readings.items()
        ]
        raise Question(
            "The column names are not UTF-8, and the file does not say which code page it uses. "
            "Name it: ",
            joined("; ", choices or [Option("encoding")]),
            ".",
            encoding=next(iter(readings), None),
        )
    if grid.encoding.guessed:
        grid.note(
            "guessed_encoding",
            f"The file is not UTF-8, and was read as {grid.encoding.name}. If these names look "
            "wrong, use ",
            Option("encoding"),
            f": {some_of(map(repr, foreign))}.",
        )


def _readings(unknown: bytes) -> dict[str, str]:
    """Show how the unknown text reads in each code page that can hold it, likeliest first."""
    ranked = [codecs.lookup(match.encoding).name for match in from_bytes(unknown)]
    ranked += _CODE_PAGES
    readings = {}
    for page in sorted(_CODE_PAGES, key=ranked.index):
        text = unknown.decode(page, "replace")
        word = re.search(r"\w*[^\x00-\x7f][^,;\t\r\n]*", text)
        if word and "\ufffd" not in text:
            readings[page] = word[0][:20]
    return readings
