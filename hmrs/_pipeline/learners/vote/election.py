"""From the votes of many fits to one graph."""

from typing import NamedTuple

import numpy as np

from hmrs._data.knowledge import Constraints

# More than half, so that the fits of a serial table's levels cannot join a pair alone.
_JOINED = 0.6


class Votes(NamedTuple):
    """The fraction of fits that have each edge, as [lag, cause, effect], and at any lag from 1."""

    fractions: np.ndarray
    at_any_lag: np.ndarray | float = 0.0


def elect(votes: Votes, constraints: Constraints) -> np.ndarray:
    """Return the graph as [lag, cause, effect]."""
    graph, lagged = np.zeros(votes.fractions.shape, bool), votes.fractions[1:]
    graph[0] = _elect_within_rows(votes.fractions[0], constraints)
    # Fits may agree on a pair and not on its lag. It then gets the first of the commonest.
    commonest = lagged == lagged.max(axis=0, initial=0)
    commonest &= commonest.cumsum(axis=0) == 1
    graph[1:] = (votes.at_any_lag > 0.5) & ((lagged > 0.5) | commonest)
    return graph


def _elect_within_rows(fractions: np.ndarray, constraints: Constraints) -> np.ndarray:
    """Return a DAG of the pairs that enough fits joined, the clearest majorities first.

    An edge that would close a cycle is turned round.
    """
    graph = np.zeros(fractions.shape, bool)
    reaches = np.eye(len(fractions), dtype=bool)

    def place_before(first: int, second: int) -> None:
        if not reaches[first, second]:
            reaches[reaches[:, first]] |= reaches[second]

    for first, second in np.argwhere(constraints.precedes):
        place_before(first, second)
    leads = fractions - fractions.T
    pairs = np.argwhere(np.triu(fractions + fractions.T >= _JOINED - 1e-9))
    for a, b in sorted(pairs.tolist(), key=lambda pair: -round(abs(leads[tuple(pair)]), 9)):
        cause, effect = (a, b) if leads[a, b] >= 0 else (b, a)
        if reaches[effect, cause]:
            cause, effect = effect, cause
        if constraints.allowed[cause, effect]:
            graph[cause, effect] = True
            place_before(cause, effect)
    return graph
