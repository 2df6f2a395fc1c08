"""What every check returns."""

from typing import NamedTuple

import pandas as pd

from hmrs._wording import some_of

# A check fails on a departure that is both unlikely by chance and large enough to matter.
LEVEL = 0.01
# Among thousands of equations a few are always wrong, which says little about the others.
_VARIABLES_FOR_A_FLAW = 200


class Check(NamedTuple):
    name: str
    passed: bool
    detail: str


def tolerated_flaws(variables: int) -> int:
    return variables // _VARIABLES_FOR_A_FLAW


def with_sizes(sizes: pd.Series) -> str:
    return some_of(f"{variable} ({size:.2g})" for variable, size in sizes.items())


def flagged(name: str, sizes: pd.Series, variables: int, if_none: str, if_some: str) -> Check:
    """`sizes` is indexed by what departs from the model, among so many `variables`."""
    if sizes.empty:
        return Check(name, True, if_none)
    detail = f"{if_some} {with_sizes(sizes)}."
    if len(sizes) <= tolerated_flaws(variables):
        return Check(name, True, f"{detail} So few among {variables:,} do not fail the table.")
    return Check(name, False, detail)
