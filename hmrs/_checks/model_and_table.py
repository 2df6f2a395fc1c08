"""From a fitted estimator or a model, and a table, to the model and the rows that it describes."""

from collections.abc import Hashable
from typing import Any
from zlib import crc32

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted, has_fit_parameter

from hmrs._data.categories import with_codes
from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._data.validation import check_table, row_count
from hmrs._legacy.models import model_from_table
from hmrs._model.causal_model import CausalModel

from .directions import with_margins


def model_and_table(
    fitted: Any, X: Any, whole: bool = False, checked: bool = True, **given: Any
) -> tuple[CausalModel, Table]:
    """Return the model of an estimator or the model itself, and `X` as its equations read it.

    Open cells are filled in, and a series comes as its window. Under one link, rows with
    `outliers_` go unless `whole`. Without `checked`, an estimator's model is as its fit left it.
    `given` are the rows' roles, as `fit` takes them.
    """
    given = {name: value for name, value in given.items() if value is not None}
    if isinstance(fitted, CausalModel):
        return _with_rows(fitted, X, RowRoles.read(row_count(X), **given))
    check_is_fitted(fitted)
    if not hasattr(fitted, "link_"):
        raise ValueError(
            f"{type(fitted).__name__} has no equations to judge. "
            "Use HMRS, RefinedHMRS or AdaptiveHMRS."
        )
    X = with_codes(X, getattr(fitted, "_level_labels_", {}))
    values, names, _ = check_table(X, positive=bool(fitted.link_), gaps=not fitted.link_)
    if len(names) != fitted.n_features_in_ or (
        hasattr(X, "columns") and names != fitted.variable_names_
    ):
        raise ValueError("X must have the columns that the model was fitted to, in their order.")
    if hasattr(fitted, "_fit_"):
        model = fitted.model_ if checked else fitted._unchecked_model_
    else:
        model = model_from_table(fitted, values, roles_for(fitted, values, **given))
    return without_outliers(fitted, model, values, whole, **given)


def without_outliers(
    estimator: Any, model: CausalModel, values: np.ndarray, whole: bool = False, **given: Any
) -> tuple[CausalModel, Table]:
    """As `model_and_table`, for `values` that are known to be numbers in the model's columns."""
    roles = roles_for(estimator, values, **given)
    outliers = _outlier_cells(model, getattr(estimator, "outliers_", pd.DataFrame()), values)
    if outliers.any() and (whole or not model.link):
        values = np.where(outliers, np.nan, values)
    elif outliers.any():
        kept = np.flatnonzero(~outliers.any(axis=1))
        values, roles = values[kept], roles.take(kept)
    return _with_rows(model, values, roles)


def _with_rows(model: CausalModel, X: Any, roles: RowRoles) -> tuple[CausalModel, Table]:
    if (model.labels and not roles.labels) or (model.typical_size and not roles.typical_size):
        raise ValueError("Give the conditions and sizes that the model was fitted with.")
    table = model.dynamics.prepare_table(model.read(X, roles))
    return with_margins(model, table), table


def roles_for(estimator: Any, values: np.ndarray, **given: Any) -> RowRoles:
    """Read the roles that were given. For the table of the fit, the rest are those of the fit."""
    given = {name: value for name, value in given.items() if value is not None}
    for name in given.keys() - {"names"}:
        if not has_fit_parameter(estimator, name):
            raise ValueError(f"{type(estimator).__name__} takes no {name}. Use AdaptiveHMRS.")
    if hasattr(estimator, "_roles_"):
        remembered = estimator._roles_.get(table_key(values))
        if remembered:
            given.setdefault("names", estimator.variable_names_)
            given = remembered.keywords(given["names"]) | given
    return RowRoles.read(len(values), **given)


def remembers(estimator: Any, values: np.ndarray, names: list[Hashable]) -> bool:
    """Whether the estimator was fitted to this very table, and kept the roles of its rows."""
    has_roles = table_key(values) in getattr(estimator, "_roles_", ())
    return has_roles and hasattr(estimator, "_fit_") and names == estimator.variable_names_


def table_key(values: np.ndarray) -> tuple[int, int]:
    return len(values), crc32(np.ascontiguousarray(values).data)


def _outlier_cells(model: CausalModel, outliers: pd.DataFrame, values: np.ndarray) -> np.ndarray:
    marked = np.zeros(values.shape, dtype=bool)
    for row, name, value in outliers.filter(["row", "column", "value"]).itertuples(index=False):
        j = model.index(name, "outliers_")
        alike = np.flatnonzero(values[:, j] == value)
        # If the rows have since been sorted or selected, only the value tells.
        marked[int(row) if row in alike else alike, j] = True
    return marked
