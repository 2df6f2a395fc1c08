"""Reading a user's table."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hmrs._wording import counted, some_of

from .categories import read_conditions, read_labels
from .cleaning import clean
from .columns import find_numbers
from .options import ReadOptions
from .orientation import question_layout
from .pivoting import widened
from .places import Places
from .questions import AS_MEASURED, ask_at_once
from .scanning import Scan, scan_columns
from .selection import Names
from .sizes import NONE, TOTAL
from .sources import Source, opened
from .text import check_names
from .transposing import transposed
from .variability import NOT_VARIABLE


@dataclass(frozen=True)
class LoadedTable:
    """A table that is ready to fit, with an account of all that was left out.

    Attributes
    ----------
    data : DataFrame
        Positive, complete columns. If read `as_measured`, they may also hold zeros, negative
        values and NaN for a gap. The index holds each row's place in the file.
    notices : list of str
    left_out : dict
        The reason for each column that is not in `data`.
    limits : dict
        The detection limit of each column with cells such as `<0.05`, which are 0 in `data`.
        It is None where the file does not state it.
    conditions : Series or None
        Each row's label in the column `condition`, as text.
    sizes : Series or None
        Each row's value in the column `size`, or its total before counts were cut down.
    labels : DataFrame
        The left-out columns that sort the rows into a few groups, as text.
    """

    data: pd.DataFrame
    notices: list[str]
    left_out: dict[str, str]
    limits: dict[str, float | None] = field(default_factory=dict)
    conditions: pd.Series | None = None
    sizes: pd.Series | None = None
    labels: pd.DataFrame = field(default_factory=pd.DataFrame)
    _places: Places | None = field(default=None, repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle from the first release has only the first three fields.
        vars(self).update({"limits": {}, "labels": state["data"].iloc[:, :0], **state})

    @property
    def lines(self) -> pd.Index:
        """Each row's place in the file: its line or, if the file was reshaped, its sample."""
        return self.data.index

    def place(self, row: int, column: str) -> str:
        """Say where a cell stands, as in "line 2, column 'a'". `row` counts `data`'s from 0."""
        return (self._places or Places(self.lines)).of_cell(row, column)


def read_table(path: Any, **options: Any) -> LoadedTable:
    """Read a file as `hmrs fit` does. `path` may also be a DataFrame, a matrix or an AnnData.

    The options are that command's flags for reading, such as columns, exclude, transpose, long,
    condition and size. The result is positive and complete, unless `as_measured=True`, which keeps
    zeros, negative values, gaps and cells below a detection limit, for AdaptiveHMRS.

    A table that is ambiguous or unusable raises ValueError, which lists all that must be settled.
    """
    settings = ReadOptions(**options)
    with opened(path) as source:
        table = ask_at_once(lambda tried: _read(source, tried), settings, source.name)
    # Arrow keeps what it freed, which for a large file is more than the fit needs.
    pa.default_memory_pool().release_unused()
    return table


def _read(source: Source, options: ReadOptions) -> LoadedTable:
    notices: list[str] = []
    grid = source.grid(options, notices)
    if options.transpose and not grid.is_reshaped:
        grid, options = transposed(grid, options, notices)
    elif options.long:
        grid = widened(grid, options, notices)
    check_names(grid, notices)
    scans = scan_columns(grid.columns, options)
    question_layout(grid, scans, options)
    known = Names([*grid.columns, *grid.unread])
    condition, size = _roles(known, options)
    wanted = known.matching(options.columns, "--columns") or [*grid.columns, *grid.unread]
    excluded = set(known.matching(options.exclude, "--exclude"))
    names = [
        name
        for name in wanted
        if name in grid.columns and name not in {condition, size} and name not in excluded
    ]
    named = known.spelled_out([*options.columns, *options.kinds])

    sized = [size] if size else []
    numbers = find_numbers(grid, scans, names + sized, named.union(sized), options, notices)
    _require_numbers(numbers.left_out, named, size, options)
    groups = _possible_labels(scans, set(names) - set(numbers.left_out), numbers.left_out)
    groups = [name for name in groups if name not in excluded and name not in (condition, size)]
    chosen = set(names)
    unchosen = {name: "not selected" for name in grid.columns if name not in chosen}
    unchosen |= {
        name: f"the {role}" for name, role in ((condition, "condition"), (size, "size")) if name
    }
    grid.columns = {name: grid.columns[name] for name in (*groups, condition) if name}
    scans.clear()
    pa.default_memory_pool().release_unused()

    draft = clean(numbers, grid, size, named, options, notices)
    places = grid.places.take(draft.rows, draft.names)
    conditions = read_conditions(grid, condition, draft.rows, notices) if condition else None
    return LoadedTable(
        pd.DataFrame(draft.values.T, places.rows, draft.names, copy=False),
        _column_notices(draft.left_out) + notices,
        draft.left_out | unchosen | grid.unread,
        draft.limits,
        conditions,
        None if draft.sizes is None else pd.Series(draft.sizes[draft.rows], places.rows, name=size),
        read_labels(grid, groups, draft.rows),
        places,
    )


def _roles(known: Names, options: ReadOptions) -> tuple[str | None, str | None]:
    """Return the columns of the conditions and of the sizes."""
    condition = size = None
    if options.condition is not None:
        condition = known.one(options.condition, "--condition")
    if options.size is not None and (
        options.size not in (TOTAL, NONE) or known.exactly(options.size)
    ):
        size = known.one(options.size, "--size")
    if size and size == condition:
        raise ValueError(f"--condition and --size both name {size!r}. Drop one of them.")
    return condition, size


def _require_numbers(
    left_out: dict[str, str], named: set[str], size: str | None, options: ReadOptions
) -> None:
    if size in left_out:
        raise ValueError(f"--size: {size!r} does not hold numbers. Name a column that does.")
    if unusable := [f"{name!r} ({why})" for name, why in left_out.items() if name in named]:
        raise ValueError(
            f"{'--columns' if options.columns else '--kind'} names columns that do not hold "
            f"numbers: {some_of(unusable)}. Remove them. "
            + (
                "Text can be a variable only if it has two values. If it labels batches or "
                "sites, use --condition."
                if options.as_measured
                else f"{AS_MEASURED} takes text with two values, and cells below a limit."
            )
        )


def _possible_labels(scans: dict[str, Scan], used: set[str], left_out: dict[str, str]) -> list[str]:
    return [
        name
        for name, scan in scans.items()
        if name not in used
        and left_out.get(name) != "empty"
        and (
            not scan.holds_numbers
            or (name in left_out and np.all(np.nan_to_num(scan.values) % 1 == 0))
        )
    ]


def _column_notices(left_out: dict[str, str]) -> list[str]:
    """Give one notice for each kind of reason."""
    kinds: dict[str, list[str]] = defaultdict(list)
    for name, reason in left_out.items():
        if reason != NOT_VARIABLE:
            kinds[re.sub(r"[\d,%]+|s$|'.*", "", reason)].append(f"{name!r} ({reason})")
    return [
        f"Left out {counted(len(named), 'column')}: {some_of(named, 12)}."
        for named in kinds.values()
    ]
