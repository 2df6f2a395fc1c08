"""What the estimator chose and assumed, in sentences."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from hmrs._data.factors import HiddenFactors
from hmrs._data.measured_table import Table
from hmrs._data.variables import Variable
from hmrs._data.weights import effective_rows
from hmrs._equations.equation import Equation
from hmrs._equations.specification import BY_CONDITION
from hmrs._search.factors import SIZE_LIKE
from hmrs._search.scores.shared import edge_penalty
from hmrs._wording import counted, some_of

from .few_rows import needed_surprise

# A correlation from which it is usual to call one strong.
_STRONG = 0.5
VOTE_DOUBT = (
    "No single model fits the table, so its graph is a vote. Answers describe that graph, and "
    "may be far from what a real change would do."
)
_KIND_WORDS = {
    "signed": "signed, on their own scale",
    "binary": "binary",
    "count": "counts",
    "hurdle": "having true zeros (a hurdle)",
    "censored": "cut off at a detection limit",
    "categorical": "categorical, with levels in no order",
    "ordinal": "ordinal, with levels in an order",
}


def kind_notices(kinds: Mapping[Hashable, str]) -> list[str]:
    return [
        f"Columns taken as {words}: {some_of(named)}."
        for kind, words in _KIND_WORDS.items()
        if (named := [name for name, own in kinds.items() if own == kind])
    ]


def gap_notices(values: np.ndarray) -> list[str]:
    if not (gaps := np.count_nonzero(np.isnan(values))):
        return []
    return [
        f"The fit uses the {1 - gaps / values.size:.1%} of cells that exist, around "
        f"{counted(gaps, 'gap')}. It assumes that whether a cell is missing does not depend on "
        "the value that it would have had."
    ]


def target_notices(found: Mapping[Hashable, Sequence[Hashable]]) -> list[str]:
    named = [f"{some_of(columns)} in {label}" for label, columns in found.items() if columns]
    if not named:
        return []
    return [
        "These variables behave as if a condition had set them, whatever their parents: "
        f"{some_of(named, separator='; ')}. If you know the targets, give them."
    ]


def weight_notices(weights: np.ndarray | None) -> list[str]:
    if weights is None:
        return []
    return [
        f"Under their weights, the {len(weights):,} rows count as {effective_rows(weights):,} "
        "equal ones. The intervals allow for that, but not for strata or clusters."
    ]


def slope_notices(
    equations: Sequence[Equation], table: Table, variables: Sequence[Variable]
) -> list[str]:
    """Give each slope that differs between groups, in each of them."""
    found = []
    for own in equations:
        for parent, by in own.specification.varying:
            groups = table.groups if by == BY_CONDITION else table.values[:, by]
            slopes = []
            for group in np.unique(groups):
                weights = own.weights(table.take(np.flatnonzero(groups == group)))
                where = (
                    f"in {table.roles.labels[group]}"
                    if by == BY_CONDITION
                    else variables[by].where(group)
                )
                slopes.append(f"{weights[own.specification.parents.index(parent)]:.2g} {where}")
            found.append(
                f"The slope of {variables[own.column].name} on {variables[parent].name} differs "
                f"between groups: {', '.join(slopes)}. Its weight and its effects are averages "
                "over all the rows, and may hide that."
            )
    return found


def vote_notices(reason: str | None) -> list[str]:
    return [f"No single model fits, since {reason}. The graph is a vote."] if reason else []


def few_rows_cautions(n: int, p: int) -> list[str]:
    # The correlation whose gain in log likelihood, -n/2 log(1 - r^2), an edge needs.
    needed = np.sqrt(-np.expm1(-2 * max(needed_surprise(p), edge_penalty(n, p)) / n))
    caution = (
        f"{n:,} rows are too few for {p:,} columns: an edge needs a correlation of about "
        f"{needed:.1f}, so most would be missed. Add rows, or choose fewer columns."
    )
    return [caution] if needed > _STRONG else []


def factor_cautions(hidden: HiddenFactors | None, names: Sequence[Hashable]) -> list[str]:
    """Say what each factor does, and what it may be."""
    if not hidden:
        return []
    cautions, p = [], len(names)
    for name, own in zip(hidden.names, hidden.loadings.T, strict=True):
        raised = np.count_nonzero(own > 0)
        if name == "total":
            cautions.append(
                "The columns are shares of a total, so one that rises pushes the others down. The "
                "graph is that of the amounts behind the shares, with their total as a hidden "
                "factor."
            )
        elif raised >= SIZE_LIKE * p:
            cautions.append(
                f"One hidden factor ({name}) scales {'all' if raised == p else f'{raised} of'} {p} "
                "columns. It may be a size, such as a firm's, a cell's volume or a sample's "
                "dilution or depth. The graph and the effects hold it fixed."
            )
        else:
            strongest = np.argsort(-np.abs(own), kind="stable")[:5]
            moves = (f"{names[j]} {'up' if own[j] > 0 else 'down'}" for j in strongest)
            cautions.append(
                f"A hidden factor ({name}) moves many columns, most of all {some_of(moves)}. It "
                "may be a batch, a state or a cause that was not measured. The graph and the "
                "effects hold it fixed."
            )
    return cautions
