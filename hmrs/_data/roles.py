"""From what the user gives, to a measured table and what is known about it."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hmrs._estimators.adaptive.kinds import below_limit
from hmrs._wording import suggest

from .knowledge import column_index
from .table import Measured


def read_conditions(conditions: Any, n: int) -> tuple[np.ndarray, list[Hashable]]:
    """Return each row's condition as a number, and the labels in the order that they appear."""
    if conditions is None:
        return np.zeros(n, np.intp), []
    groups, labels = pd.factorize(_by_row(conditions, n, "conditions", "a label"))
    if blank := np.count_nonzero(groups < 0):
        raise ValueError(
            f"conditions has no label for {blank:,} of {n:,} rows, the first being row "
            f"{np.argmin(groups)} (from 0). Label those rows, or drop them."
        )
    return groups.astype(np.intp), labels.tolist()


def read_sizes(sizes: Any, n: int) -> np.ndarray:
    """Return the log of each row's size."""
    if sizes is None:
        return np.zeros(n)
    values = pd.to_numeric(_by_row(sizes, n, "sizes", "a number"), errors="coerce")
    values = values.to_numpy(float, na_value=np.nan)
    if len(bad := np.flatnonzero(~(np.isfinite(values) & (values > 0)))):
        raise ValueError(
            f"sizes must be numbers above 0, and {len(bad):,} are not, the first in row {bad[0]} "
            "(from 0). Mend or drop those rows."
        )
    return np.log(values)


def _by_row(given: Any, n: int, name: str, each: str) -> pd.Series:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise ValueError(f"{name} needs {each} for each row, such as table['x'], not {given!r}.")
    if getattr(given, "ndim", 1) != 1:
        raise ValueError(f"{name} needs {each} for each row. Give one column, not a table.")
    if len(series := pd.Series(list(given))) != n:
        raise ValueError(f"{name} needs {each} for each of the {n:,} rows, not {len(series):,}.")
    return series


def read_kinds(kinds: Any, names: Sequence[Hashable]) -> dict[int, str]:
    if kinds is None:
        return {}
    if isinstance(kinds, str):
        return dict.fromkeys(range(len(names)), kinds)
    if not isinstance(kinds, Mapping):
        raise ValueError(f"kinds must be a dict such as {{'reads': 'count'}}, not {kinds!r}.")
    columns = {name: index for index, name in enumerate(names)}
    return {column_index(name, columns, "kinds"): kind for name, kind in kinds.items()}


def read_targets(
    targets: Any, labels: list[Hashable], names: Sequence[Hashable]
) -> list[tuple[int, ...]] | None:
    """Return, for each column, the conditions that intervened on it."""
    if targets is None:
        return None
    if not isinstance(targets, Mapping):
        raise ValueError(f"targets must be a dict such as {{'drug': ['akt']}}, not {targets!r}.")
    if targets and not labels:
        raise ValueError("targets names conditions, so it needs conditions: a label for each row.")
    columns = {name: index for index, name in enumerate(names)}
    # A label read from a file is text, where the table's own may be a number.
    groups = {key: g for keys in (map(str, labels), labels) for g, key in enumerate(keys)}
    targeted: list[set[int]] = [set() for _ in names]
    for label, hit in targets.items():
        if (group := groups.get(label, groups.get(str(label)))) is None:
            hint = suggest(str(label), map(str, labels))
            raise ValueError(f"targets names the condition {label!r}, which no row has. {hint}")
        several = isinstance(hit, Iterable) and not isinstance(hit, str)
        for name in hit if several else [] if hit is None else [hit]:
            targeted[column_index(name, columns, "targets")].add(group)
    return [tuple(sorted(own)) for own in targeted]


def measure(
    values: np.ndarray,
    kinds: tuple[str, ...],
    groups: np.ndarray,
    group_count: int,
    log_sizes: np.ndarray,
) -> Measured:
    """Mark the cells that lie below a limit. They and the gaps are NaN until they are filled."""
    ceilings = np.broadcast_to(np.inf, values.shape)
    if "censored" in kinds:
        values, ceilings = values.copy(), ceilings.copy()
        for column in np.flatnonzero(np.array(kinds) == "censored"):
            below, limit = below_limit(values[:, column])
            values[below, column], ceilings[below, column] = np.nan, limit
    return Measured(values, ~np.isnan(values), ceilings, kinds, groups, group_count, log_sizes)


def content_order(values: np.ndarray) -> np.ndarray:
    """Order the columns by their content alone, so that every tie and draw falls the same way."""
    probes = np.cos(np.arange(len(values))[:, None] ** np.array([1.5, 1.25]))
    keys = []
    for column in values.T:
        column = column / np.nanmax(np.abs(column))
        column = np.nan_to_num(column - np.nanmean(column))
        keys.append(column @ probes / np.linalg.norm(column))
    return np.lexsort(np.round(keys, 7).T)
