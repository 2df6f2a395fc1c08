"""A real table, series or screen, as a data set of the benchmark.

A `source` is all that a job needs to read a table again, as `entries` writes it into the plan.
"""

from dataclasses import replace
from hashlib import sha256
from typing import Any

import numpy as np

from hmrs._data.knowledge import matching_names
from hmrs._graphs.cpdag import topological_order
from hmrs._wording import suggest
from hmrs.metrics import summary_graph
from hmrs.simulation import Dataset
from hmrs.simulation._dataset import ROW_ROLES

from ..planning.plan import digest
from .derivation import derive, scored_part
from .reading import Reading
from .selection import at_most, without_unusable_columns
from .subsamples import hold_out
from .user_files import read_user_table


def content_key(data: Dataset) -> dict[str, Any]:
    """Identify a data set by its values, however they were stored or read."""
    key = {"X": sha256(data.X.tobytes()).hexdigest(), "truth": digest(data.adjacency.tolist())}
    key |= {role: digest(values.tolist()) for role, values in data.roles.items()}
    if data.conditions is not None:
        key["conditions"] = digest(data.conditions.tolist(), data.targets)
    for name in ("lagged_adjacency", "held_out"):
        values = getattr(data, name)
        if values is not None:
            key[name] = digest(values.round(9).tolist())
    if data.is_partial or data.tiers is not None:
        key["directions"] = digest(data.is_partial, data.directions.tolist())
    return key


def read_source(source: dict[str, Any]) -> Reading:
    """Return the whole table, with the columns that only label its rows."""
    return derive(source) if source["function"] else read_user_table(source)


def load_dataset(source: dict[str, Any]) -> tuple[Dataset, list[str], list[str]]:
    """Return the data set, its column names and the reader's notices."""
    table = scored_part(read_source(source), source["where"], source["labels"])
    rows = source["rows"] or len(table.frame)
    if rows > len(table.frame):
        raise ValueError(f"rows is {rows}, but only {len(table.frame)} rows are usable.")
    data = _as_dataset(table, source).take(np.arange(rows))
    data = data if data.time is None else _in_order_of_time(data, data.time)
    columns, notices = list(table.frame.columns), list(table.notices)
    is_cut = rows > (source["most_rows"] or rows)
    if is_cut:
        data = at_most(data, source["most_rows"], notices)
    if is_cut or source["where"]:
        data, columns = without_unusable_columns(data, columns, notices)
    order = topological_order(data.adjacency if data.tiers is None else data.directions)
    data = replace(data, order=np.array(order or range(len(columns))))
    return hold_out(data) if source["screen"] else data, columns, notices


def _as_dataset(table: Reading, source: dict[str, Any]) -> Dataset:
    if source["edges"] is None and table.edges is None and not source["screen"]:
        if not source["partial"]:
            raise ValueError("The truth is complete, but has no edges. Give truth.edges or .file.")
        if not source["tiers"]:
            raise ValueError("The truth is empty. Give truth.edges, truth.file or truth.tiers.")
    truth, lagged = _truth(table, source)
    targets = {
        label: [_position(name, table, "targets") for name in names]
        for label, names in (table.targets or {}).items()
    }
    return Dataset(
        np.ascontiguousarray(table.frame, dtype=float),
        truth,
        np.arange(len(truth)),
        targets=targets or None,
        lagged_adjacency=lagged,
        tiers=_tiers(table, source["tiers"], truth) if source["tiers"] else None,
        is_partial=source["partial"],
        **{role: getattr(table, role) for role in ROW_ROLES},
    )


def _tiers(table: Reading, tiers: list[list[str]], truth: np.ndarray) -> np.ndarray:
    """Return each column's tier, or NaN. A name with * or ? stands for all that it matches."""
    columns = list(table.frame.columns)
    numbers = np.full(len(columns), np.nan)
    for number, tier in enumerate(tiers):
        for pattern in tier:
            matches = [] if pattern in columns else matching_names(pattern, columns)
            for name in matches or [pattern]:
                position = _position(name, table, "truth.tiers")
                if numbers[position] < number:
                    raise ValueError(f"truth.tiers has {name!r} in two tiers. Keep it in one.")
                numbers[position] = number
    for cause, effect in np.argwhere((truth != 0) & (numbers[:, None] > numbers)):
        raise ValueError(
            f"The true edge {columns[cause]!r} -> {columns[effect]!r} runs against truth.tiers. "
            "List the earliest tier first, or drop the edge."
        )
    return numbers


def _truth(table: Reading, source: dict[str, Any]) -> tuple[np.ndarray, np.ndarray | None]:
    """Return the summary graph and, if the lags are known, the graph over time."""
    edges = (table.edges or []) if source["edges"] is None else source["edges"]
    lags, p = source["lags"] or [0] * len(edges), table.frame.shape[1]
    lagged = np.zeros((max(lags, default=0) + 1, p, p))
    for (cause, effect), lag in zip(edges, lags, strict=True):
        if cause == effect and table.time is None:
            raise ValueError(
                f"The true graph joins {cause!r} to itself. Drop that edge, or name the time."
            )
        lagged[lag, *(_position(name, table, "The true graph") for name in (cause, effect))] = 1
    has_lags = source["lags"] is not None and table.time is not None
    return summary_graph(lagged), lagged if has_lags else None


def _in_order_of_time(data: Dataset, time: np.ndarray) -> Dataset:
    units = np.zeros(len(time)) if data.units is None else data.units
    order = np.lexsort((time, units))
    if ((np.diff(time[order]) == 0) & (np.diff(units[order]) == 0)).any():
        raise ValueError(
            "A time repeats within a unit. Name the column of subjects or runs in units, or keep "
            "one row for each time."
        )
    return data.take(order)


def _position(name: str, table: Reading, who: str) -> int:
    columns = list(table.frame.columns)
    if name not in columns:
        hint = f"It is left out: {table.left_out[name]}." if name in table.left_out else ""
        raise ValueError(
            f"{who} names {name!r}, which is not a usable column. {hint or suggest(name, columns)}"
        )
    return columns.index(name)
