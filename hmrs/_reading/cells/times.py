"""The columns that say when each row was measured, and on whom."""

import warnings
from collections.abc import Iterable

import numpy as np
import pandas as pd

from hmrs._data.times import read_times
from hmrs._notices import Option, message_of, refusal
from hmrs._reading.grid import Grid
from hmrs._reading.numbers import MISSING
from hmrs._reading.reasons import DATES, IDENTIFIER, TEXT
from hmrs._reading.selection import Roles

from .headings import words_of

_TIME_WORDS = {
    *("time", "t", "step", "period", "tick", "day", "days", "week", "month", "quarter", "year"),
    *("hour", "minute", "visit", "wave", "zeit", "tag"),
}
# A file has few columns that could be its times or its units. Trying each reads all of its cells.
_MOST_TRIED = 5


def rows_with_times(grid: Grid, roles: Roles, rows: np.ndarray) -> np.ndarray:
    for name in filter(None, (roles.time, roles.unit)):
        cells = grid.labels(name).iloc[rows]
        blank = (
            cells.str.lower().isin(MISSING | {"nat"}) if name == roles.time else cells == ""
        ).to_numpy()
        grid.note_dropped(rows[blank], f"with no {name!r}")
        rows = rows[~blank]
    return rows


def read_time_and_units(
    grid: Grid, roles: Roles, rows: np.ndarray
) -> tuple[pd.Series | None, pd.Series | None]:
    if grid.options.time is None:
        return None, None
    index, units = grid.rows[rows], None
    if roles.unit:
        units = pd.Series(grid.labels(roles.unit).to_numpy()[rows], index, name=roles.unit)
    if not roles.time:
        # Rows that were dropped since still count, and so leave gaps.
        within = grid.labels(roles.unit) if roles.unit else pd.Series(0, range(len(grid.rows)))
        return pd.Series(within.groupby(within).cumcount().to_numpy(float)[rows], index), units
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            time = read_times(grid.labels(roles.time).iloc[rows])
        except ValueError as error:
            raise refusal(Option("time"), f" {roles.time!r}: ", message_of(error)) from error
    for warning in caught:
        grid.note("time_format", message_of(warning.message))
    return pd.Series(time, index, name=roles.time), units


def possible_times(grid: Grid, roles: Roles) -> list[str]:
    """Return the unused columns that may be times, and then those that may be units."""
    if grid.options.time is not None or not grid.options.as_measured:
        return []
    unused = [name for name in grid.left_out if name in grid.columns]
    timed = [name for name in unused if _is_timed(grid, name)][:_MOST_TRIED]
    labels = [name for name in unused if grid.left_out[name] in (TEXT, IDENTIFIER)]
    return timed + labels[:_MOST_TRIED] + roles.conditions if timed else []


def _is_timed(grid: Grid, name: str) -> bool:
    return grid.left_out.get(name) == DATES or bool(_TIME_WORDS.intersection(words_of(name)[:1]))


def unused_dates(grid: Grid, names: Iterable[str], rows: np.ndarray) -> pd.DataFrame | None:
    """Return the first column of times that could be `time`, and its units if it needs some."""
    columns = {name: grid.labels(name).iloc[rows].set_axis(grid.rows[rows]) for name in names}
    for name in (name for name in columns if _is_timed(grid, name)):
        try:
            with warnings.catch_warnings(action="ignore"):
                dates = pd.DataFrame({name: read_times(columns[name])}, grid.rows[rows])
        except ValueError as error:
            if grid.left_out.get(name) == DATES:
                grid.note(
                    "unusable_dates",
                    f"{name!r} could not serve as ",
                    Option("time"),
                    ". ",
                    message_of(error),
                )
            continue
        if not dates[name].duplicated().any():
            return dates
        for unit, labels in columns.items():
            both = dates.assign(**{unit: labels})
            if unit != name and labels.nunique() <= len(rows) / 2 and not both.duplicated().any():
                return both
    return None
