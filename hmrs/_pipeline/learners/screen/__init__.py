"""The graph of a screen: the fewest edges that account for what each experiment shifted."""

from dataclasses import dataclass, replace

import numpy as np

from hmrs._data.factors import HiddenFactors
from hmrs._graphs.cycles import upstream_first
from hmrs._model.structure import Edge
from hmrs._pipeline.design import Design
from hmrs._pipeline.learners.firmness import firmness
from hmrs._pipeline.learners.learner import Declined, GraphLearner, LearntGraph
from hmrs._pipeline.result import TINY_WEIGHT, Result, model_fields
from hmrs._pipeline.search import Pair
from hmrs._pipeline.stages.factors.notices import factor_warnings
from hmrs._search.screens.graph import ScreenGraph, search_screen
from hmrs._search.screens.parents import Chosen

from .equilibrium import equilibrium_of
from .notices import equilibrium_warnings, source_notices
from .within_conditions import Slopes, fit_within_conditions, predicts_the_shifts


@dataclass(frozen=True)
class ShiftGraph(LearntGraph):
    graph: ScreenGraph
    # Of the edges that come from correlations within conditions.
    row_slopes: Slopes
    hidden: HiddenFactors | None
    # Whether such correlations may give the edges of variables that are no targets.
    rows_trusted: bool
    # Why no model of the rows gave the graph.
    reason: str

    @property
    def pairs(self) -> list[Pair]:
        return [(edge.cause, edge.effect) for edge in self._edges()]

    def finish(self, design: Design) -> Result:
        assert design.experiments
        columns, roles = design.columns.tolist(), design.experiments.table.roles
        edges = []
        for edge in self._edges():
            if not design.prior.allowed[edge.effect, edge.cause]:
                edge = replace(edge, evidence="prior", agreement=1.0, margin=np.inf)
            cause, effect = columns[edge.cause], columns[edge.effect]
            edges.append(
                replace(edge, cause=cause, effect=effect, weight=edge.weight or TINY_WEIGHT)
            )
        system = equilibrium_of(design.experiments, self.graph, self.row_slopes, design.columns)
        hidden = self.hidden and self.hidden.take(np.argsort(columns))
        names = design.in_users_order(design.names)
        fields = model_fields(roles, roles.targets or {}, len(roles.groups), hidden)
        return Result(
            "experiments",
            design.in_users_order(design.variables),
            list(system.equations),
            edges,
            design.columns[upstream_first(self.graph.edges | design.prior.precedes)],
            fields | {"equilibrium": system},
            [
                *source_notices(self.reason, self.graph.shifts, self.rows_trusted),
                *factor_warnings(hidden, names),
                *equilibrium_warnings(system, edges, names),
            ],
        )

    def _edges(self) -> list[Edge]:
        """Return the edges by node."""
        edges = [
            Edge(cause, effect, slope.size, None, "none", _rounded_firmness(slope.gain), 0.5)
            for (cause, effect), slope in self.row_slopes.items()
        ]
        for effect, causes in enumerate(self.graph.causes):
            for cause in {term.offer.cause for term in causes.terms}:
                terms = [term for term in causes.terms if term.offer.cause == cause]
                edges.append(self._edge(cause, effect, terms))
        return edges

    def _edge(self, cause: int, effect: int, terms: list[Chosen]) -> Edge:
        """Its weight is its slope or, without one, the largest of its direct shifts."""
        main = max(terms, key=lambda term: (not term.offer.conditions, abs(term.weight)))
        hits, support = self.graph.shifts.hits, _rounded_firmness(max(term.gain for term in terms))
        tried = list(main.offer.conditions) or np.flatnonzero(hits[:, cause])
        partners = hits[tried].all(axis=0) & (np.arange(hits.shape[1]) != cause)
        # A partner in all these experiments may be the cause, unless others show what it does.
        tried_elsewhere = np.delete(hits, tried, axis=0).any(axis=0) & (not main.offer.conditions)
        if not len(tried) or (partners & ~tried_elsewhere).any():
            return Edge(cause, effect, main.weight, None, "none", support, 0.5)
        agreement = _rounded_firmness(max(term.own_gain for term in terms))
        return Edge(cause, effect, main.weight, None, "experiment", support, agreement)


class ScreenShifts(GraphLearner):
    label = "Following the experiments"

    def applies(self, design: Design) -> bool:
        return design.experiments_decide or bool(
            design.experiments and design.experiments.can_overrule
        )

    def learn(self, design: Design, objection: Declined | None) -> ShiftGraph:
        experiments, prior, p = design.experiments, design.prior, design.table.p
        assert experiments
        shifts = experiments.shifts
        slopes, hidden = fit_within_conditions(
            experiments.means, experiments.ordering(prior), design.options.hidden
        )
        rows_trusted, standing = predicts_the_shifts(slopes, shifts), {}
        given, hints = np.zeros((p, p)), np.zeros((p, p), bool)
        # An experiment that moves a cause judges the edges that the rows offer. Other edges stand.
        for (cause, effect), slope in slopes.items():
            if prior.required[cause, effect] or (rows_trusted and not shifts.targets[cause]):
                if shifts.stirred[cause]:
                    hints[cause, effect] = not shifts.targets[cause]
                else:
                    standing[cause, effect] = slope
                    given[cause, effect] = slope.size or TINY_WEIGHT
        graph = search_screen(shifts, prior, design.options.feedback, given, hints)
        if objection and not objection.is_misfit:
            reason = objection.reason
        else:
            reason = experiments.reason_to_decide or "no single model fits the rows"
        return ShiftGraph(graph, standing, hidden, rows_trusted, reason)


def _rounded_firmness(gain: float) -> float:
    return round(float(firmness(gain)), 6)
