"""The simplest model: the pilot's graph, with one link for all variables."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import compress, islice

from hmrs._checks.check import tolerated_flaws
from hmrs._families.ties import tie_fraction
from hmrs._pipeline.design import Design
from hmrs._pipeline.misfit import misfit
from hmrs._pipeline.search import MOST_ROWS, WORTH_A_FORM, GraphFit
from hmrs._search.scores.forms.score import FormOptions
from hmrs._search.scores.forms.selection import EquationSelector

from .equation_graph import EquationGraph
from .few_rows import without_chance_edges
from .learner import Declined, GraphLearner

# With this fraction of rows at one value, rounding alone would pay for a form. The tests for a
# misfit still apply. A judgement.
_COARSE = 0.1


class OneLink(GraphLearner):
    def applies(self, design: Design) -> bool:
        fitted_untransformed = design.pilot and design.pilot.fitted_untransformed
        return bool(
            fitted_untransformed and design.initial and not design.initial.rows_autocorrelated
        )

    def learn(self, design: Design, objection: Declined | None) -> EquationGraph | Declined:
        assert design.pilot
        assert design.initial
        fit, columns = design.initial.fit, design.search_problem.table.values[:MOST_ROWS].T
        finely_measured = (tie_fraction(column) < _COARSE for column in columns)
        if needs_forms(compress(gains_over_link(fit), finely_measured), fit.table.p):
            return Declined("some variables need another form")
        reason, doubted = misfit(fit)
        if reason:
            return Declined(reason)
        if without_chance_edges(fit.parents, fit.table) != fit.parents:
            return Declined("some edges rest on a few rows")
        graph = EquationGraph.by_likelihood("link", fit, doubted)
        return replace(graph, refined=design.pilot.refined)


def gains_over_link(link_fit: GraphFit, free: EquationSelector | None = None) -> Iterator[float]:
    """Yield what each column gains from a free choice of form, in costs of an edge."""
    linked = link_fit.selector
    free = free or link_fit.problem.selector(FormOptions(), linked.design)
    for j, specification in enumerate(link_fit.specifications):
        best = free.best(j, specification.parents, keep_all=True)
        yield (best.score - linked.score(j, specification)) / linked.penalty


def needs_forms(gains: Iterable[float], p: int) -> bool:
    """Whether more columns gain from a form than a wide table has by chance. It stops early."""
    worthwhile = (gain for gain in gains if gain > WORTH_A_FORM)
    return any(islice(worthwhile, tolerated_flaws(p), None))
