"""The table that a manifest's function makes of its files."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from hmrs._wording import suggest
from hmrs.simulation._dataset import ROW_ROLES

from ..importing import importable, load
from .reading import ROW_ORDER, Reading, steps_within
from .user_files import read_roles


def derive(source: dict[str, Any]) -> Reading:
    """Call the function, and take the columns of time and units out of its table."""
    table = _call(source)
    named = dict(source["role_columns"])
    frame = table.frame.rename(columns=str).reset_index(drop=True)
    for name in frame.columns[frame.columns.duplicated()]:
        raise ValueError(f"The table has two columns called {name!r}. Rename one.")
    is_in_row_order = named.get("time") == ROW_ORDER and ROW_ORDER not in frame
    if is_in_row_order:
        del named["time"]
    for key, name in named.items():
        _require_column(frame, name, key)
    roles: dict[str, Any] = read_roles(frame, named, "row")
    if is_in_row_order:
        roles["time"] = steps_within(roles.get("units"), len(frame))
    return replace(table, frame=frame.drop(columns=list(named.values())), **roles)


def _call(source: dict[str, Any]) -> Reading:
    target = source["function"]["target"]
    try:
        with importable(source["function"]["folder"]):
            result = load(target)(*map(Path, source["paths"]), **source["settings"])
    except Exception as error:  # a user's function may raise anything
        raise ValueError(
            f"_target_: {target} failed with {error!r}. Its module lies beside the manifest, and "
            "it takes the path of each of `files`, then `settings`."
        ) from error
    match result:
        case Reading():
            return result
        case pd.DataFrame():
            return Reading(result)
        case (pd.DataFrame() as frame, edges):
            pairs = edges.iloc[:, :2].to_numpy() if isinstance(edges, pd.DataFrame) else edges
            return Reading(frame, [[str(cause), str(effect)] for cause, effect in pairs])
    raise ValueError(
        f"_target_: {target} returned a {type(result).__name__}. Return a DataFrame, or that and "
        "its pairs of cause and effect."
    )


def scored_part(table: Reading, where: dict[str, Any], labels: list[str]) -> Reading:
    """Keep the rows with the values in `where`, and the columns that are variables."""
    frame = table.frame
    chosen = pd.Series(True, frame.index)
    for name, value in where.items():
        _require_column(frame, name, "where")
        chosen &= frame[name].isin(value if isinstance(value, list) else [value])
    if where and not chosen.any():
        raise ValueError(f"where: no row has {where}. Check the values.")
    for name in labels:
        _require_column(frame, name, "labels")
    frame = frame[chosen].drop(columns=[*labels, *where])
    for name, column in frame.items():
        try:
            column.astype(float)
        except (TypeError, ValueError):
            raise ValueError(f"{name!r} is no column of numbers. List it under labels.") from None
    roles: dict[str, Any] = {
        role: getattr(table, role)[chosen.to_numpy()]
        for role in ROW_ROLES
        if getattr(table, role) is not None
    }
    return replace(table, frame=frame, **roles)


def _require_column(frame: pd.DataFrame, name: str, key: str) -> None:
    if name not in frame:
        hint = suggest(name, list(frame.columns))
        raise ValueError(f"{key} names {name!r}, which is not a column of the table. {hint}")
