"""Choosing a variable's parents, and the term by which each enters.

Least squares on a working response proposes terms cheaply, and the variable's likelihood then
prunes.
"""

from collections.abc import Sequence
from math import isnan
from typing import NamedTuple

import numpy as np

from hmrs._compiled import for_kernels
from hmrs._data.knowledge import Constraints
from hmrs._data.measured_table import Table
from hmrs._data.validation import FEWEST_ROWS
from hmrs._equations.specification import BY_CONDITION, Specification
from hmrs._equations.terms import SPANS, Term
from hmrs._families.distribution import parameter_cost
from hmrs._search.answers import RECORD
from hmrs._search.scores.shared import most_predictors

from .costs import HOPELESS_GAP, SCALES, worth_a_refit
from .design_matrix import DesignMatrix, WorkingRegression
from .kernels import PLAIN, choose_equations
from .moderation import slopes_that_may_vary
from .score import FormOptions, FormScore, Targeted
from .stepwise import propose_terms

_TERMS = tuple(Term)


class Choice(NamedTuple):
    score: float
    specification: Specification


class EquationSelector(FormScore):
    """Finds each column's best equation among some candidates."""

    def __init__(
        self,
        table: Table,
        constraints: Constraints,
        targeted: Targeted,
        options: FormOptions,
        design: DesignMatrix | None = None,
    ) -> None:
        super().__init__(table, targeted, options, design)
        self.constraints = constraints
        # The columns that each has been paired with. It keeps their products at hand.
        self.neighbours: list[set[int]] = [set() for _ in range(self.p)]
        self._regressions: dict[int, dict[str, list[WorkingRegression]]] = {}
        self._required = for_kernels(constraints.required, bool)
        self._pruned: dict[tuple[int, Specification, frozenset[int]], Choice] = {}
        self.may_vary: list[list[tuple[int, int]]] = [[] for _ in range(self.p)]
        if options.varying:
            scaled_columns = self.design.within[SPANS[Term.MAIN].start :: self.design.width]
            by_condition = not any(targeted or ())
            costs = self.penalty, parameter_cost(self.n)
            self.may_vary = slopes_that_may_vary(table, scaled_columns, by_condition, *costs)
        # The compiled choice proposes from all rows, and knows of no slope that varies.
        self._usual = self._model.nodes["distribution"] != PLAIN
        self._usual &= ~self._model.targeted.any(axis=1)
        self._usual &= [not pairs for pairs in self.may_vary]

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
            pool = np.array(candidates, np.int32)
            # To the kernel, an empty matrix requires every candidate.
            required = self._required[:0] if keep_all else self._required
            scale, terms = choose_equations(self._model, record, pool, required, self._usual)
            _, score, _, count, _ = record.item()
            if not isnan(score):
                pairs = zip(pool[:count].tolist(), terms.tolist(), strict=False)
                chosen = tuple([(parent, _TERMS[term]) for parent, term in pairs])
                return Choice(score, Specification(chosen, SCALES[scale]))
        return self.plain_best(node, candidates, keep_all)

    def plain_best(self, node: int, candidates: Sequence[int], keep_all: bool = False) -> Choice:
        """Choose for any column. `choose_equations` is the fast version for the usual ones."""
        kept = frozenset([k for k in candidates if keep_all or self._required[k, node]])
        listed = np.array(candidates, dtype=np.intp)
        proposals = [self._propose(node, listed, kept, scale) for scale in self.regressions(node)]
        scores = [self.score(node, specification) for specification, _ in proposals]
        best = None
        cutoff = max(scores) - HOPELESS_GAP
        for (specification, losses), score in zip(proposals, scores, strict=True):
            if score >= cutoff:
                key = node, specification, kept
                if key not in self._pruned:
                    self._pruned[key] = self._prune(node, specification, losses, kept)
                pruned = self._pruned[key]
                if best is None or pruned.score > best.score + 1e-6:
                    best = pruned
        assert best is not None
        for pair in self.may_vary[node]:
            if set(pair) <= {*candidates, BY_CONDITION}:
                best = self._with_varying_slope(node, best, *pair)
        return best

    def _with_varying_slope(self, node: int, best: Choice, parent: int, by: int) -> Choice:
        """Try the slope as a line, and with the term that the parent has now."""
        specification = best.specification
        causes = [parent] if by == BY_CONDITION else [parent, by]
        if specification.joint or not self.constraints.allowed[causes, node].all():
            return best
        held = dict(specification.terms)
        if by != BY_CONDITION:
            # The grouping column enters too, by the widest term that it has.
            held.setdefault(by, _TERMS[np.flatnonzero(self._costs[0, by] < np.inf)[-1]])
        varying = (*specification.varying, (parent, by))
        for scale in self.regressions(node):
            by_raw_value = scale == "raw" and self.design.bases[parent].transformed
            line = Term.RAW if by_raw_value else Term.MAIN
            for term in dict.fromkeys((line, held.get(parent, line))):
                terms = tuple(sorted((held | {parent: term}).items()))
                trial = Specification(terms, scale, varying=varying)
                score = self.score(node, trial)
                if score > best.score + 1e-6:
                    best = Choice(score, trial)
        return best

    def _propose(
        self, node: int, candidates: np.ndarray, kept: frozenset[int], scale: str
    ) -> tuple[Specification, np.ndarray]:
        """Return what least squares would choose, and what each parent loses by another term."""
        if not len(candidates):
            return Specification((), scale), np.empty(0)
        costs = self._costs[SCALES.index(scale)].take(candidates, axis=0)
        costs *= self._model.nodes["proposal_fraction"][node] / self._information[node]
        if kept:
            costs[[candidate in kept for candidate in candidates.tolist()], Term.NONE] = np.inf
        once = len(kept) == len(candidates)
        proposals = [
            propose_terms(
                *regression.products(candidates, self.neighbours[node], once),
                self._model.spans,
                costs,
                regression.n / 2,
                most_predictors(regression.n),
                self.options.most_parents,
            )
            for regression in self.regressions(node)[scale]
        ]
        terms, losses = proposals[0]
        for other_terms, other_losses in proposals[1:]:
            # The parts of a distribution share their terms. The part that a parent explains more
            # decides.
            stronger = (other_losses[:, Term.NONE] > losses[:, Term.NONE]) & (other_terms > 0)
            terms = np.where(stronger | (terms == 0), other_terms, terms)
            losses = losses + other_losses
        pairs = zip(candidates.tolist(), terms.tolist(), strict=True)
        chosen = tuple([(parent, _TERMS[term]) for parent, term in pairs if term != Term.NONE])
        return Specification(chosen, scale), losses.take(terms.nonzero()[0], axis=0)

    def _prune(
        self, node: int, specification: Specification, losses: np.ndarray, kept: frozenset[int]
    ) -> Choice:
        """Drop doubtful parents, straighten curves and join them, where the likelihood agrees."""

        def better(best: Specification, parent: int, term: Term) -> Specification:
            if parent not in best.parents:
                return best
            terms = [(k, term if k == parent else held) for k, held in best.terms]
            remaining = tuple([(k, held) for k, held in terms if held != Term.NONE])
            trial = Specification(remaining, best.scale, best.joint)
            return trial if self.score(node, trial) > self.score(node, best) else best

        best = specification
        for _, parent, term in self._doubts(node, specification, losses, kept):
            best = better(best, parent, term)
        if self._may_be_single_index(node, best):
            bases = self.design.bases
            raw = tuple((k, Term.RAW if bases[k].transformed else Term.MAIN) for k in best.parents)
            joint = Specification(raw, specification.scale, joint=True)
            if self.score(node, joint) > self.score(node, best) - HOPELESS_GAP:
                for parent in [k for k in joint.parents if k not in kept]:
                    if len(joint.terms) > 2:
                        joint = better(joint, parent, Term.NONE)
                best = max(best, joint, key=lambda trial: self.score(node, trial))
        return Choice(self.score(node, best), best)

    def _doubts(
        self, node: int, specification: Specification, losses: np.ndarray, kept: frozenset[int]
    ) -> list[tuple[float, int, Term]]:
        """Return the changes of a parent's term that might pay, the likeliest first."""
        if self._model.nodes["proposal_fraction"][node] == 1:
            return []
        discrete = not self.table.families[node].continuous
        doubts = []
        for (parent, held), lost in zip(specification.terms, losses.tolist(), strict=True):
            costs = self._costs[SCALES.index(specification.scale), parent].tolist()
            for term in [term for term in _TERMS if costs[term] < np.inf]:
                saved = costs[held] - costs[term]
                may_go = term != Term.NONE or parent not in kept
                may_swap = discrete and term not in (held, Term.CURVE)
                if worth_a_refit(lost[term], saved, may_go, may_swap, self.penalty):
                    doubts.append((round(lost[term] - saved, 4), parent, term))
        return sorted(doubts)

    def _may_be_single_index(self, node: int, specification: Specification) -> bool:
        """A curve of a sum shows as a curve in one parent, and as no plain power in another."""
        families = self.table.families
        if not self.options.joint or any(families[k].has_categories for k in specification.parents):
            return False
        terms = [term for _, term in specification.terms]
        return (
            families[node].continuous
            and Term.CURVE in terms
            and len(terms) - terms.count(Term.MAIN) >= 2
        )

    def regressions(self, node: int) -> dict[str, list[WorkingRegression]]:
        """Return, for each scale that the column may take, what least squares regresses."""
        if node not in self._regressions:
            self._regressions[node] = self._working_regressions(node)
        return self._regressions[node]

    def _working_regressions(self, node: int) -> dict[str, list[WorkingRegression]]:
        table = self.table
        untouched = ~self._model.targeted[node][table.groups]
        subset = None if untouched.all() else np.flatnonzero(untouched)
        responses = table.families[node].working_responses(table.values[:, node])
        if responses is None:
            return {
                scale: [WorkingRegression(self.design, self._response_place(node, scale), subset)]
                for scale in self._scales(node)
            }
        regressions = []
        for values, rows in responses:
            if rows is None:
                regressions.append(WorkingRegression(self.design, values, subset))
            elif np.count_nonzero(untouched & rows) >= FEWEST_ROWS:
                regressions.append(
                    WorkingRegression(self.design, values, np.flatnonzero(untouched & rows))
                )
        return {"log": regressions}
