"""A real table with a known graph, as a data set of the benchmark."""

from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from hmrs._escaping import from_spreadsheet
from hmrs._graphs.cpdag import topological_order
from hmrs._reading.formats.text import detect_encoding, text_rows
from hmrs._reading.grid import clean_name
from hmrs._reading.table import read_table
from hmrs._wording import suggest
from hmrs.simulation import Dataset

from ..config.schema import Config, RealDataset
from ..errors import Refusal
from ..planning.fingerprint import code_key
from ..planning.plan import Cell, digest
from .catalogue import KNOWN_GRAPHS, PUBLIC_TABLES
from .public_data import locate
from .source import Graph, Reading


def describe_dataset(name: str, entry: RealDataset, config: Config) -> Cell:
    """Read the table once, to refuse it early and to learn its size."""
    try:
        source = _source(entry, config)
        data, columns, notices = load_dataset(source)
    except (ValueError, TypeError, OSError) as error:
        hint = f"\nHere a flag such as --max-missing 0.1 is +datasets.{name}.read.max_missing=0.1"
        raise Refusal(f"datasets.{name}: {error}{hint if ' --' in str(error) else ''}") from None
    source |= {"columns": columns, "notices": notices, "credit": "", "role": "", "counts_as": name}
    if public := PUBLIC_TABLES.get(entry.table):
        counts_as = (public.family or name) if public.in_means else ""
        source |= {"credit": public.credit, "role": public.role, "counts_as": counts_as}
    n, p = data.X.shape
    most_parents = int(np.count_nonzero(data.adjacency, axis=0).max())
    seeds, code = list(range(config.subsamples + 1)), code_key(f"{__package__}.subsamples")
    return Cell("real", name, p, most_parents, n, seeds, content_key(data), code, source)


def _source(entry: RealDataset, config: Config) -> dict[str, Any]:
    """Return all that a job needs to read the table again."""
    public = PUBLIC_TABLES.get(entry.table)
    options = {key.replace("-", "_"): value for key, value in entry.read.items()}
    if entry.nonpositive:
        options.setdefault("nonpositive", entry.nonpositive)
    if public and public.read and (options or entry.targets):
        raise ValueError(f"{entry.table} has a reader of its own. Give it only `rows` and `truth`.")
    if not (entry.truth or public):
        raise ValueError("truth is missing. Name a CSV file with the columns cause and effect.")
    graph = public.graph if public and not entry.truth else KNOWN_GRAPHS.get(entry.truth or "")
    edges = None
    if graph:
        edges = _edges_of(graph)
        options.setdefault("columns", sorted({*graph, *(effect for _, effect in edges)}))
    elif entry.truth:
        edges = _read_edges(Path(entry.truth))
    paths = [Path(entry.table)]
    if public:
        paths = [locate(file, config.data_dir, config.download) for file in public.files]
    return {
        "table": entry.table,
        "paths": [str(path.resolve()) for path in paths],
        "options": options,
        "rows": entry.rows,
        "edges": edges,
        "targets": {str(label): names for label, names in entry.targets.items()},
    }


def _edges_of(graph: Graph) -> list[list[str]]:
    return [[cause, effect] for cause, effects in graph.items() for effect in effects]


def content_key(data: Dataset) -> dict[str, Any]:
    """Identify a data set by its values, however they were stored or read."""
    key = {"X": sha256(data.X.tobytes()).hexdigest(), "truth": digest(data.adjacency.tolist())}
    if data.conditions is not None:
        key["conditions"] = digest(data.conditions.tolist(), data.targets)
    return key


def load_dataset(source: dict[str, Any]) -> tuple[Dataset, list[str], list[str]]:
    """Return the data set, its column names and the reader's notices."""
    table, rows = _read_table(source), source["rows"]
    if rows and rows > len(table.frame):
        raise ValueError(f"rows is {rows}, but only {len(table.frame)} rows are usable.")
    columns = list(table.frame.columns)
    truth = np.zeros((len(columns), len(columns)))
    for edge in (table.edges or []) if source["edges"] is None else source["edges"]:
        truth[tuple(_position(name, table, "The true graph") for name in edge)] = 1
    order = topological_order(truth)
    if order is None:
        raise ValueError("The true graph has a cycle. The scores need a DAG, so remove an edge.")
    X = np.ascontiguousarray(table.frame.iloc[:rows], dtype=float)
    conditions = None if table.conditions is None else table.conditions[:rows]
    targets = {
        label: [_position(name, table, "targets") for name in names]
        for label, names in (table.targets or {}).items()
    }
    return (
        Dataset(X, truth, np.array(order), 0, conditions, targets or None),
        columns,
        table.notices,
    )


def _read_table(source: dict[str, Any]) -> Reading:
    public = PUBLIC_TABLES.get(source["table"])
    if public and public.read:
        return public.read(*map(Path, source["paths"]))
    table = read_table(source["paths"][0], **source["options"])
    conditions, labels = None, []
    if table.conditions is not None:
        conditions, distinct = table.conditions.factorize()
        labels = list(distinct)
    for label in source["targets"].keys() - set(labels):
        remedy = suggest(label, labels) if labels else "Name its column in read.condition."
        raise ValueError(f"targets names the condition {label!r}, which no row has. {remedy}")
    targets = {labels.index(label): names for label, names in source["targets"].items()}
    return Reading(table.data, None, conditions, targets, table.notices, table.left_out)


def _position(name: str, table: Reading, who: str) -> int:
    columns = list(table.frame.columns)
    if name not in columns:
        hint = f"It is left out: {table.left_out[name]}." if name in table.left_out else ""
        raise ValueError(
            f"{who} names {name!r}, which is not a usable column. {hint or suggest(name, columns)}"
        )
    return columns.index(name)


def _read_edges(path: Path) -> list[list[str]]:
    encoding = detect_encoding(path).name
    header = path.read_text(encoding, "replace").partition("\n")[0]
    lines = text_rows(path, encoding, max(",;\t", key=header.count))
    rows = [[clean_name(from_spreadsheet(cell)) for cell in row] for _, row in lines if any(row)]
    if not rows or [cell.lower() for cell in rows[0][:2]] != ["cause", "effect"]:
        raise ValueError(f"{path} must be a CSV file whose first two columns are cause and effect.")
    if short := [row for row in rows if len(row) < 2]:
        raise ValueError(f"{path} has the row {short[0]}. Give each row a cause and an effect.")
    return [row[:2] for row in rows[1:]]
