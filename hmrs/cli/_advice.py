"""Columns that may play another part than they were given, and the options that would say so."""

import re

import pandas as pd

from hmrs._checks.of_table.groups import kind_for_labels
from hmrs._checks.of_table.row_order import time_options
from hmrs._data.variables import Variable
from hmrs._families import MOST_CATEGORIES
from hmrs._model.causal_model import CausalModel
from hmrs._notices import ColumnName, Notice, Option
from hmrs._reading.cells.headings import words_of
from hmrs._reading.table import LoadedTable
from hmrs._wording import some_of

# With the names that NHANES, the CPS and the European Social Survey use.
_WEIGHT = re.compile(
    r"(sample |sampling |survey |design |final |person |household |post ?strat\w* )?"
    r"(weights?|wgt|wght|wt)"
    r"|wt(mec|int|saf)\w+|(final|per|hh|asec)wt|wtfinl|[pd]w(ei)?ght|p?spwght|anweight"
)
# Ratings run to 10 at most.
_LARGEST_CODE = 10
# More notices of left-out labels than this would bury the others.
_MOST_NAMED = 5


def advice(table: LoadedTable, model: CausalModel, kinds: dict[str, str]) -> list[Notice]:
    """`kinds` are those that the user named."""
    notices = []
    if table.dates is not None:
        notices.append(
            Notice(
                "unused_dates",
                "If the rows are steps in time, add ",
                time_options(list(table.dates)),
                ".",
            )
        )

    return [
        *notices,
        *_unused_labels(table),
        *_possible_codes(table, model, kinds),
        *_possible_weights(table),
    ]


def _unused_labels(table: LoadedTable) -> list[Notice]:
    counts = table.labels.nunique()
    return [
        Notice(
            "unused_labels",
            f"{name!r} has {count} levels, and is left out. To make it a variable, add ",
            Option("kinds", {name: kind_for_labels(count)}),
            ".",
        )
        for name, count in counts[counts <= MOST_CATEGORIES].head(_MOST_NAMED).items()
    ]


def _possible_codes(table: LoadedTable, model: CausalModel, kinds: dict[str, str]) -> list[Notice]:
    coded = [
        variable.name
        for variable in model.variables
        if variable.name not in kinds and _looks_coded(variable, table.data[variable.name])
    ]
    if not coded:
        return []
    notice = Notice(
        "possible_codes",
        f"A few small whole numbers may be codes, and not amounts: {some_of(coded)}. "
        "For arms or groups, add ",
        Option("kinds", {coded[0]: "categorical"}),
        ". For a rating, add ",
        Option("kinds", {coded[0]: "ordinal"}),
        ".",
    )
    return [notice]


def _looks_coded(variable: Variable, column: pd.Series) -> bool:
    # Small counts with zeros among them are usually counts.
    smallest_code = 1 if variable.family.counted else 0
    if variable.low < smallest_code or variable.high > _LARGEST_CODE:
        return False
    distinct = column.dropna().unique()
    return len(distinct) > 2 and not (distinct % 1).any()


def _possible_weights(table: LoadedTable) -> list[Notice]:
    names = [name for name in table.data if _WEIGHT.fullmatch(" ".join(words_of(name)))]
    if not names or table.weights is not None:
        return []
    return [
        Notice(
            "possible_weights",
            f"If {names[0]!r} is a survey weight, add ",
            Option("weights", ColumnName(names[0])),
            ".",
        )
    ]
