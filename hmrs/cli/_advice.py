"""Columns that may play another part than they were given, and the flags that would say so."""

import re

import numpy as np

from hmrs._checks.of_table.times import flags_for
from hmrs._families import MOST_CATEGORIES
from hmrs._model.causal_model import CausalModel
from hmrs._reading.cells.headings import words_of
from hmrs._reading.table import LoadedTable
from hmrs._wording import flag, some_of

# With the names that NHANES, the CPS and the European Social Survey use.
_WEIGHT = re.compile(
    r"(sample |sampling |survey |design |final |person |household |post ?strat\w* )?"
    r"(weights?|wgt|wght|wt)"
    r"|wt(mec|int|saf)\w+|(final|per|hh|asec)wt|wtfinl|[pd]w(ei)?ght|p?spwght|anweight"
)
# Ratings run to 10 at most.
_LARGEST_CODE = 10
_MOST_NAMED = 5


def advice(table: LoadedTable, model: CausalModel, given: dict[str, str]) -> list[str]:
    """`given` are the kinds that the user named."""
    found = []
    if table.dates is not None:
        found.append(f"If the rows are steps in time, add {flags_for(list(table.dates))}.")
    if table.time is not None or model.equilibrium:
        return found
    counts = table.labels.nunique()
    for name, count in list(counts[counts <= MOST_CATEGORIES].items())[:_MOST_NAMED]:
        kind = flag("--kind", f"{name}={'binary' if count == 2 else 'categorical'}")
        found.append(
            f"{name!r} has {count} levels, and is left out. To make it a variable, add {kind}."
        )
    open_kinds = (own for own in model.variables if own.name not in given)
    small = (
        own for own in open_kinds if own.low >= (own.kind == "count") and own.high <= _LARGEST_CODE
    )
    if coded := [own.name for own in small if _looks_coded(table.data[own.name].dropna().unique())]:
        found.append(
            f"A few small whole numbers may be codes, and not amounts: {some_of(coded)}. "
            f"For arms or groups, add {flag('--kind', f'{coded[0]}=categorical')}. "
            f"For a rating, add {flag('--kind', f'{coded[0]}=ordinal')}."
        )
    weights = [name for name in table.data if _WEIGHT.fullmatch(" ".join(words_of(name)))]
    if weights and table.weights is None:
        found.append(f"If {weights[0]!r} is a survey weight, add {flag('--weights', weights[0])}.")
    return found


def _looks_coded(distinct: np.ndarray) -> bool:
    return len(distinct) > 2 and not (distinct % 1).any()
