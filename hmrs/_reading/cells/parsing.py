"""Reading cells as numbers, many columns at a time, before any decimal mark is chosen."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hmrs._reading.grid import Grid, is_typed_number
from hmrs._reading.numbers import GRAMMARS, MISSING, SPACES, SYMBOLS, stated_limit, undecorated
from hmrs._reading.options import CELLS_AT_ONCE, ReadOptions

_BARE = r"^[+-]?[0-9]+(?:\.[0-9]*)?(?:[eE][+-]?[0-9]+)?$"
_POINT_OR_THOUSANDS = r"^[+-]?[1-9][0-9]{0,2}\.[0-9]{3}$"
# In `Scan.signs`, each of SYMBOLS has a bit, and this one marks a cell below a limit.
_BELOW = 128


class Form(IntEnum):
    """What a cell holds. A limit has the form of its number, or else UNSTATED_LIMIT."""

    MISSING = 0
    TEXT = 1
    UNSTATED_LIMIT = 2
    UNMARKED = 3
    POINT = 4
    COMMA = 5
    POINT_OR_THOUSANDS = 6
    COMMA_OR_THOUSANDS = 7


@dataclass(frozen=True)
class Parsed:
    """`values` is NaN where a cell is missing or, as `stray` marks, is other text.

    In the cells that `below` marks, it is the limit, or NaN where none is stated.
    """

    values: np.ndarray
    stray: np.ndarray
    below: np.ndarray
    symbols: frozenset[str] = frozenset()

    @property
    def filled(self) -> np.ndarray:
        return ~np.isnan(self.values) | self.below

    def with_stray(self, cells: np.ndarray) -> "Parsed":
        values = np.where(cells, np.nan, self.values)
        return Parsed(values, self.stray | cells, self.below & ~cells, self.symbols)


@dataclass(frozen=True)
class Scan:
    """A column's cells. `values` reads 1.234 and 1,234 as decimals; `counts` tallies `forms`."""

    values: np.ndarray
    forms: np.ndarray
    signs: np.ndarray
    counts: list[int]

    @property
    def holds_numbers(self) -> bool:
        return sum(self.counts[Form.UNSTATED_LIMIT :]) >= max(self.counts[Form.TEXT], 1)

    @property
    def holds_words(self) -> bool:
        return not self.holds_numbers and self.counts[Form.TEXT] > 0

    @property
    def below(self) -> np.ndarray:
        return self.signs >= _BELOW

    @property
    def finite(self) -> np.ndarray:
        return self.values[np.isfinite(self.values)]

    def parsed(self, decimal: str) -> Parsed:
        wrong = Form.COMMA if decimal == "." else Form.POINT
        grouped = Form.COMMA_OR_THOUSANDS if decimal == "." else Form.POINT_OR_THOUSANDS
        values, stray = self.values, self.forms == Form.TEXT.value
        if self.counts[wrong] or self.counts[grouped]:
            stray |= self.forms == wrong
            values, thousands = values.copy(), self.forms == grouped
            values[thousands] = np.round(values[thousands] * 1000)
            values[stray] = np.nan
        if not np.count_nonzero(self.signs):
            return Parsed(values, stray, self.signs.view(bool))
        below = self.below & ~stray
        signs = np.unique(self.signs[~np.isnan(values) & ~below])
        symbols = {symbol for bit, symbol in enumerate(SYMBOLS) if (signs >> bit & 1).any()}
        if "%" in symbols and not signs.all():
            # 12% among plain numbers might be 12 or 0.12.
            symbols.add("no sign")
        return Parsed(values, stray, below, frozenset(symbols))


Scans = dict[str, Scan]


def scan_columns(grid: Grid) -> Scans:
    scans: Scans = {}
    columns, length = grid.columns, len(grid.rows)
    step = max(CELLS_AT_ONCE // max(length, 1), 1)
    for typed in (True, False):
        names = [name for name, cells in columns.items() if is_typed_number(cells) == typed]
        for start in range(0, len(names), step):
            batch = [columns[name] for name in names[start : start + step]]
            scanned = _scan_typed(batch) if typed else _scan_text(batch, grid.options)
            values, forms, signs = (part.reshape(len(batch), length) for part in scanned)
            tallies = [np.count_nonzero(forms == form.value, axis=1) for form in Form]
            parts = values, forms, signs, np.transpose(tallies).tolist()
            scans.update(zip(names[start : start + step], map(Scan, *parts), strict=True))
    return {name: scans[name] for name in columns}


def _scan_typed(batch: list[pa.ChunkedArray]) -> tuple[np.ndarray, ...]:
    values = np.concatenate([column.to_numpy() for column in batch]).astype(float, copy=False)
    forms = np.where(np.isnan(values), Form.MISSING, Form.UNMARKED).astype(np.uint8)
    return values, forms, np.zeros_like(forms)


def _scan_text(batch: list[pa.ChunkedArray], options: ReadOptions) -> tuple[np.ndarray, ...]:
    """Plain numbers are converted in bulk, and each distinct odd cell once."""
    cells = pa.chunked_array([chunk for column in batch for chunk in column.chunks], pa.string())
    if len(batch) > 1:
        cells = pa.chunked_array([cells.combine_chunks()])
    bare = _matches(cells, _BARE)
    spelled = [*options.missing_words, *options.limit_words]
    if spelled:
        bare &= ~_numpy(pc.is_in(pc.utf8_lower(cells), pa.array(spelled)))
    values = np.full(len(cells), np.nan)
    forms, signs = np.zeros((2, len(cells)), dtype=np.uint8)

    plain = cells if bare.all() else cells.filter(bare)
    values[bare] = _numpy(plain.cast(pa.float64()))
    point = _numpy(pc.find_substring(plain, "."))
    doubtful = (point > 0) & (_numpy(pc.binary_length(plain)) - point == 4)
    doubtful[doubtful] = _matches(plain.filter(doubtful), _POINT_OR_THOUSANDS)
    certain = np.where(point > 0, Form.POINT, Form.UNMARKED)
    forms[bare] = np.where(doubtful, Form.POINT_OR_THOUSANDS, certain)

    if not bare.all():
        odd = cells.filter(~bare)
        distinct = pc.unique(odd)
        which = _numpy(pc.index_in(odd, distinct))
        scanned = _scan_odd(distinct.to_pylist(), options)
        values[~bare], forms[~bare], signs[~bare] = (part[which] for part in scanned)
    return values, forms, signs


def _scan_odd(cells: list[str], options: ReadOptions) -> tuple[np.ndarray, ...]:
    limits = options.limit_words
    missing = MISSING - limits | options.missing_words
    forms, signs = np.zeros((2, len(cells)), dtype=np.uint8)
    numbers = [""] * len(cells)
    for k, cell in enumerate(cells):
        lower = cell.lower()
        if lower in missing:
            continue
        limit = "" if lower in limits else stated_limit(cell)
        forms[k] = Form.UNSTATED_LIMIT if limit == "" else Form.TEXT
        numbers[k] = undecorated(cell if limit is None else limit)
        if limit is not None:
            signs[k] = _BELOW
        elif numbers[k] != cell:
            signs[k] = sum(1 << bit for bit, symbol in enumerate(SYMBOLS) if symbol in cell)

    texts = pa.array(numbers, pa.string())
    by_point, by_comma = (_matches(texts, GRAMMARS[mark]) for mark in ".,")
    has_point, has_comma, has_exponent = (_matches(texts, sign) for sign in (r"\.", ",", "[eE]"))
    either = by_point & by_comma
    # Nobody groups the digits before an exponent.
    doubtful = either & ~has_exponent
    comma_is_mark = by_comma & (has_comma | ~by_point)
    cases = {
        Form.UNMARKED: either & ~has_point & ~has_comma,
        Form.POINT_OR_THOUSANDS: doubtful & has_point,
        Form.COMMA_OR_THOUSANDS: doubtful & has_comma,
        Form.COMMA: comma_is_mark,
        Form.POINT: by_point,
    }
    forms = np.select(list(cases.values()), list(map(int, cases)), forms.astype(int))
    values = np.full(len(cells), np.nan)
    for group, chosen in ((".", comma_is_mark), (",", by_point & ~comma_is_mark)):
        digits = pc.replace_substring_regex(texts.filter(chosen), f"[{group}{SPACES}]", "")
        values[chosen] = _numpy(pc.replace_substring(digits, ",", ".").cast(pa.float64()))
    return values, forms, signs


def _numpy(array: pa.Array | pa.ChunkedArray) -> np.ndarray:
    return array.to_numpy(zero_copy_only=False)


def _matches(texts: pa.Array | pa.ChunkedArray, pattern: str) -> np.ndarray:
    return np.array(_numpy(pc.match_substring_regex(texts, pattern)), dtype=bool)
