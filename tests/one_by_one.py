"""Runs the search on a made-up score, which answers one question at a time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hmrs._data.knowledge import Constraints
from hmrs._search.answers import ANSWERED, ASKED, Answers
from hmrs._search.orders import THOROUGH, Effort, Margins, OrderSearch


class Family(Protocol):
    """Scores each of the nodes 0 to p - 1 given its parents. Higher is better."""

    p: int

    def choose(self, node: int, candidates: tuple[int, ...]) -> tuple[float, tuple[int, ...]]:
        """Return the best score, and the parents among the sorted `candidates` that give it.

        The search keeps the answer, so it must depend on the arguments alone. Required parents
        are always among the candidates, and the family must keep them.
        """

    def first_neighbours(self) -> Iterable[tuple[int, int]]:
        """Return the pairs that the search considers for an edge from the start."""

    def overlooked(self, node: int, parents: tuple[int, ...], earlier: np.ndarray) -> Iterable[int]:
        """Return further nodes to consider. `earlier` marks those that could be parents now."""


class OneByOne:
    """Passes the search's questions to a `Family`."""

    def __init__(self, family: Family) -> None:
        self.family, self.p = family, family.p

    def answer(self, answers: Answers) -> None:
        waiting = answers.records[answers.tally[ANSWERED] : answers.tally[ASKED]]
        for index, (key, _, start, count, node) in enumerate(waiting.tolist()):
            candidates = tuple(answers.pool[start : start + count].tolist())
            score, chosen = self.family.choose(node, candidates)
            parents = sorted(set(chosen))
            answers.pool[start : start + len(parents)] = parents
            waiting[index] = key, score, start, len(parents), node

    def first_neighbours(self) -> Iterable[tuple[int, int]]:
        return self.family.first_neighbours()

    def overlooked(self, search: OrderSearch, nodes: list[int]) -> Iterable[tuple[int, int]]:
        for node in nodes:
            earlier = search.constraints.allowed[:, node] & (search.place < search.place[node])
            for other in self.family.overlooked(node, search.parents(node), earlier):
                yield node, other


@dataclass(frozen=True)
class Found:
    order: list[int]
    parents: list[tuple[int, ...]]
    score: float
    # (cause, effect) -> the score lost by the best graph found with the two in the other order.
    # It is infinite where prior knowledge rules that out. Without restarts there are none.
    margins: Margins


def search_graph(
    family: Family,
    constraints: Constraints,
    start_order: Sequence[int],
    *,
    restarts: bool = True,
    effort: Effort = THOROUGH,
) -> Found:
    """Search from `start_order`, which must respect the constraints, until nothing improves."""
    search = OrderSearch(OneByOne(family), constraints, start_order)
    margins = search.converge(restarts, effort)
    parents = [search.parents(node) for node in range(family.p)]
    return Found(search.order.tolist(), parents, search.total(), margins)
