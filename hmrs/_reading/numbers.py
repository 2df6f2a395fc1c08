"""Reading text as numbers, with either decimal mark and any usual grouping of thousands."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

MISSING = frozenset(
    {
        *("", "na", "n/a", "n.a.", "n.a", "nan", "-nan", "<na>", "null", "none", "nil", "missing"),
        *("nd", "n.d.", "n/d", "\\n", ".", "..", "...", "-", "--", "---", "\u2013", "\u2014", "?"),
        *("#n/a", "#na", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"),
    }
)
_SPACES = " '\u2019\u00a0\u202f\u2009"
_SYMBOLS = "$€£¥₹%"
# The typographic minus, and the full-width forms of + , - . / and the digits.
_PLAIN_DIGITS = {0x2212: ord("-"), **{0xFF00 + k: 0x20 + k for k in range(11, 26)}}


def _grammar(decimal: str) -> str:
    mark, group = re.escape(decimal), "," if decimal == "." else "."
    # Groups of two digits are the Indian style.
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{group}{_SPACES}][0-9]{{2,3}})*[{group}{_SPACES}][0-9]{{3}}"
    digits = rf"(?:(?:[0-9]+|{grouped})(?:{mark}[0-9]*)?|{mark}[0-9]+)(?:[eE][+-]?[0-9]+)?"
    return rf"^[+-]?(?:{digits}|(?i:inf|infinity))$"


_GRAMMARS = {decimal: _grammar(decimal) for decimal in ".,"}
_PATTERNS = {decimal: re.compile(grammar) for decimal, grammar in _GRAMMARS.items()}
_BARE = r"^[+-]?[0-9]+(?:\.[0-9]*)?(?:[eE][+-]?[0-9]+)?$"


def undecorated(cell: str) -> str:
    """Remove a currency or percent sign, and write digits and negatives the plain way."""
    text = cell.translate(_PLAIN_DIGITS).strip(_SYMBOLS + _SPACES)
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    sign = text[:1] if text[:1] in ("+", "-") else ""
    return sign + text[len(sign) :].strip(_SYMBOLS + _SPACES)


def marks_that_fit(text: str) -> list[str]:
    """Return the decimal marks under which undecorated text is a number."""
    return [mark for mark, pattern in _PATTERNS.items() if pattern.match(text)]


def is_number(cell: str) -> bool:
    return bool(marks_that_fit(undecorated(cell.strip())))


def is_text(cell: str) -> bool:
    return cell.strip().lower() not in MISSING and not is_number(cell)


@dataclass(frozen=True)
class Parsed:
    """`values` is NaN where a cell is missing or, as `stray` marks, is other text."""

    values: np.ndarray
    stray: np.ndarray
    symbols: frozenset[str] = frozenset()


def parse_numbers(cells: pa.ChunkedArray, decimal: str, missing: Sequence[str]) -> Parsed:
    """Parse trimmed cells. Plain numbers are converted in bulk, and only odd cells one by one."""
    absent = pa.array([*MISSING, *(word.strip().lower() for word in missing)])
    present = ~_flags(pc.is_in(pc.utf8_lower(cells), absent))
    plain = present & _flags(
        pc.match_substring_regex(cells, _BARE if decimal == "." else "^[0-9]+$")
    )
    values = np.full(len(cells), np.nan)
    values[plain] = _floats(cells.filter(plain))
    odd = np.flatnonzero(present & ~plain)
    stray = np.zeros(len(cells), dtype=bool)
    if not len(odd):
        return Parsed(values, stray)

    originals = cells.take(odd).to_pylist()
    texts = pa.array([undecorated(cell) for cell in originals])
    valid = _flags(pc.match_substring_regex(texts, _GRAMMARS[decimal]))
    grouping = f"[{',' if decimal == '.' else '.'}{_SPACES}]"
    digits = pc.replace_substring_regex(texts.filter(valid), grouping, "")
    values[odd[valid]] = _floats(pc.replace_substring(digits, ",", "."))
    stray[odd[~valid]] = True
    kept = (cell for cell, is_valid in zip(originals, valid, strict=True) if is_valid)
    symbols = [set(_SYMBOLS).intersection(cell) for cell in kept]
    found = set().union(*symbols)
    if "%" in found and (plain.any() or not all(symbols)):
        # 12% among plain numbers might be 12 or 0.12.
        found.add("no sign")
    return Parsed(values, stray, frozenset(found))


def _flags(array: pa.Array | pa.ChunkedArray) -> np.ndarray:
    return array.to_numpy(zero_copy_only=False)


def _floats(texts: pa.Array | pa.ChunkedArray) -> np.ndarray:
    return pc.cast(texts, pa.float64()).to_numpy(zero_copy_only=False)
