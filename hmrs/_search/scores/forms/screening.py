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

from .costs import PROPOSAL_FRACTION
from .design_matrix import WorkingRegression, gains
from .selection import EquationSelector

# So many questions or nodes go into one compiled call. It bounds memory, and the wait for Ctrl-C.
_AT_ONCE = 128


class FormSearchScore:
    """What the search asks. A pair is considered if its score test gains enough for a proposal."""

    def __init__(self, equations: EquationSelector, pairs: Iterable[tuple[int, int]]) -> None:
        """`pairs` are neighbours from the start, such as the edges of an earlier fit."""
        self.equations = equations
        self.p = equations.p
        self._pairs = list(pairs)
        design = equations.design
        # What the further predictors of each term cost a proposal.
        widths = {
            term: np.maximum(design.widths[:, term], SPANS[term].stop - SPANS[term].start)
            for term in equations.options.terms
        }
        each = PROPOSAL_FRACTION * parameter_cost(design.n)
        self._curve_costs = {term: each * (width - 1) for term, width in widths.items()}
        self._neighbours = equations.neighbours
        equations.expect_a_search()

    def answer(self, answers: Answers) -> None:
        equations = self.equations
        records, pool, _, tally = answers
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
        # A second search of the same selector starts from all that the first one considered.
        pairs = self._pairs + [(a, b) for a in range(self.p) for b in sorted(self._neighbours[a])]
        for node, interactions in enumerate(self.equations.may_vary):
            for parent, by in interactions:
                pairs.append((node, parent))
                if by != BY_CONDITION:
                    pairs.append((node, by))
        blocks = (mains[start : start + BLOCK] @ mains.T for start in range(0, self.p, BLOCK))
        for node, correlations in enumerate(chain.from_iterable(blocks)):
            gain = design.n / 2 * correlations**2 * self.equations.constraints.allowed[:, node]
            pairs += [(node, other) for other in self._strongest(gain, FIRST_NEIGHBOURS)]
        for a, b in pairs:
            self._connect(a, b)
            yield a, b

    def overlooked(self, search: OrderSearch, nodes: list[int]) -> Iterator[tuple[int, int]]:
        parents = search.all_parents()
        most_parents = self.equations.options.most_parents

        def has_room(node: int) -> bool:
            return min(len(parents[node]), len(self._neighbours[node]) / 2) < most_parents

        nodes = [node for node in nodes if node < self.equations.table.p and has_room(node)]
        for first in range(0, len(nodes), _AT_ONCE):
            batch = nodes[first : first + _AT_ONCE]
            gain = self._gains({node: parents[node] for node in batch})
            gain *= search.constraints.allowed.T[batch] & (search.place < search.place[batch, None])
            for node, node_gain in zip(batch, gain, strict=True):
                if not has_room(node):
                    continue
                node_gain[list(self._neighbours[node])] = 0
                for other in self._strongest(node_gain, NEW_NEIGHBOURS):
                    self._connect(node, other)
                    yield node, other

    def _gains(self, parents_of: dict[int, tuple[int, ...]]) -> np.ndarray:
        """Return, for each node, how well each column might explain what its parents leave."""
        design = self.equations.design
        starts = []
        questions: list[tuple[WorkingRegression, list[int]]] = []
        for node, parents in parents_of.items():
            specification = self.equations.best(node, parents).specification
            starts.append(len(questions))
            places = design.places(specification.terms)
            regressions = self.equations.regressions(node)[specification.scale]
            questions += [(regression, places) for regression in regressions]
        by_predictor = gains(design, questions).reshape(len(questions), self.p, design.width)
        gain = np.zeros(by_predictor.shape[:2])
        for term, cost in self._curve_costs.items():
            np.maximum(gain, by_predictor[:, :, design.spans[term]].sum(axis=2) - cost, out=gain)
        return np.maximum.reduceat(gain, starts)

    def _connect(self, a: int, b: int) -> None:
        self._neighbours[a].add(b)
        self._neighbours[b].add(a)

    def _strongest(self, gain: np.ndarray, most: int) -> list[int]:
        passed = np.flatnonzero(gain > PROPOSAL_FRACTION * self.equations.penalty)
        return passed[np.argsort(-np.round(gain[passed], 5), kind="stable")[:most]].tolist()
