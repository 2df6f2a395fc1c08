"""Slopes that differ between groups. They may average zero, so no usual proposal would see them."""

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._data.validation import FEWEST_ROWS
from hmrs._equations.specification import BY_CONDITION

from .costs import LIGHT

# With more groups, a slope for each is seldom worth its cost, and cannot be read in a sentence.
MOST_GROUPS = 6
# Each grouping takes a matrix of all pairs for each of its groups.
MOST_COLUMNS, _MOST_GROUPINGS = 500, 20
# Each one that is proposed costs a fit at every step of the search.
_MOST_FOR_A_COLUMN = 2


def heterogeneity(rows: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return Cochran's Q for each pair of rows, and how far their correlation ranges.

    Q sums (n_g - 3) (z_g - mean z)^2 over the groups, where z_g is Fisher's transform of the pair's
    correlation in the group g. If those are alike, Q is chi-squared with one less degree of freedom
    than there are groups.
    """
    labels, sizes = np.unique(groups, return_counts=True)
    correlations = np.zeros((len(labels), len(rows), len(rows)))
    for label, into in zip(labels, correlations, strict=True):
        own = rows[:, groups == label]
        own = own - own.mean(axis=1, keepdims=True)
        own /= np.maximum(np.linalg.norm(own, axis=1, keepdims=True), 1e-9)
        into += (own @ own.T).clip(-0.999, 0.999) * (own.shape[1] >= FEWEST_ROWS)
    if np.count_nonzero(enough := sizes >= FEWEST_ROWS) < 2:
        return 0 * correlations[0], 0 * correlations[0]
    scores, weights = np.arctanh(correlations[enough]), sizes[enough] - 3
    departures = scores - np.average(scores, axis=0, weights=weights)
    return np.tensordot(weights, departures**2, 1), np.ptp(correlations[enough], axis=0)


def slopes_that_may_vary(
    table: Table, levels: np.ndarray, by_condition: bool, first_cost: float, next_cost: float
) -> list[list[tuple[int, int]]]:
    """Return, for each column, a few pairs of another column and a grouping that may move it.

    The second group's own slope has the `first_cost`, and each further group's the `next_cost`.
    """
    found: list[list[tuple[float, int, int]]] = [[] for _ in table.kinds]
    groupings = {BY_CONDITION: table.groups} if by_condition else {}
    stepped = table.columns_where(lambda family: family.makes_groups)
    groupings |= {k: table.values[:, k] for k in np.flatnonzero(stepped).tolist()[:_MOST_GROUPINGS]}
    for by, groups in groupings.items() if table.p <= MOST_COLUMNS and not table.lags else ():
        if 2 <= (count := len(np.unique(groups))) <= MOST_GROUPS:
            least_gain = LIGHT * (first_cost + (count - 2) * next_cost)
            gains = heterogeneity(levels, groups)[0] / 2
            for node, other in np.argwhere(gains > least_gain).tolist():
                if len({node, other, by}) == 3 and table.families[other].ordered:
                    found[node].append((-round(gains[node, other], 5), other, by))
    return [[(other, by) for _, other, by in sorted(own)[:_MOST_FOR_A_COLUMN]] for own in found]
