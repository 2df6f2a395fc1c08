"""Which pairs of columns the search considers, when each column has its own form."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from hmrs._model.equation import BY_CONDITION
from hmrs._model.laws.law import parameter_cost
from hmrs._model.terms import SPANS, Term
from hmrs._search.scores.shared import FIRST_NEIGHBOURS, NEW_NEIGHBOURS
from hmrs._threads import BLOCK

from .selection import LIGHT, Equations


class FormFamily:
    """What the search asks. A pair is considered if a score test gives it the light penalty."""

    def __init__(self, equations: Equations, pairs: Iterable[tuple[int, int]]) -> None:
        """`pairs` are neighbours from the start, such as the edges of an earlier fit."""
        self.equations, self.p, self._pairs = equations, equations.p, list(pairs)
        self._bends = {
            term: np.array(
                [
                    max(own.width(term), SPANS[term].stop - SPANS[term].start) - 1
                    for own in equations.design.bases
                ]
            )
            for term in equations.style.terms
        }
        self._named = equations.neighbours
        self._promising: dict[tuple[int, tuple[int, ...]], list[int]] = {}

    def choose(self, node: int, candidates: tuple[int, ...]) -> tuple[float, tuple[int, ...]]:
        if node >= self.equations.table.p:
            return 0.0, ()
        score, recipe = self.equations.best(node, candidates)
        return score, recipe.parents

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
            gains = (
                self.equations.n / 2 * correlations**2 * self.equations.constraints.allowed[:, node]
            )
            pairs += [(node, other) for other in self._strongest(gains, FIRST_NEIGHBOURS)]
        for a, b in pairs:
            self._name(a, b)
            yield a, b

    def overlooked(self, node: int, parents: tuple[int, ...], earlier: np.ndarray) -> list[int]:
        if node >= self.equations.table.p:
            return []
        if min(len(parents), len(self._named[node]) / 2) >= self.equations.style.most_parents:
            return []
        if (node, parents) not in self._promising:
            self._promising[node, parents] = self._rank_others(node, parents)
        others = (k for k in self._promising[node, parents] if k not in self._named[node])
        found = [other for other in others if earlier[other]][:NEW_NEIGHBOURS]
        for other in found:
            self._name(node, other)
        return found

    def _rank_others(self, node: int, parents: tuple[int, ...]) -> list[int]:
        """Return the columns that might explain what `parents` leave, the likeliest first."""
        recipe, design = self.equations.best(node, parents).recipe, self.equations.design
        worth = np.zeros(self.p)
        for problem in self.equations.problems[node][recipe.scale]:
            gains = problem.gains(design.places(recipe.terms)).reshape(self.p, design.width)
            for term in self.equations.style.terms:
                own = gains[:, design.spans[term]]
                bends = self._bends[term] * parameter_cost(self.equations.n)
                worth = np.maximum(worth, own.sum(axis=1) - LIGHT * bends)
        return self._strongest(worth, self.p)

    def _name(self, a: int, b: int) -> None:
        self._named[a].add(b)
        self._named[b].add(a)

    def _strongest(self, gains: np.ndarray, most: int) -> list[int]:
        passed = np.flatnonzero(gains > LIGHT * self.equations.penalty)
        return passed[np.argsort(-np.round(gains[passed], 5), kind="stable")[:most]].tolist()
