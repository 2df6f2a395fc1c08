"""Reading a user's table."""

from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hmrs._legacy.loaded_table import with_later_fields
from hmrs._notices import Option, refusal

from .cells.categories import possible_labels, read_conditions, read_labels
from .cells.measurements import find_numbers
from .cells.missing_codes import apply_missing_codes
from .cells.parsing import scan_columns
from .cells.times import possible_times, read_time_and_units, rows_with_times, unused_dates
from .formats.sources import Source
from .formats.text import check_names
from .grid import Grid, Locations
from .layout.cleaning import clean
from .layout.orientation import question_layout
from .layout.pivoting import widened
from .layout.transposing import transposed
from .layout.variability import add_matrix
from .options import ReadOptions
from .questions import ask_at_once
from .reasons import left_out_notices
from .selection import assign_roles


@dataclass(frozen=True)
class LoadedTable:
    """A table that is ready to fit, with an account of all that was left out.

    Attributes
    ----------
    data : DataFrame
        Positive, complete columns. If read `as_measured`, they may also hold zeros, negative
        values and NaN for a gap. Text that `kind` calls categorical or ordinal is a Categorical.
        The index holds each row's place in the file.
    notices : list of str
        What the reader chose, assumed and dropped.
    left_out : dict
        The reason for each column that is not in `data`.
    limits : dict
        The detection limit of each column with cells such as `<0.05`, which are 0 in `data`.
        It is None where the file does not state it.
    conditions : Series, DataFrame or None
        Each row's label in the column `condition`, as text. Several columns give a DataFrame.
    sizes : Series or None
        Each row's value in the column `size`, or its total before counts were cut down.
    labels : DataFrame
        The left-out columns that sort the rows into a few groups, as text.
    time, units : Series or None
        Each row's date or number in the column `time`, and its label in the column `unit`.
    dates : DataFrame or None
        Without `time`: a left-out column that could serve as that, and one of units if it repeats.
    weights : Series or None
        Each row's value in the column `weights`.
    words : dict
        For each column of two words, the one that is 0 in `data` and the one that is 1.
    """

    data: pd.DataFrame
    notices: list[str]
    left_out: dict[str, str]
    limits: dict[str, float | None] = field(default_factory=dict)
    conditions: pd.Series | pd.DataFrame | None = None
    sizes: pd.Series | None = None
    labels: pd.DataFrame = field(default_factory=pd.DataFrame)
    _locations: Locations | None = field(default=None, repr=False)
    time: pd.Series | None = None
    units: pd.Series | None = None
    dates: pd.DataFrame | None = None
    weights: pd.Series | None = None
    words: dict[str, tuple[str, str]] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(with_later_fields(state))

    @property
    def lines(self) -> pd.Index:
        """Each row's place in the file: its line or, if the file was reshaped, its sample."""
        return self.data.index

    def place(self, row: int, column: str) -> str:
        """Say where a cell stands in the file.

        Parameters
        ----------
        row : int
            The position of a row of `data`, from 0.
        column : str
            The name of a column of `data`.

        Returns
        -------
        str
            Such as "line 2, column 'a'".

        Examples
        --------
        >>> from hmrs import read_table, simulate
        >>> read_table(simulate(p=3, d=1, n=50).X).place(4, "1")
        "row 4, column '1'"
        """
        return (self._locations or Locations(self.lines)).of_cell(row, column)


def read_table(path: Any, **options: Any) -> LoadedTable:
    """Read a table as `hmrs fit` does, and account for all that is left out.

    Parameters
    ----------
    path : path, DataFrame, array, sparse matrix or AnnData
        A file may be text, a workbook, Parquet, Stata, h5ad, FCS or GEO, packed or not.
    **options
        The command's flags for reading, with underscores: `columns`, `exclude`, `transpose`,
        `long`, `kind`, `condition`, `size`, `time`, `unit`, `weights`, `skip_lines` and so on.
        The result is positive and complete, unless `as_measured=True`. That keeps zeros, negative
        values, gaps and cells below a detection limit, which `AdaptiveHMRS` takes.

    Returns
    -------
    LoadedTable
        The numbers are in its `data`.

    Raises
    ------
    ValueError
        If the table is ambiguous or unusable. The message lists all that must be settled.

    Examples
    --------
    >>> import pandas as pd
    >>> from hmrs import read_table, simulate
    >>> frame = pd.DataFrame(simulate(p=3, d=1, n=50).X, columns=["a", "b", "c"])
    >>> read_table(frame.assign(site="north")).notices
    ["Left out 1 column: 'site' (text)."]
    """
    table = read_with_notices(path, **options)
    left_out = {name: str(reason) for name, reason in table.left_out.items()}
    return replace(table, notices=list(map(str, table.notices)), left_out=left_out)


def read_with_notices(path: Any, **options: Any) -> LoadedTable:
    """As `read_table`, with each text as the `Notice` that the command line words again."""
    settings = ReadOptions(**options)
    with ExitStack() as cleanup:
        source = Source(path, cleanup)
        table = ask_at_once(lambda tried: _read(source, tried), settings, source.name)
    # Arrow keeps what it freed, which for a large file is more than the fit needs.
    pa.default_memory_pool().release_unused()
    return table


def _read(source: Source, options: ReadOptions) -> LoadedTable:
    grid = Grid(options)
    source.read(grid)
    if grid.matrix:
        add_matrix(grid, *grid.matrix)
    if not len(grid.rows):
        raise refusal("There are no rows. Check the table, and ", Option("skip_lines"), ".")
    if options.transpose and not grid.is_reshaped:
        grid = transposed(grid)
    elif options.long:
        grid = widened(grid)
    check_names(grid)
    scans = scan_columns(grid)
    apply_missing_codes(grid, scans)
    if not grid.is_reshaped:
        question_layout(grid, scans)
    roles = assign_roles(grid)
    numbers, is_data = find_numbers(grid, scans, roles)
    groups = possible_labels(scans, roles, grid.left_out)
    # The other columns' cells are no longer needed, and take more memory than their numbers.
    timed = possible_times(grid, roles)
    kept = (*groups, *timed, *roles.conditions, roles.time, roles.unit)
    grid.columns = {name: grid.columns[name] for name in kept if name}
    scans.clear()
    pa.default_memory_pool().release_unused()

    rows = rows_with_times(grid, roles, is_data.nonzero()[0])
    weights = numbers.pop(roles.weights).values if roles.weights else None
    if weights is not None:
        rows = _rows_with_weights(grid, weights, rows)
    table = clean(grid, numbers, rows, roles)
    rows, index = table.rows, grid.rows[table.rows]
    conditions = _conditions(grid, roles.conditions, rows)
    time, units = read_time_and_units(grid, roles, rows)
    dates = unused_dates(grid, timed, rows)
    data = pd.DataFrame(table.values.T, index, table.names, copy=False)
    for name in grid.categories.keys() & set(table.names):
        codes = data[name].fillna(0).astype(int) - 1
        data[name] = pd.Categorical.from_codes(codes, grid.categories[name], ordered=True)
    return LoadedTable(
        data=data,
        notices=[*left_out_notices(grid.left_out), *grid.notices],
        left_out={**grid.left_out, **roles.others},
        limits=table.limits,
        conditions=conditions,
        sizes=None if table.sizes is None else pd.Series(table.sizes[rows], index, name=roles.size),
        labels=read_labels(grid, groups, rows),
        _locations=grid.locations.take(rows, table.names),
        time=time,
        units=units,
        dates=dates,
        weights=None if weights is None else pd.Series(weights[rows], index, name=roles.weights),
        words={name: words for name, words in grid.words.items() if name in data},
    )


def _conditions(grid: Grid, names: list[str], rows: np.ndarray) -> pd.Series | pd.DataFrame | None:
    columns = [read_conditions(grid, name, rows) for name in names]
    if len(columns) > 1:
        return pd.DataFrame({column.name: column.to_numpy() for column in columns}, grid.rows[rows])
    return columns[0] if columns else None


def _rows_with_weights(grid: Grid, weights: np.ndarray, rows: np.ndarray) -> np.ndarray:
    negative = weights[rows] < 0
    if negative.any():
        raise refusal(
            Option("weights"),
            f": the weight is negative in {grid.locations.of_rows(rows[negative])}. "
            "Correct that, or name another column.",
        )
    lost = ~np.isfinite(weights[rows]) | (weights[rows] == 0)
    grid.note_dropped(rows[lost], "whose weight is 0 or missing")
    return rows[~lost]
