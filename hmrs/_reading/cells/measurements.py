"""Telling a grid's measurements from its text, dates and identifiers."""

import numpy as np

from hmrs._data.categories import LEVELLED
from hmrs._reading.grid import Grid
from hmrs._reading.numbers import code_value, stated_limit
from hmrs._reading.questions import AS_MEASURED, Question
from hmrs._reading.selection import Names, Roles
from hmrs._wording import counted, some_of

from .categories import as_binary, as_levels
from .data_rows import find_data_rows
from .decimal_marks import decimal_marks
from .headings import DATE, counts_upwards, label_kind, repeats_like_counts
from .parsing import Parsed, Scans

Numbers = dict[str, Parsed]

_UNDETECTED = {"nd", "n.d.", "n/d"}


def find_numbers(grid: Grid, scans: Scans, roles: Roles) -> tuple[Numbers, np.ndarray]:
    """Parse the variables and the sizes, and mark the rows of data.

    What the user named is never set aside as a label.
    """
    sizes = [name for name in (roles.size, roles.weights) if name]
    named, options = roles.named.union(sizes), grid.options
    columns = _parse(grid, scans, roles.variables + sizes, named)
    _require_numbers(grid, roles)
    is_data, rising = find_data_rows(grid, columns), []
    for name in [name for name in columns if name not in named]:
        present = columns[name].values[is_data & np.isfinite(columns[name].values)]
        unnamed = name == grid.unnamed_first
        unnamed = unnamed and not (options.as_measured and repeats_like_counts(present))
        if reason := label_kind(name, present, unnamed, grid.is_reshaped):
            grid.left_out[name] = reason
            del columns[name]
        elif counts_upwards(present):
            rising.append(repr(name))
    if rising:
        grid.note(f"{some_of(rising)} rises in every row. If it is a label, --exclude it.")
    _check_units(grid, columns)
    _check_stray_text(grid, columns, is_data)
    if options.as_measured:
        _mention_undetected(grid, columns)
    return columns, is_data


def _parse(grid: Grid, scans: Scans, names: list[str], named: set[str]) -> Numbers:
    options, unused = grid.options, grid.not_measured.keys() - named
    grid.left_out |= {name: grid.not_measured[name] for name in names if name in unused}
    names = [name for name in names if name not in unused]
    marks = {} if options.decimal else decimal_marks(grid, scans, names)
    sentinels = list(map(code_value, options.missing))
    parsed, censored, known = {}, [], Names(names)
    kinds = {
        name: kind
        for entry, kind in options.kinds.items()
        if kind in LEVELLED
        for part in known.entries([entry])
        for name in known.find(part)
    }
    for name in names:
        column = scans[name].parsed(options.decimal or marks[name])
        if sentinels:
            column.values[np.isin(column.values, sentinels) & ~column.below] = np.nan
        if has_limits := np.count_nonzero(column.below):
            # A limit is of no use if the method cannot take it, or if 0 does not lie below it.
            too_low = (column.values <= 0) & (not options.log_values)
            column = column.with_stray(column.below & (too_low | (not options.as_measured)))
        if not (reason := _not_numeric(column, grid, name, name in named)):
            parsed[name] = column
        elif options.as_measured and name in kinds and reason != "empty":
            parsed[name] = Parsed(
                as_levels(grid, name, kinds[name]), *np.zeros((2, len(grid.rows)), dtype=bool)
            )
        elif options.as_measured and name in named and (coded := as_binary(grid, name)) is not None:
            parsed[name] = Parsed(coded, *np.zeros((2, len(coded)), dtype=bool))
        else:
            grid.left_out[name] = reason
            censored += [repr(name)] if has_limits and not options.as_measured else []
    if censored:
        grid.note(
            f"Cells below a detection limit count as text in {some_of(censored)}. "
            f"{AS_MEASURED} reads them."
        )
    return parsed


def _require_numbers(grid: Grid, roles: Roles) -> None:
    for flag, name in (("--size", roles.size), ("--weights", roles.weights)):
        if name in grid.left_out:
            raise ValueError(f"{flag}: {name!r} does not hold numbers. Name a column that does.")
    if unusable := [f"{n!r} ({why})" for n, why in grid.left_out.items() if n in roles.named]:
        advice = f"{AS_MEASURED} takes text with two values, and cells below a limit."
        if grid.options.as_measured:
            advice = "Text with over two values needs --kind NAME=categorical, or NAME=ordinal. "
            advice += "If it labels batches or sites, use --condition."
        raise ValueError(
            f"{'--columns' if grid.options.columns else '--kind'} names columns that do not hold "
            f"numbers: {some_of(unusable)}. Remove them. {advice}"
        )


def _not_numeric(column: Parsed, grid: Grid, name: str, is_named: bool) -> str:
    numbers, words = np.count_nonzero(column.filled), np.count_nonzero(column.stray)
    if numbers >= max(0 if is_named else words, 1):
        return ""
    if not words:
        return "empty"
    if DATE.match(grid.cell(int(column.stray.argmax()), name)):
        return "dates"
    return f"text, with {counted(numbers, 'number')} among it" if numbers else "text"


def _check_units(grid: Grid, columns: Numbers) -> None:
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


def _check_stray_text(grid: Grid, columns: Numbers, is_data: np.ndarray) -> None:
    marked = ((name, np.flatnonzero(column.stray & is_data)) for name, column in columns.items())
    if not (strays := {name: rows for name, rows in marked if len(rows)}):
        return
    accounts = []
    for name, rows in list(strays.items())[:8]:
        shown = rows[: 5 if len(strays) < 3 else 2]
        cells = (f"{grid.cell(k, name)[:40]!r} in {grid.locations.of_cell(k, name)}" for k in shown)
        examples = ", ".join(cell.removesuffix(f", column {name!r}") for cell in cells)
        count = counted(len(rows), "cell")
        accounts.append(f"Column {name!r} has {count} that cannot be read as a number: {examples}.")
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


def _mention_undetected(grid: Grid, columns: Numbers) -> None:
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
