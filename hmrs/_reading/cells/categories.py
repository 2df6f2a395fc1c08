"""Columns that sort the rows into groups: treatments, conditions and other labels."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from hmrs._data.categories import BASELINES, labels_of
from hmrs._notices import Option, refusal
from hmrs._reading.grid import Grid
from hmrs._reading.numbers import MISSING
from hmrs._reading.reasons import CATEGORIES, Reasons
from hmrs._reading.selection import Roles
from hmrs._wording import counted, some_of

from .parsing import Scans

# Beside one other word, these are a category and no gap.
_NOTHING = {"none", "nil", "-"}
# A column with more labels than this names the rows, and does not group them.
_MOST_GROUPS = 200
# Beside a category with so many rows, one with a single row may be a typing error.
_USUAL_ROWS = 10
_UNLABELLED = "(blank)"


def as_binary(grid: Grid, name: str) -> np.ndarray | None:
    """Return a column of two words as 0 and 1, or None if it is no such column."""
    cells = grid.labels(name)
    folded = cells.str.casefold()
    words = set(folded) - set(map(str.casefold, grid.options.missing_words))
    categories = words - MISSING
    if len(categories) == 1:
        # Else the column would be constant. So NA beside EU is a category, as the notice will say.
        categories |= words & _NOTHING or words - {""}
    if len(categories) != 2:
        return None
    zero, one = sorted(categories, key=lambda word: (word not in BASELINES, word))
    low, high = (cells[folded == word].iloc[0] for word in (zero, one))
    grid.words[name] = low, high
    grid.note("binary_words", f"In {name!r}, {high!r} is 1 and {low!r} is 0.")
    return folded.map({zero: 0.0, one: 1.0}).to_numpy(dtype=float, copy=True)


def as_categories(grid: Grid, name: str, kind: str) -> np.ndarray:
    """Return a column of words as 1, 2 and so on, and keep its labels in the grid."""
    cells = grid.labels(name)
    # "None" is a category among others, as of a side effect.
    gaps = (MISSING - _NOTHING | {"-"}) | set(map(str.casefold, grid.options.missing_words))
    cells = cells.mask(cells.str.casefold().isin(gaps))
    # Categories that differ only in case are one, under its commonest spelling.
    spellings = {label.casefold(): label for label in cells.value_counts().index[::-1]}
    cells = cells.str.casefold().map(spellings)
    labels = grid.categories[name] = labels_of(name, cells, kind)
    grid.note("categories", f"The levels of {name!r} are {some_of(map(repr, labels), 12)}.")
    counts = cells.value_counts()
    lone = counts.index[counts == 1]
    if len(lone) and counts.max() >= _USUAL_ROWS:
        grid.note(
            "lone_category",
            f"In {name!r}, only one row has {some_of(map(repr, lone), separator=' or ')} "
            f"({grid.locations.of_rows(cells.isin(lone).to_numpy())}). If that is a misspelling, "
            "correct it: it counts as a level of its own.",
        )
    # So that `log_values` leaves it alone.
    grid.not_measured[name] = CATEGORIES
    return cells.map({label: k + 1.0 for k, label in enumerate(labels)}).to_numpy(
        dtype=float, copy=True
    )


def read_conditions(grid: Grid, name: str, rows: np.ndarray) -> pd.Series:
    labels = _labels(grid, name, rows)
    blank = labels.isna().to_numpy()
    if blank.any():
        grid.note(
            "blank_condition",
            f"{name!r} is blank in {counted(blank.sum(), 'row')} "
            f"({grid.locations.of_rows(rows[blank])}), taken as the condition {_UNLABELLED!r}.",
        )
    labels = labels.fillna(_UNLABELLED)
    count = labels.nunique()
    if count > len(labels) / 2:
        raise refusal(
            Option("condition"),
            f": {name!r} has {count:,} values in {len(labels):,} rows. Name a column "
            "whose values each label a group of rows, such as a batch or a site.",
        )
    if count == 1:
        grid.note(
            "unused_option",
            f"{name!r} is the same in every row, so ",
            Option("condition"),
            " changes nothing.",
        )
    return labels


def possible_labels(scans: Scans, roles: Roles, left_out: Reasons) -> list[str]:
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
    # Spellings that differ only in case are one category, once the column is a variable.
    varied = (name for name, labels in columns.items() if len(_folded(labels)) > 1)
    groups = {name: columns[name].to_numpy() for name in varied}
    return pd.DataFrame(groups, grid.rows[rows])


def _folded(labels: pd.Series) -> set[str]:
    return {label.casefold() for label in labels.dropna().unique()}


def _labels(grid: Grid, name: str, rows: np.ndarray) -> pd.Series:
    labels = grid.labels(name).to_numpy()[rows]
    return pd.Series(np.where(labels == "", np.array(None), labels), grid.rows[rows], name=name)
