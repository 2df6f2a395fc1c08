"""A screen, whose equations may have loops and are all solved together."""

from collections.abc import Callable, Iterable

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._model.equilibrium.system import Equilibrium, runaways
from hmrs._model.structure import Structure

from .base import Dynamics


class AtEquilibrium(Dynamics):
    explains_rows = False

    def __init__(self, model: Structure, system: Equilibrium) -> None:
        super().__init__(model)
        self.system = system

    def parents_of(self, variable: int) -> tuple[int, ...]:
        return self.system.equations[variable].parents

    def form_of(self, variable: int) -> str:
        return self.system.equations[variable].form

    def is_stable(self, held: Iterable[int] = ()) -> bool:
        slopes = self.system.slopes.copy()
        slopes[:, list(held)] = 0
        return not runaways(slopes)

    def as_equations_read(self, table: Table) -> Table:
        return table.as_weighted()

    def condition_shifts(self, measure: Callable[[Table], np.ndarray]) -> np.ndarray | None:
        if not any(condition.targets for condition in self.model.conditions):
            return None
        return self.system.shifts(len(self.model.conditions))

    def condition_means(self) -> np.ndarray:
        return self.system.baseline + self.system.shifts(len(self.model.conditions))
