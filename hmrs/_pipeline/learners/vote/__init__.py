"""Where no model fits: many fits under different assumptions, and what they agree on."""

from graphlib import TopologicalSorter

import numpy as np

from hmrs._data.measured_table import ENOUGH_ROWS
from hmrs._notices import Notice
from hmrs._pipeline.design import Design
from hmrs._pipeline.learners.equation_graph import EquationGraph
from hmrs._pipeline.learners.few_rows import without_chance_edges
from hmrs._pipeline.learners.forms import ALL_FORMS
from hmrs._pipeline.learners.learner import Declined, GraphLearner
from hmrs._pipeline.misfit import rows_are_serial
from hmrs._pipeline.search import fit_graph
from hmrs._search.scores.forms.score import FormOptions

from .election import elect
from .rows import votes_of_subsamples
from .series import votes_of_stretches

VOTE_DOUBT = Notice(
    "vote",
    "No single model fits the table, so its graph is a vote. Answers describe that graph, and "
    "may be far from what a real change would do.",
    level="warning",
)


class Vote(GraphLearner):
    """An edge's support is the fraction of fits that join its pair."""

    def applies(self, design: Design) -> bool:
        return True

    def learn(self, design: Design, objection: Declined | None) -> EquationGraph:
        assert objection
        problem, p = design.search_problem, design.table.p
        serial = bool(design.initial and design.initial.rows_autocorrelated)
        if design.linear_search:
            votes, forms = (
                votes_of_stretches(problem, design.linear_search),
                FormOptions(joint=False),
            )
        else:
            votes, forms = votes_of_subsamples(problem, serial, design.options.n_jobs), ALL_FORMS
        graph = elect(votes, problem.constraints.take(np.arange(p)))
        precedes = graph[0] | problem.constraints.precedes[:p, :p]
        order = TopologicalSorter(dict(enumerate(_parents(precedes)))).static_order()
        selector = problem.take(slice(ENOUGH_ROWS)).selector(forms)
        parents = _parents(graph.reshape(-1, p))
        parents = without_chance_edges(parents, selector.table, problem.constraints.required)
        fit = fit_graph(selector, list(order), parents)
        fractions = votes.fractions
        this_way = np.array([fractions[k // p, k % p, j] for k, j in fit.edges])
        support = this_way + np.array([fractions[0, j, k] if k < p else 0 for k, j in fit.edges])
        text = f"No single model fits, since {objection.reason}. The graph is a vote."
        return EquationGraph(
            "vote",
            fit,
            support,
            agreement=this_way / support,
            margins=np.full(len(support), np.nan),
            serial=rows_are_serial(fit, design.table) if design.linear_search else serial,
            notices=(Notice("vote", text),),
        )


def _parents(graph: np.ndarray) -> list[tuple[int, ...]]:
    return [tuple(np.flatnonzero(column).tolist()) for column in graph.T]
