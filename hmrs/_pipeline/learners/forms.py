"""A form for each variable: its scale and noise, and a line or a curve for each parent."""

import numpy as np

from hmrs._data.measured_table import ENOUGH_ROWS
from hmrs._families.family import Family
from hmrs._pipeline.design import Design
from hmrs._pipeline.misfit import misfit
from hmrs._pipeline.search import MOST_ROWS, GraphFit, fit_graph, imputed_again, search
from hmrs._search.scores.forms.score import LINK_OPTIONS, FormOptions

from .equation_graph import EquationGraph
from .few_rows import refitted_without_chance_edges
from .learner import Declined, GraphLearner
from .one_link import gains_over_link, needs_forms

ALL_FORMS = FormOptions(varying=True)
# Below a limit, or where less than this fraction of a column was observed, the draws take more
# rounds to forget the first fit. Without them the weights are biased.
_MOSTLY_OBSERVED, _MORE_ROUNDS = 0.75, 6


class FormForEachVariable(GraphLearner):
    def applies(self, design: Design) -> bool:
        return design.initial is not None

    def learn(self, design: Design, objection: Declined | None) -> EquationGraph | Declined:
        assert design.pilot
        assert design.initial
        if design.initial.rows_autocorrelated:
            return Declined("rows depend on the row before")
        problem, fit, rng = design.search_problem, design.initial.fit, np.random.default_rng(0)
        n, start = len(problem.table), design.initial.fit.selector
        # Forms are first sought on few rows, since most real tables then misfit.
        for rows in sorted({min(n, ENOUGH_ROWS), min(n, MOST_ROWS)}):
            # The start has read these same rows, unless it drew values for coarse ones.
            same_rows = rows == n and not design.pilot.fitted_untransformed
            head = problem.take(slice(rows))
            selector = head.selector(ALL_FORMS, start.design if same_rows else None)
            fit = search(selector, fit.order, fit.edges, restarts=False)
            fit = imputed_again(refitted_without_chance_edges(fit), rng)
            reason = misfit(fit).reason
            if reason:
                return Declined(reason)
        fit = refitted_without_chance_edges(_final_search(_simplest(fit), rng))
        reason, doubted = misfit(fit)
        if reason:
            return Declined(reason)
        experiments = design.experiments
        if experiments and experiments.can_overrule and experiments.unexplained_by(fit.edges):
            reason = "the graph that fits the rows does not lead to all of those"
            return Declined(reason, is_misfit=False)
        return EquationGraph.by_likelihood("forms", fit, doubted)


def _simplest(fit: GraphFit) -> GraphFit:
    """Return the same graph under one link, if that fits as well as a form for each column."""
    has_interactions = any(specification.varying for specification in fit.specifications)
    if has_interactions or not all(map(_takes_a_link, fit.table.families)):
        return fit
    selectors = (fit.problem.selector(link, fit.selector.design) for link in LINK_OPTIONS.values())
    link_fits = [fit_graph(selector, fit.order, fit.parents) for selector in selectors]
    best = max(link_fits, key=lambda link_fit: round(link_fit.score, 3))
    if needs_forms(gains_over_link(best, fit.selector), fit.table.p) or any(misfit(best)):
        return fit
    return best


def _takes_a_link(family: Family) -> bool:
    return family.continuous or family.two_valued


def _final_search(fit: GraphFit, rng: np.random.Generator) -> GraphFit:
    table = fit.table
    if np.isfinite(table.ceilings).any() or table.observed.mean(axis=0).min() < _MOSTLY_OBSERVED:
        fit = imputed_again(fit, rng, _MORE_ROUNDS)
    return search(fit.selector, fit.order, fit.edges)
