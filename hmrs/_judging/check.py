"""What every check returns."""

from typing import NamedTuple

import pandas as pd

from hmrs._wording import some_of

# A check fails on a departure that is both unlikely by chance and large enough to matter.
LEVEL = 0.01


class Check(NamedTuple):
    name: str
    passed: bool
    detail: str


def with_sizes(sizes: pd.Series) -> str:
    return some_of(f"{variable} ({size:.2g})" for variable, size in sizes.items())


def flagged(name: str, sizes: pd.Series, if_none: str, if_some: str) -> Check:
    """Fail the check if `sizes`, which is indexed by what departs from the model, has any entry."""
    if sizes.empty:
        return Check(name, True, if_none)
    return Check(name, False, f"{if_some} {with_sizes(sizes)}.")
