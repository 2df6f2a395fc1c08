"""The graph of a screen: the fewest edges that account for what each experiment shifted."""

from dataclasses import dataclass, replace

import numpy as np

from hmrs._data.factors import HiddenFactors
from hmrs._graphs.cycles import upstream_first
from hmrs._model.structure import Edge
from hmrs._pipeline.design import Design
from hmrs._pipeline.learners.learner import Declined, GraphLearner, LearntGraph
from hmrs._pipeline.result import TINY_WEIGHT, Result, model_fields
from hmrs._pipeline.search import Pair
from hmrs._pipeline.stages.factors.notices import factor_warnings
from hmrs._search.screens.graph import ScreenGraph

from .edges import edges_of
from .equilibrium import equilibrium_of
from .notices import equilibrium_warnings, source_notices
from .search import search_coordinates
from .within_conditions import Slopes, fit_within_conditions, predicts_the_shifts


@dataclass(frozen=True)
class ShiftGraph(LearntGraph):
    # Among the coordinates.
    graph: ScreenGraph
    # By node.
    edges: list[Edge]
    # Of the edges that come from correlations within conditions.
    row_slopes: Slopes
    hidden: HiddenFactors | None
    # Whether such correlations may give the edges of variables that are no targets.
    rows_trusted: bool
    # Why no model of the rows gave the graph.
    reason: str

    @property
    def pairs(self) -> list[Pair]:
        return [(edge.cause, edge.effect) for edge in self.edges]

    def finish(self, design: Design) -> Result:
        assert design.experiments
        columns, roles = design.columns.tolist(), design.experiments.table.roles
        edges = []
        for edge in self.edges:
            if not design.prior.allowed[edge.effect, edge.cause]:
                edge = replace(edge, evidence="prior", agreement=1.0, margin=np.inf)
            cause, effect = columns[edge.cause], columns[edge.effect]
            edges.append(
                replace(edge, cause=cause, effect=effect, weight=edge.weight or TINY_WEIGHT)
            )
        system = equilibrium_of(design.experiments, self.graph, self.row_slopes, design.columns)
        hidden = self.hidden and self.hidden.take(np.argsort(columns))
        names = design.in_users_order(design.names)
        rows = round(design.experiments.means.effective_rows.sum())
        fields = model_fields(roles, roles.targets or {}, rows, hidden)
        joined = design.experiments.coordinates.collapse(self.graph.edges)
        variables = design.in_users_order(design.variables)
        return Result(
            "experiments",
            variables,
            list(system.equations[: len(variables)]),
            edges,
            design.columns[upstream_first(joined | design.prior.precedes)],
            fields | {"equations": (), "equilibrium": system},
            [
                *source_notices(self.reason, design, self.rows_trusted),
                *factor_warnings(hidden, names),
                *equilibrium_warnings(system, edges, variables),
            ],
            outliers=design.experiments.outliers,
        )


class ScreenShifts(GraphLearner):
    label = "Following the experiments"

    def applies(self, design: Design) -> bool:
        return design.experiments_decide or bool(
            design.experiments and design.experiments.can_overrule
        )

    def learn(self, design: Design, objection: Declined | None) -> ShiftGraph:
        experiments, prior = design.experiments, design.prior
        assert experiments
        slopes, hidden = fit_within_conditions(experiments, prior, design.options.hidden)
        rows_trusted = predicts_the_shifts(slopes, experiments.shifts)
        graph, standing = search_coordinates(experiments, prior, slopes, rows_trusted)
        edges = edges_of(graph, standing, experiments.coordinates)
        if objection and not objection.is_misfit:
            reason = objection.reason
        else:
            reason = experiments.reason_to_decide or "no single model fits the rows"
        return ShiftGraph(graph, edges, standing, hidden, rows_trusted, reason)
