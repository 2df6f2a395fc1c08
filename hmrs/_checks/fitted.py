"""A fitted estimator and its table, seen in one way whatever the estimator."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted, has_fit_parameter

from hmrs._data.validation import check_table

from .link_equations import LinkEquation, PositiveTable


@dataclass(frozen=True)
class Fitted:
    """An equation for each column, and the rows that the estimator did not set aside.

    Under one link these are a `LinkEquation` each and a `PositiveTable`. Otherwise they are
    AdaptiveHMRS's own equations and its `Measured` table, which answer the same calls.
    """

    model: Any
    table: Any
    equations: list[Any]
    # Each row's position in the user's table, and the number of rows there.
    rows: np.ndarray
    all_rows: int

    @property
    def names(self) -> list[Hashable]:
        return self.model.variable_names_

    @property
    def link(self) -> str | None:
        return self.model.link_

    @property
    def recorded(self) -> np.ndarray:
        """The table's values, with NaN for those that the estimator filled in."""
        if self.link:
            return self.table.values
        return np.where(self.table.observed, self.table.values, np.nan)

    def take(self, rows: np.ndarray) -> Self:
        return replace(self, table=self.table.take(rows), rows=self.rows[rows])


def open_fit(model: Any, X: Any, conditions: Any = None, sizes: Any = None) -> Fitted:
    check_is_fitted(model)
    if not hasattr(model, "link_"):
        raise ValueError(
            f"{type(model).__name__} has no equations to judge. "
            "Use HMRS, RefinedHMRS or AdaptiveHMRS."
        )
    refuse_unused(model, conditions=conditions, sizes=sizes)
    values, names = check_table(X, positive=bool(model.link_), gaps=not model.link_)
    if len(names) != model.n_features_in_ or (
        hasattr(X, "columns") and names != model.variable_names_
    ):
        raise ValueError("X must have the columns that the model was fitted to, in their order.")
    n = len(values)
    if not model.link_:
        return Fitted(model, model.table(X, conditions, sizes), model.equations_, np.arange(n), n)
    fitted = Fitted(model, PositiveTable(values), _link_equations(model), np.arange(n), n)
    return fitted.take(np.flatnonzero(~_set_aside(model, values)))


def refuse_unused(model: Any, **given: Any) -> None:
    for name, value in given.items():
        if value is not None and not has_fit_parameter(model, name):
            raise ValueError(f"{type(model).__name__} takes no {name}. Use AdaptiveHMRS.")


def _link_equations(model: Any) -> list[LinkEquation]:
    parents: list[list[int]] = [[] for _ in model.adjacency_]
    for cause, effect in np.argwhere(model.adjacency_).tolist():
        parents[effect].append(cause)
    return [
        LinkEquation(child, np.array(own, dtype=int), model.link_, model.adjacency_[own, child])
        for child, own in enumerate(parents)
    ]


def _set_aside(model: Any, values: np.ndarray) -> np.ndarray:
    """Mark the rows with a cell of `outliers_`."""
    marked = np.zeros(len(values), dtype=bool)
    place = {name: j for j, name in enumerate(model.variable_names_)}
    for row, name, value in getattr(model, "outliers_", pd.DataFrame()).itertuples(index=False):
        alike = np.flatnonzero(values[:, place[name]] == value)
        # If the rows have since been sorted or selected, only the value tells.
        marked[int(row) if row in alike else alike] = True
    return marked
