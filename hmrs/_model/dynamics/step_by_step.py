"""A series, in which each step's equations are solved given the steps before."""

from hmrs._data.measured_table import Table
from hmrs._model.sampling import complete
from hmrs._model.series.timing import Timing
from hmrs._model.series.window import read_window
from hmrs._model.structure import Structure

from .base import Dynamics


class StepByStep(Dynamics):
    has_steps = True

    def __init__(self, model: Structure, timing: Timing) -> None:
        super().__init__(model)
        self.timing, self.lags = timing, timing.depth

    def as_equations_read(self, table: Table) -> Table:
        return complete(self.model, read_window(table, self.timing, None).as_weighted())
