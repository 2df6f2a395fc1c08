"""Files that store typed columns: Parquet, Stata, AnnData's h5ad, and FCS from cytometers."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from hmrs._reading.grid import Grid
from hmrs._reading.options import check_file_size

from .in_memory import numbered, read_anndata, read_frame, read_typed
from .libraries import explained, optional_library


def read_parquet(grid: Grid, path: Path) -> None:
    from pyarrow.parquet import ParquetFile, read_metadata

    with _reading("Parquet", grid):
        about = read_metadata(path)
    size = sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups))
    check_file_size(about.num_rows, about.num_columns, size)
    with _reading("Parquet", grid), ParquetFile(path) as file:
        table = file.read()
    read_typed(grid, table.column_names, table.columns, numbered(len(table)))
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    grid.not_measured |= {name: "an index" for name in index if isinstance(name, str)}


def read_stata(grid: Grid, path: Path) -> None:
    with _reading("Stata", grid), path.open("rb") as file:
        frame = pd.read_stata(file)
    read_frame(grid, frame.set_axis(numbered(len(frame))))


def read_h5ad(grid: Grid, path: Path) -> None:
    anndata = optional_library("anndata", "an h5ad file")
    h5py = optional_library("h5py", "an h5ad file")
    sizes: list[int] = []
    with _reading("h5ad", grid), h5py.File(path) as file:
        file.visititems(lambda _, part: sizes.append(getattr(part, "nbytes", 0)))
        is_anndata = "obs" in file and "var" in file
    if not is_anndata:
        raise ValueError("This HDF5 file is no AnnData. Save it as h5ad, CSV or Parquet.")
    check_file_size(size=sum(sizes))
    with _reading("h5ad", grid):
        stored = anndata.read_h5ad(path)
    read_anndata(grid, stored)


def read_fcs(grid: Grid, path: Path) -> None:
    flowio = optional_library("flowio", "an FCS file")
    with _reading("FCS", grid), path.open("rb") as file:
        flow = flowio.FlowData(file)
        events = flow.as_array(preprocess=True)
    # A channel is named for its marker, where the file has one, and else for its detector.
    markers = [marker.strip() for marker in flow.pns_labels]
    names = [
        marker if marker and markers.count(marker) == 1 else f"{marker} {detector}".strip()
        for marker, detector in zip(markers, flow.pnn_labels, strict=True)
    ]
    read_frame(grid, pd.DataFrame(events, numbered(len(events), "event"), names))
    if flow.time_index is not None:
        grid.not_measured[list(grid.columns)[flow.time_index]] = "the time of each event"
    if _has_spillover(flow.text.get("spillover") or flow.text.get("spill") or ""):
        grid.note(
            "The file has a spillover matrix, which was not applied. Light from one dye in "
            "another's channel looks like an edge, so export compensated values if these are not."
        )


def _has_spillover(matrix: str) -> bool:
    """The keyword lists the number of channels, their names, and then the matrix."""
    count, *rest = matrix.split(",")
    if not count.strip().isdigit():
        return False
    weights = pd.to_numeric(rest[int(count) :], errors="coerce")
    return bool(np.count_nonzero(weights) > int(count))


@contextmanager
def _reading(kind: str, grid: Grid) -> Iterator[None]:
    """Word a library's errors, and pass its warnings on as notices."""
    remedy = "Export it again, or save it as CSV."
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with explained(f"This {kind} file cannot be read", remedy):
            yield
    # The others speak to the library's programmers.
    of_data = (w for w in caught if not issubclass(w.category, DeprecationWarning | FutureWarning))
    texts = dict.fromkeys(" ".join(str(warning.message).split()) for warning in of_data)
    grid.notices += [f"The reader for {kind} files says: {text}" for text in texts]
