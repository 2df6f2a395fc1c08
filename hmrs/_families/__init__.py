"""A family for each kind of column: its detection, likelihood, mean, draws and wording.

To add one, write a module here whose `FAMILY` is a `Family`, and put the module's name in `KINDS`.
"""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .family import Family

KINDS = (
    "positive",
    "signed",
    "binary",
    "count",
    "hurdle",
    "censored",
    "categorical",
    "ordinal",
    "proportion",
)
# Each category costs a weight in every equation that the column enters. Months just fit.
MOST_CATEGORIES = 12


@cache
def family_of(kind: str) -> "Family":
    """Return the family of one of `KINDS`. Each loads on first use, so that --help is quick."""
    if kind not in KINDS:
        raise ValueError(f"A column's kind must be one of {', '.join(KINDS)}, not {kind!r}.")
    return import_module(f"{__name__}.{kind}").FAMILY
