"""A Parquet file, whose encodings let a few bytes stand for any number of cells."""

from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from hmrs._reading import options as bounds
from hmrs._reading.grid import Grid
from hmrs._reading.options import check_file_size
from hmrs._reading.reasons import INDEX

from .in_memory import numbered, read_typed
from .libraries import library_reading

# Values of every other type are read as at most this many bytes each.
_NUMBER_BYTES = 8


def read_parquet(grid: Grid, path: Path) -> None:
    from pyarrow.parquet import ParquetFile, read_metadata

    with library_reading("Parquet", grid):
        about = read_metadata(path)
    check_file_size(about.num_rows, about.num_columns)
    recurring, step = _plan(about)
    batches, size = [], 0
    with library_reading("Parquet", grid), ParquetFile(path, read_dictionary=recurring) as file:
        schema, groups = file.schema_arrow, range(about.num_row_groups)
        for batch in chain.from_iterable(file.iter_batches(step, [k]) for k in groups):
            batches.append(batch)
            size = size + sum(map(_full_size, batch.columns))
            if size > bounds.MOST_BYTES:
                break
    check_file_size(size=size)
    table = pa.Table.from_batches(batches, schema)
    read_typed(grid, table.column_names, table.columns, numbered(len(table)))
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    grid.not_measured |= {name: INDEX for name in index if isinstance(name, str)}


def _plan(about: Any) -> tuple[list[int], int]:
    """Return the columns to read as dictionaries, and the rows that are safe to read at once.

    Text that recurs is stored once, and stays so until its full size is known. Text may also be
    stored as its difference from the cell above, and then any cell may be as long as its column.
    """
    widths = [max(column.length or 0, _NUMBER_BYTES) for column in about.schema]
    recurring, size, longest_row = set(), 0, 1
    for group in map(about.row_group, range(about.num_row_groups)):
        for j, chunk in enumerate(map(group.column, range(about.num_columns))):
            # A cell may be a list, so a column can have more values than rows.
            size += max(chunk.num_values * widths[j], chunk.total_uncompressed_size)
            if "DELTA_BYTE_ARRAY" in chunk.encodings:
                longest_row += chunk.total_uncompressed_size
            elif chunk.physical_type == "BYTE_ARRAY" and "DICTIONARY" in str(chunk.encodings):
                recurring.add(j)
    check_file_size(size=size)
    return sorted(recurring), max(min(bounds.MOST_BYTES // longest_row, about.num_rows), 1)


def _full_size(cells: pa.Array) -> int:
    """Return the bytes that the cells take once each is written out."""
    if pa.types.is_dictionary(cells.type) and not pa.types.is_primitive(cells.type.value_type):
        return pc.sum(pc.binary_length(cells.dictionary).take(cells.indices), min_count=0).as_py()
    if pa.types.is_struct(cells.type):
        return sum(map(_full_size, cells.flatten()))
    return _full_size(cells.values) if pa.types.is_nested(cells.type) else cells.nbytes
