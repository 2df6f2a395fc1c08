"""The graph that carries each experiment from its targets to all that it shifted."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hmrs._data.knowledge import Constraints
from hmrs._graphs.cycles import reachable

from .parents import Chosen, Offer, ParentSearch
from .shifts import Shifts

# The graph says which shifts can be real, and those give the graph. Two rounds are usual.
_USUAL_ROUNDS, _MOST_ROUNDS = 3, 8


class Causes(NamedTuple):
    """A variable's terms, and the covariance of their weights."""

    terms: list[Chosen]
    covariance: np.ndarray


@dataclass(frozen=True)
class ScreenGraph:
    # Against the baselines that were fitted with the graph.
    shifts: Shifts
    causes: list[Causes]
    # [cause, effect]
    edges: np.ndarray
    # [condition, variable]: the shifts that the graph can account for.
    live: np.ndarray


def precedence(shifts: Shifts, shown: np.ndarray, constraints: Constraints) -> np.ndarray:
    """Put each target before what it is `shown` to shift, as far as a graph without cycles can.

    The clearest shifts are placed first, and one that is returned counts by its lead.
    """
    before, leads = constraints.precedes.copy(), shifts.gains - (shifts.gains * shifts.shown).T
    reaches = reachable(before) | np.eye(len(before), dtype=bool)
    pairs = np.argwhere(shown).tolist()
    for target, other in sorted(pairs, key=lambda pair: -round(leads[tuple(pair)], 6)):
        if not reaches[other, target]:
            before[target, other] = True
            if not reaches[target, other]:
                reaches[reaches[:, target]] |= reaches[other]
    return before


def search_screen(
    shifts: Shifts, constraints: Constraints, feedback: bool, given: np.ndarray, hints: np.ndarray
) -> ScreenGraph:
    """Edges come from targets, and from other causes where the rows offer them as `hints`.

    `given` holds the slopes of edges that stand, and whose cause no experiment moves.
    """
    hits, p = shifts.hits, len(given)
    before = constraints.precedes if feedback else precedence(shifts, shifts.shown, constraints)
    # Such a shift goes against the order, so no edge can account for it or pass it on.
    upstream = np.zeros((p, p), bool) if feedback else reachable(before).T
    clear = (shifts.condition_gains > shifts.bar) | _any(hits, shifts.shown)
    against = clear & ~hits & hits.any(axis=1, keepdims=True) & ~_any(hits, ~upstream)
    used = (hits.any(axis=1) | shifts.controls)[:, None] & ~hits & ~against
    sure = hits | (clear & used & ~shifts.controls[:, None])
    offers, standing = _offers(shifts), constraints.required | (given != 0)
    edges, live = standing.copy(), sure
    fitted = replace(shifts, sizes=shifts.sizes.copy(), baseline=shifts.baseline.copy())
    causes: list[Causes] = []
    musts = [
        list(map(Offer, np.flatnonzero(own).tolist()))
        for own in (constraints.required & (given == 0)).T
    ]
    for turn in range(_MOST_ROUNDS):
        last, causes = edges.copy(), []
        for node in range(p):
            allowed = constraints.allowed[:, node] & (given[:, node] == 0)
            if not feedback:
                allowed = allowed & ~_reached_from(node, before | edges)
            required = musts[node]
            hinted = map(Offer, np.flatnonzero(hints[:, node]).tolist())
            free = [own for own in (*offers, *hinted) if allowed[own.cause] and own not in required]
            causes.append(_fit_node(fitted, node, live, used[:, node], required, free, given))
            edges[:, node] = standing[:, node]
            edges[[own.offer.cause for own in causes[-1].terms], node] = True
        live = (sure | _any(hits, reachable(edges))) & ~against
        if np.array_equal(edges, last) or turn >= _USUAL_ROUNDS:
            missing = _cut_off(shifts, edges, constraints.allowed) if feedback else []
            if not missing or turn == _MOST_ROUNDS - 1:
                break
            for target, other in missing:
                own = tuple(np.flatnonzero(hits[:, target]).tolist())
                musts[other].append(Offer(target, () if shifts.moved[target] else own))
                edges[target, other] = True
    return ScreenGraph(fitted, causes, edges, live)


def _cut_off(shifts: Shifts, edges: np.ndarray, allowed: np.ndarray) -> list[tuple[int, int]]:
    """Return, for each target, the clearest of its certain shifts to which no path leads.

    The members of a loop can explain each other's shifts, with nothing to set them off.
    """
    reaches = reachable(edges)
    gains = shifts.gains * (shifts.certain & allowed & ~reaches)
    return [(t, int(gains[t].argmax())) for t in np.flatnonzero(gains.any(axis=1)).tolist()]


def _fit_node(
    shifts: Shifts,
    node: int,
    live: np.ndarray,
    used: np.ndarray,
    required: list[Offer],
    free: list[Offer],
    given: np.ndarray,
) -> Causes:
    """Choose the node's terms, and move its baseline in `shifts` to the fitted one."""
    if not used.any():
        return Causes([], np.zeros((0, 0)))
    fixed = np.flatnonzero(given[:, node])
    response = (
        shifts.sizes[:, node] - (shifts.sizes[:, fixed] * live[:, fixed]) @ given[fixed, node]
    )
    search = ParentSearch(shifts, node, response, live, used, required + free, len(required))
    terms, fit = search.best()
    shifts.sizes[:, node] -= fit.weights[-1]
    shifts.baseline[node] += fit.weights[-1]
    return Causes(terms, fit.covariance[:-1, :-1])


def _offers(shifts: Shifts) -> list[Offer]:
    """Offer each target's level, and its experiments both together and one by one."""
    offers = [Offer(target) for target in np.flatnonzero(shifts.targets).tolist()]
    for target in np.flatnonzero(shifts.targets).tolist():
        own = tuple(np.flatnonzero(shifts.hits[:, target]).tolist())
        offers.append(Offer(target, own))
        offers += [Offer(target, (condition,)) for condition in own if len(own) > 1]
    return offers


def _any(hits: np.ndarray, relation: np.ndarray) -> np.ndarray:
    """Return [condition, variable]: whether any of the condition's targets has the relation."""
    return hits.astype(np.float32) @ relation.astype(np.float32) > 0


def _reached_from(node: int, graph: np.ndarray) -> np.ndarray:
    reached = new = graph[node]
    while new.any():
        new = graph[new].any(axis=0) & ~reached
        reached = reached | new
    return reached
