"""A form for each variable of a series. Straight lines propose the graph, and forms decide."""

from dataclasses import replace

from hmrs._pipeline.design import Design
from hmrs._pipeline.misfit import misfit, rows_are_serial
from hmrs._pipeline.search import MOST_ROWS, Pair, Parents, search
from hmrs._pipeline.stages.time.panels import row_factor
from hmrs._search.scores.forms.score import FormOptions

from .equation_graph import EquationGraph
from .few_rows import refitted_without_chance_edges
from .learner import Declined, GraphLearner

# From this inflation on, chance has a smaller part in an absent term's statistic than misfit has.
_MISFITS = 2.0


class FormsOverTime(GraphLearner):
    def applies(self, design: Design) -> bool:
        return design.linear_search is not None

    def learn(self, design: Design, objection: Declined | None) -> EquationGraph | Declined:
        assert design.linear_search
        start, window = design.linear_search.best, design.table
        if start.inflation >= _MISFITS:
            return Declined("terms that the graph lacks are significant far too often")
        options = FormOptions(strictness=start.inflation * row_factor(window))
        selector = design.search_problem.take(slice(MOST_ROWS)).selector(options)
        fit = search(selector, start.order, _first_pairs(start.parents, window.lags))
        fit = refitted_without_chance_edges(fit)
        reason, doubted = misfit(fit)
        if reason:
            return Declined(reason)
        graph = EquationGraph.by_likelihood("forms", fit, doubted)
        return replace(graph, serial=rows_are_serial(fit, window))


def _first_pairs(graph: Parents, depth: int) -> list[Pair]:
    """An edge within a row can turn only if each end may take the other's parents and memory."""
    p, pairs = len(graph), []
    offered = [{*parents, p + j} if depth else set(parents) for j, parents in enumerate(graph)]
    for effect, parents in enumerate(graph):
        pairs += [(cause, effect) for cause in sorted(offered[effect])]
        for cause in parents:
            if cause < p:
                both = sorted(offered[cause] | offered[effect])
                pairs += [(k, end) for end in (cause, effect) for k in both if k != end]
    return pairs
