"""Working out a text file's encoding."""

import codecs
import re
from pathlib import Path

from charset_normalizer import from_bytes

from hmrs._reading.grid import Encoding, Grid
from hmrs._reading.options import BYTES_AT_ONCE
from hmrs._reading.questions import Question
from hmrs._wording import some_of

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "gbk", "cp932", "cp949", "big5")
# Western text has accented letters among plain ones. Other scripts come in runs of high bytes.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{3}|(?<![A-Za-z])[\x80-\xff]{2}(?![A-Za-z])|[\x81\x8d\x8f\x90\x9d]"
)


def detect_encoding(path: Path) -> Encoding:
    with path.open("rb") as file:
        head = file.read(4096)
        for mark, name in _BYTE_ORDER_MARKS:
            if head.startswith(mark):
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
        advice = "; ".join(f"--encoding {page} reads {word!r}" for page, word in readings.items())
        raise Question(
            "The column names are not UTF-8, and the file does not say which code page it uses. "
            f"Name it: {advice or 'use --encoding NAME'}.",
            encoding=next(iter(readings), None),
        )
    if grid.encoding.guessed:
        grid.note(
            f"The file is not UTF-8, and was read as {grid.encoding.name}. If these names look "
            f"wrong, use --encoding: {some_of(map(repr, foreign))}."
        )


def _readings(unknown: bytes) -> dict[str, str]:
    """Show how the unknown text reads in each code page that can hold it, likeliest first."""
    ranked = [codecs.lookup(match.encoding).name for match in from_bytes(unknown)]
    ranked += _CODE_PAGES
    readings = {}
    for page in sorted(_CODE_PAGES, key=ranked.index):
        text = unknown.decode(page, "replace")
        if "\ufffd" not in text and (word := re.search(r"\w*[^\x00-\x7f][^,;\t\r\n]*", text)):
            readings[page] = word[0][:20]
    return readings
