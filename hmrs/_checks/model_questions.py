"""What the checks and the report ask about how a model's equations are solved."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._model.equilibrium.system import runaways
from hmrs._model.sampling import complete
from hmrs._model.series.window import read_window
from hmrs._model.structure import Structure
from hmrs._search.screens.means import measure_means

# The same noise serves every condition, so these few rows give a shift to about 1%.
_ROWS_FOR_A_CONDITION = 500


@dataclass
class _Questions:
    model: Structure

    @property
    def explains_rows(self) -> bool:
        return not self.model.equilibrium

    @property
    def has_steps(self) -> bool:
        return bool(self.model.timing)

    @property
    def lags(self) -> int:
        return self.model.timing.depth if self.model.timing else 0

    def is_stable(self, held: Iterable[int] = ()) -> bool:
        if not self.model.equilibrium:
            return True
        free = ~np.isin(np.arange(len(self.model.names)), list(held))
        return not runaways(self.model.equilibrium.slopes * free)

    def as_equations_read(self, table: Table) -> Table:
        model, table = self.model, table.as_weighted()
        if model.equilibrium:
            return table
        return complete(model, read_window(table, model.timing, None) if model.timing else table)

    def parents_of(self, j: int) -> tuple[int, ...]:
        return tuple((self.model.equilibrium or self.model).equations[j].parents)

    def form_of(self, j: int) -> str:
        return (self.model.equilibrium or self.model).equations[j].form

    def condition_means(self) -> np.ndarray:
        assert self.model.equilibrium
        return self.model.equilibrium.baseline + self.condition_shifts()

    def condition_shifts(self) -> np.ndarray | None:
        model = self.model
        if model.equilibrium:
            return model.equilibrium.shifts(len(model.conditions))
        has_controls = any(condition.control for condition in model.conditions)
        has_targets = any(condition.targets for condition in model.conditions)
        return (
            _simulated_shifts(model) if has_controls and has_targets and not model.timing else None
        )


def dynamics_of(model: Structure) -> _Questions:
    return _Questions(model)


def _simulated_shifts(model: Structure) -> np.ndarray:
    """Draw each condition with only its targets' equations changed, as the graph would have it."""
    count, rows, p = len(model.conditions), _ROWS_FOR_A_CONDITION, len(model.variables)
    control = next(k for k, own in enumerate(model.conditions) if own.control)
    groups, rng = np.repeat(np.arange(count), rows), np.random.default_rng(0)
    roles = model.in_own_terms(RowRoles.read(len(groups)))
    table = Table.of(np.full((len(groups), p), np.inf, order="F"), model.variables, roles)
    hidden = model.hidden
    if hidden:
        factors = rng.standard_normal((rows, len(hidden.names)))
        table = table.with_factors(np.tile(factors, (count, 1)), hidden)
    for j in model.order:
        hit = np.array([j in own.targets for own in model.conditions])[groups]
        seen = replace(table, roles=replace(table.roles, groups=np.where(hit, groups, control)))
        drawn = model.equations[j].quantile(seen, table.values, np.tile(rng.random(rows), count))
        table.values[:, j] = model.variables[j].into_support(drawn).clip(-1e100, 1e100)
    values = table.values
    for j, own in enumerate(model.variables):
        if own.limit:
            values[values[:, j] < own.limit, j] = 0
    levels = measure_means(
        values, table.kinds, groups, table.log_sizes, np.zeros((len(groups), 0))
    ).levels
    return levels - levels[control]
