"""Telling a grid's measurements from its text, dates and identifiers."""

import re
from dataclasses import dataclass, field

import numpy as np

from hmrs._reading.grid import Grid
from hmrs._reading.numbers import stated_limit
from hmrs._reading.options import ReadOptions
from hmrs._reading.questions import AS_MEASURED, Question
from hmrs._reading.selection import Roles
from hmrs._wording import counted, some_of

from .categories import as_binary
from .data_rows import find_data_rows
from .decimal_marks import decimal_marks
from .identifiers import DATE, counts_upwards, label_kind, repeats_like_counts
from .parsing import Parsed, Scan

_UNDETECTED = {"nd", "n.d.", "n/d"}


@dataclass
class Numbers:
    """The columns that hold numbers, the reason for each other one, and the rows of data.

    `below` marks the cells below a limit, in the columns that have any. Their value is the limit.
    """

    values: dict[str, np.ndarray]
    left_out: dict[str, str]
    is_data: np.ndarray
    below: dict[str, np.ndarray] = field(default_factory=dict)


def find_numbers(grid: Grid, scans: dict[str, Scan], roles: Roles) -> Numbers:
    """Parse the variables and the sizes. What the user named is never set aside as a label."""
    sizes = [roles.size] if roles.size else []
    named = roles.named.union(sizes)
    parsed, left_out = _parse(grid, scans, roles.variables + sizes, named)
    _require_numbers(left_out, roles, grid.options)
    numbers = Numbers({}, left_out, find_data_rows(grid, parsed))
    rising = []
    for name, column in parsed.items():
        if name not in named:
            present = column.values[numbers.is_data & np.isfinite(column.values)]
            unnamed = name == grid.unnamed_first and not (
                grid.options.as_measured and repeats_like_counts(present)
            )
            if reason := label_kind(name, present, unnamed, grid.is_reshaped):
                left_out[name] = reason
                continue
            if counts_upwards(present):
                rising.append(repr(name))
        numbers.values[name] = column.values
        if np.count_nonzero(column.below):
            numbers.below[name] = column.below
    if rising:
        grid.note(f"{some_of(rising)} rises in every row. If it is a label, --exclude it.")
    kept = {name: parsed[name] for name in numbers.values}
    _check_units(grid, kept)
    _check_stray_text(kept, numbers.is_data, grid)
    if grid.options.as_measured:
        _mention_undetected(kept, grid)
    return numbers


def _parse(
    grid: Grid, scans: dict[str, Scan], names: list[str], named: set[str]
) -> tuple[dict[str, Parsed], dict[str, str]]:
    options = grid.options
    left_out = {n: grid.not_measured[n] for n in names if n in grid.not_measured and n not in named}
    names = [name for name in names if name not in left_out]
    marks = {} if options.decimal else decimal_marks(grid, scans, names)
    sentinels = [float(word) for word in options.missing if re.fullmatch(r"-?\d+\.?\d*", word)]
    parsed, censored = {}, []
    for name in names:
        column = scans[name].parsed(options.decimal or marks[name])
        if sentinels:
            column.values[np.isin(column.values, sentinels) & ~column.below] = np.nan
        if has_limits := np.count_nonzero(column.below):
            column = _without_unusable_limits(column, options)
        if not (reason := _not_numeric(column, grid, name, name in named)):
            parsed[name] = column
        elif options.as_measured and name in named and (coded := as_binary(grid, name)) is not None:
            parsed[name] = Parsed(coded, *np.zeros((2, len(coded)), dtype=bool))
        else:
            left_out[name] = reason
            censored += [repr(name)] if has_limits and not options.as_measured else []
    if censored:
        grid.note(
            f"Cells below a detection limit count as text in {some_of(censored)}. "
            f"{AS_MEASURED} reads them."
        )
    return parsed, left_out


def _require_numbers(left_out: dict[str, str], roles: Roles, options: ReadOptions) -> None:
    if roles.size in left_out:
        raise ValueError(f"--size: {roles.size!r} does not hold numbers. Name a column that does.")
    if unusable := [f"{name!r} ({why})" for name, why in left_out.items() if name in roles.named]:
        advice = (
            "Text can be a variable only if it has two values. If it labels batches or sites, use "
            "--condition."
            if options.as_measured
            else f"{AS_MEASURED} takes text with two values, and cells below a limit."
        )
        raise ValueError(
            f"{'--columns' if options.columns else '--kind'} names columns that do not hold "
            f"numbers: {some_of(unusable)}. Remove them. {advice}"
        )


def _without_unusable_limits(column: Parsed, options: ReadOptions) -> Parsed:
    """Make stray text of limits that the method cannot take, or that 0 does not lie below."""
    unusable = column.below
    if options.as_measured:
        unusable = unusable & (column.values <= 0) & (not options.log_values)
    values = np.where(unusable, np.nan, column.values)
    return Parsed(values, column.stray | unusable, column.below & ~unusable, column.symbols)


def _not_numeric(column: Parsed, grid: Grid, name: str, is_named: bool) -> str:
    numbers, words = np.count_nonzero(column.filled), np.count_nonzero(column.stray)
    if numbers >= max(0 if is_named else words, 1):
        return ""
    if not words:
        return "empty"
    if DATE.match(grid.cell(int(column.stray.argmax()), name)):
        return "dates"
    return f"text, with {counted(numbers, 'number')} among it" if numbers else "text"


def _check_units(grid: Grid, columns: dict[str, Parsed]) -> None:
    signs = {name: sorted(column.symbols) for name, column in columns.items() if column.symbols}
    if mixed := [name for name in signs if len(signs[name]) > 1]:
        found = (f"{name!r} mixes units ({some_of(signs[name])})" for name in mixed)
        raise Question(
            f"Column {some_of(found, separator='; ')}. Put it in one unit, or leave it out with "
            "--exclude.",
            exclude=mixed,
        )
    for sign in dict.fromkeys(sign for (sign,) in signs.values()):
        names = (repr(name) for name in signs if signs[name] == [sign])
        grid.note(f"Read {some_of(names)} without the {sign} sign.")


def _check_stray_text(columns: dict[str, Parsed], is_data: np.ndarray, grid: Grid) -> None:
    marked = ((name, np.flatnonzero(column.stray & is_data)) for name, column in columns.items())
    if not (strays := {name: rows for name, rows in marked if len(rows)}):
        return
    accounts = []
    for name, rows in list(strays.items())[:8]:
        examples = (
            f"{grid.cell(row, name)[:40]!r} in {grid.locations.of_cell(row, name)}".removesuffix(
                f", column {name!r}"
            )
            for row in rows[: 5 if len(strays) < 3 else 2]
        )
        accounts.append(
            f"Column {name!r} has {counted(len(rows), 'cell')} that cannot be read as a number: "
            f"{', '.join(examples)}."
        )
    if len(strays) > len(accounts):
        accounts.append(f"So it is in {counted(len(strays) - len(accounts), 'more column')}.")
    found = " ".join(accounts)
    if grid.options.text_as_missing:
        grid.note(f"Took text as missing. {found}")
        return
    remedies = (
        "Correct that, or use --text-as-missing to take such cells as missing, or leave the column "
        "out with --exclude."
    )
    cells = (grid.cell(row, name) for name, rows in strays.items() for row in rows[:100])
    if not grid.options.as_measured and any(stated_limit(cell) is not None for cell in cells):
        raise Question(
            f"{found} {AS_MEASURED} reads cells below a detection limit. Or else: {remedies}",
            as_measured=True,
        )
    raise Question(f"{found} {remedies}", text_as_missing=True)


def _mention_undetected(columns: dict[str, Parsed], grid: Grid) -> None:
    """ND is "not detected" in one laboratory, and "not determined" in the next."""
    unsettled = _UNDETECTED - grid.options.missing_words
    for name, column in columns.items():
        if len(gaps := np.flatnonzero(~column.filled)):
            for cell in grid.text(name).take(gaps).unique().to_pylist():
                if cell.lower() in unsettled:
                    grid.note(
                        f"Took {cell!r}, as in {name!r}, to be missing. If it means not detected, "
                        f"use --below-limit {cell}."
                    )
                    return
