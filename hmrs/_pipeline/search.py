"""Searching for the graph in which each column has an equation of its own form."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from hmrs._checks.of_equations.left_over import correlated_pairs
from hmrs._data.knowledge import Constraints
from hmrs._data.measured_table import Table
from hmrs._equations.equation import Equation
from hmrs._equations.imputation import fill_by_model
from hmrs._equations.specification import Specification
from hmrs._search.orders import FOR_COSTLY_SCORES, OrderSearch
from hmrs._search.scores.forms.design_matrix import DesignMatrix
from hmrs._search.scores.forms.score import FormOptions, Targeted
from hmrs._search.scores.forms.screening import FormSearchScore
from hmrs._search.scores.forms.selection import EquationSelector

# More rows than this cost time and change no edge, since the cost of one grows with them.
MOST_ROWS = 10_000
# Straight lines describe a column unless another form gains this many costs of an edge. A
# judgement: the best of many forms gains about one such cost by chance.
WORTH_A_FORM = 3
# The alpha of the tests for a misfit. It is stricter than that of the report's checks, since a
# false alarm here changes the graph.
STRICT_ALPHA = 0.001
# Residuals that correlate by less have under a tenth of their variance in common.
_CORRELATED = 0.3

Pair = tuple[int, int]
# For each column, its parents.
Parents = list[tuple[int, ...]]


@dataclass(frozen=True)
class SearchProblem:
    """A complete table, and what is known about its graph."""

    table: Table
    constraints: Constraints
    targeted: Targeted

    def selector(
        self, options: FormOptions, predictors: DesignMatrix | None = None
    ) -> EquationSelector:
        """`predictors` are those of an earlier selector on the same rows, which saves time."""
        return EquationSelector(self.table, self.constraints, self.targeted, options, predictors)

    def take(self, rows: np.ndarray | slice) -> "SearchProblem":
        return replace(self, table=self.table.take(rows))

    def sample(self, most: int, rng: np.random.Generator) -> "SearchProblem":
        """Return the problem on at most so many rows, which stay in their order."""
        if len(self.table) <= most:
            return self
        return self.take(np.sort(rng.choice(len(self.table), most, replace=False)))

    def random_order(self, rng: np.random.Generator) -> list[int]:
        p, precedes = self.table.p, self.constraints.precedes
        before = {j: np.flatnonzero(precedes[:p, j]).tolist() for j in rng.permutation(p).tolist()}
        return list(TopologicalSorter(before).static_order())


@dataclass(frozen=True)
class GraphFit:
    """A graph with a specification for each column, and the selector that chose them.

    An edge's margin is the score lost by the best graph in which it runs the other way.
    """

    selector: EquationSelector
    order: list[int]
    specifications: list[Specification]
    margins: dict[Pair, float]

    @property
    def table(self) -> Table:
        return self.selector.table

    @property
    def problem(self) -> SearchProblem:
        return SearchProblem(self.table, self.selector.constraints, self.selector.targeted)

    @property
    def score(self) -> float:
        return sum(self.selector.score(j, form) for j, form in enumerate(self.specifications))

    @property
    def parents(self) -> Parents:
        return [specification.parents for specification in self.specifications]

    @property
    def edges(self) -> list[Pair]:
        return [(cause, effect) for effect, causes in enumerate(self.parents) for cause in causes]

    @cached_property
    def equations(self) -> list[Equation]:
        return [self.selector.equation(j, form) for j, form in enumerate(self.specifications)]

    @cached_property
    def residuals(self) -> np.ndarray:
        """A row for each column, which is standard normal if all is well."""
        forms = enumerate(self.specifications)
        return np.array([self.selector.residuals(j, form) for j, form in forms])

    @cached_property
    def correlated_residuals(self) -> set[int]:
        """The columns whose residuals move with another's. A hidden cause can move their sizes."""
        views = self.residuals, np.abs(self.residuals)
        pairs = (correlated_pairs(view.T, _CORRELATED, STRICT_ALPHA) for view in views)
        return {column for in_view in pairs for pair in in_view for column in pair}


def search(
    selector: EquationSelector, order: list[int], pairs: Sequence[Pair] = (), restarts: bool = True
) -> GraphFit:
    """Improve on a causal `order`. The `pairs` are considered as edges from the start."""
    p = selector.table.p
    # Earlier values have no equations, and come first.
    start = [*range(p, selector.p), *order]
    orders = OrderSearch(FormSearchScore(selector, pairs), selector.constraints, start)
    margins = orders.converge(restarts, FOR_COSTLY_SCORES)
    order = [node for node in orders.order.tolist() if node < p]
    return replace(fit_graph(selector, order, orders.all_parents()[:p]), margins=margins)


def fit_graph(
    selector: EquationSelector, order: list[int], parents: Sequence[tuple[int, ...]]
) -> GraphFit:
    """Choose each column's specification, with its parents as given."""
    best = [selector.best(j, causes, keep_all=True) for j, causes in enumerate(parents)]
    return GraphFit(selector, order, [choice.specification for choice in best], {})


def imputed_again(fit: GraphFit, rng: np.random.Generator, rounds: int = 1) -> GraphFit:
    """Draw the cells that were not observed from the fit itself, and choose its forms again.

    Between the `rounds`, the equations that those cells enter are refitted in their present forms.
    """
    table = fit.table
    incomplete = np.count_nonzero(~table.observed, axis=0)
    if not incomplete.any():
        return fit
    equations = [fit.equations[j] for j in fit.order]
    table = fill_by_model(table, equations, rng)
    for _ in range(rounds - 1):
        for place, equation in enumerate(equations):
            if incomplete[[equation.column, *equation.parents]].any():
                equations[place] = equation.refit(table)
        table = fill_by_model(table, equations, rng)
    selector = replace(fit.problem, table=table).selector(fit.selector.options)
    return fit_graph(selector, fit.order, fit.parents)
