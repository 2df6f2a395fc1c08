"""From a fitted estimator and its table to the model and the rows that it describes."""

from collections.abc import Hashable
from typing import Any
from zlib import crc32

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted, has_fit_parameter

from hmrs._data.categories import with_codes
from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._data.validation import check_table
from hmrs._legacy.models import model_from_table
from hmrs._model.causal_model import CausalModel
from hmrs._model.sampling import complete
from hmrs._model.series.window import read_window

from .directions import with_margins


def model_and_table(
    estimator: Any, X: Any, whole: bool = False, **given: Any
) -> tuple[CausalModel, Table]:
    """Open cells are filled in. Under one link, rows with `outliers_` go unless `whole`.

    `given` are the rows' roles, as `fit` takes them. A series comes as its window.
    """
    check_is_fitted(estimator)
    if not hasattr(estimator, "link_"):
        raise ValueError(
            f"{type(estimator).__name__} has no equations to judge. "
            "Use HMRS, RefinedHMRS or AdaptiveHMRS."
        )
    X = with_codes(X, getattr(estimator, "_level_labels_", {}))
    values, names, _ = check_table(X, positive=bool(estimator.link_), gaps=not estimator.link_)
    if len(names) != estimator.n_features_in_ or (
        hasattr(X, "columns") and names != estimator.variable_names_
    ):
        raise ValueError("X must have the columns that the model was fitted to, in their order.")
    roles = roles_for(estimator, values, **given)
    model = getattr(estimator, "model_", None) or model_from_table(estimator, values, roles)
    if (model.labels and not roles.labels) or (model.typical_size and not roles.typical_size):
        raise ValueError("Give the conditions and sizes that the model was fitted with.")
    wild = _wild_cells(model, getattr(estimator, "outliers_", pd.DataFrame()), values)
    if wild.any() and (whole or not model.link):
        values = np.where(wild, np.nan, values)
    elif wild.any():
        values, roles = values[kept := np.flatnonzero(~wild.any(axis=1))], roles.take(kept)
    table = model.read(values, roles).as_weighted()
    if model.equilibrium:
        return model, table
    table = complete(model, read_window(table, model.timing, None) if model.timing else table)
    return with_margins(model, table), table


def roles_for(estimator: Any, values: np.ndarray, **given: Any) -> RowRoles:
    """Read the roles that were given. For the table of the fit, the rest are those of the fit."""
    given = {name: value for name, value in given.items() if value is not None}
    for name in given.keys() - {"names"}:
        if not has_fit_parameter(estimator, name):
            raise ValueError(f"{type(estimator).__name__} takes no {name}. Use AdaptiveHMRS.")
    if hasattr(estimator, "_roles_") and (known := estimator._roles_.get(table_key(values))):
        given = known.keywords(given.setdefault("names", estimator.variable_names_)) | given
    return RowRoles.read(len(values), **given)


def remembers(estimator: Any, values: np.ndarray, names: list[Hashable]) -> bool:
    """Whether the estimator was fitted to this very table, and kept the roles of its rows."""
    known = table_key(values) in getattr(estimator, "_roles_", ())
    return known and hasattr(estimator, "_fit_") and names == estimator.variable_names_


def table_key(values: np.ndarray) -> tuple[int, int]:
    return len(values), crc32(np.ascontiguousarray(values).data)


def _wild_cells(model: CausalModel, outliers: pd.DataFrame, values: np.ndarray) -> np.ndarray:
    marked = np.zeros(values.shape, dtype=bool)
    for row, name, value in outliers.itertuples(index=False):
        alike = np.flatnonzero(values[:, j := model.index(name, "outliers_")] == value)
        # If the rows have since been sorted or selected, only the value tells.
        marked[int(row) if row in alike else alike, j] = True
    return marked
