"""Slopes that differ between groups. They may average zero, so no usual proposal would see them."""

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._data.validation import FEWEST_ROWS
from hmrs._equations.specification import BY_CONDITION

from .costs import PROPOSAL_FRACTION

# These limits are judgements. With more groups, a slope for each is seldom worth its cost, and
# cannot be read in a sentence.
MOST_GROUPS = 6
# Each grouping takes a matrix of all pairs for each of its groups.
MOST_COLUMNS = 500
_MOST_GROUPINGS = 20
# Each one that is proposed costs a fit at every step of the search.
_MOST_FOR_A_COLUMN = 2


def heterogeneity(rows: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return Cochran's Q for each pair of rows, and how far their correlation ranges.

    Q sums (n_g - 3) (z_g - mean z)^2 over the groups, where z_g is Fisher's transform of the pair's
    correlation in the group g. If those are alike, Q is chi-squared with one less degree of freedom
    than there are groups.
    """
    labels, sizes = np.unique(groups, return_counts=True)
    enough = sizes >= FEWEST_ROWS
    if np.count_nonzero(enough) < 2:
        return np.zeros((len(rows), len(rows))), np.zeros((len(rows), len(rows)))
    correlations = np.empty((np.count_nonzero(enough), len(rows), len(rows)))
    for place, label in enumerate(labels[enough]):
        members = rows[:, groups == label]
        members = members - members.mean(axis=1, keepdims=True)
        members /= np.maximum(np.linalg.norm(members, axis=1, keepdims=True), 1e-9)
        correlations[place] = (members @ members.T).clip(-0.999, 0.999)
    fisher_z = np.arctanh(correlations)
    weights = sizes[enough] - 3
    departures = fisher_z - np.average(fisher_z, axis=0, weights=weights)
    return np.tensordot(weights, departures**2, 1), np.ptp(correlations, axis=0)


def slopes_that_may_vary(
    table: Table,
    scaled_columns: np.ndarray,
    by_condition: bool,
    first_cost: float,
    next_cost: float,
) -> list[list[tuple[int, int]]]:
    """Return, for each column, a few pairs of another column and a grouping that may move it.

    The second group's slope has the `first_cost`, and each further group's the `next_cost`.
    """
    if table.p > MOST_COLUMNS or table.lags:
        return [[] for _ in table.kinds]
    groupings = {BY_CONDITION: table.groups} if by_condition else {}
    grouping_columns = np.flatnonzero(table.columns_where(lambda family: family.makes_groups))
    for column in grouping_columns[:_MOST_GROUPINGS].tolist():
        groupings[column] = table.values[:, column]
    proposals: list[list[tuple[float, int, int]]] = [[] for _ in table.kinds]
    for by, groups in groupings.items():
        count = len(np.unique(groups))
        if not 2 <= count <= MOST_GROUPS:
            continue
        least_gain = PROPOSAL_FRACTION * (first_cost + (count - 2) * next_cost)
        gains = heterogeneity(scaled_columns, groups)[0] / 2
        for node, other in np.argwhere(gains > least_gain).tolist():
            if len({node, other, by}) == 3 and table.families[other].ordered:
                proposals[node].append((-round(gains[node, other], 5), other, by))
    strongest = [sorted(of_node)[:_MOST_FOR_A_COLUMN] for of_node in proposals]
    return [[(other, by) for _, other, by in of_node] for of_node in strongest]
