"""A user's table as the search reads it: its rows and columns in the order of their content."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from hmrs._data.categories import LEVELLED, Labels
from hmrs._data.knowledge import Constraints, resolve_knowledge
from hmrs._data.measured_table import ENOUGH_ROWS, Table
from hmrs._data.ordering import column_order, row_order
from hmrs._data.row_roles import RowRoles, too_many_labels
from hmrs._data.validation import FEWEST_ROWS
from hmrs._data.variables import Variable, read_kinds
from hmrs._data.weights import effective_rows
from hmrs._equations.imputation import fill_gaussian
from hmrs._families.detection import detect_kinds

from .forms import Design


@dataclass(frozen=True)
class SortedTable:
    """A node is a column of `table`, and `columns[node]` is the user's index of it."""

    table: Table
    known: Constraints
    columns: np.ndarray
    variables: list[Variable]

    @classmethod
    def of(
        cls,
        values: np.ndarray,
        ranges: np.ndarray,
        names: Sequence[Hashable],
        roles: RowRoles,
        prior_knowledge: Any,
        kinds: Any,
        labels: Labels,
    ) -> Self:
        nodes = np.argsort(columns := column_order(values, ranges))
        known = resolve_knowledge(prior_knowledge, names).take(columns)
        given = {int(nodes[j]): kind for j, kind in read_kinds(kinds, names).items()}
        keys = roles.groups, roles.log_sizes, *roles.exogenous.T
        rows = row_order([*(values[:, j] for j in columns), *keys])
        values, roles = values.T[np.ix_(columns, rows)].T, roles.take(rows)
        names = [names[j] for j in columns]
        described = zip(
            names,
            detect_kinds(values, given, names, roles.groups, roles.log_sizes, ENOUGH_ROWS),
            values.T,
            strict=True,
        )
        variables = [Variable.of(*own, labels.get(own[0], ())) for own in described]
        return cls(Table.of(values, variables, roles), known, columns, variables)

    @property
    def names(self) -> list[Hashable]:
        return [own.name for own in self.variables]

    def as_given(self, by_node: Sequence[Any]) -> list[Any]:
        """Put what has an entry for each node into the user's order."""
        return [by_node[node] for node in np.argsort(self.columns)]

    def task(self, table: Table | None = None, known: Constraints | None = None) -> Design:
        """Fill the open cells, and list the conditions that acted on each node."""
        table, targeted = self.table if table is None else table, None
        if table.roles.targets is not None:
            hits = list(enumerate(table.roles.targets.values()))
            targeted = [tuple(group for group, hit in hits if j in hit) for j in self.columns]
        return Design.of(
            fill_gaussian(table, np.random.default_rng(0)), known or self.known, targeted
        )


def check_roles(roles: RowRoles, names: Sequence[Hashable], kinds: Any, feedback: bool) -> None:
    if (labels := len(roles.labels) + roles.exogenous.shape[1]) > len(roles.groups) / 2:
        raise too_many_labels(labels, len(roles.groups))
    # Responses over time and equilibria follow slopes, which a few levels do not have.
    other = "time" if roles.time is not None else "feedback" if feedback else None
    levelled = [names[j] for j, kind in read_kinds(kinds, names).items() if kind in LEVELLED]
    if other and levelled:
        raise ValueError(
            f"A fit with {other} takes no categorical or ordinal column, such as {levelled[0]!r}. "
            "Give it as a condition or, if it holds numbers, leave its kind open."
        )
    if other and roles.weights is not None:
        raise ValueError(f"A fit with {other} takes no weights. Drop one of the two.")
    if roles.weights is not None and (rows := effective_rows(roles.weights)) < FEWEST_ROWS:
        raise ValueError(
            f"The weights are so uneven that the rows count as {rows}, and {FEWEST_ROWS} are "
            "needed. Check the largest weights, or trim them."
        )
