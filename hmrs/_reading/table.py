"""Reading a user's table."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from hmrs._wording import counted, some_of, suggest

from .cleaning import clean
from .columns import find_numbers
from .grid import Grid, clean_name, read_grid
from .options import ReadOptions


@dataclass(frozen=True)
class LoadedTable:
    """A table that is ready to fit, with an account of all that was left out.

    Attributes
    ----------
    data : DataFrame
        Positive, complete columns. The index holds each row's line in the file.
    notices : list of str
    left_out : dict
        The reason for each column that is not in `data`.
    """

    data: pd.DataFrame
    notices: list[str]
    left_out: dict[str, str]


def read_table(path: str | PathLike[str], **options: Any) -> LoadedTable:
    """Read a CSV, TSV, xlsx or Parquet file as `hmrs fit` does.

    The options are that command's flags: columns, exclude, encoding, delimiter, decimal, header,
    sheet, skip_lines, missing, text_as_missing, max_missing and nonpositive. A file that is
    ambiguous or unusable raises ValueError, naming the cause and the flag that settles it.
    """
    settings = ReadOptions(**options)
    try:
        table = _read(Path(path), settings)
    except ValueError as error:
        raise ValueError(f"{Path(path).name}: {error}") from error
    # Arrow keeps what it freed, which for a large file is more than the fit needs.
    pa.default_memory_pool().release_unused()
    return table


def _read(path: Path, options: ReadOptions) -> LoadedTable:
    notices: list[str] = []
    grid = read_grid(path, options, notices)
    _check_names(grid, notices)
    wanted = _match(options.columns, grid, "--columns") or list(grid.columns)
    excluded = _match(options.exclude, grid, "--exclude")
    names = [name for name in wanted if name not in excluded]
    numbers = find_numbers(grid, names, options, notices)
    if options.columns and numbers.left_out:
        found = some_of(f"{name!r} ({why})" for name, why in numbers.left_out.items())
        raise ValueError(f"--columns names columns that do not hold numbers: {found}. Remove them.")
    unchosen = {name: "not selected" for name in grid.columns if name not in names}
    grid.columns.clear()
    pa.default_memory_pool().release_unused()
    data = clean(numbers, grid, options, notices)
    return LoadedTable(
        data, _column_notices(numbers.left_out) + notices, numbers.left_out | unchosen
    )


def _check_names(grid: Grid, notices: list[str]) -> None:
    foreign = [name for name in grid.columns if not name.isascii()]
    if not (grid.encoding and foreign):
        return
    if grid.encoding.unknown and any("\ufffd" in name for name in foreign):
        raise ValueError(
            "The column names are not UTF-8, and the file does not say which code page it uses. "
            f"Name it: {grid.encoding.advice()}."
        )
    if grid.encoding.guessed:
        notices.append(
            f"The file is not UTF-8, and was read as {grid.encoding.name}. If these names look "
            f"wrong, use --encoding: {some_of(map(repr, foreign))}."
        )


def _match(asked: Sequence[str], grid: Grid, flag: str) -> list[str]:
    """Return the columns that were asked for. An entry may list several, with commas between."""
    folded: dict[str, list[str]] = defaultdict(list)
    for name in grid.columns:
        folded[name.casefold()].append(name)
    found = []
    for entry in map(clean_name, asked):
        for name in [entry] if entry.casefold() in folded else map(str.strip, entry.split(",")):
            alike = [name] if name in grid.columns else folded.get(name.casefold(), [])
            if len(alike) != 1:
                raise ValueError(
                    f"{flag}: there is no column {name!r}. {suggest(name, grid.columns)}"
                )
            found += alike
    return list(dict.fromkeys(found))


def _column_notices(left_out: dict[str, str]) -> list[str]:
    """Give one notice for each kind of reason."""
    kinds: dict[str, list[str]] = defaultdict(list)
    for name, reason in left_out.items():
        kinds[re.sub(r"[\d,%]+|s$|'.*", "", reason)].append(f"{name!r} ({reason})")
    return [
        f"Left out {counted(len(named), 'column')}: {some_of(named, 12)}."
        for named in kinds.values()
    ]
