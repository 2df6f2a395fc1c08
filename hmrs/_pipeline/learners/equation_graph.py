"""A graph with an equation for each variable, as every learner gives it that reads single rows."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._data.variables import Variable
from hmrs._equations.equation import Equation
from hmrs._equations.specification import BY_CONDITION
from hmrs._estimators.refined.estimator import RefinedHMRS
from hmrs._model.structure import Edge, Step
from hmrs._notices import Notice
from hmrs._pipeline.combinations import limit_notice
from hmrs._pipeline.design import Design
from hmrs._pipeline.result import TINY_WEIGHT, Result, model_fields
from hmrs._pipeline.search import GraphFit, Pair
from hmrs._pipeline.stages.factors.notices import factor_warnings
from hmrs._pipeline.stages.time.notices import time_notices
from hmrs._pipeline.stages.time.panels import row_factor
from hmrs._search.factors import SIZE_LIKE
from hmrs._wording import some_of

from .evidence import weigh_evidence
from .few_rows import few_rows_warnings
from .finishing import finished_equations
from .firmness import firmness
from .learner import LearntGraph


@dataclass(frozen=True)
class EquationGraph(LearntGraph):
    """`support`, `agreement` and `margins` have an entry for each edge of `fit`."""

    step: Step
    fit: GraphFit
    support: np.ndarray
    agreement: np.ndarray
    margins: np.ndarray
    # Whether the residuals depend on the row before.
    serial: bool = False
    # The fit whose weights stand, if one link gave the graph.
    refined: RefinedHMRS | None = None
    notices: tuple[Notice, ...] = ()

    @classmethod
    def by_likelihood(cls, step: Step, fit: GraphFit, doubted: set[Pair]) -> Self:
        """Judge each edge by the score lost without it, and with it reversed."""
        score, gains, margins = fit.selector.score, [], []
        information = fit.table.information / fit.table.design_effect**0.5
        for cause, effect in fit.edges:
            specification = fit.specifications[effect]
            gains.append(score(effect, specification) - score(effect, specification.without(cause)))
            # A margin means nothing where the equation does not hold.
            margin = 0 if (cause, effect) in doubted else fit.margins.get((cause, effect), 0)
            margins.append(max(margin, 0) * (information[cause] * information[effect]))
        return cls(
            step, fit, firmness(np.array(gains)), firmness(np.array(margins)), np.array(margins)
        )

    @property
    def pairs(self) -> list[Pair]:
        return self.fit.edges

    def finish(self, design: Design) -> Result:
        fit, p = self.fit, design.table.p
        # Where the search read every row, it has drawn the open cells from these very equations.
        table = fit.table if len(fit.table) == len(design.table) else design.table
        equations = fit.equations if self.refined else finished_equations(fit, table)
        edges = self._edges(design, equations, table)
        # An earlier value is the cause lag * p + column.
        numbers = (design.columns + p * np.arange(table.lags + 1)[:, None]).ravel()
        renumbered = design.in_users_order([equation.renumbered(numbers) for equation in equations])
        # In a panel's table, the units have taken the conditions' place.
        roles = design.original.roles if table.groups_are_units else table.roles
        sought = {
            label: [equation.column for equation in renumbered if group in equation.conditions.hard]
            for group, label in enumerate(roles.labels if roles.targets is None else ())
        }
        hidden = table.hidden and table.hidden.take(np.argsort(design.columns))
        names = design.in_users_order(design.names)
        effective_n = round(len(table) / table.design_effect)
        notices = [
            *_target_notices(sought, names),
            *self.notices,
            *factor_warnings(hidden, names),
            *few_rows_warnings(effective_n, p),
            *_interaction_warnings(equations, table, design.variables),
            *_unexplained_warnings(design, fit.edges),
            *_series_warnings(design, equations, self.step),
        ]
        result = Result(
            self.step,
            design.in_users_order(design.variables),
            renumbered,
            edges,
            design.columns[fit.order],
            model_fields(roles, roles.targets or sought, effective_n, hidden),
            notices,
            self.refined,
        )
        return _with_time(result, design) if design.timing else result

    def _edges(self, design: Design, equations: Sequence[Equation], table: Table) -> list[Edge]:
        fit, columns, p = self.fit, design.columns, table.p
        evidence = weigh_evidence(fit, self.agreement, self.serial, design)
        if self.refined:
            weights = [self.refined.adjacency_[columns[k], columns[j]] for k, j in fit.edges]
        else:
            with_parents = (equation for equation in equations if len(equation.parents))
            weights = [weight for equation in with_parents for weight in equation.weights(table)]
        edges = []
        for place, (cause, effect) in enumerate(fit.edges):
            agreement = float(self.agreement[place])
            # Where experiments fixed the order, the reverse was never weighed.
            margin = float(self.margins[place]) if np.isfinite(self.margins[place]) else None
            if not fit.selector.constraints.allowed[effect, cause]:
                agreement, margin = 1.0, np.inf
            edge = Edge(
                cause=int(columns[cause % p]),
                effect=int(columns[effect]),
                weight=float(weights[place]) or TINY_WEIGHT,
                margin=margin,
                evidence=evidence[cause, effect],
                support=round(float(self.support[place]), 6),
                agreement=round(agreement, 6),
                lag=cause // p,
            )
            edges.append(edge)
        return edges


def _with_time(result: Result, design: Design) -> Result:
    """Add the terms of time, and allow for them in the errors and in the variables' ranges."""
    assert design.timing
    assert design.linear_search
    window, variables = design.table, list(design.variables)
    error_factor = design.linear_search.best.inflation**0.5
    if window.lags:
        # A panel's correction rests on the slopes themselves, which adds about 2 / T.
        error_factor *= row_factor(window) ** 2
    for node in design.timing.growth:
        name, kind = variables[node].name, variables[node].kind
        variables[node] = Variable.of(name, kind, window.values[:, node])
    timing = replace(design.timing, total=design.total).renumbered(np.argsort(design.columns))
    return replace(
        result,
        variables=design.in_users_order(variables),
        equations=[equation.with_inflated_errors(error_factor) for equation in result.equations],
        model_fields=result.model_fields | {"timing": timing},
        notices=result.notices + time_notices(design),
    )


def _target_notices(
    targets: Mapping[Hashable, Sequence[int]], names: Sequence[Hashable]
) -> list[Notice]:
    listed = [
        f"{some_of(names[j] for j in columns)} in {label}"
        for label, columns in targets.items()
        if columns
    ]
    if not listed:
        return []
    text = (
        "These variables behave as if a condition had set them, whatever their parents: "
        f"{some_of(listed, separator='; ')}. If you know the targets, give them."
    )
    return [Notice("targets_found", text)]


def _interaction_warnings(
    equations: Sequence[Equation], table: Table, variables: Sequence[Variable]
) -> list[Notice]:
    """Give each slope that differs between groups, in each of them."""
    warnings = []
    for equation in equations:
        for parent, by in equation.specification.varying:
            groups = table.groups if by == BY_CONDITION else table.values[:, by]
            place, slopes = equation.specification.parents.index(parent), []
            for group in np.unique(groups):
                slope = equation.weights(table.take(np.flatnonzero(groups == group)))[place]
                if by == BY_CONDITION:
                    slopes.append(f"{slope:.2g} in {table.roles.labels[group]}")
                else:
                    slopes.append(f"{slope:.2g} {variables[by].where(group)}")
            text = (
                f"The slope of {variables[equation.column].name} on {variables[parent].name} "
                f"differs between groups: {', '.join(slopes)}. Its weight and its effects are "
                "averages over all the rows, and may hide that."
            )
            warnings.append(Notice("varying_slope", text, level="warning"))
    return warnings


def _series_warnings(design: Design, equations: Sequence[Equation], step: Step) -> list[Notice]:
    """Warn of what a series leaves off, where the fit shows that it may matter."""
    if not design.timing:
        return []
    warnings, hidden = [], design.table.hidden
    # If the equations were right, an experiment would shift only that of its target.
    if any(design.targeted or ()) and any(equation.conditions.shifted for equation in equations):
        warnings.append(limit_notice("untargeted_shifts"))
    if hidden and step == "vote" and np.mean(hidden.loadings[:, 0] > 0) >= SIZE_LIKE:
        warnings.append(limit_notice("size_off_in_time"))
    return warnings


def _unexplained_warnings(design: Design, edges: list[Pair]) -> list[Notice]:
    pairs = design.experiments.unexplained_by(edges) if design.experiments else []
    if not pairs:
        return []
    names = design.names
    listed = some_of(sorted(f"{names[a]} shifts {names[b]}" for a, b in pairs), separator="; ")
    text = f"No path of the graph accounts for these experiments: {listed}."
    return [Notice("unexplained_shifts", text, level="warning")]
