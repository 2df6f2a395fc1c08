"""Which pairs of nodes the search considers for an edge."""

import numpy as np

from hmrs._families.link.scorer import LIGHT
from hmrs._search.orders import OrderSearch

_FIRST_NEIGHBOURS = 4
_NEW_NEIGHBOURS = 2


def connect_correlated(search: OrderSearch) -> None:
    """Join each node to those that predict it best on their own."""
    scorer, allowed = search.scorer, search.constraints.allowed
    gains = np.where(allowed.T, scorer.n * scorer.products**2 / 2, 0)
    for node, row in enumerate(gains):
        for other in _strongest(row, _FIRST_NEIGHBOURS, LIGHT * scorer.penalty):
            search.connect(node, other)


def connect_overlooked(search: OrderSearch, checked: set[tuple[int, int]]) -> list[int]:
    """Test each node's residuals against all earlier nodes, and join those that might explain them.

    `checked` holds the (node, parents) that were tested before. Returns the nodes that were joined.
    """
    scorer, joined = search.scorer, []
    place = np.array(search.place)
    for node in range(scorer.p):
        parents = search.parents(node)
        if (key := (node, parents)) in checked:
            continue
        checked.add(key)
        fit = scorer.regression(node, parents)
        shared = scorer.gram[fit.parents]
        unshared = np.ones(scorer.p)
        if parents:
            inner = shared[:, fit.parents] + 1e-10 * np.eye(len(shared))
            unshared -= np.einsum("ij,ij->j", shared, np.linalg.solve(inner, shared))
        usable = search.constraints.allowed[:, node] & (place < place[node]) & (unshared > 1e-8)
        factor = np.where(usable, scorer.n / 2 / np.maximum(unshared, 1e-8), 0)

        covariances = scorer.products[node] - fit.slopes @ shared
        left = (np.exp(fit.log_deviation) / scorer.columns.logs.spreads[node]) ** 2
        gains = factor * covariances**2 / left
        gains[search.neighbours[node]] = 0
        found = _strongest(gains, _NEW_NEIGHBOURS, LIGHT * scorer.penalty)

        if (influence := scorer.influence(node, parents)) is not None:
            gains = factor * (scorer.predictors.rows @ influence / scorer.n) ** 2 / influence.var()
            for other in _strongest(gains, _NEW_NEIGHBOURS, LIGHT * scorer.penalty):
                scorer.hint(node, other)
                scorer.hint(other, node)
                found.append(other)
        for other in found:
            search.connect(node, other)
            joined += [node, other]
    return joined


def _strongest(gains: np.ndarray, most: int, least: float) -> list[int]:
    passed = np.flatnonzero(gains > least)
    return passed[np.argsort(-gains[passed], kind="stable")[:most]].tolist()
