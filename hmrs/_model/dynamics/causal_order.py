"""Independent rows, in which each equation is solved after those of its causes."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._model.sampling import complete

from .base import Dynamics

# The same noise serves every condition, so these few rows give a shift to about 1%.
_ROWS_FOR_A_CONDITION = 500


class InCausalOrder(Dynamics):
    def as_equations_read(self, table: Table) -> Table:
        return complete(self.model, table.as_weighted())

    def condition_shifts(self, measure: Callable[[Table], np.ndarray]) -> np.ndarray | None:
        """Draw each condition with only its targets' equations changed."""
        model, conditions = self.model, self.model.conditions
        controls = [k for k, condition in enumerate(conditions) if condition.control]
        if not controls or not any(condition.targets for condition in conditions):
            return None
        count, n, rng = len(conditions), _ROWS_FOR_A_CONDITION, np.random.default_rng(0)
        groups = np.repeat(np.arange(count), n)
        values = np.full((len(groups), len(model.variables)), np.inf, order="F")
        table = Table.of(values, model.variables, model.in_own_terms(RowRoles.read(len(groups))))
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
