"""The family that gives each column the equation that suits it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from math import hypot
from typing import NamedTuple

import numpy as np

from hmrs._data.knowledge import Constraints
from hmrs._data.table import CONTINUOUS, Measured, tied_share
from hmrs._model.equation import LAWS, Equation, Recipe, Setting, alone, fit_law, rows_of
from hmrs._model.laws.law import Noise, Rows, parameter_cost
from hmrs._model.terms import SPANS, Term
from hmrs._search.scores.link.priors import edge_penalty

from .conditions import apart_cost, choose_setting, shift_cost
from .design import Design, Problem
from .stepwise import propose_terms

# For each column, the conditions that set it. None means that they are unknown.
Targeted = Sequence[tuple[int, ...]] | None

_MOST_PREDICTORS = 60
# Least squares proposes terms at this share of their cost, and the likelihood prunes them.
_LIGHT = 0.6
# A term that gains this many times its cost by least squares is not worth refitting without.
_CERTAIN = 3
# A scale that trails the other by this much before pruning is given up.
_HOPELESS = 25.0
# The cost of a raw response, and of a parent on another scale than its effect.
_UNUSUAL = 1.0
_MOST_JOINT = 6
# A spline is only an approximation, and with more rows its small misfit would pay for an edge.
# So beyond this many, a term's cost grows with their square root.
_EXACT_ROWS = 2000
# Where the likelihood cannot choose a direction, the paper's idea does: noise of like size on the
# log scale. This weight is too small to make a direction count as decided.
_LIKE_NOISE = 4.0
_FIRST_NEIGHBOURS, _NEW_NEIGHBOURS = 4, 2
_BLOCK = 500
_TERMS = tuple(Term)


@dataclass(frozen=True)
class Style:
    """What the equations may choose from."""

    scales: tuple[str, ...] = ("log", "raw")
    terms: tuple[Term, ...] = (Term.MAIN, Term.RAW, Term.CURVE)
    shapes: bool = True
    spread: bool = True
    joint: bool = True
    most_parents: int = _MOST_PREDICTORS


LINK_STYLES = {
    "loglog": Style(("log",), (Term.MAIN,), spread=False, joint=False),
    "semilog": Style(("log",), (Term.RAW,), spread=False, joint=False),
}


class Choice(NamedTuple):
    score: float
    recipe: Recipe


class Equations:
    """Penalised log likelihoods of a table's values. Higher is better."""

    def __init__(
        self,
        table: Measured,
        constraints: Constraints,
        targeted: Targeted,
        style: Style,
        pairs: Iterable[tuple[int, int]] = (),
        design: Design | None = None,
    ) -> None:
        """`pairs` are neighbours from the start, such as the edges of an earlier fit."""
        self.table, self.style, self.targeted = table, style, targeted
        self.design = design or Design(table, Term.CURVE in style.terms)
        self.n, self.p = table.values.shape
        self.constraints, self._pairs = constraints, list(pairs)
        self._required = [set(np.flatnonzero(column).tolist()) for column in constraints.required.T]
        self._penalty = edge_penalty(self.n, self.p)
        self._terms = [
            [term for term in style.terms if basis.width(term)] or [Term.MAIN]
            for basis in self.design.bases
        ]
        self._costs = {scale: self._term_costs(scale) for scale in ("log", "raw")}
        # The same as lists, which are several times as fast for one cost at a time.
        self._cost_lists = {scale: costs.tolist() for scale, costs in self._costs.items()}
        self._information = table.information.tolist()
        self._spans = np.array([(0, 0), *((s.start, s.stop) for s in SPANS.values())])
        self._spans = self._spans[self._spans[:, 1] <= self.design.width]
        self._noises = [self._noises_of(node) for node in range(self.p)]
        # Where least squares is the likelihood, it needs no second opinion.
        gaussian = not (style.shapes or style.spread)
        self._light = [1 if gaussian and kind in CONTINUOUS else _LIGHT for kind in table.kinds]
        self._rows = [rows_of(table, node, np.empty(0), shifted=True) for node in range(self.p)]
        self._log_sums = {
            node: float(np.log(self._rows[node].y).sum())
            for node, kind in enumerate(table.kinds)
            if kind in ("positive", "censored")
        }
        self._one_group = 0 * table.groups
        self._problems = [self._working_problems(node) for node in range(self.p)]
        self._named: list[set[int]] = [set() for _ in range(self.p)]
        self._scores: dict[tuple[int, Recipe], tuple[float, Setting]] = {}
        self._pruned: dict[tuple[int, Recipe, frozenset[int]], Choice] = {}
        self._promising: dict[tuple[int, tuple[int, ...]], list[int]] = {}
        self._equations: dict[tuple[int, Recipe], Equation] = {}
        self._residuals: dict[tuple[int, Recipe], np.ndarray] = {}
        self._alone: dict[tuple[int, int], float] = {}

    def choose(self, node: int, candidates: tuple[int, ...]) -> tuple[float, tuple[int, ...]]:
        score, recipe = self.best(node, candidates)
        return score, recipe.parents

    def first_neighbours(self) -> Iterator[tuple[int, int]]:
        design = self.design
        mains = design.within[SPANS[Term.MAIN].start :: design.width]
        mains = mains / np.maximum(np.linalg.norm(mains, axis=1, keepdims=True), 1e-6)
        # A second search of the same family starts from all that the first one considered.
        pairs = self._pairs + [(a, b) for a in range(self.p) for b in sorted(self._named[a])]
        blocks = (mains[start : start + _BLOCK] @ mains.T for start in range(0, self.p, _BLOCK))
        for node, correlations in enumerate(chain.from_iterable(blocks)):
            gains = self.n / 2 * correlations**2 * self.constraints.allowed[:, node]
            pairs += [(node, other) for other in self._strongest(gains, _FIRST_NEIGHBOURS)]
        for a, b in pairs:
            self._name(a, b)
            yield a, b

    def overlooked(self, node: int, parents: tuple[int, ...], earlier: np.ndarray) -> list[int]:
        if min(len(parents), len(self._named[node]) / 2) >= self.style.most_parents:
            return []
        if (node, parents) not in self._promising:
            self._promising[node, parents] = self._rank_others(node, parents)
        others = (k for k in self._promising[node, parents] if k not in self._named[node])
        found = [other for other in others if earlier[other]][:_NEW_NEIGHBOURS]
        for other in found:
            self._name(node, other)
        return found

    def _rank_others(self, node: int, parents: tuple[int, ...]) -> list[int]:
        """Return the columns that might explain what `parents` leave, the likeliest first."""
        recipe, design = self.best(node, parents).recipe, self.design
        worth = np.zeros(self.p)
        for problem in self._problems[node][recipe.scale]:
            gains = problem.gains(design.places(recipe.terms)).reshape(self.p, design.width)
            for term in self.style.terms:
                bends = (SPANS[term].stop - SPANS[term].start - 1) * parameter_cost(self.n)
                worth = np.maximum(worth, gains[:, SPANS[term]].sum(axis=1) - _LIGHT * bends)
        return self._strongest(worth, self.p)

    def best(self, node: int, candidates: Sequence[int], keep_all: bool = False) -> Choice:
        """Return the best equation on some of the `candidates`, or with `keep_all` on all."""
        kept = frozenset(candidates if keep_all else self._required[node].intersection(candidates))
        listed = np.array(candidates, dtype=np.intp)
        proposals = [self._propose(node, listed, kept, scale) for scale in self._problems[node]]
        scores = [self.score(node, recipe) for recipe, _ in proposals]
        best, bar = None, max(scores) - _HOPELESS
        for (recipe, losses), score in zip(proposals, scores, strict=True):
            if score >= bar:
                if (pruned := self._pruned.get(key := (node, recipe, kept))) is None:
                    pruned = self._pruned[key] = self._prune(node, recipe, losses, kept)
                if best is None or pruned.score > best.score + 1e-6:
                    best = pruned
        assert best is not None
        return best

    def score(self, node: int, recipe: Recipe) -> float:
        if (known := self._scores.get((node, recipe))) is None:
            known = self._scores[node, recipe] = self._score(node, recipe)
        return known[0]

    def equation(self, node: int, recipe: Recipe) -> Equation:
        if (key := (node, recipe)) not in self._equations:
            self.score(node, recipe)
            bases = tuple(self.design.bases[parent] for parent in recipe.parents)
            setting, noise = self._scores[key][1], self._noises[node][recipe.scale]
            self._equations[key] = Equation.fit(
                self.table, node, recipe, setting, noise, bases, seed=node
            )
        return self._equations[key]

    def residuals(self, node: int, recipe: Recipe) -> np.ndarray:
        if (node, recipe) not in self._residuals:
            self._residuals[node, recipe] = self.equation(node, recipe).residuals(self.table)
        return self._residuals[node, recipe]

    def _propose(
        self, node: int, candidates: np.ndarray, kept: frozenset[int], scale: str
    ) -> tuple[Recipe, np.ndarray]:
        """Return what least squares would choose, and what each parent loses by another term."""
        if not len(candidates):
            return Recipe((), scale), np.empty(0)
        costs = self._costs[scale].take(candidates, axis=0)
        costs *= self._light[node] / self._information[node]
        if kept:
            costs[[candidate in kept for candidate in candidates.tolist()], Term.NONE] = np.inf
        found = [
            propose_terms(
                *problem.products(candidates, self._named[node], once=len(kept) == len(candidates)),
                self._spans,
                costs,
                problem.n / 2,
                min(_MOST_PREDICTORS, problem.n // 5),
                self.style.most_parents,
            )
            for problem in self._problems[node][scale]
        ]
        terms, losses = found[0]
        for other_terms, other_losses in found[1:]:
            # A hurdle's two parts share their terms. The part that a parent explains more decides.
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
            if self.score(node, joint) > self.score(node, best) - _HOPELESS:
                for parent in [k for k in joint.parents if k not in kept]:
                    joint = better(joint, parent, Term.NONE) if len(joint.terms) > 2 else joint
                best = max(best, joint, key=lambda trial: self.score(node, trial))
        return Choice(self.score(node, best), best)

    def _doubts(
        self, node: int, recipe: Recipe, losses: np.ndarray, kept: frozenset[int]
    ) -> list[tuple[float, int, Term]]:
        """Return the changes of a parent's term that might pay, the likeliest first."""
        if self._light[node] == 1:
            return []
        costs, doubts = self._cost_lists[recipe.scale], []
        discrete = self.table.kinds[node] not in CONTINUOUS
        for (parent, held), lost in zip(recipe.terms, losses.tolist(), strict=True):
            for term in (Term.NONE, *self._terms[parent]):
                saved = costs[parent][held] - costs[parent][term]
                if saved > _UNUSUAL + 1e-9:
                    worth_a_try = lost[term] < _CERTAIN * saved and (term or parent not in kept)
                else:
                    # Least squares on a working response cannot tell a log from a raw cause.
                    swap = discrete and held != term != Term.CURVE
                    worth_a_try = swap and lost[term] < self._penalty
                if worth_a_try:
                    doubts.append((round(lost[term] - saved, 4), parent, term))
        return sorted(doubts)

    def _may_join(self, node: int, recipe: Recipe) -> bool:
        """A curve of a sum shows as a curve in one parent, and as no plain power in another."""
        if not self.style.joint:
            return False
        terms = [term for _, term in recipe.terms]
        return (
            self.table.kinds[node] in CONTINUOUS
            and len(recipe.terms) <= _MOST_JOINT
            and Term.CURVE in terms
            and len(terms) - terms.count(Term.MAIN) >= 2
        )

    def _score(self, node: int, recipe: Recipe) -> tuple[float, Setting]:
        table, design, kind = self.table, self.design, self.table.kinds[node]
        noise = self._noises[node][recipe.scale]
        predictors = design.predictors.take(design.places(recipe.terms), axis=0)
        setting, score = Setting(), 0.0
        y = self._rows[node].y
        if table.group_count > 1:
            working = design.predictors[self._response_place(node, recipe.scale)]
            targeted = None if self.targeted is None else self.targeted[node]
            setting = choose_setting(
                self._rows[node]._replace(y=working, design=predictors), targeted
            )
        if recipe.joint:
            # A sum must keep its zero, which the centred predictors have lost.
            predictors = np.vstack(
                [
                    design.bases[k].predictors(table.values[:, k], table.log_sizes, term)
                    for k, term in recipe.terms
                ]
            )
        groups, count = (
            (table.groups, table.group_count) if setting.shifted else (self._one_group, 1)
        )
        rows = Rows(y, predictors, groups, count, table.log_sizes)
        if setting.apart:
            rows = rows.take(~np.isin(table.groups, setting.apart))
            if self.targeted is None:
                score += sum(self._score_alone(node, group) for group in setting.apart)
        if setting.shifted:
            score -= shift_cost(len(rows.y), table.group_count - len(setting.apart))
        law, total = fit_law(kind, rows, noise, recipe.joint)
        costs, count = self._cost_lists[recipe.scale], len(predictors)
        cost = law.cost + sum([costs[parent][term] for parent, term in recipe.terms])
        if total:
            cost += (total.basis.width(Term.CURVE) - 1) * parameter_cost(self.n)
        cost += _UNUSUAL * (recipe.scale == "raw")
        if node in self._log_sums:
            log_sum = np.log(rows.y).sum() if setting.apart else self._log_sums[node]
            cost += _LIKE_NOISE * hypot(1, (law.likelihood + log_sum) / len(rows.y))
        # This term is AICc's, and matters only where rows are few.
        cost += (count + 2) * (count + 3) / max(len(rows.y) - count - 3, 1)
        return score + law.likelihood - cost / self._information[node], setting

    def _score_alone(self, node: int, group: int) -> float:
        if (node, group) not in self._alone:
            table = self.table
            rows = alone(self._rows[node], table.groups == group)
            noises = (self._noises[node][scale] for scale in self._problems[node])
            laws = (LAWS[table.kinds[node]](rows, noise) for noise in noises)
            best = max(law.likelihood - law.cost for law in laws)
            self._alone[node, group] = best - apart_cost(self.n, table.group_count)
        return self._alone[node, group]

    def _term_costs(self, scale: str) -> np.ndarray:
        costs = np.full((self.p, len(Term)), np.inf)
        costs[:, Term.NONE] = 0
        for column, basis in enumerate(self.design.bases):
            offered = self._terms[column]
            # Counts usually act by their value, as in the paper and in Poisson DAG models.
            by_value = basis.logged and (scale == "raw" or basis.kind == "count")
            usual = Term.RAW if by_value else Term.MAIN
            for term in offered:
                cost = self._penalty + (basis.width(term) - 1) * parameter_cost(self.n)
                costs[column, term] = cost + _UNUSUAL * (term != usual and usual in offered)
        # Filled cells repeat whatever the last fit believed, so they must not count as evidence.
        costs /= self.table.information[:, None]
        return (
            costs * max(self.n / _EXACT_ROWS, 1) ** 0.5 if Term.CURVE in self.style.terms else costs
        )

    def _noises_of(self, node: int) -> dict[str, Noise]:
        values = self.table.values[:, node]
        ties = tied_share(values[values > 0] if self.table.kinds[node] == "hurdle" else values)
        return {s: Noise(s, self.style.shapes, self.style.spread, ties) for s in ("log", "raw")}

    def _response_place(self, node: int, scale: str) -> int:
        return node * self.design.width + SPANS[Term.RAW if scale == "raw" else Term.MAIN].start

    def _working_problems(self, node: int) -> dict[str, list[Problem]]:
        """Return, for each scale that the column may take, what least squares regresses."""
        table, kind = self.table, self.table.kinds[node]
        held = ~np.isin(table.groups, self.targeted[node] if self.targeted else ())
        at = None if held.all() else np.flatnonzero(held)
        if kind == "hurdle":
            values = table.values[:, node]
            problems = [Problem(self.design, (values > 0).astype(float), at)]
            if len(present := np.flatnonzero(held & (values > 0))) >= 10:
                problems.append(Problem(self.design, np.log(np.maximum(values, 1e-300)), present))
            return {"log": problems}
        scales = {"signed": ("raw",), "binary": ("log",), "count": ("log",)}.get(kind)
        return {
            scale: [Problem(self.design, self._response_place(node, scale), at)]
            for scale in scales or self.style.scales
        }

    def _name(self, a: int, b: int) -> None:
        self._named[a].add(b)
        self._named[b].add(a)

    def _strongest(self, gains: np.ndarray, most: int) -> list[int]:
        passed = np.flatnonzero(gains > _LIGHT * self._penalty)
        return passed[np.argsort(-np.round(gains[passed], 5), kind="stable")[:most]].tolist()
