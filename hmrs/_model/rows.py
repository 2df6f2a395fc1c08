"""What `Dynamics.propagate` takes and returns: an intervention, and rows that keep their noise."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._data.variables import Variable
from hmrs._equations.equation import Equation
from hmrs._notices import Message, Option


@dataclass(frozen=True)
class Intervention:
    """A change to some variables, which are given by index.

    Attributes
    ----------
    do : dict
        The value that each is set to: one for all rows, or one for each.
    scale : dict
        The factor that each is multiplied by.
    held : collection
        Those that keep the values which they have, whatever their causes do.
    """

    do: Mapping[int, float | np.ndarray] = field(default_factory=dict)
    scale: Mapping[int, float] = field(default_factory=dict)
    held: Collection[int] = ()

    @property
    def targets(self) -> set[int]:
        return {*self.do, *self.scale}


def scaled(variable: Variable, values: np.ndarray, factor: float, strict: bool) -> np.ndarray:
    """Multiply them. If that leaves what is possible, refuse if `strict`, and otherwise mend it."""
    values = values * factor
    # An amount stays one under any factor.
    if strict and not variable.family.logged:
        possible, need = variable.family.support(values, whole=False)
        impossible = np.mean(~possible & np.isfinite(values))
        if impossible:
            text = (
                f"{variable.name!r} must be {need}, and the factor {factor:g} takes it beyond that "
                f"in {100 * impossible:.2g}% of rows. Use a smaller factor, or set a value with "
            )
            raise ValueError(Message(text, Option("do"), "."))
    return variable.into_support(values)


class Rows(ABC):
    """Rows at one step, before or after an intervention. Each dynamics keeps them its own way."""

    @abstractmethod
    def values(self, variable: int) -> np.ndarray:
        """Return the variable in each row, in the data's units."""

    @abstractmethod
    def unchanged(self) -> Self:
        """Return the same rows without the intervention."""

    @abstractmethod
    def head(self, n: int) -> Self:
        """Return the first rows, without the intervention."""

    def chances(self, variable: int, category: float) -> np.ndarray:
        """Return for each row a number whose mean is the share of this category."""
        return 1.0 * (self.values(variable) == category)

    def as_modelled(self, variable: int) -> np.ndarray:
        """Return what the variable's equation is of, and its recorded range too."""
        return self.values(variable)


@dataclass(frozen=True)
class TableRows(Rows):
    """A complete table, and the columns that an intervention `changed`.

    The table is never copied, so a change costs only the columns that it reaches. Each equation
    reads its parents from `scratch`, which has the table's shape and is filled for it just before.
    """

    table: Table
    changed: dict[int, np.ndarray]
    scratch: np.ndarray

    @staticmethod
    def of(table: Table) -> "TableRows":
        return TableRows(table, {}, np.zeros(table.values.shape, order="F"))

    def column(self, column: int) -> np.ndarray:
        """Return it as the equations read it, which under a hidden size is the amount behind it."""
        return self.changed[column] if column in self.changed else self.table.values[:, column]

    def values(self, variable: int) -> np.ndarray:
        return self.column(variable) * self.table.hidden_sizes[:, variable]

    def unchanged(self) -> Self:
        return replace(self, changed={})

    def head(self, n: int) -> Self:
        # Taken by index, since a slice would keep all the rows in memory.
        table = self.table.take(np.arange(min(n, len(self.table))))
        return replace(self, table=table, changed={}, scratch=np.zeros_like(table.values))

    def inputs_of(self, equation: Equation) -> np.ndarray:
        """Return values in which the equation's parents are right, until the next call."""
        for parent in equation.specification.parents:
            self.scratch[:, parent] = self.column(parent)
        return self.scratch

    def update(self, equation: Equation, variable: Variable) -> None:
        """Let the variable answer to any change in its parents. Each row keeps its noise."""
        if not self.changed.keys().isdisjoint(equation.specification.parents):
            after = equation.respond(self.table, self.inputs_of(equation))
            self.changed[equation.column] = variable.into_support(after)


class Quantity(NamedTuple):
    """What a what-if averages: a variable or, if it has no mean, the share of one `category`."""

    variable: int
    category: float | None
    # An amount's interval is taken on the log scale, where a skewed mean is nearer Gaussian.
    logged: bool

    def of(self, rows: Rows) -> np.ndarray:
        if self.category is None:
            return rows.values(self.variable)
        return rows.chances(self.variable, self.category)

    def unit(self, values: np.ndarray) -> float:
        """Return what to divide by, so that an error of the mean is on the interval's scale."""
        mean = float(values.mean())
        return mean if self.logged and mean > 0 else 1.0


@dataclass(frozen=True)
class Population:
    """The rows that a what-if averages over.

    Attributes
    ----------
    start : Rows
        As they are before the change.
    steps : iterable of Rows
        As they would be from then on without it. A series' steps have no end, and serve once.
    size : float
        The number of independent measured rows that they are worth.
    copies : int
        How often each row stands among them, copy after copy.
    recorded : ndarray or None
        The user's values, if `start` holds only what lies behind them.
    """

    start: Rows
    steps: Iterable[Rows]
    size: float
    copies: int = 1
    recorded: np.ndarray | None = None

    def mean(self, quantity: Quantity) -> float:
        if self.recorded is not None:
            column = self.recorded[:, quantity.variable]
            column = column[~np.isnan(column)]
            if len(column):
                values = column if quantity.category is None else column == quantity.category
                return float(values.mean())
        return float(quantity.of(self.start).mean())
