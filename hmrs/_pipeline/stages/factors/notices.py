"""Saying what each hidden factor does, and what it may be."""

from collections.abc import Hashable, Sequence
from itertools import compress

import numpy as np

from hmrs._data.factors import HiddenFactors
from hmrs._notices import Notice
from hmrs._search.factors import SIZE_LIKE
from hmrs._wording import some_of


def composition_warning(parts: np.ndarray, names: Sequence[Hashable]) -> Notice:
    """`parts` marks the columns that add up to the total."""
    columns = "The columns" if parts.all() else f"The columns {some_of(compress(names, parts))}"
    text = (
        f"{columns} are shares of a total, so one that rises pushes the others down. The graph is "
        "that of the amounts behind the shares, with their total as a hidden factor."
    )
    return Notice("composition", text, level="warning")


def factor_warnings(hidden: HiddenFactors | None, names: Sequence[Hashable]) -> list[Notice]:
    if not hidden:
        return []
    warnings, p = [], len(names)
    for place, (name, loadings) in enumerate(zip(hidden.names, hidden.loadings.T, strict=True)):
        raised = np.count_nonzero(loadings > 0)
        if hidden.total and place == 0:
            warnings.append(composition_warning(loadings != 0, names))
            continue
        if raised >= SIZE_LIKE * p:
            code = "hidden_size"
            text = (
                f"One hidden factor ({name}) scales {'all' if raised == p else f'{raised} of'} {p} "
                "columns. It may be a size, such as a firm's, a cell's volume or a sample's "
                "dilution or depth. The graph and the effects hold it fixed."
            )
        else:
            strongest = np.argsort(-np.abs(loadings), kind="stable")[:5]
            moves = (f"{names[j]} {'up' if loadings[j] > 0 else 'down'}" for j in strongest)
            code = "hidden_factor"
            text = (
                f"A hidden factor ({name}) moves many columns, most of all {some_of(moves)}. It "
                "may be a batch, a state or a cause that was not measured. The graph and the "
                "effects hold it fixed."
            )
        warnings.append(Notice(code, text, level="warning"))
    return warnings
