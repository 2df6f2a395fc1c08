"""Which pairs of columns the search considers, when each column has its own form."""

from collections.abc import Iterable, Iterator
from itertools import chain
from math import isnan

import numpy as np

from hmrs._equations.specification import BY_CONDITION
from hmrs._equations.terms import SPANS, Term
from hmrs._families.distribution import parameter_cost
from hmrs._search.answers import ANSWERED, ASKED, Answers
from hmrs._search.orders import OrderSearch
from hmrs._search.scores.shared import FIRST_NEIGHBOURS, NEW_NEIGHBOURS
from hmrs._threads import BLOCK

from .costs import LIGHT
from .design_matrix import Problem, gains
from .selection import EquationSelector

_AT_ONCE = 128


class FormSearchScore:
    """What the search asks. A pair is considered if a score test gives it the light penalty."""

    def __init__(self, equations: EquationSelector, pairs: Iterable[tuple[int, int]]) -> None:
        """`pairs` are neighbours from the start, such as the edges of an earlier fit."""
        self.equations, self.p, self._pairs = equations, equations.p, list(pairs)
        design = equations.design
        # What the further predictors of each term cost a proposal.
        widths = {
            term: np.maximum(design.widths[:, term], SPANS[term].stop - SPANS[term].start)
            for term in equations.style.terms
        }
        self._bends = {t: LIGHT * parameter_cost(design.n) * (w - 1) for t, w in widths.items()}
        self._named = equations.neighbours
        equations.expect_a_search()

    def answer(self, answers: Answers) -> None:
        equations, (records, pool, _, tally) = self.equations, answers
        # In parts, between which Ctrl-C can act.
        for first in range(tally[ANSWERED], tally[ASKED], _AT_ONCE):
            waiting = records[first : min(first + _AT_ONCE, tally[ASKED])]
            equations.answer_usual(waiting, pool)
            for index, (key, score, start, count, node) in enumerate(waiting.tolist()):
                if isnan(score):
                    candidates = pool[start : start + count].tolist()
                    score, specification = equations.plain_best(node, candidates)
                    pool[start : start + len(specification.terms)] = specification.parents
                    waiting[index] = key, score, start, len(specification.terms), node

    def first_neighbours(self) -> Iterator[tuple[int, int]]:
        design = self.equations.design
        mains = design.within[SPANS[Term.MAIN].start :: design.width]
        mains = mains / np.maximum(np.linalg.norm(mains, axis=1, keepdims=True), 1e-6)
        # A second search of the same family starts from all that the first one considered.
        pairs = self._pairs + [(a, b) for a in range(self.p) for b in sorted(self._named[a])]
        for node, found in enumerate(self.equations.may_vary):
            pairs += [(node, other) for pair in found for other in pair if other != BY_CONDITION]
        blocks = (mains[start : start + BLOCK] @ mains.T for start in range(0, self.p, BLOCK))
        for node, correlations in enumerate(chain.from_iterable(blocks)):
            worth = design.n / 2 * correlations**2 * self.equations.constraints.allowed[:, node]
            pairs += [(node, other) for other in self._strongest(worth, FIRST_NEIGHBOURS)]
        for a, b in pairs:
            self._name(a, b)
            yield a, b

    def overlooked(self, search: OrderSearch, nodes: list[int]) -> Iterator[tuple[int, int]]:
        parents, most = search.all_parents(), self.equations.style.most_parents

        def has_room(node: int) -> bool:
            return min(len(parents[node]), len(self._named[node]) / 2) < most

        nodes = [node for node in nodes if node < self.equations.table.p and has_room(node)]
        for first in range(0, len(nodes), _AT_ONCE):
            some = nodes[first : first + _AT_ONCE]
            worth = self._worth({node: parents[node] for node in some})
            worth *= search.constraints.allowed.T[some] & (search.place < search.place[some, None])
            for node, own in zip(some, worth, strict=True):
                own[list(self._named[node])] = 0
                for other in self._strongest(own, NEW_NEIGHBOURS) if has_room(node) else ():
                    self._name(node, other)
                    yield node, other

    def _worth(self, families: dict[int, tuple[int, ...]]) -> np.ndarray:
        """Return, for each node, how well each column might explain what its parents leave."""
        design, starts = self.equations.design, []
        questions: list[tuple[Problem, list[int]]] = []
        for node, parents in families.items():
            specification = self.equations.best(node, parents).specification
            starts.append(len(questions))
            places = design.places(specification.terms)
            questions += [
                (own, places) for own in self.equations.problems(node)[specification.scale]
            ]
        found = gains(design, questions).reshape(len(questions), self.p, design.width)
        worth = np.zeros(found.shape[:2])
        for term, cost in self._bends.items():
            np.maximum(worth, found[:, :, design.spans[term]].sum(axis=2) - cost, out=worth)
        return np.maximum.reduceat(worth, starts)

    def _name(self, a: int, b: int) -> None:
        self._named[a].add(b)
        self._named[b].add(a)

    def _strongest(self, worth: np.ndarray, most: int) -> list[int]:
        passed = np.flatnonzero(worth > LIGHT * self.equations.penalty)
        return passed[np.argsort(-np.round(worth[passed], 5), kind="stable")[:most]].tolist()
