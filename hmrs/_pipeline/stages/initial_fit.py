"""The fit from which the search starts: straight lines on the pilot's graph."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hmrs._checks.of_equations.rounding import untied_logs
from hmrs._data.measured_table import Table
from hmrs._pipeline.design import Design
from hmrs._pipeline.misfit import rows_are_serial
from hmrs._pipeline.search import MOST_ROWS, GraphFit, Parents, fit_graph
from hmrs._search.scores.forms.design_matrix import DesignMatrix
from hmrs._search.scores.forms.score import LINK_OPTIONS


class InitialFit(NamedTuple):
    fit: GraphFit
    # Whether each row depends on the one before it, though no time was given.
    rows_autocorrelated: bool


def fit_initial_graph(design: Design) -> Design:
    pilot = design.pilot
    if not pilot:
        return design
    head, link = design.search_problem.take(slice(MOST_ROWS)), "loglog"
    if pilot.fitted_untransformed:
        link = pilot.refined.link_
        head = replace(head, table=_unrounded(head.table, pilot.parents, link))
    selector = head.selector(LINK_OPTIONS[link], DesignMatrix(head.table, curves=True))
    fit = replace(fit_graph(selector, pilot.order, pilot.parents), margins=pilot.margins)
    return replace(
        design, initial=InitialFit(fit, rows_are_serial(fit, design.search_problem.table))
    )


def _unrounded(table: Table, graph: Parents, link: str) -> Table:
    """Draw coarse values from the range that they stand for: rounding is no fault of a link."""
    rng, values = np.random.default_rng(0), table.values.copy()
    every_row = np.ones(len(table), bool)
    for j, parents in enumerate(graph):
        causes = table.values[:, list(parents)]
        predictors = np.log(causes) if link == "loglog" else causes / causes.max(axis=0)
        values[:, j] = np.exp(untied_logs(table.values[:, j], predictors, every_row, rng))
    return replace(table, values=values)
