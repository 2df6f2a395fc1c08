"""What the rest of the library may ask about the way in which a model's equations are solved."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._model.intervals import SLOPE_DRAWS
from hmrs._model.rows import Intervention, Population, Quantity, Rows
from hmrs._model.structure import Edge, Structure
from hmrs._notices import Notice

if TYPE_CHECKING:
    from hmrs._model.responses.base import Responses

# What-ifs average over this many drawn rows, for an error below 1% of a deviation. A wide model
# gets fewer, which take 160 MB, and its intervals allow for that.
_DRAWN_ROWS, _DRAWN_CELLS = 20_000, 20_000_000
# The pairs of a cause and a descendant whose effects take a few minutes at most: if each is a
# straight line, and if not. They count work, not seconds, so that every run gives the same result.
MOST_PAIRS, MOST_CURVED_PAIRS = 200_000, 10_000
_OF_SHARES = (
    "The columns are shares. This changes the amounts behind them, and gives those as shares of "
    "each row's total before the change."
)


class Dynamics(ABC):
    """One way to solve the equations. Code elsewhere asks this, and never the type of the model.

    Tables come from `Structure.read`. `conditions_unknown` says that the model has conditions, and
    those of the rows are not given.

    Attributes
    ----------
    explains_rows : bool
        Whether the equations describe single rows, and so have residuals.
    has_steps : bool
        Whether rows follow each other in time, so that an answer has a row for each step.
    lags : int
        The deepest lag.
    mixes_conditions : bool
        Whether it can answer for rows whose conditions are unknown.
    what_if_draws, rows_for_a_draw : int
        How often a what-if draws the slopes, and through how many rows it follows each draw.
    undecided_rule : {"difference", "ratio", None}
        How a what-if's interval takes in the answer under turned edges. None leaves a caution only.
    most_pairs : int
        The pairs whose total effects can be estimated at once.
    """

    explains_rows = True
    has_steps = False
    lags = 0
    mixes_conditions = True
    what_if_draws = SLOPE_DRAWS
    rows_for_a_draw: int
    undecided_rule: Literal["difference", "ratio"] | None
    most_pairs: int

    def __init__(self, model: Structure) -> None:
        self.model = model

    # The equations

    @abstractmethod
    def parents_of(self, variable: int) -> tuple[int, ...]:
        """Return the parents in its equation, numbered as `Structure.parent_name` takes them."""

    @abstractmethod
    def form_of(self, variable: int) -> str:
        """Return the variable's equation in words."""

    @abstractmethod
    def scales_of(self, edge: Edge) -> tuple[str, str]:
        """Return the scales of the cause and of the effect, on which the weight is a slope."""

    @abstractmethod
    def verify(self) -> None:
        """Raise ValueError, IndexError or TypeError if the model's parts do not fit together."""

    def as_stored(self) -> Structure:
        """Return the model, with any mark that keeps an older release from misreading its file."""
        return self.model

    def reached(self, causes: Iterable[int]) -> list[int]:
        """Return the causes and all that they reach at any lag, in the model's order."""
        reached, edges = set(causes), self.model.edge_list
        while True:
            children = {edge.effect for edge in edges if edge.cause in reached}
            if children <= reached:
                return [j for j in self.model.order if j in reached]
            reached |= children

    def breadth(self, cause: int) -> int:
        """Return what ranks the causes, where there are too many to give the effects of all."""
        return len(self.reached([cause]))

    def is_stable(self, held: Iterable[int] = ()) -> bool:
        """Whether each row's equations have a stable solution, with the `held` variables set."""
        return True

    # Interventions

    @abstractmethod
    def propagate(
        self, steps: Iterable[Any], intervention: Intervention, parameters: Any = None
    ) -> Iterator[Rows]:
        """Yield the rows of each step as they would be under the intervention, with their noise.

        Parameters
        ----------
        steps : iterable of Rows
            The rows without it, of this dynamics' class. Without time there is one step.
        intervention : Intervention
            It holds at every step.
        parameters : optional
            A draw from `drawn_parameters`, in place of the estimates.
        """

    @abstractmethod
    def drawn_parameters(self, variables: Iterable[int], rng: np.random.Generator) -> Any:
        """Draw at least these variables' slopes from their sampling distribution."""

    @abstractmethod
    def population(
        self,
        table: Table | None,
        conditions_unknown: bool,
        intervention: Intervention,
        rng: np.random.Generator,
    ) -> Population:
        """Return the rows that a what-if averages over: the table's, or else drawn ones."""

    @abstractmethod
    def variance_of_mean(
        self, population: Population, quantity: Quantity, after: Rows, mean: float
    ) -> float:
        """Return what the sampling of rows gives a what-if's `mean`, on its interval's scale."""

    def still_moving(self, responses: np.ndarray, noise: np.ndarray | float) -> np.ndarray:
        """Mark the quantities that have not settled, given their responses at each step so far.

        `noise` is the standard error of one step's response.
        """
        return np.zeros(responses.shape[1], bool)

    def cautions(self, reached: Sequence[int]) -> list[Notice]:
        """Return what a what-if's reader must know of such a model."""
        return [Notice("amounts_behind_shares", _OF_SHARES)] if self._has_total else []

    @property
    def _has_total(self) -> bool:
        return bool(self.model.hidden and self.model.hidden.total)

    @abstractmethod
    def responses(
        self, table: Table, causes: Sequence[int], references: Mapping[int, float]
    ) -> "Responses":
        """Return what total effects summarise. The table is from `prepare_table`."""

    # Rows

    @abstractmethod
    def prepare_table(self, table: Table) -> Table:
        """Return the rows as the fit had them: lagged, weighted and filled in."""

    @abstractmethod
    def sample(
        self, roles: RowRoles, do: Mapping[int, float], rng: np.random.Generator
    ) -> tuple[np.ndarray, pd.Index | None]:
        """Draw a row for each of the roles. Return them, and their index if they need one."""

    def needed_to_predict(self, variable: int) -> list[int]:
        return [parent % len(self.model.variables) for parent in self.parents_of(variable)]

    @abstractmethod
    def predict(self, table: Table, conditions_unknown: bool, variable: int) -> np.ndarray:
        """Return a column of means or, without a mean, one for each category. Rows are as given."""

    @abstractmethod
    def score(self, table: Table, conditions_unknown: bool) -> float:
        """Return the weighted mean of the rows' log likelihoods."""

    # Experiments

    def condition_shifts(self, measure: Callable[[Table], np.ndarray]) -> np.ndarray | None:
        """Return [condition, variable]: the shift in the mean latent value that the graph predicts.

        It is None if no experiment has a known target, and controls to be compared with.
        `measure` gives the same means of a table, for dynamics that have to draw one.
        """
        return None

    def condition_means(self) -> np.ndarray | None:
        """Return [condition, variable]: the mean latent values, if it explains no single row."""
        return None

    @property
    def _drawn_rows(self) -> int:
        return min(_DRAWN_ROWS, _DRAWN_CELLS // len(self.model.variables))

    @property
    def _worth_of_drawn_rows(self) -> float:
        """Their mean has the error of the fitted table's, and that of the draws."""
        return 1 / (1 / self.model.rows + 1 / self._drawn_rows)


def require(needs: Mapping[str, bool]) -> None:
    """Raise the first of the needs that is not met."""
    for need, met in needs.items():
        if not met:
            raise ValueError(need)
