"""Telling a grid's measurements from its text, dates and identifiers."""

import numpy as np

from hmrs._families import KINDS, family_of
from hmrs._notices import Message, Notice, Option, refusal
from hmrs._reading.grid import Grid
from hmrs._reading.numbers import code_value, stated_limit
from hmrs._reading.questions import AS_MEASURED, Question
from hmrs._reading.reasons import DATES, EMPTY, TEXT
from hmrs._reading.selection import Names, Roles
from hmrs._wording import counted, some_of

from .categories import as_binary, as_categories
from .data_rows import find_data_rows
from .decimal_marks import decimal_marks
from .headings import DATE, counts_upwards, label_reason, repeats_like_counts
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
        reason = label_reason(name, present, unnamed, grid.is_reshaped)
        if reason:
            grid.left_out[name] = reason
            del columns[name]
        elif counts_upwards(present):
            rising.append(repr(name))
    if rising:
        grid.note(
            "rising_column",
            f"{some_of(rising)} rises in every row. If it is a label, leave it out with ",
            Option("exclude"),
            ".",
        )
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
    parsed, censored, in_file = {}, [], Names(names)
    kinds = {
        name: kind
        for entry, kind in options.kinds.items()
        if kind in KINDS and family_of(kind).has_categories
        for part in in_file.entries([entry])
        for name in in_file.find(part)
    }
    for name in names:
        column = scans[name].parsed(options.decimal or marks[name])
        if sentinels:
            column.values[np.isin(column.values, sentinels) & ~column.below] = np.nan
        has_limits = np.count_nonzero(column.below)
        if has_limits:
            # A limit is of no use if the method cannot take it, or if 0 does not lie below it.
            too_low = (column.values <= 0) & (not options.log_values)
            column = column.with_stray(column.below & (too_low | (not options.as_measured)))
        reason = _not_numeric(column, grid, name, name in named)
        if reason is None:
            parsed[name] = column
            continue
        codes = None
        if options.as_measured and name in kinds and reason != EMPTY:
            codes = as_categories(grid, name, kinds[name])
        elif options.as_measured and name in named:
            codes = as_binary(grid, name)
        if codes is not None:
            stray, below = np.zeros((2, len(codes)), dtype=bool)
            parsed[name] = Parsed(codes, stray, below)
            continue
        grid.left_out[name] = reason
        if has_limits and not options.as_measured:
            censored.append(repr(name))
    if censored:
        grid.note(
            "limits_as_text",
            f"Cells below a detection limit count as text in {some_of(censored)}. ",
            AS_MEASURED,
            " reads them.",
        )
    return parsed


def _require_numbers(grid: Grid, roles: Roles) -> None:
    for option, name in (("size", roles.size), ("weights", roles.weights)):
        if name in grid.left_out:
            raise refusal(
                Option(option), f": {name!r} does not hold numbers. Name a column that does."
            )
    unusable = [f"{name!r} ({why})" for name, why in grid.left_out.items() if name in roles.named]
    if not unusable:
        return
    advice = Message(AS_MEASURED, " takes text with two values, and cells below a limit.")
    if grid.options.as_measured:
        advice = Message(
            "Text with over two values needs ",
            Option("kind", "NAME=categorical"),
            ", or NAME=ordinal. If it labels batches or sites, use ",
            Option("condition"),
            ".",
        )
    raise refusal(
        Option("columns" if grid.options.columns else "kind"),
        f" names columns that do not hold numbers: {some_of(unusable)}. Remove them. ",
        advice,
    )


def _not_numeric(column: Parsed, grid: Grid, name: str, is_named: bool) -> Notice | None:
    """Say why a column is not one of numbers, if it is not."""
    numbers, words = np.count_nonzero(column.filled), np.count_nonzero(column.stray)
    if numbers >= max(0 if is_named else words, 1):
        return None
    if not words:
        return EMPTY
    if DATE.match(grid.cell(int(column.stray.argmax()), name)):
        return DATES
    if numbers:
        return Notice("mostly_text", f"text, with {counted(numbers, 'number')} among it")
    return TEXT


def _check_units(grid: Grid, columns: Numbers) -> None:
    signs = {name: sorted(column.symbols) for name, column in columns.items() if column.symbols}
    mixed = [name for name in signs if len(signs[name]) > 1]
    if mixed:
        accounts = (f"{name!r} mixes units ({some_of(signs[name])})" for name in mixed)
        raise Question(
            f"Column {some_of(accounts, separator='; ')}. Put it in one unit, or leave it out "
            "with ",
            Option("exclude"),
            ".",
            exclude=mixed,
        )
    for sign in dict.fromkeys(sign for (sign,) in signs.values()):
        names = (repr(name) for name in signs if signs[name] == [sign])
        grid.note("without_sign", f"Read {some_of(names)} without the {sign} sign.")


def _check_stray_text(grid: Grid, columns: Numbers, is_data: np.ndarray) -> None:
    marked = ((name, np.flatnonzero(column.stray & is_data)) for name, column in columns.items())
    strays = {name: rows for name, rows in marked if len(rows)}
    if not strays:
        return
    accounts = []
    for name, rows in list(strays.items())[:8]:
        first = rows[: 5 if len(strays) < 3 else 2]
        cells = (f"{grid.cell(k, name)[:40]!r} in {grid.locations.of_cell(k, name)}" for k in first)
        examples = ", ".join(cell.removesuffix(f", column {name!r}") for cell in cells)
        count = counted(len(rows), "cell")
        accounts.append(f"Column {name!r} has {count} that cannot be read as a number: {examples}.")
    if len(strays) > len(accounts):
        accounts.append(f"So it is in {counted(len(strays) - len(accounts), 'more column')}.")
    account = " ".join(accounts)
    if grid.options.text_as_missing:
        grid.note("text_as_missing", f"Took text as missing. {account}")
        return
    remedies = Message(
        "Correct that, or use ",
        Option("text_as_missing", True),
        " to take such cells as missing, or leave the column out with ",
        Option("exclude"),
        ".",
    )
    cells = (grid.cell(row, name) for name, rows in strays.items() for row in rows[:100])
    if not grid.options.as_measured and any(stated_limit(cell) is not None for cell in cells):
        raise Question(
            f"{account} ",
            AS_MEASURED,
            " reads cells below a detection limit. Or else: ",
            remedies,
            as_measured=True,
        )
    raise Question(f"{account} ", remedies, text_as_missing=True)


def _mention_undetected(grid: Grid, columns: Numbers) -> None:
    """ND is "not detected" in one laboratory, and "not determined" in the next."""
    unsettled = _UNDETECTED - grid.options.missing_words
    for name, column in columns.items():
        gaps = np.flatnonzero(~column.filled)
        if len(gaps):
            for cell in grid.text(name).take(gaps).unique().to_pylist():
                if cell.lower() in unsettled:
                    grid.note(
                        "undetected",
                        f"Took {cell!r}, as in {name!r}, to be missing. If it means not detected, "
                        "use ",
                        Option("below_limit", cell),
                        ".",
                    )
                    return
