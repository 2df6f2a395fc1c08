"""Tables that are already in memory: DataFrames, dense and sparse matrices, and AnnData."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from hmrs._notices import Message, Option, refusal
from hmrs._reading.grid import Grid, clean_name
from hmrs._reading.numbers import are_counts, cell_text
from hmrs._reading.options import SAMPLE_ROWS, check_file_size
from hmrs._reading.reasons import ANNOTATION, INDEX
from hmrs._wording import some_of, suggest

# Even to base 2, the logarithm of a billion counts is no larger.
_LARGEST_LOG = 30


def read_object(grid: Grid, given: Any) -> None:
    if isinstance(given, pd.DataFrame):
        return read_frame(grid, given)
    if all(hasattr(given, part) for part in ("X", "obs", "var_names", "layers")):
        return read_anndata(grid, given)
    if not (sparse.issparse(given) or isinstance(given, np.ndarray)):
        raise TypeError(
            f"read_table cannot read a {type(given).__name__}. Give it a path, a DataFrame, a "
            "NumPy array, a sparse matrix or an AnnData."
        )
    if given.ndim != 2:
        raise ValueError(f"It has {given.ndim} dimensions, and a table has 2.")
    if not sparse.issparse(given):
        return read_frame(grid, pd.DataFrame(given))
    rows, columns = (pd.DataFrame(index=range(length)) for length in given.shape)
    return _read_annotated(grid, given, rows, columns)


def numbered(length: int, unit: str = "row") -> pd.Index:
    return pd.RangeIndex(1, length + 1, name=unit)


def read_typed(grid: Grid, headings: list[str], columns: Sequence[Any], rows: pd.Index) -> None:
    wanted = grid.unskipped(len(rows))
    if not wanted.all():
        rows, columns = rows[wanted], [column.filter(wanted) for column in columns]
    trimmed = [pc.utf8_trim_whitespace(c) if c.type == pa.string() else c for c in columns]
    grid.fill(headings, trimmed, rows)


def read_frame(grid: Grid, frame: pd.DataFrame) -> None:
    """The frame's index names the rows. Its levels can also be named as columns."""
    check_file_size(*frame.shape)
    index = frame.index
    columns = [(_heading(name), column) for name, column in frame.items()]
    levels = []
    if not isinstance(index, pd.RangeIndex):
        for k, name in enumerate(index.names):
            heading = "index" if name is None else _heading(name)
            values = index.get_level_values(k)
            only_counts_rows = name is None and values.dtype.kind == "i"
            if not only_counts_rows and heading not in dict(columns):
                levels.append((heading, values))
    rows = index.to_flat_index().rename(index.name if isinstance(index.name, str) else "row")
    columns = levels + columns
    read_typed(grid, [name for name, _ in columns], [_arrow(cells) for _, cells in columns], rows)
    grid.not_measured |= dict.fromkeys(list(grid.columns)[: len(levels)], INDEX)


def _heading(name: Any) -> str:
    return " ".join(map(str, name)) if isinstance(name, tuple) else str(name)


def _arrow(column: pd.Series | pd.Index) -> pa.ChunkedArray:
    if isinstance(column.dtype, pd.SparseDtype):
        column = pd.Series(np.asarray(column))
    try:
        cells = pa.array(column, from_pandas=True)
    except (pa.ArrowException, TypeError, OverflowError):
        # Numbers mixed with text, which are then read as a text file's cells are.
        cells = pa.array(list(map(cell_text, column)), pa.string())
    return cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells])


def read_anndata(grid: Grid, stored: Any) -> None:
    layers = {"X": stored} if stored.X is not None else {}
    layers |= dict.fromkeys((name for name in stored.layers if name is not None), stored)
    layers |= {"raw": stored.raw} if stored.raw is not None and "raw" not in layers else {}
    if not layers:
        raise ValueError("This AnnData holds no matrix. Export it again.")
    name = grid.options.layer or next(iter(layers))
    if name not in layers:
        raise refusal(Option("layer"), f": there is no layer {name!r}. {suggest(name, layers)}")
    if grid.options.layer is None and len(layers) > 1:
        others = some_of(repr(other) for other in layers if other != name)
        grid.note(
            "layer",
            f"Read the layer {name!r}, and not {others}. ",
            Option("layer"),
            " picks another.",
        )
    matrices = {n: stored.layers[n] if n in stored.layers else layers[n].X for n in layers}
    if "log1p" in stored.uns and not grid.options.log_values:
        _mention_logs(grid, name, matrices)
    grid.used.add("layer")
    matrix = matrices[name]
    if hasattr(matrix, "to_memory"):
        matrix = matrix.to_memory()
    matrix = matrix if sparse.issparse(matrix) else np.asarray(matrix)
    _read_annotated(grid, matrix, stored.obs, layers[name].var)


def _mention_logs(grid: Grid, name: str, matrices: dict[str, Any]) -> None:
    """The file says that X was logged. Only their values show which other layers were."""
    starts = {layer: _first_values(matrix) for layer, matrix in matrices.items()}
    counts = [layer for layer, values in starts.items() if are_counts(values[None]).all()]
    in_range = not ((starts[name] < 0) | (starts[name] > _LARGEST_LOG)).any()
    if name == "X" or (in_range and name not in counts):
        advice = Message("Counts are better, if you have them.")
        better = next((layer for layer in counts if layer != name), None)
        if better:
            advice = Message(f"The layer {better!r} is better: use ", Option("layer", better), ".")
        grid.note("logged_layer", f"{name!r} holds log(x + 1). ", advice)


def _first_values(matrix: Any) -> np.ndarray:
    rows = matrix[:SAMPLE_ROWS]
    return np.ravel(rows.data if sparse.issparse(rows) else rows)


def _read_annotated(grid: Grid, matrix: Any, samples: pd.DataFrame, features: pd.DataFrame) -> None:
    """`samples` and `features` describe the matrix's rows and columns."""
    if grid.options.transpose:
        matrix, samples, features = matrix.T, features, samples
    wanted = grid.unskipped(len(samples))
    if not wanted.all():
        matrix = matrix.tocsr() if sparse.issparse(matrix) else matrix
        matrix, samples = matrix[wanted], samples[wanted]
    names = list(map(str, features.index))
    taken = set(map(clean_name, names))
    headings = [f"{h} (annotation)" if clean_name(h) in taken else h for h in map(str, samples)]
    columns = [_arrow(column) for _, column in samples.items()]
    grid.fill(headings, columns, samples.index.to_flat_index().rename("row"))
    grid.not_measured = dict.fromkeys(grid.columns, ANNOTATION)
    grid.matrix, grid.is_reshaped = (matrix, names), True
