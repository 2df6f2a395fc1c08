"""The graph that carries each experiment from its targets to all that it shifted."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hmrs._data.knowledge import Constraints
from hmrs._graphs.cycles import reachable

from .parents import Candidate, ParentSearch, SelectedTerm
from .shifts import Shifts

# The graph says which shifts can be real, and those give the graph. Two rounds are usual. The
# further ones are for loops that no experiment reaches yet.
_USUAL_ROUNDS, _MOST_ROUNDS = 3, 8


class Causes(NamedTuple):
    """A variable's terms, and the covariance of their weights."""

    terms: list[SelectedTerm]
    covariance: np.ndarray


@dataclass(frozen=True)
class ScreenGraph:
    # Against the baselines that were fitted with the graph.
    shifts: Shifts
    causes: list[Causes]
    # [cause, effect]
    edges: np.ndarray
    # [condition, variable]: the shifts that the graph can account for.
    reached: np.ndarray


def precedence(shifts: Shifts, shifted: np.ndarray, constraints: Constraints) -> np.ndarray:
    """Put each target before what it has `shifted`, as far as a graph without cycles can.

    The clearest shifts are placed first, and one that is returned counts by its lead.
    """
    before, leads = constraints.precedes.copy(), shifts.gains - (shifts.gains * shifts.clear).T
    reaches = reachable(before) | np.eye(len(before), dtype=bool)
    pairs = np.argwhere(shifted).tolist()
    for target, other in sorted(pairs, key=lambda pair: -round(leads[tuple(pair)], 6)):
        if not reaches[other, target]:
            before[target, other] = True
            if not reaches[target, other]:
                reaches[reaches[:, target]] |= reaches[other]
    return before


def search_screen(
    shifts: Shifts,
    constraints: Constraints,
    feedback: bool,
    fixed_slopes: np.ndarray,
    hints: np.ndarray,
    siblings: np.ndarray,
) -> ScreenGraph:
    """Edges come from targets, and from other causes where the rows offer them as `hints`.

    `fixed_slopes` are those of edges that stand, and whose cause no experiment moves. `siblings`
    marks the pairs that are indicators of one variable, which a cycle may not run through either.
    """
    hits, p, is_fixed = shifts.hits, len(hints), fixed_slopes != 0
    before = constraints.precedes if feedback else precedence(shifts, shifts.clear, constraints)
    used, against_order, surely_reached = _roles_of_shifts(shifts, before, siblings, feedback)
    candidates, standing = _candidates(shifts), constraints.required | is_fixed
    edges, reached = standing.copy(), surely_reached
    fitted = replace(shifts, sizes=shifts.sizes.copy(), baseline=shifts.baseline.copy())
    required = [_slopes_on(causes) for causes in (constraints.required & ~is_fixed).T]
    ordered = before | siblings
    for round_number in range(_MOST_ROUNDS):
        last_edges, causes = edges.copy(), []
        for node in range(p):
            allowed = constraints.allowed[:, node] & ~is_fixed[:, node]
            if not feedback:
                allowed = allowed & ~_reached_from(node, ordered | edges)
            free = [
                candidate
                for candidate in (*candidates, *_slopes_on(hints[:, node]))
                if allowed[candidate.cause] and candidate not in required[node]
            ]
            causes.append(
                _fit_node(fitted, node, reached, used[:, node], required[node], free, fixed_slopes)
            )
            edges[:, node] = standing[:, node]
            edges[[term.candidate.cause for term in causes[-1].terms], node] = True
        # A contrast also sets out from the variable's causes, in which its categories differ.
        sources = np.where(shifts.from_baseline[:, None], hits, surely_reached)
        reached = (surely_reached | _for_any_target(sources, reachable(edges))) & ~against_order
        if np.array_equal(edges, last_edges) or round_number >= _USUAL_ROUNDS:
            missing = _cut_off(shifts, edges, constraints.allowed) if feedback else []
            if not missing or round_number == _MOST_ROUNDS - 1:
                break
            for target, other in missing:
                conditions = () if shifts.moved[target] else _conditions_on(shifts, target)
                required[other].append(Candidate(target, conditions))
                edges[target, other] = True
    return ScreenGraph(fitted, causes, edges, reached)


def _roles_of_shifts(
    shifts: Shifts, before: np.ndarray, siblings: np.ndarray, feedback: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Mark the shifts that an equation must fit, that go against the order, and that are real.

    Each is as [condition, variable]. No edge can account for a shift against the order, or pass
    it on.
    """
    hits, is_contrast = shifts.hits, ~shifts.from_baseline[:, None]
    has_target = hits.any(axis=1, keepdims=True)
    upstream = np.zeros_like(before) if feedback else reachable(before).T
    clear = (shifts.condition_gains > shifts.threshold) | _for_any_target(hits, shifts.clear)
    against_order = clear & ~hits & has_target & ~is_contrast & ~_for_any_target(hits, ~upstream)
    used = (has_target | shifts.controls[:, None]) & ~hits & ~against_order
    if shifts.contrasts:
        # A variable's categories differ in the noise of its causes, whose equations then fail.
        used &= ~(is_contrast & _for_any_target(hits, reachable(before).T | siblings))
    surely_reached = hits | (clear & (used | is_contrast) & ~shifts.controls[:, None])
    return used, against_order, surely_reached


def _cut_off(shifts: Shifts, edges: np.ndarray, allowed: np.ndarray) -> list[tuple[int, int]]:
    """Return, for each target, the clearest of its certain shifts to which no path leads.

    The members of a loop can explain each other's shifts, with nothing to set them off.
    """
    gains = shifts.gains * (shifts.certain & allowed & ~reachable(edges))
    targets = np.flatnonzero(gains.any(axis=1)).tolist()
    return [(target, int(gains[target].argmax())) for target in targets]


def _fit_node(
    shifts: Shifts,
    node: int,
    reached: np.ndarray,
    used: np.ndarray,
    required: list[Candidate],
    free: list[Candidate],
    fixed_slopes: np.ndarray,
) -> Causes:
    """Choose the node's terms, and move its baseline in `shifts` to the fitted one."""
    if not used.any():
        return Causes([], np.zeros((0, 0)))
    fixed = np.flatnonzero(fixed_slopes[:, node])
    passed_on = (shifts.sizes[:, fixed] * reached[:, fixed]) @ fixed_slopes[fixed, node]
    response = shifts.sizes[:, node] - passed_on
    search = ParentSearch(shifts, node, response, reached, used, required + free, len(required))
    terms, fit = search.best()
    shifts.sizes[shifts.from_baseline, node] -= fit.weights[-1]
    shifts.baseline[node] += fit.weights[-1]
    return Causes(terms, fit.covariance[:-1, :-1])


def _candidates(shifts: Shifts) -> list[Candidate]:
    """Offer a slope on each target, and its experiments both together and one by one."""
    candidates = _slopes_on(shifts.targets)
    for target in np.flatnonzero(shifts.hits[shifts.from_baseline].any(axis=0)).tolist():
        conditions = _conditions_on(shifts, target)
        candidates.append(Candidate(target, conditions))
        if len(conditions) > 1:
            candidates += [Candidate(target, (condition,)) for condition in conditions]
    return candidates


def _slopes_on(causes: np.ndarray) -> list[Candidate]:
    return [Candidate(cause) for cause in np.flatnonzero(causes).tolist()]


def _conditions_on(shifts: Shifts, target: int) -> tuple[int, ...]:
    return tuple(np.flatnonzero(shifts.hits[:, target]).tolist())


def _for_any_target(hits: np.ndarray, relation: np.ndarray) -> np.ndarray:
    """Return [condition, variable]: whether any of the condition's targets has the relation."""
    return hits.astype(np.float32) @ relation.astype(np.float32) > 0


def _reached_from(node: int, graph: np.ndarray) -> np.ndarray:
    reached = frontier = graph[node]
    while frontier.any():
        frontier = graph[frontier].any(axis=0) & ~reached
        reached = reached | frontier
    return reached
