"""Independent rows, in which each equation is solved after those of its causes."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from math import ceil

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._equations.equation import Equation
from hmrs._graphs.paths import Paths
from hmrs._model.responses.propagated import PropagatedResponses
from hmrs._model.rows import Intervention, Population, Quantity, Rows, TableRows, scaled
from hmrs._model.sampling import complete, draw_rows
from hmrs._model.structure import Structure

from .base import MOST_CURVED_PAIRS, MOST_PAIRS
from .by_equation import ByEquation

# The same noise serves every condition, so these few rows give a shift to about 1%.
_ROWS_FOR_A_CONDITION = 500


class InCausalOrder(ByEquation):
    """A variable that is scaled first answers to its causes, and is then multiplied."""

    # A judgement: the rows' share in the error of a draw is then far below that of 100 draws.
    rows_for_a_draw = 1000
    undecided_rule = "difference"

    def __init__(self, model: Structure) -> None:
        super().__init__(model)
        self.most_pairs = MOST_PAIRS if model.link else MOST_CURVED_PAIRS

    @cached_property
    def paths(self) -> Paths:
        return Paths([self.parents_of(j) for j in range(len(self.model.order))], self.model.order)

    def reached(self, causes: Iterable[int]) -> list[int]:
        causes = list(causes)
        if len(causes) == 1:
            # Total effects ask this of each cause in each draw.
            return [*causes, *self.paths.descendants(causes[0])]
        return super().reached(causes)

    def breadth(self, cause: int) -> int:
        return len(self.paths.children[cause])

    def propagate(
        self,
        steps: Iterable[TableRows],
        intervention: Intervention,
        parameters: Mapping[int, Equation] | None = None,
    ) -> Iterator[TableRows]:
        equations, reached = parameters or {}, self.reached(intervention.targets)
        for rows in steps:
            after = rows.unchanged()
            for j in reached:
                variable = self.model.variables[j]
                if j in intervention.do:
                    after.changed[j] = intervention.do[j] / rows.table.hidden_sizes[:, j]
                elif j not in intervention.held:
                    after.update(equations.get(j, self.model.equations[j]), variable)
                if j in intervention.scale:
                    factor, strict = intervention.scale[j], parameters is None
                    after.changed[j] = scaled(variable, after.column(j), factor, strict)
            yield after

    def population(
        self,
        table: Table | None,
        conditions_unknown: bool,
        intervention: Intervention,
        rng: np.random.Generator,
    ) -> Population:
        if table is None:
            roles, copies, size = RowRoles.read(self._drawn_rows), 1, self._worth_of_drawn_rows
            # A stream of their own leaves the slopes the same draws as with a table.
            table = draw_rows(self.model, roles, {}, np.random.default_rng(0), within_range=True)
        else:
            table = table.as_weighted(whole=True)
            size, copies = len(table) / table.design_effect, 1
            if conditions_unknown or self._needs_monte_carlo(table, intervention):
                copies = ceil(self._drawn_rows / len(table))
            table = complete(
                self.model, table.take(np.tile(np.arange(len(table)), copies)), conditions_unknown
            )
        rows = TableRows.of(table)
        return Population(rows, [rows], size, copies)

    def _needs_monte_carlo(self, table: Table, intervention: Intervention) -> bool:
        """Whether a row's answer does, and so must be averaged over copies of the row."""
        smooth = all(table.families[j].continuous for j in self.reached(intervention.targets))
        return bool(self.model.hidden) or not (smooth and table.observed.all())

    def variance_of_mean(
        self, population: Population, quantity: Quantity, after: Rows, mean: float
    ) -> float:
        """The rows' variance over their number, of which only the observed fraction counts."""
        assert isinstance(after, TableRows)
        if quantity.category is not None:
            return mean * (1 - mean) / population.size
        values = quantity.of(after)
        by_row = (values / quantity.unit(values)).reshape(population.copies, -1).mean(axis=0)
        return by_row.var() / (population.size * after.table.information[quantity.variable])

    def responses(
        self, table: Table, causes: Sequence[int], references: Mapping[int, float]
    ) -> PropagatedResponses:
        return PropagatedResponses(self, table, causes, references)

    def prepare_table(self, table: Table) -> Table:
        return complete(self.model, table.as_weighted())

    def sample(
        self, roles: RowRoles, do: Mapping[int, float], rng: np.random.Generator
    ) -> tuple[np.ndarray, None]:
        table = draw_rows(self.model, roles, do, rng)
        return table.values * table.hidden_sizes, None

    def condition_shifts(self, measure: Callable[[Table], np.ndarray]) -> np.ndarray | None:
        """Draw each condition with only its targets' equations changed."""
        model, conditions = self.model, self.model.conditions
        controls = [k for k, condition in enumerate(conditions) if condition.control]
        if not controls or not any(condition.targets for condition in conditions):
            return None
        count, n, rng = len(conditions), _ROWS_FOR_A_CONDITION, np.random.default_rng(0)
        groups = np.repeat(np.arange(count), n)
        values = np.full((len(groups), len(model.variables)), np.inf, order="F")
        table = Table.of(values, model.variables, model.align_roles(RowRoles.read(len(groups))))
        if model.hidden:
            factors = rng.standard_normal((n, len(model.hidden.names)))
            table = table.with_factors(np.tile(factors, (count, 1)), model.hidden)
        values = table.values
        for j in model.order:
            targeted = np.array([j in condition.targets for condition in conditions])[groups]
            roles = replace(table.roles, groups=np.where(targeted, groups, controls[0]))
            probabilities = np.tile(rng.random(n), count)
            drawn = model.equations[j].quantile(replace(table, roles=roles), values, probabilities)
            values[:, j] = model.variables[j].into_support(drawn).clip(-1e100, 1e100)
        for j, variable in enumerate(model.variables):
            if variable.limit:
                values[values[:, j] < variable.limit, j] = 0
        roles = replace(table.roles, groups=groups, exogenous=np.zeros((len(groups), 0)))
        means = measure(replace(table, roles=roles, hidden=None))
        return means - means[controls[0]]
