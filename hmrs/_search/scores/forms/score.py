"""The score of one variable under one form of equation.

    score = log likelihood - (the terms' costs + the law's own + AICc's term) / information

The likelihood is of the values as measured, so that forms on different scales compare. A term costs
`edge_penalty`, and half of log n for each further predictor of a curve. The information is the
share of the column that was observed, over the design effect of any survey weights.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isnan, nan

import numpy as np

from hmrs._compiled import for_kernels
from hmrs._compiled.elementary import SMALLEST
from hmrs._data.measured_table import ENOUGH_ROWS, Table
from hmrs._equations.equation import Equation
from hmrs._equations.regression import (
    fit_distribution,
    interactions,
    regression_data,
    without_predictors,
)
from hmrs._equations.specification import ConditionEffects, Specification
from hmrs._equations.terms import SPANS, Term
from hmrs._families.binary import Binary
from hmrs._families.continuous import Continuous
from hmrs._families.count import Count
from hmrs._families.distribution import NoiseOptions, RegressionData, parameter_cost
from hmrs._search.answers import random_tags
from hmrs._search.scores.shared import edge_penalty, most_predictors, small_sample_cost

from .conditions import APART, NUDGED, apart_cost, choose_setting, nudge_cost, shift_cost
from .costs import LIGHT, LIKE_NOISE, SCALES, UNUSUAL, noise_size
from .design_matrix import DesignMatrix
from .kernels import (
    BINARY,
    CONTINUOUS,
    COUNT,
    GIVEN,
    MEMORY,
    NODE,
    PLAIN,
    SETTINGS,
    Model,
    score_terms,
)

# For each column, the conditions that acted on it. None means that they are unknown.
Targeted = Sequence[tuple[int, ...]] | None

# Any other distribution is scored by the plain version.
_COMPILED = {Continuous: CONTINUOUS, Count: COUNT, Binary: BINARY}
# A search of a dense graph asks for about so many.
_SCORES_FOR_A_NODE = 512


@dataclass(frozen=True)
class FormOptions:
    """What the equations may choose from."""

    scales: tuple[str, ...] = SCALES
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
    "loglog": FormOptions(("log",), (Term.MAIN,), spread=False, joint=False),
    "semilog": FormOptions(("log",), (Term.RAW,), spread=False, joint=False),
}


class FormScore:
    """Penalised log likelihoods of a table's values. Higher is better. Each is computed once."""

    def __init__(
        self,
        table: Table,
        targeted: Targeted,
        style: FormOptions,
        design: DesignMatrix | None = None,
    ) -> None:
        self.table, self.style, self.targeted = table, style, targeted
        self.design = design or DesignMatrix(table, Term.CURVE in style.terms)
        self.n, self.p = table.values.shape
        self.penalty = style.strictness * edge_penalty(self.n, self.p)
        self._costs = self._term_costs()
        self._information = (table.information / table.design_effect).tolist()
        self._model = self._compiled_model()
        self._scores: dict[tuple[int, Specification], float] = {}
        self._equations: dict[tuple[int, Specification], Equation] = {}
        self._residuals: dict[tuple[int, Specification], np.ndarray] = {}

    def score(self, node: int, specification: Specification) -> float:
        if (known := self._scores.get((node, specification))) is None:
            known = nan
            if self._model.nodes["distribution"][node] != PLAIN and not (
                specification.joint or specification.varying
            ):
                parents = np.array([parent for parent, _ in specification.terms], np.int32)
                terms = np.array([term for _, term in specification.terms], np.int64)
                known = score_terms(
                    self._model, node, SCALES.index(specification.scale), parents, terms
                )
            known = self.plain_score(node, specification) if isnan(known) else known
            self._scores[node, specification] = known
        return known

    def equation(self, node: int, specification: Specification) -> Equation:
        if (key := (node, specification)) not in self._equations:
            bases = tuple(self.design.bases[parent] for parent in specification.parents)
            setting, noise = (
                self._setting(node, specification),
                self._noise(node, specification.scale),
            )
            self._equations[key] = Equation.fit(
                self.table, node, specification, setting, noise, bases, seed=node
            )
        return self._equations[key]

    def residuals(self, node: int, specification: Specification) -> np.ndarray:
        if (node, specification) not in self._residuals:
            self._residuals[node, specification] = self.equation(node, specification).residuals(
                self.table
            )
        return self._residuals[node, specification]

    def plain_score(self, node: int, specification: Specification) -> float:
        """Score any form, under any law. `score_terms` is the fast version of the usual ones."""
        table, design, family = self.table, self.design, self.table.families[node]
        predictors, cost = self._predictors(specification)
        setting, score, extra = (
            self._setting(node, specification, predictors),
            0.0,
            len(table.covariates),
        )
        if specification.joint:
            # A sum must keep its zero, which the centred predictors have lost.
            predictors = np.vstack(
                [
                    design.bases[k].predictors(table.values[:, k], table.log_sizes, term)
                    for k, term in specification.terms
                ]
                + [table.covariates]
            )
        rows = RegressionData(
            design.values[node], predictors, *setting.intercepts(table), table.log_sizes
        )
        if setting.hard:
            rows = rows.take(~np.isin(table.groups, setting.hard))
            score += sum(self._score_alone(node, group) for group in setting.hard)
        score -= len(setting.soft) * nudge_cost(self.n, table.group_count)
        if setting.shifted:
            score -= shift_cost(len(rows.y), table.group_count - len(setting.hard))
        distribution, total = fit_distribution(
            family,
            rows,
            self._noise(node, specification.scale),
            specification.joint,
            extra,
        )
        costs, count = self._costs[SCALES.index(specification.scale)], len(predictors)
        cost += distribution.cost + sum(
            [costs.item(parent, term) for parent, term in specification.terms]
        )
        if total:
            cost += (total.basis.width(Term.CURVE) - 1) * parameter_cost(self.n)
        cost += UNUSUAL * (specification.scale == "raw")
        if family.positive:
            cost += LIKE_NOISE * noise_size(
                distribution.likelihood, np.log(rows.y).sum(), len(rows.y)
            )
        cost += small_sample_cost(count, len(rows.y))
        return score + distribution.likelihood - cost / self._information[node]

    def _predictors(self, specification: Specification) -> tuple[np.ndarray, float]:
        """Return the design of an equation, and the cost of its slopes that vary."""
        table, design, cost = self.table, self.design, 0.0
        predictors = design.predictors.take(design.places(specification.terms), axis=0)
        if specification.varying:
            bases = tuple(design.bases[parent] for parent in specification.parents)
            blocks = interactions(
                specification, bases, table.values[:, specification.parents], table
            )
            predictors = np.vstack([predictors, *blocks])
            cost = sum(self.penalty + (len(own) - 1) * parameter_cost(self.n) for own in blocks)
        if len(table.covariates):
            predictors = np.vstack([predictors, table.covariates])
        return predictors, cost

    def _setting(
        self, node: int, specification: Specification, predictors: np.ndarray | None = None
    ) -> ConditionEffects:
        if self.table.group_count == 1 or self.table.groups_are_units:
            return ConditionEffects(shifted=self.table.groups_are_units)
        shifted, states = choose_setting(
            self.design.predictors[self._response_place(node, specification.scale)],
            for_kernels(self._predictors(specification)[0] if predictors is None else predictors),
            self._model.groups,
            self._model.hit[node],
            self.targeted is None,
        )
        apart, nudged = (tuple(np.flatnonzero(states == own).tolist()) for own in (APART, NUDGED))
        return ConditionEffects(shifted, apart, () if shifted else nudged)

    def _score_alone(self, node: int, group: int) -> float:
        if isnan(self._model.alone[node, group]):
            table = self.table
            rows = without_predictors(
                regression_data(table, node, np.empty(0), ConditionEffects()), table.groups == group
            )
            noises = (self._noise(node, scale) for scale in self._scales(node))
            distributions = (table.families[node].fit(rows, noise) for noise in noises)
            best = max(
                distribution.likelihood - distribution.cost for distribution in distributions
            )
            self._model.alone[node, group] = best - apart_cost(self.n, table.group_count)
        return self._model.alone.item(node, group)

    def _offered_terms(self) -> np.ndarray:
        """Mark each [column, term] by which a column may enter an equation."""
        exists = self.design.widths > 0
        offered = exists & np.isin(np.arange(len(Term)), self.style.terms)
        by_level = (
            self.table.columns_where(lambda family: not family.ordered) & exists[:, Term.CURVE]
        )
        offered[by_level] = np.arange(len(Term)) == Term.CURVE
        offered[:, Term.MAIN] |= ~offered.any(axis=1)
        return offered

    def _term_costs(self) -> np.ndarray:
        """Return the costs as [scale, column, term]. A term that is not on offer costs inf."""
        offered = self._offered_terms()
        # Counts usually act by their value, as in the paper and in Poisson DAG models.
        counted = self.table.columns_where(lambda family: family.counted)
        by_value = np.array([counted, self.design.widths[:, Term.RAW] > 0])
        usual = np.where(by_value, Term.RAW, Term.MAIN)[:, :, None] == np.arange(len(Term))
        unusual = ~usual & (usual & offered).any(axis=2, keepdims=True)
        costs = self.penalty + (self.design.widths - 1) * parameter_cost(self.n) + UNUSUAL * unusual
        costs[:, ~offered], costs[:, :, Term.NONE] = np.inf, 0
        # Filled cells repeat whatever the last fit believed, so they must not count as evidence.
        costs /= self.table.information[:, None]
        # A spline is only an approximation, and with many rows its small misfit would pay for an
        # edge.
        growth = max(self.n / ENOUGH_ROWS, 1) ** 0.5
        return costs * growth if Term.CURVE in self.style.terms else costs

    def _compiled_model(self) -> Model:
        table, design, style = self.table, self.design, self.style
        tags = random_tags(self.p * (len(Term) + len(SCALES))).reshape(self.p, -1)
        term_tags, scale_tags = np.hsplit(tags, [len(Term)])
        hit = np.zeros((self.p, table.group_count), bool)
        for node, own in enumerate(self.targeted or ()):
            hit[node, list(own)] = True
        spans = np.array([(0, 0), *((span.start, span.stop) for span in design.spans.values())])
        settings = vars(style) | {
            "units": table.groups_are_units,
            "sought": self.targeted is None,
            "most": most_predictors(self.n),
            "width": design.width,
            "penalty": self.penalty,
            "like_noise": LIKE_NOISE,
        }
        return Model(
            values=design.values,
            predictors=design.predictors,
            within=design.within,
            gram=np.empty((0, 0)),
            covariates=for_kernels(table.covariates),
            groups=for_kernels(table.groups, np.intp),
            log_sizes=for_kernels(table.log_sizes),
            hit=hit,
            alone=np.full(hit.shape, nan),
            costs=for_kernels(self._costs),
            widths=design.widths,
            tags=term_tags * (np.arange(len(Term)) != Term.NONE),
            spans=spans[spans[:, 1] <= design.width],
            nodes=self._compiled_nodes(scale_tags),
            settings=np.array([tuple(settings[name] for name in SETTINGS.names or ())], SETTINGS),
            memory=np.zeros(1 << (_SCORES_FOR_A_NODE * self.p).bit_length(), MEMORY),
        )

    def _compiled_nodes(self, tags: np.ndarray) -> np.ndarray:
        table, design, style, nodes = self.table, self.design, self.style, np.zeros(self.p, NODE)
        distributions = np.array(
            [_COMPILED.get(family.distribution, PLAIN) for family in table.families]
        )
        positive = table.columns_where(lambda family: family.positive)
        units, centres, *spreads = np.array(
            [(own.unit, own.centre, own.spread, own.raw_spread * own.unit) for own in design.bases]
        ).T
        # At the ends of a double's range, neither the compiled log nor the basis's holds.
        extreme = positive & (design.values.min(axis=1) < np.maximum(SMALLEST, 1e-300 * units))
        nodes["distribution"] = np.where(extreme, PLAIN, distributions)
        nodes["distribution"][table.p :] = GIVEN
        nodes["tags"], nodes["log_spreads"] = tags, np.log(spreads).T
        nodes["responses"] = [
            [self._response_place(j, s) if s in self._scales(j) else -1 for s in SCALES]
            for j in range(self.p)
        ]
        nodes["information"], nodes["positive"] = self._information, positive
        # Where least squares is the likelihood, it needs no second opinion.
        nodes["light"] = np.where(
            (distributions != CONTINUOUS) | style.shapes | style.spread, LIGHT, 1
        )
        nodes["tie_fraction"] = design.tie_fractions if style.shapes else 0
        nodes["log_sum"] = positive * self.n * (centres + np.log(units))
        return nodes

    def _noise(self, node: int, scale: str) -> NoiseOptions:
        return NoiseOptions(
            scale, self.style.shapes, self.style.spread, self.design.tie_fractions[node]
        )

    def _response_place(self, node: int, scale: str) -> int:
        return node * self.design.width + SPANS[Term.RAW if scale == "raw" else Term.MAIN].start

    def _scales(self, node: int) -> tuple[str, ...]:
        """Return the scales that the column's equation may take."""
        return self.table.families[node].response_scales(self.style.scales)
