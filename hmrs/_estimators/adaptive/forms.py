"""Searching for the graph in which each column has its own equation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from hmrs._checks.of_equations.left_over import correlated_pairs
from hmrs._data.knowledge import Constraints
from hmrs._data.table import Measured
from hmrs._data.validation import FEWEST_ROWS
from hmrs._model.equation import Equation, Recipe
from hmrs._model.imputation import fill_by_model
from hmrs._search.orders import FOR_COSTLY_SCORES, OrderSearch
from hmrs._search.scores.forms.design import Design
from hmrs._search.scores.forms.score import Style, Targeted
from hmrs._search.scores.forms.screening import FormFamily
from hmrs._search.scores.forms.selection import Equations

# More rows than this cost time and change no edge, since the cost of one grows with them.
MOST_ROWS = 10_000
# One link describes a table unless some column's own form gains this many costs of an edge.
WORTH_A_FORM = 3
# Stricter than the report's checks, since a false alarm here changes the graph.
STRICT_LEVEL = 0.001
# Residuals that correlate by less share under a tenth of their variance.
_LEFT_OVER = 0.3


@dataclass(frozen=True)
class Task:
    """A table, and what is known about its graph."""

    table: Measured
    constraints: Constraints
    targeted: Targeted

    @classmethod
    def of(cls, table: Measured, constraints: Constraints, targeted: Targeted) -> "Task":
        """A variable that was set in nearly every row has no rows in which a parent could act."""
        if targeted is None:
            return cls(table, constraints, None)
        sizes = np.bincount(table.groups)
        always = np.array([len(table) - sizes[list(own)].sum() < FEWEST_ROWS for own in targeted])
        allowed = constraints.allowed & (~always | constraints.required)
        held = [() if is_set else own for own, is_set in zip(targeted, always, strict=True)]
        return cls(table, replace(constraints, allowed=allowed), held)

    def family(self, style: Style, design: Design | None = None) -> Equations:
        return Equations(self.table, self.constraints, self.targeted, style, design)

    def sample(self, most: int, rng: np.random.Generator) -> "Task":
        """Return the task on at most so many rows, which stay in their order."""
        if len(self.table) <= most:
            return self
        return self.take(np.sort(rng.choice(len(self.table), most, replace=False)))

    def take(self, rows: np.ndarray | slice) -> "Task":
        return replace(self, table=self.table.take(rows))

    def random_order(self, rng: np.random.Generator) -> list[int]:
        shuffled, precedes = rng.permutation(p := self.table.p).tolist(), self.constraints.precedes
        before = {j: np.flatnonzero(precedes[:p, j]).tolist() for j in shuffled}
        return list(TopologicalSorter(before).static_order())


@dataclass(frozen=True)
class Fit:
    family: Equations
    order: list[int]
    recipes: list[Recipe]
    margins: dict[tuple[int, int], float]

    @property
    def task(self) -> Task:
        return Task(self.family.table, self.family.constraints, self.family.targeted)

    @property
    def score(self) -> float:
        return sum(self.family.score(j, recipe) for j, recipe in enumerate(self.recipes))

    @property
    def parents(self) -> list[tuple[int, ...]]:
        return [recipe.parents for recipe in self.recipes]

    @property
    def edges(self) -> list[tuple[int, int]]:
        return [(k, j) for j, recipe in enumerate(self.recipes) for k in recipe.parents]

    @cached_property
    def equations(self) -> list[Equation]:
        return [self.family.equation(j, recipe) for j, recipe in enumerate(self.recipes)]

    @cached_property
    def residuals(self) -> np.ndarray:
        """A row for each column."""
        return np.array([self.family.residuals(j, own) for j, own in enumerate(self.recipes)])

    @cached_property
    def entangled(self) -> set[int]:
        """The columns whose residuals move with another's. A hidden cause can move their sizes."""
        views = self.residuals, np.abs(self.residuals)
        pairs = (correlated_pairs(own.T, _LEFT_OVER, STRICT_LEVEL) for own in views)
        return {column for found in pairs for pair in found for column in pair}


def search(
    family: Equations,
    order: list[int],
    pairs: Sequence[tuple[int, int]] = (),
    restarts: bool = True,
) -> Fit:
    p = family.table.p
    found = OrderSearch(
        FormFamily(family, pairs), family.constraints, [*range(p, family.p), *order]
    )
    margins = found.converge(restarts, FOR_COSTLY_SCORES)
    order = [node for node in found.order.tolist() if node < p]
    return replace(on_graph(family, order, found.all_parents()[:p]), margins=margins)


def on_graph(family: Equations, order: list[int], parents: Sequence[tuple[int, ...]]) -> Fit:
    """Choose each column's equation, with its parents as given."""
    recipes = [family.best(j, own, keep_all=True).recipe for j, own in enumerate(parents)]
    return Fit(family, order, recipes, {})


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


def gains_over_link(lines: Fit, free: Equations | None = None) -> Iterator[float]:
    """Yield what each column's own form gains over one link, in costs of an edge."""
    linked = lines.family
    free = free or lines.task.family(Style(), design=linked.design)
    for j, recipe in enumerate(lines.recipes):
        gain = free.best(j, recipe.parents, keep_all=True).score - linked.score(j, recipe)
        yield gain / linked.penalty
