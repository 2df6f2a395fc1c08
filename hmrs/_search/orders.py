"""Local search over causal orders. Each node takes its parents from its earlier neighbours.

The score of an order is the sum over nodes of max score(node | parents among its earlier
neighbours), as in Teyssier and Koller (2005). A move takes one node to its best place, as in BOSS
(Andrews and others, 2023). A restart reverses one edge and moves again, and what that loses is the
edge's margin.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from hmrs._compiled import for_kernels
from hmrs._data.knowledge import Constraints

from .answers import ASKED, UNKNOWN, Answers, no_answers, random_tags, with_room
from .moves import (
    CHOICE,
    CONTROL,
    NEIGHBOURS,
    NODE,
    ORDER,
    PLACE,
    QUEUE,
    REVERSAL,
    STALE,
    State,
    advance,
)

# Guards against a search that never converges. A sparse graph needs a few of each.
_MOST_ROUNDS = 30
_MOST_PASSES = 10
_UNLIMITED = 2**62
Margins = dict[tuple[int, int], float]


@dataclass(frozen=True)
class Effort:
    """Limits that only dense graphs reach. Counting work, not time, keeps runs identical."""

    # A moving node turns back after this many steps that change the score without beating its best.
    patience: int = _UNLIMITED
    # Every restart can set off a long cascade. After this many questions to the score for each
    # node, a restart moves only what it must.
    restart_questions: int = 500


THOROUGH = Effort()
# A Gaussian score costs microseconds. Any other costs many passes over the rows. Both limits are
# judgements.
FOR_CHEAP_SCORES = Effort(patience=8, restart_questions=100)
FOR_COSTLY_SCORES = Effort(patience=3, restart_questions=50)


class Graph(NamedTuple):
    place: np.ndarray
    # A node's parents are pool[parent_ends[0, node] : parent_ends[1, node]].
    parent_ends: np.ndarray
    pool: np.ndarray
    # Its neighbours are listed[neighbour_starts[node] : neighbour_starts[node + 1]].
    neighbour_starts: np.ndarray
    listed: np.ndarray


class SearchScore(Protocol):
    """Scores many nodes given their parents in one call, which suits compiled code.

    A compiled one may also have a method `advance`, to answer some questions between the moves.
    """

    p: int

    def answer(self, answers: Answers) -> None:
        """Choose the parents for every waiting record."""

    def first_neighbours(self) -> Iterable[tuple[int, int]]:
        """Return the pairs of nodes that may be joined from the start."""

    def overlooked(self, search: "OrderSearch", nodes: list[int]) -> Iterable[tuple[int, int]]:
        """Return further pairs to consider, for these nodes under their present parents."""


def nearest_allowed_order(order: Sequence[int] | np.ndarray, constraints: Constraints) -> list[int]:
    """Follow `order`, but hold each node back until those that must precede it are placed."""
    order = np.asarray(order)
    if not constraints.precedes.any():
        return order.tolist()
    blockers = constraints.precedes.sum(axis=0)
    placed = []
    for _ in order:
        node = int(order[np.argmax(blockers[order] == 0)])
        blockers -= constraints.precedes[node]
        blockers[node] = -1
        placed.append(node)
    return placed


class OrderSearch:
    """Keeps the order and the neighbours, and goes between the compiled moves and the score."""

    def __init__(
        self,
        score: SearchScore,
        constraints: Constraints,
        order: Sequence[int] | np.ndarray,
        on_work: Callable[[int], object] = lambda answers: None,
    ) -> None:
        self.score = score
        self.constraints = constraints
        self._on_work = on_work
        self._advance = getattr(score, "advance", advance)
        p = self.p = score.p
        if sorted(order) != list(range(p)) or constraints.allowed.shape != (p, p):
            raise RuntimeError(f"The order and the constraints must cover the score's {p} nodes.")
        now = np.zeros((3, p), np.int32)
        now[ORDER] = order
        now[PLACE] = np.argsort(order)
        self.order = now[ORDER]
        self.place = now[PLACE]
        nodes = np.zeros(p, NODE)
        control = np.zeros(1, CONTROL)
        nodes["tag"], nodes["child_tag"] = random_tags(2 * p).reshape(2, p)
        nodes["stale"] = True
        control["cause"] = control["effect"] = UNKNOWN

        # A pair (a, b) is kept as the number a * p + b, so that sorting groups the pairs by a.
        self._pairs: np.ndarray = np.empty(0, np.int64)
        after = np.flatnonzero(constraints.precedes)
        if (self.place[after // p] > self.place[after % p]).any():
            raise RuntimeError("The starting order goes against the constraints.")
        before = np.sort(after % p * p + after // p)
        self._ordering = [self._lists(pairs) for pairs in (before, after)]
        self._state = State(
            now=now,
            saved=now.copy(),
            nodes=nodes,
            waiting=np.zeros((2, p), np.int32),
            starts=np.zeros((3, p + 1), np.int64),
            listed=np.empty(0, np.int32),
            allowed=for_kernels(constraints.allowed, bool),
            reversals=np.empty(0, REVERSAL),
            control=control,
        )
        self._answers = no_answers(p)
        self._choices_read = np.full(p, UNKNOWN)
        self._parents_read: list[tuple[int, ...]] = [()] * p
        # Each node with the parents under which the score has looked for what was overlooked.
        self._checked: set[tuple[int, tuple[int, ...]]] = set()
        required = [divmod(pair, p) for pair in np.flatnonzero(constraints.required).tolist()]
        self._connect([*required, *score.first_neighbours()])

    def parents(self, node: int) -> tuple[int, ...]:
        _, _, start, count, _ = self._answers.records[self._state.now[CHOICE, node]].item()
        return tuple(self._answers.pool[start : start + count].tolist())

    def all_parents(self) -> list[tuple[int, ...]]:
        """Return each node's parents. Few change between calls, so only those are read."""
        choices = self._state.now[CHOICE]
        pool = self._answers.pool
        changed = np.flatnonzero(choices != self._choices_read)
        for _, _, start, count, node in self._answers.records[choices[changed]].tolist():
            self._parents_read[node] = tuple(pool[start : start + count].tolist())
        self._choices_read[:] = choices
        return self._parents_read.copy()

    def graph(self) -> Graph:
        """Return the present graph for compiled code. It holds until the search goes on."""
        state = self._state
        chosen = self._answers.records[self._state.now[CHOICE]]
        parents = np.array([chosen["start"], chosen["start"] + chosen["count"]])
        neighbours = state.starts[NEIGHBOURS], state.listed
        return Graph(self.place, parents, self._answers.pool, *neighbours)

    def edges(self) -> list[tuple[int, int]]:
        parents = self.all_parents()
        return [(cause, node) for node in self.order.tolist() for cause in parents[node]]

    def total(self) -> float:
        self._catch_up()
        return float(self._answers.records["score"][self._state.now[CHOICE]].sum())

    def forget(self, nodes: Sequence[int] | np.ndarray) -> None:
        """Ask the score anew about these nodes, since its answers have changed."""
        tags = self._state.nodes["child_tag"]
        # A step of Knuth's linear congruential generator.
        tags[nodes] = tags[nodes] * 6364136223846793005 + 1442695040888963407
        self._state.nodes["stale"][nodes] = True

    def rescore(self) -> None:
        """Keep the order and the neighbours, and forget all else that the score has answered."""
        self.forget(np.arange(self.p))
        self._checked.clear()

    def converge(self, restarts: bool, effort: Effort = THOROUGH) -> Margins:
        """Search until nothing improves. Restart from each edge's reversal, and return its cost."""
        self._state.control["patience"] = effort.patience
        self._descend()
        if not restarts:
            return {}
        last_question = self._answers.tally[ASKED] + effort.restart_questions * self.p
        for _ in range(_MOST_PASSES):
            reversals = np.array([(*edge, 0.0) for edge in self.edges()], REVERSAL)
            self._reverse(reversals, adapt=False, last_question=_UNLIMITED)
            # The closest decisions come first, while there is work to spare. Rounding keeps ties.
            reversals = reversals[np.argsort(reversals["loss"].round(3), kind="stable")]
            self._reverse(reversals, adapt=True, last_question=last_question)
            margins = {(cause, effect): loss for cause, effect, loss in reversals.tolist()}
            if not (reversals["loss"] < 0).any():
                break
            self._descend()
        return {edge: max(margins.get(edge, 0.0), 0.0) for edge in self.edges()}

    def _descend(self) -> None:
        """Move nodes to their best places, and add what the score finds overlooked, in turn."""
        waiting = self.order.tolist()
        for _ in range(_MOST_ROUNDS):
            self._catch_up()
            self._state.waiting[QUEUE, : len(waiting)] = waiting
            self._state.nodes["queued"][waiting] = True
            self._run(head=0, queued=len(waiting), adapt=True)
            unchecked = [
                pair for pair in enumerate(self.all_parents()) if pair not in self._checked
            ]
            self._checked.update(unchecked)
            pairs = list(self.score.overlooked(self, [node for node, _ in unchecked]))
            if not pairs:
                break
            self._connect(pairs)
            waiting = list(dict.fromkeys(node for pair in pairs for node in pair))
        self._catch_up()

    def _reverse(self, reversals: np.ndarray, adapt: bool, last_question: int) -> None:
        """Try each reversal, keep those that score higher, and note what each one loses.

        With `adapt`, the nodes around a reversed edge move too.
        """
        self._state = self._state._replace(reversals=reversals)
        self._run(reversal=0, adapt=adapt, last_question=last_question)

    def _catch_up(self) -> None:
        """Choose parents for the nodes that have new neighbours or were forgotten."""
        stale = np.flatnonzero(self._state.nodes["stale"])
        self._state.waiting[STALE, : len(stale)] = stale
        self._run(stale=len(stale), adapt=False)

    def _run(self, **settings: int) -> None:
        for name, value in settings.items():
            self._state.control[name] = value
        asking = True
        while asking:
            asked = self._answers.tally[ASKED]
            asking = self._advance(self._state, self._answers)
            if asking:
                self.score.answer(self._answers)
                self._answers = with_room(self._answers)
            self._on_work(int(self._answers.tally[ASKED] - asked))

    def _connect(self, pairs: Iterable[tuple[int, int]]) -> None:
        """Make edges between these pairs of nodes possible."""
        ends = np.array([(a, b) for a, b in pairs if a != b], np.int64).reshape(-1, 2)
        if ((ends < 0) | (ends >= self.p)).any():
            raise RuntimeError(f"A neighbour is none of the score's {self.p} nodes.")
        self._pairs = np.union1d(self._pairs, ends @ [[self.p, 1], [1, self.p]])
        starts, lists = zip(self._lists(self._pairs), *self._ordering, strict=True)
        offsets = np.cumsum([0, *map(len, lists[:-1])])
        self._state = self._state._replace(
            starts=np.array(starts) + offsets[:, None], listed=np.concatenate(lists)
        )
        self._state.nodes["stale"][ends] = True

    def _lists(self, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        starts = np.searchsorted(pairs, np.arange(self.p + 1) * self.p)
        return starts, (pairs % self.p).astype(np.int32)
