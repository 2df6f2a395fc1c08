"""Local search over causal orders. Each node takes its parents from its earlier neighbours."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from hmrs._inputs.knowledge import Constraints

from .family import Family
from .masks import mask_of, members

# Smaller gains are rounding error, and taking them would make the result depend on units.
_LEAST_GAIN = 1e-4
_MOST_ROUNDS = 30
_MOST_PASSES = 10
# In a dense graph every restart sets off a long cascade. After this much work for each node, a
# restart moves only what it must. Counting work, not time, keeps runs identical.
_RESTART_BUDGET = 500


@dataclass(frozen=True)
class Found:
    order: list[int]
    parents: list[tuple[int, ...]]
    score: float
    # (cause, effect) -> the score lost by the best graph found with the two in the other order.
    # It is infinite where prior knowledge rules that out. Without restarts there are none.
    margins: dict[tuple[int, int], float]


def search_graph(
    family: Family, constraints: Constraints, start_order: Sequence[int], *, restarts: bool = True
) -> Found:
    """Search from `start_order`, which must respect the constraints, until nothing improves."""
    search = OrderSearch(family, constraints, start_order)
    margins = search.converge(restarts)
    parents = [tuple(members(search.parents(node))) for node in range(family.p)]
    return Found(search.order, parents, search.total(), margins)


class OrderSearch:
    def __init__(self, family: Family, constraints: Constraints, order: Sequence[int]) -> None:
        self.family = family
        self.constraints = constraints
        p = family.p
        self._choices: list[dict[int, tuple[float, int]]] = [{} for _ in range(p)]
        self._asked = 0
        self.work: Callable[[], int] = lambda: self._asked
        self.neighbours: list[list[int]] = [[] for _ in range(p)]
        self._allowed = [mask_of(np.flatnonzero(column)) for column in constraints.allowed.T]
        self._before = [np.flatnonzero(column).tolist() for column in constraints.precedes.T]
        self._after = [np.flatnonzero(row).tolist() for row in constraints.precedes]
        self.set_order(order)
        for cause, effect in np.argwhere(constraints.required).tolist():
            self.connect(cause, effect)
        for a, b in family.first_neighbours():
            self.connect(int(a), int(b))

    def choose(self, node: int, candidates: int) -> tuple[float, int]:
        choice = self._choices[node].get(candidates)
        if choice is None:
            self._asked += 1
            score, parents = self.family.choose(node, tuple(members(candidates)))
            choice = self._choices[node][candidates] = score, mask_of(parents)
        return choice

    def forget(self, *nodes: int) -> None:
        """Ask the family again about these nodes, since its answers have changed."""
        for node in nodes:
            self._choices[node].clear()

    def converge(self, restarts: bool) -> dict[tuple[int, int], float]:
        """Search until nothing improves. Restart from each edge's reversal, and return its cost."""
        margins: dict[tuple[int, int], float] = {}
        budget = self.work() + _RESTART_BUDGET * self.family.p
        for _ in range(_MOST_PASSES):
            checked: set[tuple[int, int]] = set()
            waiting = self.order.copy()
            for _ in range(_MOST_ROUNDS):
                self.descend(waiting)
                if not (waiting := self._connect_overlooked(checked)):
                    break
            if not restarts:
                break
            margins = {
                (cause, effect): self.try_reversal(cause, effect, self.work() < budget)
                for cause, effect in self.edges()
                if self.parents(effect) >> cause & 1
            }
            if min(margins.values(), default=0) >= 0:
                break
        return {edge: max(margins.get(edge, 0.0), 0.0) for edge in self.edges() if restarts}

    def _connect_overlooked(self, checked: set[tuple[int, int]]) -> list[int]:
        """Join each node to those that its family names. Return the nodes that were joined."""
        joined = []
        place = np.array(self.place)
        for node in range(self.family.p):
            parents = self.parents(node)
            if (key := (node, parents)) in checked:
                continue
            checked.add(key)
            earlier = self.constraints.allowed[:, node] & (place < place[node])
            for other in self.family.overlooked(node, tuple(members(parents)), earlier):
                self.connect(node, int(other))
                joined += [node, int(other)]
        return joined

    def set_order(self, order: Sequence[int]) -> None:
        self.order = [int(node) for node in order]
        self.place: list[int] = np.argsort(order).tolist()
        self._earlier = [self._earlier_neighbours(node) for node in range(len(order))]

    def connect(self, a: int, b: int) -> None:
        """Make an edge between two nodes possible."""
        if a != b and b not in self.neighbours[a]:
            for node, other in ((a, b), (b, a)):
                self.neighbours[node].append(other)
                self._earlier[node] = self._earlier_neighbours(node)

    def parents(self, node: int) -> int:
        return self.choose(node, self._earlier[node])[1]

    def edges(self) -> list[tuple[int, int]]:
        return [(cause, node) for node in self.order for cause in members(self.parents(node))]

    def total(self) -> float:
        return sum(self.choose(node, mask)[0] for node, mask in enumerate(self._earlier))

    def descend(self, nodes: Iterable[int]) -> None:
        """Move each node to its best place, and revisit those whose parents that changes."""
        queue = deque(dict.fromkeys(nodes))
        while queue:
            changed = self._relocate(queue.popleft())
            queue.extend(node for node in changed if node not in queue)

    def try_reversal(self, cause: int, effect: int, adapt: bool) -> float:
        """Put `effect` before `cause`, and with `adapt` let the nodes around them move too.

        Keep the result if it scores higher. Return the score that it loses, or infinity if prior
        knowledge rules it out.
        """
        saved = self.order.copy(), self.place.copy(), self._earlier.copy()
        changed = self._tuck(cause, effect)
        if changed is None:
            return np.inf
        self._before[cause].append(effect)
        self._after[effect].append(cause)
        self.descend(changed if adapt else ())
        self._before[cause].pop()
        self._after[effect].pop()
        choose = self.choose
        loss = sum(
            choose(node, old)[0] - choose(node, new)[0]
            for node, (old, new) in enumerate(zip(saved[2], self._earlier, strict=True))
            if old != new
        )
        if loss > -_LEAST_GAIN:
            self.order, self.place, self._earlier = saved
            return max(loss, 0.0)
        return loss

    def _earlier_neighbours(self, node: int) -> int:
        place, here, mask = self.place, self.place[node], 0
        for other in self.neighbours[node]:
            if place[other] < here:
                mask |= 1 << other
        return mask & self._allowed[node]

    def _relocate(self, node: int) -> list[int]:
        """Move a node to its best place among its neighbours. Return the nodes to revisit."""
        place, earlier, choose = self.place, self._earlier, self.choose
        here, bit, allowed = place[node], 1 << node, self._allowed
        first = max((place[other] for other in self._before[node]), default=-1)
        last = min((place[other] for other in self._after[node]), default=len(place))
        ranked = sorted(self.neighbours[node], key=place.__getitem__)
        leftwards = [other for other in reversed(ranked) if first < place[other] < here]
        rightwards = [other for other in ranked if here < place[other] < last]

        best_gain, target = 0.0, here
        own = choose(node, earlier[node])[0]
        for passed in (leftwards, rightwards):
            mine, others_gain = earlier[node], 0.0
            for other in passed:
                mine ^= 1 << other & allowed[node]
                theirs = earlier[other]
                others_gain += choose(other, theirs ^ bit & allowed[other])[0]
                others_gain -= choose(other, theirs)[0]
                gain = others_gain + choose(node, mine)[0] - own
                if gain > best_gain + _LEAST_GAIN:
                    best_gain, target = gain, place[other]
        if target == here:
            return []
        self.order.insert(target, self.order.pop(here))
        return self._reindex(min(here, target), max(here, target), [node])

    def _tuck(self, cause: int, effect: int) -> list[int] | None:
        """Move `effect` before `cause`, with those of its ancestors that lie between them."""
        start, end = self.place[cause], self.place[effect]
        moving, stack = {effect}, [effect]
        while stack:
            node = stack.pop()
            if cause in self._before[node]:
                return None
            for other in (*members(self.parents(node)), *self._before[node]):
                if self.place[other] > start and other not in moving:
                    moving.add(other)
                    stack.append(other)
        moved = sorted(moving, key=self.place.__getitem__)
        staying = [node for node in self.order[start : end + 1] if node not in moving]
        self.order[start : end + 1] = moved + staying
        return self._reindex(start, end, moved)

    def _reindex(self, start: int, end: int, moved: list[int]) -> list[int]:
        """Catch up with a changed stretch of the order. Return the nodes on changed families."""
        for position in range(start, end + 1):
            self.place[self.order[position]] = position
        touched = 0
        for node in {other for one in moved for other in (one, *self.neighbours[one])}:
            old = self.parents(node)
            self._earlier[node] = self._earlier_neighbours(node)
            if (new := self.parents(node)) != old:
                touched |= 1 << node | old | new
        return members(touched)
