"""The score of one variable under one form of equation.

    score = log likelihood - (the terms' costs + the law's own + AICc's term) / information

The likelihood is of the values as measured, so that forms on different scales compare. A term costs
`edge_penalty`, and half of log n for each further predictor of a curve. The information is the
share of the column that was observed, over the design effect of any survey weights.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import hypot

import numpy as np

from hmrs._data.table import ENOUGH_ROWS, Measured, tied_share
from hmrs._model.equation import (
    LAWS,
    Equation,
    Recipe,
    Setting,
    alone,
    fit_law,
    rows_of,
    slope_terms,
)
from hmrs._model.laws.law import Noise, Rows, parameter_cost
from hmrs._model.terms import SPANS, Term
from hmrs._search.scores.shared import edge_penalty, small_sample_cost

from .conditions import apart_cost, choose_setting, nudge_cost, shift_cost
from .design import Design

# For each column, the conditions that acted on it. None means that they are unknown.
Targeted = Sequence[tuple[int, ...]] | None

# The cost of a raw response, and of a parent on another scale than its effect. It breaks
# near ties, so that a weight is an elasticity unless the data ask for something else.
UNUSUAL = 1.0
# Where the likelihood cannot choose a direction, the paper's idea does: noise of like size on the
# log scale. This weight is too small to make a direction count as decided.
_LIKE_NOISE = 4.0


@dataclass(frozen=True)
class Style:
    """What the equations may choose from."""

    scales: tuple[str, ...] = ("log", "raw")
    terms: tuple[Term, ...] = (Term.MAIN, Term.RAW, Term.CURVE)
    shapes: bool = True
    spread: bool = True
    joint: bool = True
    # A factor on the cost of an edge.
    strictness: float = 1.0
    most_parents: int = 2**31
    # Whether a slope may differ between groups.
    varying: bool = False


LINK_STYLES = {
    "loglog": Style(("log",), (Term.MAIN,), spread=False, joint=False),
    "semilog": Style(("log",), (Term.RAW,), spread=False, joint=False),
}


class FormScore:
    """Penalised log likelihoods of a table's values. Higher is better. Each is computed once."""

    def __init__(
        self, table: Measured, targeted: Targeted, style: Style, design: Design | None = None
    ) -> None:
        self.table, self.style, self.targeted = table, style, targeted
        self.design = design or Design(table, Term.CURVE in style.terms)
        self.n, self.p = table.values.shape
        self.penalty = style.strictness * edge_penalty(self.n, self.p)
        self._terms = [
            [Term.CURVE]
            if basis.kind == "categorical" and basis.width(Term.CURVE)
            else [term for term in style.terms if basis.width(term)] or [Term.MAIN]
            for basis in self.design.bases
        ]
        self._costs = {scale: self._term_costs(scale) for scale in ("log", "raw")}
        # The same as lists, which are several times as fast for one cost at a time.
        self._cost_lists = {scale: costs.tolist() for scale, costs in self._costs.items()}
        self._information = (table.information / table.design_effect).tolist()
        self._noises = [self._noises_of(node) for node in range(self.p)]
        self._rows = [rows_of(table, j, np.empty(0), Setting(shifted=True)) for j in range(self.p)]
        self._log_sums = {
            node: float(np.log(self._rows[node].y).sum())
            for node, kind in enumerate(table.kinds)
            if kind in ("positive", "censored")
        }
        self._scores: dict[tuple[int, Recipe], tuple[float, Setting]] = {}
        self._equations: dict[tuple[int, Recipe], Equation] = {}
        self._residuals: dict[tuple[int, Recipe], np.ndarray] = {}
        self._alone: dict[tuple[int, int], float] = {}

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

    def _score(self, node: int, recipe: Recipe) -> tuple[float, Setting]:
        table, design, kind = self.table, self.design, self.table.kinds[node]
        noise = self._noises[node][recipe.scale]
        predictors = design.predictors.take(design.places(recipe.terms), axis=0)
        cost = 0.0
        if recipe.varying:
            bases = tuple(design.bases[parent] for parent in recipe.parents)
            blocks = slope_terms(recipe, bases, table.values[:, recipe.parents], table)
            predictors = np.vstack([predictors, *blocks])
            cost = sum(self.penalty + (len(own) - 1) * parameter_cost(self.n) for own in blocks)
        if extra := len(table.covariates):
            predictors = np.vstack([predictors, table.covariates])
        setting, score = Setting(), 0.0
        y = self._rows[node].y
        if table.groups_are_units:
            setting = Setting(shifted=True)
        elif table.group_count > 1:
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
                + [table.covariates]
            )
        rows = Rows(y, predictors, *setting.intercepts(table), table.log_sizes)
        if setting.apart:
            rows = rows.take(~np.isin(table.groups, setting.apart))
            score += sum(self._score_alone(node, group) for group in setting.apart)
        score -= len(setting.nudged) * nudge_cost(self.n, table.group_count)
        if setting.shifted:
            score -= shift_cost(len(rows.y), table.group_count - len(setting.apart))
        law, total = fit_law(kind, rows, noise, recipe.joint, extra)
        costs, count = self._cost_lists[recipe.scale], len(predictors)
        cost += law.cost + sum([costs[parent][term] for parent, term in recipe.terms])
        if total:
            cost += (total.basis.width(Term.CURVE) - 1) * parameter_cost(self.n)
        cost += UNUSUAL * (recipe.scale == "raw")
        if node in self._log_sums:
            log_sum = np.log(rows.y).sum() if setting.apart else self._log_sums[node]
            cost += _LIKE_NOISE * hypot(1, (law.likelihood + log_sum) / len(rows.y))
        cost += small_sample_cost(count, len(rows.y))
        return score + law.likelihood - cost / self._information[node], setting

    def _score_alone(self, node: int, group: int) -> float:
        if (node, group) not in self._alone:
            table = self.table
            rows = alone(self._rows[node], table.groups == group)
            noises = (self._noises[node][scale] for scale in self._scales(node))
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
                cost = self.penalty + (basis.width(term) - 1) * parameter_cost(self.n)
                costs[column, term] = cost + UNUSUAL * (term != usual and usual in offered)
        # Filled cells repeat whatever the last fit believed, so they must not count as evidence.
        costs /= self.table.information[:, None]
        # A spline is only an approximation, and with many rows its small misfit would pay for an
        # edge.
        growth = max(self.n / ENOUGH_ROWS, 1) ** 0.5
        return costs * growth if Term.CURVE in self.style.terms else costs

    def _noises_of(self, node: int) -> dict[str, Noise]:
        values = self.table.values[:, node]
        ties = tied_share(values[values > 0] if self.table.kinds[node] == "hurdle" else values)
        return {s: Noise(s, self.style.shapes, self.style.spread, ties) for s in ("log", "raw")}

    def _response_place(self, node: int, scale: str) -> int:
        return node * self.design.width + SPANS[Term.RAW if scale == "raw" else Term.MAIN].start

    def _scales(self, node: int) -> tuple[str, ...]:
        """Return the scales that the column's equation may take."""
        if (kind := self.table.kinds[node]) in ("positive", "censored"):
            return self.style.scales
        return ("raw",) if kind == "signed" else ("log",)
