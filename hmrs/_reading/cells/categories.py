"""Columns that sort the rows into groups: treatments, conditions and other labels."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from hmrs._data.categories import BASELINES, labels_of
from hmrs._reading.grid import Grid
from hmrs._reading.numbers import MISSING
from hmrs._reading.selection import Roles
from hmrs._wording import counted, some_of

from .parsing import Scans

# Beside one other word, these are a level and no gap.
_NOTHING = {"none", "nil", "-"}
# A column with more labels than this names the rows, and does not group them.
_MOST_GROUPS = 200
# Beside a level with so many rows, one with a single row may be a typing error.
_USUAL_ROWS = 10
_UNLABELLED = "(blank)"


def as_binary(grid: Grid, name: str) -> np.ndarray | None:
    """Return a column of two words as 0 and 1, or None if it is no such column."""
    cells = grid.labels(name)
    folded = cells.str.casefold()
    words = set(folded) - set(map(str.casefold, grid.options.missing_words))
    levels = words - MISSING
    if len(levels) == 1:
        # Else the column would be constant. So NA beside EU is a level, as the notice will say.
        levels |= words & _NOTHING or words - {""}
    if len(levels) != 2:
        return None
    zero, one = sorted(levels, key=lambda word: (word not in BASELINES, word))
    low, high = (cells[folded == level].iloc[0] for level in (zero, one))
    grid.words[name] = low, high
    grid.note(f"In {name!r}, {high!r} is 1 and {low!r} is 0.")
    return folded.map({zero: 0.0, one: 1.0}).to_numpy(dtype=float, copy=True)


def as_levels(grid: Grid, name: str, kind: str) -> np.ndarray:
    """Return a column of words as 1, 2 and so on, and keep its labels in the grid."""
    cells = grid.labels(name)
    # "None" is a level among others, as of a side effect.
    gaps = (MISSING - _NOTHING | {"-"}) | set(map(str.casefold, grid.options.missing_words))
    cells = cells.mask(cells.str.casefold().isin(gaps))
    # Levels that differ only in case are one, under its commonest spelling.
    spellings = {own.casefold(): own for own in cells.value_counts().index[::-1]}
    cells = cells.str.casefold().map(spellings)
    labels = grid.levels[name] = labels_of(name, cells, kind)
    grid.note(f"The levels of {name!r} are {some_of(map(repr, labels), 12)}.")
    counts = cells.value_counts()
    if len(lone := counts.index[counts == 1]) and counts.max() >= _USUAL_ROWS:
        grid.note(
            f"In {name!r}, only one row has {some_of(map(repr, lone), separator=' or ')} "
            f"({grid.locations.of_rows(cells.isin(lone).to_numpy())}). If that is a misspelling, "
            "correct it: it counts as a level of its own."
        )
    # So that --log-values leaves it alone.
    grid.not_measured[name] = "levels"
    return cells.map({own: k + 1.0 for k, own in enumerate(labels)}).to_numpy(
        dtype=float, copy=True
    )


def read_conditions(grid: Grid, name: str, rows: np.ndarray) -> pd.Series:
    labels = _labels(grid, name, rows)
    if (blank := labels.isna().to_numpy()).any():
        grid.note(
            f"{name!r} is blank in {counted(blank.sum(), 'row')} "
            f"({grid.locations.of_rows(rows[blank])}), taken as the condition {_UNLABELLED!r}."
        )
    labels = labels.fillna(_UNLABELLED)
    if (count := labels.nunique()) > len(labels) / 2:
        raise ValueError(
            f"--condition: {name!r} has {count:,} values in {len(labels):,} rows. Name a column "
            "whose values each label a group of rows, such as a batch or a site."
        )
    if count == 1:
        grid.note(f"{name!r} is the same in every row, so --condition changes nothing.")
    return labels


def possible_labels(scans: Scans, roles: Roles, left_out: dict[str, str]) -> list[str]:
    """Return the unused columns of text, and those of whole numbers that were taken as labels."""
    taken = (
        set(roles.variables) - set(left_out)
        | roles.excluded
        | {*roles.conditions, roles.size, roles.time, roles.unit, roles.weights}
    )
    numbers = {n for n in left_out if scans[n].holds_numbers and not np.any(scans[n].finite % 1)}
    return [n for n, scan in scans.items() if n not in taken and (scan.holds_words or n in numbers)]


def read_labels(grid: Grid, names: Iterable[str], rows: np.ndarray) -> pd.DataFrame:
    """Return those of the columns that sort the rows into a few groups."""
    most = min(len(rows) / 3, _MOST_GROUPS)
    few = (name for name in names if pc.count_distinct(grid.text(name).take(rows)).as_py() <= most)
    columns = {name: _labels(grid, name, rows) for name in few}
    # Spellings that differ only in case are one level, once the column is a variable.
    varied = (name for name, own in columns.items() if len(_folded(own)) > 1)
    groups = {name: columns[name].to_numpy() for name in varied}
    return pd.DataFrame(groups, grid.rows[rows])


def _folded(labels: pd.Series) -> set[str]:
    return {label.casefold() for label in labels.dropna().unique()}


def _labels(grid: Grid, name: str, rows: np.ndarray) -> pd.Series:
    labels = grid.labels(name).to_numpy()[rows]
    return pd.Series(np.where(labels == "", np.array(None), labels), grid.rows[rows], name=name)
