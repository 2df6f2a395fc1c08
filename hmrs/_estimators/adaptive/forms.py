"""Searching for the graph in which each column has its own equation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from hmrs._checks.of_equations.left_over import correlated_pairs
from hmrs._data.knowledge import Constraints
from hmrs._data.measured_table import Table
from hmrs._data.validation import FEWEST_ROWS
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
# One link describes a table unless some column's own form gains this many costs of an edge.
WORTH_A_FORM = 3
# Stricter than the report's checks, since a false alarm here changes the graph.
STRICT_LEVEL = 0.001
# Residuals that correlate by less share under a tenth of their variance.
_LEFT_OVER = 0.3


@dataclass(frozen=True)
class Design:
    """A table, and what is known about its graph."""

    table: Table
    constraints: Constraints
    targeted: Targeted

    @classmethod
    def of(cls, table: Table, constraints: Constraints, targeted: Targeted) -> "Design":
        """A variable that was set in nearly every row has no rows in which a parent could act."""
        if targeted is None:
            return cls(table, constraints, None)
        sizes = np.bincount(table.groups)
        always = np.array([len(table) - sizes[list(own)].sum() < FEWEST_ROWS for own in targeted])
        allowed = constraints.allowed & (~always | constraints.required)
        held = [() if is_set else own for own, is_set in zip(targeted, always, strict=True)]
        return cls(table, replace(constraints, allowed=allowed), held)

    def family(self, style: FormOptions, design: DesignMatrix | None = None) -> EquationSelector:
        return EquationSelector(self.table, self.constraints, self.targeted, style, design)

    def sample(self, most: int, rng: np.random.Generator) -> "Design":
        """Return the task on at most so many rows, which stay in their order."""
        if len(self.table) <= most:
            return self
        return self.take(np.sort(rng.choice(len(self.table), most, replace=False)))

    def take(self, rows: np.ndarray | slice) -> "Design":
        return replace(self, table=self.table.take(rows))

    def random_order(self, rng: np.random.Generator) -> list[int]:
        shuffled, precedes = rng.permutation(p := self.table.p).tolist(), self.constraints.precedes
        before = {j: np.flatnonzero(precedes[:p, j]).tolist() for j in shuffled}
        return list(TopologicalSorter(before).static_order())


@dataclass(frozen=True)
class Fit:
    family: EquationSelector
    order: list[int]
    specifications: list[Specification]
    margins: dict[tuple[int, int], float]

    @property
    def task(self) -> Design:
        return Design(self.family.table, self.family.constraints, self.family.targeted)

    @property
    def score(self) -> float:
        return sum(
            self.family.score(j, specification)
            for j, specification in enumerate(self.specifications)
        )

    @property
    def parents(self) -> list[tuple[int, ...]]:
        return [specification.parents for specification in self.specifications]

    @property
    def edges(self) -> list[tuple[int, int]]:
        return [
            (k, j)
            for j, specification in enumerate(self.specifications)
            for k in specification.parents
        ]

    @cached_property
    def equations(self) -> list[Equation]:
        return [
            self.family.equation(j, specification)
            for j, specification in enumerate(self.specifications)
        ]

    @cached_property
    def residuals(self) -> np.ndarray:
        """A row for each column."""
        return np.array(
            [self.family.residuals(j, own) for j, own in enumerate(self.specifications)]
        )

    @cached_property
    def entangled(self) -> set[int]:
        """The columns whose residuals move with another's. A hidden cause can move their sizes."""
        views = self.residuals, np.abs(self.residuals)
        pairs = (correlated_pairs(own.T, _LEFT_OVER, STRICT_LEVEL) for own in views)
        return {column for found in pairs for pair in found for column in pair}


def search(
    family: EquationSelector,
    order: list[int],
    pairs: Sequence[tuple[int, int]] = (),
    restarts: bool = True,
) -> Fit:
    p = family.table.p
    found = OrderSearch(
        FormSearchScore(family, pairs), family.constraints, [*range(p, family.p), *order]
    )
    margins = found.converge(restarts, FOR_COSTLY_SCORES)
    order = [node for node in found.order.tolist() if node < p]
    return replace(on_graph(family, order, found.all_parents()[:p]), margins=margins)


def on_graph(family: EquationSelector, order: list[int], parents: Sequence[tuple[int, ...]]) -> Fit:
    """Choose each column's equation, with its parents as given."""
    specifications = [
        family.best(j, own, keep_all=True).specification for j, own in enumerate(parents)
    ]
    return Fit(family, order, specifications, {})


def refill(fit: Fit, rng: np.random.Generator, rounds: int = 1) -> Fit:
    """Draw the cells that were not observed from the fit itself, and choose its forms again.

    Between the `rounds`, the equations that those cells enter are refitted in their present forms.
    """
    table = fit.family.table
    if not (open_cells := np.count_nonzero(~table.observed, axis=0)).any():
        return fit
    equations = [fit.equations[j] for j in fit.order]
    for later in range(rounds):
        for place, own in enumerate(equations if later else ()):
            if open_cells[[own.column, *own.parents]].any():
                equations[place] = own.refit(table)
        table = fill_by_model(table, equations, rng)
    family = replace(fit.task, table=table).family(fit.family.style)
    return on_graph(family, fit.order, fit.parents)


def gains_over_link(lines: Fit, free: EquationSelector | None = None) -> Iterator[float]:
    """Yield what each column's own form gains over one link, in costs of an edge."""
    linked = lines.family
    free = free or lines.task.family(FormOptions(), design=linked.design)
    for j, specification in enumerate(lines.specifications):
        gain = free.best(j, specification.parents, keep_all=True).score - linked.score(
            j, specification
        )
        yield gain / linked.penalty
