"""A real table with a known graph, as a data set of the benchmark."""

from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from hmrs._cpdag import topological_order
from hmrs._reading.encoding import detect_encoding
from hmrs._reading.grid import clean_name
from hmrs._reading.rows import text_rows
from hmrs._reading.table import read_table
from hmrs._reporting.escaping import from_spreadsheet
from hmrs._wording import suggest
from hmrs.simulation import Dataset

from ..config.schema import Config, RealDataset
from ..errors import Refusal
from ..planning.plan import Cell, digest
from .known_graphs import KNOWN_GRAPHS
from .public_data import PUBLIC_FILES, locate


def describe_dataset(name: str, entry: RealDataset, config: Config) -> Cell:
    """Read the table once, to refuse it early and to learn its size."""
    public = PUBLIC_FILES.get(entry.table)
    path = locate(entry.table, config.data_dir, config.download) if public else Path(entry.table)
    options = {
        "nonpositive": entry.nonpositive,
        **{k.replace("-", "_"): v for k, v in entry.read.items()},
    }
    try:
        if entry.truth in KNOWN_GRAPHS:
            graph = KNOWN_GRAPHS[entry.truth]
            edges = [[cause, effect] for cause, effects in graph.items() for effect in effects]
            options.setdefault("columns", sorted({*graph, *(effect for _, effect in edges)}))
        else:
            edges = _read_edges(Path(entry.truth))
        source: dict[str, Any] = {
            "path": str(path.resolve()),
            "options": options,
            "rows": entry.rows,
            "edges": edges,
        }
        data, columns, notices = load_dataset(source)
    except (ValueError, TypeError, OSError) as error:
        hint = f"\nHere a flag such as --max-missing 0.1 is +datasets.{name}.read.max_missing=0.1"
        raise Refusal(f"datasets.{name}: {error}{hint if ' --' in str(error) else ''}") from None
    source |= {"columns": columns, "notices": notices, "credit": public.credit if public else ""}
    n, p = data.X.shape
    most_parents = int(np.count_nonzero(data.adjacency, axis=0).max())
    return Cell("real", name, p, most_parents, n, [0], content_key(data), "", source)


def content_key(data: Dataset) -> dict[str, Any]:
    """Identify a data set by its values, however they were stored or read."""
    return {"X": sha256(data.X.tobytes()).hexdigest(), "truth": digest(data.adjacency.tolist())}


def load_dataset(source: dict[str, Any]) -> tuple[Dataset, list[str], list[str]]:
    """Return the data set, its column names and the reader's notices."""
    table = read_table(source["path"], **source["options"])
    if source["rows"] and source["rows"] > len(table.data):
        raise ValueError(f"rows is {source['rows']}, but only {len(table.data)} rows are usable.")
    frame = table.data.iloc[: source["rows"]]
    columns = list(frame.columns)
    truth = np.zeros((len(columns), len(columns)))
    for edge in source["edges"]:
        for name in edge:
            if name not in columns:
                hint = f"It is left out: {table.left_out[name]}." if name in table.left_out else ""
                raise ValueError(
                    f"The true graph names {name!r}, which is not a usable column. "
                    f"{hint or suggest(name, columns)}"
                )
        truth[columns.index(edge[0]), columns.index(edge[1])] = 1
    order = topological_order(truth)
    if order is None:
        raise ValueError("The true graph has a cycle. The scores need a DAG, so remove an edge.")
    return Dataset(np.ascontiguousarray(frame), truth, np.array(order)), columns, table.notices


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
