"""What a check is, and what it returns."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from hmrs._wording import some_of

if TYPE_CHECKING:
    from .inspection import Inspection

# A check fails on a departure that is both unlikely by chance and large enough to matter.
ALPHA = 0.01
# Among thousands of equations a few are always wrong, which says little about the others.
_VARIABLES_FOR_A_FLAW = 200


class Finding(NamedTuple):
    """What one check saw, which could explain an edge between any two `confounded` variables."""

    passed: bool
    detail: str
    confounded: frozenset[Hashable] = frozenset()


class Check(NamedTuple):
    """A finding under its check's name, as `Diagnostics.checks` lists it."""

    name: str
    passed: bool
    detail: str


@dataclass(frozen=True)
class CheckDefinition:
    """A check's name, the fits to which it `applies`, and how to `run` it on one of them."""

    name: str
    applies: Callable[["Inspection"], bool]
    run: Callable[["Inspection"], Finding]
    # Whether a failure is a fault of the table, which the user can mend, and not of the model.
    of_table: bool = False


def tolerated_flaws(variables: int) -> int:
    return variables // _VARIABLES_FOR_A_FLAW


def with_sizes(sizes: pd.Series) -> str:
    return some_of(f"{variable} ({size:.2g})" for variable, size in sizes.items())


def flagged(sizes: pd.Series, variables: int, if_none: str, if_some: str) -> Finding:
    """`sizes` is indexed by what departs from the model, among so many `variables`."""
    if sizes.empty:
        return Finding(True, if_none)
    detail = f"{if_some} {with_sizes(sizes)}."
    if len(sizes) <= tolerated_flaws(variables):
        return Finding(True, f"{detail} So few among {variables:,} do not fail the table.")
    return Finding(False, detail)
