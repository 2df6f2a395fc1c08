"""A fitted estimator and its table, seen in one way whatever the estimator."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from hmrs._inputs.validation import check_table

from .link_equations import LinkEquation, PositiveTable


@dataclass(frozen=True)
class Fitted:
    """An equation for each column, and the rows that the estimator did not set aside."""

    model: Any
    table: Any
    equations: list[Any]
    # Each row's position in the user's table.
    rows: np.ndarray

    @property
    def names(self) -> list[Hashable]:
        return self.model.variable_names_

    @property
    def link(self) -> str:
        return self.model.link_

    @property
    def recorded(self) -> np.ndarray:
        """The table's values, with NaN for those that the estimator filled in."""
        return self.table.values

    def take(self, rows: np.ndarray) -> Self:
        return replace(self, table=self.table.take(rows), rows=self.rows[rows])


def open_fit(model: Any, X: Any) -> Fitted:
    check_is_fitted(model)
    if not hasattr(model, "link_"):
        raise ValueError(
            f"{type(model).__name__} has no equations to judge. Use HMRS or RefinedHMRS."
        )
    values, names = check_table(X)
    if len(names) != model.n_features_in_ or (
        hasattr(X, "columns") and names != model.variable_names_
    ):
        raise ValueError("X must have the columns that the model was fitted to, in their order.")
    fitted = Fitted(model, PositiveTable(values), _link_equations(model), np.arange(len(values)))
    return fitted.take(np.flatnonzero(~_set_aside(model, X, values)))


def _link_equations(model: Any) -> list[LinkEquation]:
    parents: list[list[int]] = [[] for _ in model.adjacency_]
    for cause, effect in np.argwhere(model.adjacency_).tolist():
        parents[effect].append(cause)
    return [
        LinkEquation(child, np.array(own, dtype=int), model.link_, model.adjacency_[own, child])
        for child, own in enumerate(parents)
    ]


def _set_aside(model: Any, X: Any, values: np.ndarray) -> np.ndarray:
    """Mark the rows with a cell of `outliers_`.

    The cells are found by value, so the rows may since have been sorted or selected.
    """
    marked = np.zeros(len(values), dtype=bool)
    outliers = getattr(model, "outliers_", pd.DataFrame(columns=["column", "value"]))
    place = {name: j for j, name in enumerate(model.variable_names_)}
    for name, wild in outliers.groupby("column", sort=False).value:
        marked |= np.isin(values[:, place[name]], wild)
    return marked
