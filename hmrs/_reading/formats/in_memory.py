"""Tables that are already in memory: DataFrames, dense and sparse matrices, and AnnData."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from hmrs._reading.grid import ANNOTATION, Grid, Locations, clean_name, named_grid
from hmrs._reading.numbers import cell_text
from hmrs._reading.options import ReadOptions, check_file_size
from hmrs._wording import some_of, suggest


def object_grid(given: Any, options: ReadOptions, notices: list[str]) -> Grid:
    if isinstance(given, pd.DataFrame):
        return frame_grid(given, options, notices)
    if all(hasattr(given, part) for part in ("X", "obs", "var_names", "layers")):
        return anndata_grid(given, options, notices)
    if not (sparse.issparse(given) or isinstance(given, np.ndarray)):
        raise TypeError(
            f"read_table cannot read a {type(given).__name__}. Give it a path, a DataFrame, a "
            "NumPy array, a sparse matrix or an AnnData."
        )
    if given.ndim != 2:
        raise ValueError(f"It has {given.ndim} dimensions, and a table has 2.")
    if not sparse.issparse(given):
        return frame_grid(pd.DataFrame(given), options, notices)
    rows, columns = (pd.RangeIndex(length) for length in given.shape)
    return _annotated(
        given, pd.DataFrame(index=rows), pd.DataFrame(index=columns), options, notices
    )


def numbered(length: int, unit: str = "row") -> pd.Index:
    return pd.RangeIndex(1, length + 1, name=unit)


def typed_grid(
    headings: Sequence[str],
    columns: Sequence[pa.ChunkedArray],
    rows: pd.Index,
    options: ReadOptions,
    notices: list[str],
) -> Grid:
    if not (wanted := options.keeps(len(rows))).all():
        rows, columns = rows[wanted], [column.filter(wanted) for column in columns]
    trimmed = [pc.utf8_trim_whitespace(c) if c.type == pa.string() else c for c in columns]
    return named_grid(headings, trimmed, Locations(rows), notices)


def frame_grid(frame: pd.DataFrame, options: ReadOptions, notices: list[str]) -> Grid:
    """The frame's index names the rows. Its levels can also be named as columns."""
    check_file_size(*frame.shape)
    index = frame.index
    columns = [(_heading(name), column) for name, column in frame.items()]
    levels = [
        (heading, index.get_level_values(k))
        for k, name in enumerate(index.names)
        if not isinstance(index, pd.RangeIndex)
        and (name is not None or index.get_level_values(k).dtype.kind != "i")
        and (heading := "index" if name is None else _heading(name)) not in dict(columns)
    ]
    rows = index.to_flat_index().rename(index.name if isinstance(index.name, str) else "row")
    headings = [name for name, _ in levels + columns]
    cells = [_arrow(column) for _, column in levels + columns]
    grid = typed_grid(headings, cells, rows, options, notices)
    grid.not_measured |= dict.fromkeys(list(grid.columns)[: len(levels)], "an index")
    return grid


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


def anndata_grid(stored: Any, options: ReadOptions, notices: list[str]) -> Grid:
    layers = {"X": stored} if stored.X is not None else {}
    layers |= dict.fromkeys((name for name in stored.layers if name is not None), stored)
    layers |= {"raw": stored.raw} if stored.raw is not None and "raw" not in layers else {}
    if not layers:
        raise ValueError("This AnnData holds no matrix. Export it again.")
    name = options.layer or next(iter(layers))
    if name not in layers:
        raise ValueError(f"--layer: there is no layer {name!r}. {suggest(name, layers)}")
    if options.layer is None and len(layers) > 1:
        others = some_of(repr(other) for other in layers if other != name)
        notices.append(f"Read the layer {name!r}, and not {others}. --layer picks another.")
    if name == "X" and "log1p" in stored.uns and not options.log_values:
        notices.append("X holds log(x + 1), says the file. Counts are better, if a layer has them.")
    matrix = stored.layers[name] if name in stored.layers else layers[name].X
    if hasattr(matrix, "to_memory"):
        matrix = matrix.to_memory()
    matrix = matrix if sparse.issparse(matrix) else np.asarray(matrix)
    return _annotated(matrix, stored.obs, layers[name].var, options, notices)


def _annotated(
    matrix: Any,
    samples: pd.DataFrame,
    variables: pd.DataFrame,
    options: ReadOptions,
    notices: list[str],
) -> Grid:
    """`samples` and `variables` describe the matrix's rows and columns."""
    if options.transpose:
        matrix, samples, variables = matrix.T, variables, samples
    if not (wanted := options.keeps(len(samples))).all():
        matrix = matrix.tocsr() if sparse.issparse(matrix) else matrix
        matrix, samples = matrix[wanted], samples[wanted]
    names = list(map(str, variables.index))
    taken = set(map(clean_name, names))
    headings = [f"{h} (annotation)" if clean_name(h) in taken else h for h in map(str, samples)]
    columns = [_arrow(column) for _, column in samples.items()]
    grid = named_grid(
        headings, columns, Locations(samples.index.to_flat_index().rename("row")), notices
    )
    grid.not_measured = dict.fromkeys(grid.columns, ANNOTATION)
    grid.matrix, grid.is_reshaped = (matrix, names), True
    return grid
