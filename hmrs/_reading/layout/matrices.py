"""A matrix as a grid. Columns are chosen first, since a sparse one may be too large when dense."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from scipy import sparse

from hmrs._reading import options as bounds
from hmrs._reading.grid import Grid
from hmrs._reading.selection import Names

from .variability import NOT_VARIABLE, are_counts, least_variable, variability


def add_matrix(grid: Grid, matrix: Any, headings: list[str]) -> None:
    """Add the matrix's columns to a grid that holds its rows' annotation."""
    bounds.check_file_size(rows=matrix.shape[0])
    if matrix.dtype.kind not in "biuf":
        raise ValueError(f"The matrix holds {matrix.dtype} values. Give it real numbers.")
    matrix = sparse.csc_matrix(matrix) if sparse.issparse(matrix) else matrix
    names = grid.distinct_names(headings)
    options, known = grid.options, Names([*names, *grid.columns])
    roles = [name for name in (options.condition, options.size) if name]
    named = known.spelled_out([*options.columns, *options.kinds, *roles])
    wanted = set(known.matching(options.columns, "--columns") or names) | named
    wanted -= set(known.matching(options.exclude, "--exclude"))
    chosen = [j for j, name in enumerate(names) if name in wanted]
    grid.unread = {name: "not selected" for name in names if name not in wanted}
    grid.totals = None if options.log_values else _count_totals(matrix)

    most = min(bounds.MOST_VARIABLES, bounds.MOST_CELLS // max(matrix.shape[0], 1))
    logged = bool(options.log_values)
    scores = (variability(block, grid.totals, logged) for block in _blocks(matrix, chosen))
    cut = least_variable(grid, [names[j] for j in chosen], scores, named, most)
    grid.unread |= {names[chosen[k]]: NOT_VARIABLE for k in cut}
    chosen = np.delete(chosen, cut).tolist()
    bounds.check_file_size(matrix.shape[0], len(chosen))

    columns = (pa.chunked_array([column]) for block in _blocks(matrix, chosen) for column in block)
    grid.columns = dict(zip((names[j] for j in chosen), columns, strict=True)) | grid.columns


def _blocks(matrix: Any, chosen: list[int]) -> Iterator[np.ndarray]:
    """Yield dense pieces, with a row for each chosen column."""
    step = max(bounds.CELLS_AT_ONCE // max(matrix.shape[0], 1), 1)
    for start in range(0, len(chosen), step):
        block = matrix[:, chosen[start : start + step]].T
        yield np.ascontiguousarray(block.toarray() if sparse.issparse(block) else block, float)


def _count_totals(matrix: Any) -> np.ndarray | None:
    if sparse.issparse(matrix):
        stored = matrix.data[None].astype(float)
        is_counts = are_counts(stored).all() and np.isfinite(stored).all()
        return np.asarray(matrix.sum(axis=1, dtype=float)).ravel() if is_counts else None
    return np.nansum(matrix, axis=1, dtype=float) if are_counts(matrix.T).all() else None
