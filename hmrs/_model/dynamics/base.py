"""What the rest of the library may ask about the way in which a model's equations are solved."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._model.structure import Structure


class Dynamics(ABC):
    """One way to solve the equations. Code elsewhere asks this, and never the type of the model.

    Attributes
    ----------
    explains_rows : bool
        Whether the equations describe single rows, and so have residuals.
    has_steps : bool
        Whether rows follow each other in time, so that an answer has a row for each step.
    lags : int
        The deepest lag.
    """

    explains_rows = True
    has_steps = False
    lags = 0

    def __init__(self, model: Structure) -> None:
        self.model = model

    def parents_of(self, variable: int) -> tuple[int, ...]:
        """Return the parents in its equation, numbered as `Structure.parent_name` takes them."""
        return self.model.equations[variable].specification.parents

    def form_of(self, variable: int) -> str:
        """Return the variable's equation in words."""
        return self.model.equations[variable].form

    def is_stable(self, held: Iterable[int] = ()) -> bool:
        """Whether the equations have a stable solution, with the `held` variables set."""
        return True

    @abstractmethod
    def as_equations_read(self, table: Table) -> Table:
        """Return rows from `Structure.read` as the fit had them: weighted, lagged and filled in."""

    def condition_shifts(self, measure: Callable[[Table], np.ndarray]) -> np.ndarray | None:
        """Return [condition, variable]: the shift in the mean latent value that the graph predicts.

        It is None if no experiment has a known target, and controls to be compared with.
        `measure` gives the same means of a table, for dynamics that have to draw one.
        """
        return None

    def condition_means(self) -> np.ndarray | None:
        """Return [condition, variable]: the mean latent values, if it explains no single row."""
        return None
