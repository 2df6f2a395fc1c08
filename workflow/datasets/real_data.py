"""A real table, series or screen, as a data set of the benchmark."""

from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from hmrs._graphs.cpdag import topological_order
from hmrs._wording import suggest
from hmrs.metrics import summary_graph
from hmrs.simulation import Dataset
from hmrs.simulation._dataset import ROW_ROLES

from ..config.schema import Config, RealDataset
from ..errors import Refusal
from ..planning.fingerprint import code_key
from ..planning.plan import Cell, digest
from .catalogue import KNOWN_GRAPHS, PUBLIC_TABLES
from .public_data import locate
from .source import Graph, Reading
from .subsamples import hold_out
from .user_files import read_edges, read_user_table


def describe_dataset(name: str, entry: RealDataset, config: Config) -> Cell:
    """Read the table once, to refuse it early and to learn its size."""
    try:
        source = _source(entry, config) | role_and_credit(name, entry)
        data, columns, notices = load_dataset(source)
    except (ValueError, TypeError, OSError) as error:
        hint = f"\nHere a flag such as --max-missing 0.1 is +datasets.{name}.read.max_missing=0.1"
        raise Refusal(f"datasets.{name}: {error}{hint if ' --' in str(error) else ''}") from None
    source |= {"columns": columns, "notices": notices}
    n, p = data.X.shape
    most_parents = int(np.count_nonzero(data.adjacency, axis=0).max())
    seeds, code = list(range(config.subsamples + 1)), code_key(f"{__package__}.subsamples")
    return Cell("real", name, p, most_parents, n, seeds, content_key(data), code, source)


def role_and_credit(name: str, entry: RealDataset) -> dict[str, Any]:
    """Say whose a table is, and how it counts in a mean: not at all, if `counts_as` is empty."""
    public = PUBLIC_TABLES.get(entry.table)
    if not public:
        return {"credit": "", "role": "", "family": "", "counts_as": name, "screen": entry.screen}
    return {
        **{key: getattr(public, key) for key in ("credit", "role", "family")},
        "counts_as": (public.family or name) if public.in_means else "",
        "screen": entry.screen or (public.screen and not entry.truth),
    }


def _source(entry: RealDataset, config: Config) -> dict[str, Any]:
    """Return all that a job needs to read the table again."""
    public = PUBLIC_TABLES.get(entry.table)
    options = {key.replace("-", "_"): value for key, value in entry.read.items()}
    if entry.nonpositive:
        options.setdefault("nonpositive", entry.nonpositive)
    named = {
        key: getattr(entry, key) for key in ("time", "units", "batches") if getattr(entry, key)
    }
    if public and public.read and (options or entry.targets or named or entry.screen):
        raise ValueError(f"{entry.table} has a reader of its own. Give it only `rows` and `truth`.")
    if not (entry.truth or public or entry.screen):
        raise ValueError(
            "truth is missing. Name a CSV file with the columns cause and effect, or set "
            "screen: true to score on held-out rows."
        )
    graph = public.graph if public and not entry.truth else KNOWN_GRAPHS.get(entry.truth or "")
    edges = lags = None
    if graph:
        edges = _edges_of(graph)
        options.setdefault("columns", sorted({*graph, *(effect for _, effect in edges)}))
    elif entry.truth:
        edges, lags = read_edges(Path(entry.truth))
    paths = [Path(entry.table)]
    if public:
        paths = [locate(file, config.data_dir, config.download) for file in public.files]
    return {
        "table": entry.table,
        "paths": [str(path.resolve()) for path in paths],
        "options": options,
        "rows": entry.rows,
        "edges": edges,
        "lags": lags,
        "role_columns": named,
        "controls": None if entry.controls is None else list(map(str, entry.controls)),
        "targets": {str(label): names for label, names in entry.targets.items()},
    }


def _edges_of(graph: Graph) -> list[list[str]]:
    return [[cause, effect] for cause, effects in graph.items() for effect in effects]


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
    return key


def load_dataset(source: dict[str, Any]) -> tuple[Dataset, list[str], list[str]]:
    """Return the data set, its column names and the reader's notices."""
    public = PUBLIC_TABLES.get(source["table"])
    table = (
        public.read(*map(Path, source["paths"]))
        if public and public.read
        else read_user_table(source)
    )
    rows = source["rows"] or len(table.frame)
    if rows > len(table.frame):
        raise ValueError(f"rows is {rows}, but only {len(table.frame)} rows are usable.")
    truth, lagged = _truth(table, source)
    targets = {
        label: [_position(name, table, "targets") for name in names]
        for label, names in (table.targets or {}).items()
    }
    data = Dataset(
        np.ascontiguousarray(table.frame, dtype=float),
        truth,
        np.array(topological_order(truth) or range(len(truth))),
        targets=targets or None,
        lagged_adjacency=lagged,
        **{role: getattr(table, role) for role in ROW_ROLES},
    ).take(np.arange(rows))
    data = data if data.time is None else _in_order_of_time(data, data.time)
    return hold_out(data) if source["screen"] else data, list(table.frame.columns), table.notices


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
