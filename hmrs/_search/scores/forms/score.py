"""The score of one variable under one form of equation.

    score = log likelihood - (the terms' costs + the distribution's + AICc's term) / information

The likelihood is of the values as measured, so that forms on different scales compare. A term costs
`edge_penalty`, and half of log n for each further predictor of a curve. The information is the
fraction of the column that was observed, over the design effect of any survey weights.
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

from .conditions import HARD, SOFT, choose_condition_effects, hard_cost, shift_cost, soft_cost
from .costs import LIKE_NOISE_WEIGHT, PROPOSAL_FRACTION, SCALES, UNUSUAL_SCALE_COST, noise_size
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

    # Of the response.
    scales: tuple[str, ...] = SCALES
    terms: tuple[Term, ...] = (Term.MAIN, Term.RAW, Term.CURVE)
    # Whether the noise may have another shape than the Gaussian.
    shapes: bool = True
    # Whether the noise's spread may follow the fitted value.
    spread: bool = True
    # Whether the parents may act as a single index: one curve of their weighted sum.
    joint: bool = True
    # A factor on the cost of an edge.
    strictness: float = 1.0
    most_parents: int = 2**31
    # Whether a slope may differ between groups.
    varying: bool = False


LINK_OPTIONS = {
    "loglog": FormOptions(("log",), (Term.MAIN,), spread=False, joint=False),
    "semilog": FormOptions(("log",), (Term.RAW,), spread=False, joint=False),
}


class FormScore:
    """Penalised log likelihoods of a table's values. Higher is better. Each is computed once."""

    def __init__(
        self,
        table: Table,
        targeted: Targeted,
        options: FormOptions,
        design: DesignMatrix | None = None,
    ) -> None:
        self.table = table
        self.options = options
        self.targeted = targeted
        self.design = design or DesignMatrix(table, Term.CURVE in options.terms)
        self.n, self.p = table.values.shape
        self.penalty = options.strictness * edge_penalty(self.n, self.p)
        self._costs = self._term_costs()
        self._information = (table.information / table.design_effect).tolist()
        self._model = self._compiled_model()
        self._scores: dict[tuple[int, Specification], float] = {}
        self._equations: dict[tuple[int, Specification], Equation] = {}
        self._residuals: dict[tuple[int, Specification], np.ndarray] = {}

    def score(self, node: int, specification: Specification) -> float:
        key = node, specification
        score = self._scores.get(key)
        if score is None:
            score = self._compiled_score(node, specification)
            if isnan(score):
                score = self.plain_score(node, specification)
            self._scores[key] = score
        return score

    def _compiled_score(self, node: int, specification: Specification) -> float:
        """Return NaN for an equation that only the plain version can score."""
        if specification.joint or specification.varying:
            return nan
        if self._model.nodes["distribution"][node] == PLAIN:
            return nan
        parents = np.array([parent for parent, _ in specification.terms], np.int32)
        terms = np.array([term for _, term in specification.terms], np.int64)
        return score_terms(self._model, node, SCALES.index(specification.scale), parents, terms)

    def equation(self, node: int, specification: Specification) -> Equation:
        key = node, specification
        if key not in self._equations:
            bases = tuple(self.design.bases[parent] for parent in specification.parents)
            conditions = self._condition_effects(node, specification)
            noise = self._noise(node, specification.scale)
            self._equations[key] = Equation.fit(
                self.table, node, specification, conditions, noise, bases, seed=node
            )
        return self._equations[key]

    def residuals(self, node: int, specification: Specification) -> np.ndarray:
        key = node, specification
        if key not in self._residuals:
            self._residuals[key] = self.equation(node, specification).residuals(self.table)
        return self._residuals[key]

    def plain_score(self, node: int, specification: Specification) -> float:
        """Score any form, in any family. `score_terms` is the fast version of the usual ones."""
        table = self.table
        design = self.design
        family = self.table.families[node]
        predictors, cost = self._predictors(specification)
        conditions = self._condition_effects(node, specification, predictors)
        score = 0.0
        if specification.joint:
            # A sum must keep its zero, which the centred predictors have lost.
            uncentred = [
                design.bases[parent].predictors(table.values[:, parent], table.log_sizes, term)
                for parent, term in specification.terms
            ]
            predictors = np.vstack([*uncentred, table.covariates])
        data = RegressionData(
            design.values[node], predictors, *conditions.intercepts(table), table.log_sizes
        )
        if conditions.hard:
            data = data.take(~np.isin(table.groups, conditions.hard))
            score += sum(self._score_without_parents(node, group) for group in conditions.hard)
        score -= len(conditions.soft) * soft_cost(self.n, table.group_count)
        if conditions.shifted:
            score -= shift_cost(len(data.y), table.group_count - len(conditions.hard))
        noise = self._noise(node, specification.scale)
        distribution, single_index = fit_distribution(
            family, data, noise, specification.joint, len(table.covariates)
        )
        costs = self._costs[SCALES.index(specification.scale)]
        term_costs = [costs.item(parent, term) for parent, term in specification.terms]
        cost += distribution.cost + sum(term_costs)
        if single_index:
            cost += (single_index.basis.width(Term.CURVE) - 1) * parameter_cost(self.n)
        if specification.scale == "raw":
            cost += UNUSUAL_SCALE_COST
        if family.positive:
            log_sum = np.log(data.y).sum()
            cost += LIKE_NOISE_WEIGHT * noise_size(distribution.likelihood, log_sum, len(data.y))
        cost += small_sample_cost(len(predictors), len(data.y))
        return score + distribution.likelihood - cost / self._information[node]

    def _predictors(self, specification: Specification) -> tuple[np.ndarray, float]:
        """Return the design of an equation, and the cost of its slopes that vary."""
        table = self.table
        design = self.design
        cost = 0.0
        predictors = design.predictors.take(design.places(specification.terms), axis=0)
        if specification.varying:
            bases = tuple(design.bases[parent] for parent in specification.parents)
            causes = table.values[:, specification.parents]
            blocks = interactions(specification, bases, causes, table)
            predictors = np.vstack([predictors, *blocks])
            cost = sum(self.penalty + (len(block) - 1) * parameter_cost(self.n) for block in blocks)
        if len(table.covariates):
            predictors = np.vstack([predictors, table.covariates])
        return predictors, cost

    def _condition_effects(
        self, node: int, specification: Specification, predictors: np.ndarray | None = None
    ) -> ConditionEffects:
        if self.table.group_count == 1 or self.table.groups_are_units:
            return ConditionEffects(shifted=self.table.groups_are_units)
        if predictors is None:
            predictors, _ = self._predictors(specification)
        shifted, states = choose_condition_effects(
            self.design.predictors[self._response_place(node, specification.scale)],
            for_kernels(predictors),
            self._model.groups,
            self._model.targeted[node],
            self.targeted is None,
        )
        hard = tuple(np.flatnonzero(states == HARD).tolist())
        soft = () if shifted else tuple(np.flatnonzero(states == SOFT).tolist())
        return ConditionEffects(shifted, hard, soft)

    def _score_without_parents(self, node: int, group: int) -> float:
        if isnan(self._model.hard_scores[node, group]):
            table = self.table
            data = regression_data(table, node, np.empty(0), ConditionEffects())
            data = without_predictors(data, table.groups == group)
            family = table.families[node]
            fits = [family.fit(data, self._noise(node, scale)) for scale in self._scales(node)]
            best = max(fit.likelihood - fit.cost for fit in fits)
            self._model.hard_scores[node, group] = best - hard_cost(self.n, table.group_count)
        return self._model.hard_scores.item(node, group)

    def _offered_terms(self) -> np.ndarray:
        """Mark each [column, term] by which a column may enter an equation."""
        exists = self.design.widths > 0
        offered = exists & np.isin(np.arange(len(Term)), self.options.terms)
        unordered = self.table.columns_where(lambda family: not family.ordered)
        offered[unordered & exists[:, Term.CURVE]] = np.arange(len(Term)) == Term.CURVE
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
        costs = (
            self.penalty
            + (self.design.widths - 1) * parameter_cost(self.n)
            + UNUSUAL_SCALE_COST * unusual
        )
        costs[:, ~offered] = np.inf
        costs[:, :, Term.NONE] = 0
        # Filled cells repeat whatever the last fit believed, so they must not count as evidence.
        costs /= self.table.information[:, None]
        # A spline is only an approximation, and with many rows its small misfit would pay for an
        # edge.
        growth = max(self.n / ENOUGH_ROWS, 1) ** 0.5
        return costs * growth if Term.CURVE in self.options.terms else costs

    def _compiled_model(self) -> Model:
        table = self.table
        design = self.design
        options = self.options
        tags = random_tags(self.p * (len(Term) + len(SCALES))).reshape(self.p, -1)
        term_tags, scale_tags = np.hsplit(tags, [len(Term)])
        targeted = np.zeros((self.p, table.group_count), bool)
        for node, conditions in enumerate(self.targeted or ()):
            targeted[node, list(conditions)] = True
        spans = np.array([(0, 0), *((span.start, span.stop) for span in design.spans.values())])
        settings = vars(options) | {
            "units": table.groups_are_units,
            "targets_unknown": self.targeted is None,
            "most_predictors": most_predictors(self.n),
            "width": design.width,
            "penalty": self.penalty,
            "like_noise": LIKE_NOISE_WEIGHT,
        }
        return Model(
            values=design.values,
            predictors=design.predictors,
            within=design.within,
            gram=np.empty((0, 0)),
            covariates=for_kernels(table.covariates),
            groups=for_kernels(table.groups, np.intp),
            log_sizes=for_kernels(table.log_sizes),
            targeted=targeted,
            hard_scores=np.full(targeted.shape, nan),
            costs=for_kernels(self._costs),
            widths=design.widths,
            tags=term_tags * (np.arange(len(Term)) != Term.NONE),
            spans=spans[spans[:, 1] <= design.width],
            nodes=self._compiled_nodes(scale_tags),
            settings=np.array([tuple(settings[name] for name in SETTINGS.names or ())], SETTINGS),
            memory=np.zeros(1 << (_SCORES_FOR_A_NODE * self.p).bit_length(), MEMORY),
        )

    def _compiled_nodes(self, tags: np.ndarray) -> np.ndarray:
        table = self.table
        design = self.design
        options = self.options
        nodes = np.zeros(self.p, NODE)
        distributions = np.array(
            [_COMPILED.get(family.distribution, PLAIN) for family in table.families]
        )
        positive = table.columns_where(lambda family: family.positive)
        units, centres, *spreads = np.array(
            [
                (basis.unit, basis.centre, basis.spread, basis.raw_spread * basis.unit)
                for basis in design.bases
            ]
        ).T
        # At the ends of a double's range, neither the compiled log nor the basis's holds.
        extreme = positive & (design.values.min(axis=1) < np.maximum(SMALLEST, 1e-300 * units))
        nodes["distribution"] = np.where(extreme, PLAIN, distributions)
        nodes["distribution"][table.p :] = GIVEN
        nodes["tags"] = tags
        nodes["log_spreads"] = np.log(spreads).T
        nodes["responses"] = [
            [self._response_place(j, scale) if scale in self._scales(j) else -1 for scale in SCALES]
            for j in range(self.p)
        ]
        nodes["information"] = self._information
        nodes["positive"] = positive
        # Where least squares is the likelihood, it needs no second opinion.
        gaussian = (distributions == CONTINUOUS) & (not (options.shapes or options.spread))
        nodes["proposal_fraction"] = np.where(gaussian, 1, PROPOSAL_FRACTION)
        nodes["tie_fraction"] = design.tie_fractions if options.shapes else 0
        nodes["log_sum"] = positive * self.n * (centres + np.log(units))
        return nodes

    def _noise(self, node: int, scale: str) -> NoiseOptions:
        return NoiseOptions(
            scale, self.options.shapes, self.options.spread, self.design.tie_fractions[node]
        )

    def _response_place(self, node: int, scale: str) -> int:
        return node * self.design.width + SPANS[Term.RAW if scale == "raw" else Term.MAIN].start

    def _scales(self, node: int) -> tuple[str, ...]:
        """Return the scales that the column's equation may take."""
        return self.table.families[node].response_scales(self.options.scales)
