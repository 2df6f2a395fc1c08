"""How numbers are written: either decimal mark, grouped thousands, signs, gaps and limits."""

import re

import numpy as np

MISSING = frozenset(
    {
        *("", "na", "n/a", "n.a.", "n.a", "nan", "-nan", "<na>", "null", "none", "nil", "missing"),
        *("nd", "n.d.", "n/d", "\\n", ".", "..", "...", "-", "--", "---", "\u2013", "\u2014", "?"),
        *("#n/a", "#na", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"),
    }
)
SPACES = " '\u2019\u00a0\u202f\u2009"
SYMBOLS = "$€£¥₹%"
# The typographic minus, and the full-width forms of + , - . / and the digits.
_PLAIN_DIGITS = {0x2212: ord("-"), **{0xFF00 + k: 0x20 + k for k in range(11, 26)}}


def _grammar(decimal: str) -> str:
    mark, group = re.escape(decimal), "," if decimal == "." else "."
    # Groups of two digits are the Indian style.
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{group}{SPACES}][0-9]{{2,3}})*[{group}{SPACES}][0-9]{{3}}"
    digits = rf"(?:(?:[0-9]+|{grouped})(?:{mark}[0-9]*)?|{mark}[0-9]+)(?:[eE][+-]?[0-9]+)?"
    return rf"^[+-]?(?:{digits}|(?i:inf|infinity))$"


GRAMMARS = {decimal: _grammar(decimal) for decimal in ".,"}
_NUMBER = re.compile("|".join(GRAMMARS.values()))
_LIMIT = r"(?:l?lo[dq]|[mr]?dl|m?ql|m?rl|(?:detection |quantification )?limit|limit of \w+|range)"
_BELOW_WORDS = re.compile(
    rf"(?:<=?|≤|below|under)\s*(?:the )?{_LIMIT}|b[dq]l|bl?lo[dq]|blq|lo[dq]|lloq|b\.d\.(?:l\.)?"
    r"|below detection|not detect(?:ed|able)|non-?detect(?:ed)?|undetect(?:ed|able)|oor ?<",
    re.IGNORECASE,
)
_LESS_THAN = re.compile(rf"(?:<=?|[≤\uff1c])\s*(?:{_LIMIT}\s*\((.+)\)|(.+))", re.IGNORECASE)


def undecorated(cell: str) -> str:
    """Remove a currency or percent sign, and write digits and negatives the plain way."""
    text = cell.translate(_PLAIN_DIGITS).strip(SYMBOLS + SPACES)
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    sign = text[:1] if text[:1] in ("+", "-") else ""
    return sign + text[len(sign) :].strip(SYMBOLS + SPACES)


def is_number(cell: str) -> bool:
    return bool(_NUMBER.match(undecorated(cell.strip())))


def is_text(cell: str) -> bool:
    return cell.strip().lower() not in MISSING and not is_number(cell)


def stated_limit(cell: str) -> str | None:
    """Return "0.05" for `<0.05`, "" for `<LOD`, and None for a cell that is not below a limit."""
    if _BELOW_WORDS.fullmatch(cell):
        return ""
    match = _LESS_THAN.fullmatch(cell)
    if not match:
        return None
    number = match[1] or match[2]
    return number if is_number(number) else None


def cell_text(value: object, decimal: str = ".") -> str:
    """Write a typed cell so that no decimal mark is in doubt."""
    if isinstance(value, float):
        text = repr(float(value))
        # With a fourth decimal, 1.234 cannot be taken for a thousand.
        return (text + "0" if re.search(r"\.\d{3}$", text) else text).replace(".", decimal)
    return "" if value is None else str(value)


def are_counts(table: np.ndarray) -> np.ndarray:
    """Mark the variables (the rows of `table`) that hold only whole numbers from 0 up."""
    return ~((table < 0) | (table > 2**53) | (np.floor(table) < table)).any(axis=1)


def code_value(code: str) -> float:
    """Return the number that a code such as -99 is, or NaN, which equals no cell, for a word."""
    return float(code) if re.fullmatch(r"-?\d+\.?\d*", code.strip()) else np.nan
