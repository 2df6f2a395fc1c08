"""What tables and series share: within a row, each variable has a distribution given its causes."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._equations.equation import Equation
from hmrs._model.sampling import MANY_DRAWS, weighted_draws
from hmrs._model.structure import Edge

from .base import Dynamics, require


class ByEquation(Dynamics):
    """The parameters are equations, by variable. A variable without one keeps the model's."""

    def parents_of(self, variable: int) -> tuple[int, ...]:
        return self.model.equations[variable].specification.parents

    def form_of(self, variable: int) -> str:
        return self.model.equations[variable].form

    def scales_of(self, edge: Edge) -> tuple[str, str]:
        equation = self.model.equations[edge.effect]
        place = equation.specification.parents.index(self.model.parent_of(edge))
        return equation.cause_scales[place], equation.scale

    def drawn_parameters(
        self, variables: Iterable[int], rng: np.random.Generator
    ) -> dict[int, Equation]:
        return {j: self.model.equations[j].with_drawn_slopes(rng) for j in variables}

    def predict(self, table: Table, conditions_unknown: bool, variable: int) -> np.ndarray:
        equation = self.model.equations[variable]
        usable = self._with_past(table, equation.specification.parents)
        categories = () if equation.family.ordered else self.model.variables[variable].categories
        informative = self._informative(usable, conditions_unknown, variable)
        total, means = np.full(len(usable), -np.inf), np.zeros((len(categories) or 1, len(usable)))
        for drawn, log_weights in weighted_draws(
            self.model, usable, informative, MANY_DRAWS, conditions_unknown
        ):
            if categories:
                mean = np.array([equation.chance(drawn, drawn.values, k) for k in categories])
            else:
                mean = equation.mean(drawn, drawn.values) * drawn.hidden_sizes[:, variable]
            total = np.logaddexp(total, log_weights)
            means += np.exp(log_weights - total) * (mean - means)
        by_row = np.full((len(table), len(means)), np.nan)
        by_row[usable.roles.positions] = means.T
        return by_row

    def _informative(self, table: Table, conditions_unknown: bool, variable: int) -> list[int]:
        """The rest of a row matters for what it says of a factor, a condition or an open parent."""
        order = self.model.order
        if self.model.hidden:
            later = set(self.model.descendants([variable]))
            return [j for j in order if j not in later]
        ancestors = set(self.parents_of(variable))
        if table.observed[:, list(ancestors)].all() and not conditions_unknown:
            return []
        for j in reversed(order):
            if j in ancestors:
                ancestors.update(self.parents_of(j))
        return [j for j in order if j in ancestors]

    def score(self, table: Table, conditions_unknown: bool) -> float:
        order = list(self.model.order)
        usable = self._with_past(table, [k for j in order for k in self.parents_of(j)])
        total = np.full(len(usable), -np.inf)
        for _, log_weights in weighted_draws(
            self.model, usable, order, MANY_DRAWS, conditions_unknown
        ):
            total = np.logaddexp(total, log_weights)
        total += self._log_jacobians(table)[usable.roles.positions]
        return float(np.average(total, weights=usable.roles.weights))

    def _with_past(self, table: Table, needed: Iterable[int]) -> Table:
        """Return the rows that have the `needed` lagged parents, each beside its past."""
        return table

    def _log_jacobians(self, table: Table) -> np.ndarray:
        """Return what turns each given row's log density, as modelled, into that as recorded."""
        return np.zeros(len(table))

    def verify(self) -> None:
        model, p = self.model, len(self.model.variables)
        kinds = [(j, variable.kind) for j, variable in enumerate(model.variables)]
        equations_fit = [(equation.column, equation.kind) for equation in model.equations] == kinds
        require({"each variable needs an equation of its kind": equations_fit})
        for variable, equation in zip(model.variables, model.equations, strict=True):
            categories = tuple(getattr(equation.distribution, "categories", ()))
            require({"an equation needs its categories": categories == variable.categories})
        pairs = sorted((parent, j) for j in range(p) for parent in self.parents_of(j))
        edges = sorted((model.parent_of(edge), edge.effect) for edge in model.edge_list)
        place = np.argsort(model.order)
        require(
            {
                "the order must have causes first": all(
                    place[cause] < place[effect] for cause, effect in pairs if cause < p
                ),
                "no lag may pass the depth": all(cause < p * (self.lags + 1) for cause, _ in pairs),
                "the edges must be the equations'": edges == pairs,
            }
        )
        # Using every equation in every condition shows any array of the wrong size.
        rng = np.random.default_rng(0)
        drawn = replace(model, equations=tuple(self.drawn_parameters(range(p), rng).values()))
        with np.errstate(all="ignore"):
            drawn.dynamics.sample(RowRoles.read(1), {}, rng)
            if model.labels:
                drawn.dynamics.sample(RowRoles.read(len(model.labels), model.labels), {}, rng)
