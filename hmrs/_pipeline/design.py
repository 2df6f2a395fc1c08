"""A table on its way to a graph, with all that the stages have found out about it."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from hmrs._data.categories import Labels
from hmrs._data.composition import Composition
from hmrs._data.knowledge import Constraints, resolve_knowledge
from hmrs._data.measured_table import ENOUGH_ROWS, Table
from hmrs._data.ordering import column_order, row_order
from hmrs._data.row_roles import RowRoles
from hmrs._data.variables import Variable, read_kinds
from hmrs._families.detection import detect_kinds
from hmrs._model.series.time_terms import Timing
from hmrs._model.series.total import Total
from hmrs._notices import Notice
from hmrs._search.scores.forms.score import Targeted

from .options import Options
from .search import SearchProblem

if TYPE_CHECKING:
    from .linear_search import LinearSearch
    from .stages.experiments import Experiments
    from .stages.factors.finder import FactorFinder
    from .stages.initial_fit import InitialFit
    from .stages.pilot import Pilot


def no_outliers() -> pd.DataFrame:
    return pd.DataFrame(columns=["row", "column", "value"])


@dataclass(frozen=True)
class Design:
    """Its rows and columns are sorted by their content, so that the user's order cannot matter.

    A *node* is a column's place in that order.

    Attributes
    ----------
    original, prior : Table and Constraints
        The table and the prior knowledge as the user gave them. No stage changes them.
    columns : ndarray of shape (p,)
        The user's index of each node.
    table, constraints : Table and Constraints
        The same, as the stages have left them. In a series they have further columns for the lags.
    targeted : list of tuples, or None
        For each node, the conditions that acted on it. None means that they are to be sought.
    search_rows : int or None
        If set, only so many of the first rows count as evidence for an edge.
    composition : Composition or None
        The columns that are parts of a total, if any are.
    total : Total or None
        In a series, how that total was drawn. `table` then holds the amounts behind the parts.
    outliers : DataFrame
        The row, column and value of each cell that was set aside, as the user numbers them.
    """

    original: Table
    prior: Constraints
    variables: list[Variable]
    columns: np.ndarray
    options: Options
    table: Table
    constraints: Constraints
    targeted: Targeted = None
    search_rows: int | None = None
    composition: Composition | None = None
    total: Total | None = None
    outliers: pd.DataFrame = field(default_factory=no_outliers)
    notices: tuple[Notice, ...] = ()
    # What the stages for time, experiments, factors and the first fits leave behind.
    timing: Timing | None = None
    experiments: "Experiments | None" = None
    factors: "FactorFinder | None" = None
    pilot: "Pilot | None" = None
    initial: "InitialFit | None" = None
    linear_search: "LinearSearch | None" = None

    @classmethod
    def of(
        cls,
        values: np.ndarray,
        ranges: np.ndarray,
        names: Sequence[Hashable],
        roles: RowRoles,
        options: Options,
        labels: Labels | None = None,
        words: Mapping[Hashable, tuple[str, str]] | None = None,
    ) -> Self:
        """Sort the table, and find each column's kind.

        `ranges` holds each column's lowest and highest value. A column that was text has `labels`
        for its categories or, if it is binary, two `words`.
        """
        columns = column_order(values, ranges)
        nodes = np.argsort(columns)
        prior = resolve_knowledge(options.prior_knowledge, names).take(columns)
        given = {int(nodes[j]): kind for j, kind in read_kinds(options.kinds, names).items()}
        keys = roles.groups, roles.log_sizes, *roles.exogenous.T
        rows = row_order([*(values[:, j] for j in columns), *keys])
        values, roles = values.T[np.ix_(columns, rows)].T, roles.take(rows)
        names = [names[j] for j in columns]
        kinds = detect_kinds(values, given, names, roles.groups, roles.log_sizes, ENOUGH_ROWS)
        variables = []
        for name, kind, column in zip(names, kinds, values.T, strict=True):
            variable = Variable.of(name, kind, column, (labels or {}).get(name, ()))
            if words and variable.family.two_valued:
                variable = replace(variable, words=words.get(name))
            variables.append(variable)
        table = Table.of(values, variables, roles)
        return cls(table, prior, variables, columns, options, table, prior)

    @property
    def names(self) -> list[Hashable]:
        return [variable.name for variable in self.variables]

    @cached_property
    def search_problem(self) -> SearchProblem:
        """What a search for the graph reads."""
        problem = SearchProblem(self.table, self.constraints, self.targeted)
        return problem if self.search_rows is None else problem.take(slice(self.search_rows))

    @property
    def experiments_decide(self) -> bool:
        """Whether the graph comes from the means under experiments, and not from single rows."""
        return bool(self.experiments and self.experiments.reason_to_decide)

    def in_users_order(self, by_node: Sequence[Any]) -> list[Any]:
        return [by_node[node] for node in np.argsort(self.columns)]

    def with_notices(self, *notices: Notice) -> Self:
        return replace(self, notices=(*self.notices, *notices))
