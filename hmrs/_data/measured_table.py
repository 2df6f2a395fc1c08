"""A table as it was measured."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hmrs._compiled.centring import centred
from hmrs._families import family_of
from hmrs._families.family import Family

from .factors import HiddenFactors
from .ordering import row_order
from .row_roles import RowRoles
from .variables import Variable
from .weights import in_proportion

# So many rows show a column's kind and an equation's form. With more, any misfit is significant. A
# judgement.
ENOUGH_ROWS = 2000


@dataclass(frozen=True)
class Table:
    """The values of a table, with what is known about its columns and rows.

    Attributes
    ----------
    values : ndarray of shape (n, p)
        Cells that are not `observed` hold NaN at first, and then a draw from a model.
        Under a hidden size, these are the amounts behind what was recorded.
    observed : ndarray of shape (n, p)
        False for a gap, a cell below a limit and a cell that was set aside.
    ceilings : ndarray of shape (n, p)
        The limit that a censored cell lies below; infinite elsewhere.
    lags : int
        In a series, the `p` columns are followed by their values one step earlier, then two steps
        earlier, and so on up to `lags`. Those have no equations.
    """

    values: np.ndarray
    observed: np.ndarray
    ceilings: np.ndarray
    kinds: tuple[str, ...]
    roles: RowRoles
    hidden: HiddenFactors | None = None
    lags: int = 0

    @classmethod
    def of(cls, values: np.ndarray, variables: Sequence[Variable], roles: RowRoles) -> "Table":
        """Mark the cells that lie below a limit."""
        ceilings = np.broadcast_to(np.inf, values.shape)
        censored = {j: variable for j, variable in enumerate(variables) if variable.limit}
        if censored:
            values, ceilings = values.copy(), ceilings.copy()
            for j, variable in censored.items():
                below = values[:, j] <= variable.low
                values[below, j] = np.nan
                ceilings[below, j] = variable.limit
        return cls(
            values,
            ~np.isnan(values),
            ceilings,
            tuple(variable.kind for variable in variables),
            roles,
        )

    def __len__(self) -> int:
        return len(self.values)

    @property
    def p(self) -> int:
        return len(self.kinds) // (self.lags + 1)

    @cached_property
    def families(self) -> tuple[Family, ...]:
        return tuple(map(family_of, self.kinds))

    def columns_where(self, holds: Callable[[Family], bool]) -> np.ndarray:
        """Mark the columns of whose family something holds."""
        return np.array([holds(family) for family in self.families], bool)

    @property
    def groups(self) -> np.ndarray:
        return self.roles.groups

    @property
    def group_count(self) -> int:
        return max(len(self.roles.labels), 1)

    @property
    def groups_are_units(self) -> bool:
        """Whether they are a panel's units, each with its own baseline in every equation."""
        return self.group_count > 1 and self.roles.labels == self.roles.unit_labels

    @property
    def log_sizes(self) -> np.ndarray:
        return self.roles.log_sizes

    def take(self, rows: np.ndarray | slice) -> "Table":
        def taken(cells: np.ndarray) -> np.ndarray:
            if not any(cells.strides):
                return np.broadcast_to(np.inf, (len(self.groups[rows]), cells.shape[1]))
            # Equations read whole columns, so each column is kept contiguous.
            return cells[rows] if isinstance(rows, slice) else cells.T.take(rows, axis=1).T

        cells = (taken(self.values), taken(self.observed), taken(self.ceilings))
        return Table(*cells, self.kinds, self.roles.take(rows), self.hidden, self.lags)

    def take_columns(self, columns: np.ndarray) -> "Table":
        cells = (self.values[:, columns], self.observed[:, columns], self.ceilings[:, columns])
        hidden = self.hidden and self.hidden.take(columns)
        return Table(*cells, tuple(self.kinds[j] for j in columns), self.roles, hidden)

    def in_content_order(self, columns: Sequence[int]) -> "Table":
        """Return the rows in an order that their present one has no part in."""
        keys = (cells[:, j] for cells in (self.values, self.ceilings) for j in columns)
        return self.take(row_order([*keys, self.groups, self.log_sizes, *self.roles.exogenous.T]))

    def as_weighted(self, whole: bool = False) -> "Table":
        """Return the rows in proportion to their weights, if they have any."""
        if self.roles.weights is None:
            return self
        drawn = self.take(in_proportion(self.roles.weights, whole))
        return replace(drawn, roles=replace(drawn.roles, weights=None, copied=True))

    @cached_property
    def design_effect(self) -> float:
        """Kish's factor on the variance of a mean. It is 1 without survey weights."""
        return float(np.mean(self.roles.copies))

    def in_given_order(self) -> "Table":
        return self.take(np.argsort(self.roles.positions))

    @property
    def recorded(self) -> np.ndarray:
        """The values without anything that was drawn: NaN for a gap, and 0 below a limit."""
        if self.observed.all():
            return self.values * self.hidden_sizes if self.hidden else self.values
        open_cells = np.where(np.isfinite(self.ceilings), 0, np.nan)
        return np.where(self.observed, self.values * self.hidden_sizes, open_cells)

    def with_values(self, values: np.ndarray) -> "Table":
        return replace(self, values=values)

    @cached_property
    def covariates(self) -> np.ndarray:
        """The terms that every equation has, a row for each."""
        factors = self.roles.factors.T
        if self.hidden and self.hidden.total:
            # The total of a composition is an effect of the amounts, and so no term.
            factors = factors[1:]
        if not self.roles.exogenous.size:
            return factors
        return np.vstack([factors, self.roles.exogenous.T])

    @cached_property
    def hidden_sizes(self) -> np.ndarray:
        """What each amount is multiplied by when it is recorded."""
        if not (self.hidden and self.hidden.exposures.any()):
            return np.broadcast_to(1.0, self.values.shape)
        return np.exp(np.outer(self.hidden.exposures, self.roles.factors[:, 0])).T

    def with_factors(self, factors: np.ndarray, hidden: HiddenFactors | None) -> "Table":
        """Return the same recorded table, under other values of the factors."""
        table = replace(self, roles=replace(self.roles, factors=factors), hidden=hidden)
        if not any(candidate and candidate.exposures.any() for candidate in (hidden, self.hidden)):
            return table
        ratios = self.hidden_sizes / table.hidden_sizes
        return replace(table, values=self.values * ratios, ceilings=self.ceilings * ratios)

    def adjusted(self, rows: np.ndarray, at: np.ndarray | None = None) -> np.ndarray:
        """Take from each row of numbers what the conditions and the covariates explain.

        With `at`, only those of the table's rows are kept.
        """
        groups = self.groups
        covariates = self.covariates
        if at is not None:
            rows = rows.take(at, axis=1)
            groups = groups[at]
            covariates = covariates[:, at]
        rows = centred(rows, groups)
        if len(covariates):
            axes = self._covariate_axes if at is None else _axes(covariates, groups)
            rows -= rows @ axes @ axes.T
        return rows

    @cached_property
    def _covariate_axes(self) -> np.ndarray:
        return _axes(self.covariates, self.groups)

    @cached_property
    def information(self) -> np.ndarray:
        """The fraction of a complete column's information that each column holds, roughly.

        With a fraction b below a limit, it is (observed + b (1 - b)) (1 - leverage of the factors).
        The formula and its floor of 0.05 are judgements.
        """
        below = np.isfinite(self.ceilings).mean(axis=0)
        # A cell below a limit still says much, unless most of the column is there.
        fraction = self.observed.mean(axis=0) + below - below**2
        if self.hidden:
            fraction = fraction * (1 - self.hidden.leverage)
        return np.maximum(fraction, 0.05)


def _axes(terms: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Return unit columns that span the terms within the groups. Some may repeat the others."""
    axes, lengths, _ = np.linalg.svd(centred(terms, groups).T, full_matrices=False)
    return axes[:, lengths > 1e-7]
