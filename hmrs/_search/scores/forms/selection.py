"""Choosing a variable's parents, and the term by which each enters.

Least squares on a working response proposes terms cheaply, and the variable's own law then prunes.
"""

from collections.abc import Sequence
from math import isnan
from typing import NamedTuple

import numpy as np

from hmrs._compiled import for_kernels
from hmrs._data.kinds import CONTINUOUS
from hmrs._data.knowledge import Constraints
from hmrs._data.levels import LEVELLED
from hmrs._data.table import Measured
from hmrs._data.validation import FEWEST_ROWS
from hmrs._model.equation import BY_CONDITION, Recipe
from hmrs._model.laws.law import parameter_cost
from hmrs._model.terms import SPANS, Term
from hmrs._search.answers import RECORD
from hmrs._search.scores.shared import most_predictors

from .costs import HOPELESS, SCALES, worth_a_refit
from .design import Design, Problem
from .kernels import PLAIN, choose_equations
from .moderation import slopes_that_may_vary
from .score import FormScore, Style, Targeted
from .stepwise import propose_terms

_TERMS = tuple(Term)


class Choice(NamedTuple):
    score: float
    recipe: Recipe


class Equations(FormScore):
    """Finds each column's best equation among some candidates."""

    def __init__(
        self,
        table: Measured,
        constraints: Constraints,
        targeted: Targeted,
        style: Style,
        design: Design | None = None,
    ) -> None:
        super().__init__(table, targeted, style, design)
        self.constraints = constraints
        # The columns that each has been paired with. It keeps their products at hand.
        self.neighbours: list[set[int]] = [set() for _ in range(self.p)]
        self._problems: dict[int, dict[str, list[Problem]]] = {}
        self._required = for_kernels(constraints.required, bool)
        self._pruned: dict[tuple[int, Recipe, frozenset[int]], Choice] = {}
        self.may_vary: list[list[tuple[int, int]]] = [[] for _ in range(self.p)]
        if style.varying:
            levels = self.design.within[SPANS[Term.MAIN].start :: self.design.width]
            by_condition = not any(targeted or ())
            costs = self.penalty, parameter_cost(self.n)
            self.may_vary = slopes_that_may_vary(table, levels, by_condition, *costs)
        # The compiled choice proposes from all rows, and knows of no slope that varies.
        self._usual = (self._model.nodes["law"] != PLAIN) & ~self._model.hit.any(axis=1)
        self._usual &= [not own for own in self.may_vary]

    def expect_a_search(self) -> None:
        """For many questions, all predictors are best multiplied with each other at once."""
        if self.design.keeps_a_gram:
            self._model = self._model._replace(gram=self.design.gram)

    def answer_usual(self, records: np.ndarray, pool: np.ndarray) -> None:
        """Answer a search's waiting `records`. Those that need `plain_best` get the score NaN."""
        choose_equations(self._model, records, pool, self._required, self._usual)

    def best(self, node: int, candidates: Sequence[int], keep_all: bool = False) -> Choice:
        """Return the best equation on some of the `candidates`, or with `keep_all` on all."""
        if self._usual[node]:
            record = np.array([(0, 0.0, 0, len(candidates), node)], RECORD)
            pool, required = (
                np.array(candidates, np.int32),
                self._required[: 0 if keep_all else None],
            )
            scale, terms = choose_equations(self._model, record, pool, required, self._usual)
            _, score, _, count, _ = record.item()
            if not isnan(score):
                chosen = zip(pool[:count].tolist(), terms.tolist(), strict=False)
                return Choice(
                    score, Recipe(tuple([(k, _TERMS[t]) for k, t in chosen]), SCALES[scale])
                )
        return self.plain_best(node, candidates, keep_all)

    def plain_best(self, node: int, candidates: Sequence[int], keep_all: bool = False) -> Choice:
        """Choose for any column. `choose_equations` is the fast version for the usual ones."""
        kept = frozenset([k for k in candidates if keep_all or self._required[k, node]])
        listed = np.array(candidates, dtype=np.intp)
        proposals = [self._propose(node, listed, kept, scale) for scale in self.problems(node)]
        scores = [self.score(node, recipe) for recipe, _ in proposals]
        best, bar = None, max(scores) - HOPELESS
        for (recipe, losses), score in zip(proposals, scores, strict=True):
            if score >= bar:
                if (pruned := self._pruned.get(key := (node, recipe, kept))) is None:
                    pruned = self._pruned[key] = self._prune(node, recipe, losses, kept)
                if best is None or pruned.score > best.score + 1e-6:
                    best = pruned
        assert best is not None
        for pair in self.may_vary[node]:
            if set(pair) <= {*candidates, BY_CONDITION}:
                best = self._with_varying_slope(node, best, *pair)
        return best

    def _with_varying_slope(self, node: int, best: Choice, parent: int, by: int) -> Choice:
        """Try the slope as a line, and with the term that the parent has now."""
        recipe = best.recipe
        if recipe.joint or not self.constraints.allowed[[parent, *[by] * (by >= 0)], node].all():
            return best
        grouping = (
            {}
            if by == BY_CONDITION
            else {by: _TERMS[np.flatnonzero(self._costs[0, by] < np.inf)[-1]]}
        )
        held, varying = grouping | dict(recipe.terms), (*recipe.varying, (parent, by))
        for scale in self.problems(node):
            line = Term.RAW if scale == "raw" and self.design.bases[parent].logged else Term.MAIN
            for term in dict.fromkeys((line, held.get(parent, line))):
                trial = Recipe(
                    tuple(sorted((held | {parent: term}).items())), scale, False, varying
                )
                if (score := self.score(node, trial)) > best.score + 1e-6:
                    best = Choice(score, trial)
        return best

    def _propose(
        self, node: int, candidates: np.ndarray, kept: frozenset[int], scale: str
    ) -> tuple[Recipe, np.ndarray]:
        """Return what least squares would choose, and what each parent loses by another term."""
        if not len(candidates):
            return Recipe((), scale), np.empty(0)
        costs = self._costs[SCALES.index(scale)].take(candidates, axis=0)
        costs *= self._model.nodes["light"][node] / self._information[node]
        if kept:
            costs[[candidate in kept for candidate in candidates.tolist()], Term.NONE] = np.inf
        found = [
            propose_terms(
                *problem.products(
                    candidates, self.neighbours[node], once=len(kept) == len(candidates)
                ),
                self._model.spans,
                costs,
                problem.n / 2,
                most_predictors(problem.n),
                self.style.most_parents,
            )
            for problem in self.problems(node)[scale]
        ]
        terms, losses = found[0]
        for other_terms, other_losses in found[1:]:
            # A law's parts share their terms. The part that a parent explains more decides.
            stronger = (other_losses[:, Term.NONE] > losses[:, Term.NONE]) & (other_terms > 0)
            terms, losses = (
                np.where(stronger | (terms == 0), other_terms, terms),
                losses + other_losses,
            )
        pairs = zip(candidates.tolist(), terms.tolist(), strict=True)
        recipe = Recipe(tuple([(k, _TERMS[term]) for k, term in pairs if term]), scale)
        return recipe, losses.take(terms.nonzero()[0], axis=0)

    def _prune(self, node: int, recipe: Recipe, losses: np.ndarray, kept: frozenset[int]) -> Choice:
        """Drop doubtful parents, straighten curves and join them, where the likelihood agrees."""

        def better(best: Recipe, parent: int, term: Term) -> Recipe:
            if parent not in best.parents:
                return best
            terms = [(k, term if k == parent else held) for k, held in best.terms]
            trial = Recipe(tuple([pair for pair in terms if pair[1]]), best.scale, best.joint)
            return trial if self.score(node, trial) > self.score(node, best) else best

        best = recipe
        for _, parent, term in self._doubts(node, recipe, losses, kept):
            best = better(best, parent, term)
        if self._may_join(node, best):
            bases = self.design.bases
            raw = tuple((k, Term.RAW if bases[k].logged else Term.MAIN) for k in best.parents)
            joint = Recipe(raw, recipe.scale, joint=True)
            if self.score(node, joint) > self.score(node, best) - HOPELESS:
                for parent in [k for k in joint.parents if k not in kept]:
                    joint = better(joint, parent, Term.NONE) if len(joint.terms) > 2 else joint
                best = max(best, joint, key=lambda trial: self.score(node, trial))
        return Choice(self.score(node, best), best)

    def _doubts(
        self, node: int, recipe: Recipe, losses: np.ndarray, kept: frozenset[int]
    ) -> list[tuple[float, int, Term]]:
        """Return the changes of a parent's term that might pay, the likeliest first."""
        if self._model.nodes["light"][node] == 1:
            return []
        discrete, doubts = self.table.kinds[node] not in CONTINUOUS, []
        for (parent, held), lost in zip(recipe.terms, losses.tolist(), strict=True):
            costs = self._costs[SCALES.index(recipe.scale), parent].tolist()
            for term in [term for term in _TERMS if costs[term] < np.inf]:
                saved, may_go = costs[held] - costs[term], bool(term) or parent not in kept
                may_swap = discrete and held != term != Term.CURVE
                if worth_a_refit(lost[term], saved, may_go, may_swap, self.penalty):
                    doubts.append((round(lost[term] - saved, 4), parent, term))
        return sorted(doubts)

    def _may_join(self, node: int, recipe: Recipe) -> bool:
        """A curve of a sum shows as a curve in one parent, and as no plain power in another."""
        if not self.style.joint or any(self.table.kinds[k] in LEVELLED for k in recipe.parents):
            return False
        terms = [term for _, term in recipe.terms]
        return (
            self.table.kinds[node] in CONTINUOUS
            and Term.CURVE in terms
            and len(terms) - terms.count(Term.MAIN) >= 2
        )

    def problems(self, node: int) -> dict[str, list[Problem]]:
        """Return, for each scale that the column may take, what least squares regresses."""
        if node not in self._problems:
            self._problems[node] = self._working_problems(node)
        return self._problems[node]

    def _working_problems(self, node: int) -> dict[str, list[Problem]]:
        table, kind = self.table, self.table.kinds[node]
        held = ~self._model.hit[node][table.groups]
        at = None if held.all() else np.flatnonzero(held)
        if kind == "categorical":
            values = table.values[:, node]
            return {
                "log": [Problem(self.design, 1.0 * (values == k), at) for k in np.unique(values)]
            }
        if kind == "hurdle":
            values = table.values[:, node]
            problems = [Problem(self.design, (values > 0).astype(float), at)]
            if len(present := np.flatnonzero(held & (values > 0))) >= FEWEST_ROWS:
                problems.append(Problem(self.design, np.log(np.maximum(values, 1e-300)), present))
            return {"log": problems}
        return {
            scale: [Problem(self.design, self._response_place(node, scale), at)]
            for scale in self._scales(node)
        }
