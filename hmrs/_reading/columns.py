"""Telling a grid's measurements from its text, dates and identifiers."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hmrs._wording import counted, some_of

from .grid import Grid
from .numbers import MarkEvidence, Parsed, is_number, parse_numbers, weigh_marks
from .options import SAMPLE_ROWS, ReadOptions

_DATE = re.compile(r"\d{1,4}[-/. ](\d{1,2}|[A-Za-z]{3,9})[-/. ]\d{1,4}|\d{1,2}:\d\d")
_DATE_WORDS = {"date", "datetime", "timestamp", "datum"}
_ID_WORDS = {"id", "code", "key", "zip", "postcode", "uuid", "unnamed"}
_LABEL_NAMES = {"index", "idx", "row", "no", "nr", "number", "sample", "subject", "patient", "#"}
_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|sum|summe|gesamt|mean|average|median):?", re.IGNORECASE
)


@dataclass
class Numbers:
    """The columns that hold numbers, the reason for each other one, and the rows of data."""

    values: dict[str, np.ndarray]
    left_out: dict[str, str]
    is_data: np.ndarray


def find_numbers(grid: Grid, names: list[str], options: ReadOptions, notices: list[str]) -> Numbers:
    """Parse the columns in `names`. Those that the user named are never set aside as labels."""
    texts = {name: cells for name in grid.columns if (cells := _as_text(grid.columns[name]))}
    evidence = {name: _evidence(cells) for name, cells in texts.items()}
    parsed, left_out = {}, {}
    for name in names:
        if name in texts:
            mark = options.decimal or _decimal_mark(name, evidence, grid.delimiter)
            column = parse_numbers(texts[name], mark, options.missing)
        else:
            column = _typed_numbers(grid.columns[name])
        sentinels = [float(word) for word in options.missing if re.fullmatch(r"-?\d+\.?\d*", word)]
        column.values[np.isin(column.values, sentinels)] = np.nan
        if reason := _not_numeric(column, grid.columns[name]):
            left_out[name] = reason
        else:
            parsed[name] = column

    is_data = _data_rows(grid, parsed, texts, notices)
    values = {}
    for name, column in parsed.items():
        if not options.columns and (reason := _label_kind(name, column.values[is_data], grid)):
            left_out[name] = reason
            continue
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


def _evidence(cells: pa.ChunkedArray) -> MarkEvidence:
    sample = cells[:SAMPLE_ROWS].to_pylist()
    if len(cells) > SAMPLE_ROWS:
        later = cells[SAMPLE_ROWS:]
        for mark in ",.":
            sample += later.filter(pc.match_substring(later, mark))[:SAMPLE_ROWS].to_pylist()
    if sum(map(is_number, sample)) < sum(map(bool, sample)) / 2:
        # The odd number in a column of text says nothing of the file's style.
        return MarkEvidence(None, None, False)
    return weigh_marks(sample)


def _decimal_mark(name: str, evidence: dict[str, MarkEvidence], delimiter: str | None) -> str:
    own = evidence[name]
    if own.mark or not own.ambiguous:
        return own.mark or "."
    in_file = {other.mark for other in evidence.values()} - {None}
    if len(in_file) == 1:
        return str(in_file.pop())
    # Grouped thousands come mixed with smaller whole numbers; fixed decimals do not.
    if "," in own.ambiguous:
        point_is_decimal = delimiter == "," and own.has_bare_integers
    else:
        point_is_decimal = delimiter == "," or not own.has_bare_integers
    if point_is_decimal and not in_file:
        return "."
    raise ValueError(
        f"In column {name!r}, the mark in {own.ambiguous!r} could separate thousands or decimals. "
        "Name the decimal mark: --decimal . or --decimal ,"
    )


def _not_numeric(column: Parsed, cells: pa.ChunkedArray) -> str:
    numbers, words = np.count_nonzero(~np.isnan(column.values)), np.count_nonzero(column.stray)
    if numbers >= max(words, 1):
        return ""
    if not words:
        return "empty"
    if _DATE.match(str(cells[int(column.stray.argmax())].as_py())):
        return "dates"
    return f"text, with {counted(numbers, 'number')} among it" if numbers else "text"


def _data_rows(
    grid: Grid, parsed: dict[str, Parsed], texts: dict[str, pa.ChunkedArray], notices: list[str]
) -> np.ndarray:
    """Mark the rows of data, as against notes, repeated headers and totals."""
    is_data = np.zeros(len(grid.lines), dtype=bool)
    for column in parsed.values():
        is_data |= ~np.isnan(column.values)
    if parsed and not is_data.all():
        count = counted(np.count_nonzero(~is_data), "row")
        notices.append(f"Dropped {count} without a number: {grid.where(~is_data)}.")
    for row in np.flatnonzero(is_data)[:-4:-1]:
        is_data[row] = False
        if not (_is_labelled_summary(row, texts) or _is_sum(row, parsed, is_data)):
            is_data[row] = True
            break
        notices.append(f"Dropped {grid.unit} {grid.lines[row]}, which sums up the rows above it.")
    return is_data


def _is_labelled_summary(row: int, texts: dict[str, pa.ChunkedArray]) -> bool:
    for cells in texts.values():
        label = cells[row].as_py()
        # A category that is merely called "average" recurs.
        if _SUMMARY.fullmatch(label) and pc.sum(pc.equal(cells, label)).as_py() == 1:
            return True
    return False


def _is_sum(row: int, parsed: dict[str, Parsed], above: np.ndarray) -> bool:
    filled = [column.values for column in parsed.values() if np.isfinite(column.values[row])]
    with np.errstate(over="ignore", invalid="ignore"):
        sums = sum(np.isclose(v[row], np.nansum(v[above]), rtol=1e-3, atol=0) for v in filled)
    return np.count_nonzero(above) > 2 and sums > max(len(filled) / 2, 1)


def _label_kind(name: str, values: np.ndarray, grid: Grid) -> str:
    """Say why a column of numbers is a label and no measurement, if it is."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).lower())
    ends = {*words[:1], *words[-1:]}
    values = values[np.isfinite(values)]
    whole = bool((values == np.round(values)).all())
    # "Sales to date" is an amount.
    if (ends & _DATE_WORDS and "to" not in words) or (whole and words == ["year"]):
        return "dates"
    if not whole or not len(values):
        return "an index" if name in grid.unnamed and grid.delimiter is None else ""
    distinct = len(np.unique(values)) == len(values)
    if name in grid.unnamed or (distinct and 4 < len(values) == np.ptp(values) + 1):
        return "an index"
    named = set(words[-1:]) & _ID_WORDS or words[:1] in (["id"], ["unnamed"])
    return "an identifier" if named or (distinct and name.lower() in _LABEL_NAMES) else ""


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
