"""Files that store typed columns: Parquet, Stata, AnnData's h5ad, and FCS from cytometers."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from hmrs._reading.grid import Grid
from hmrs._reading.options import ReadOptions, check_file_size

from .in_memory import anndata_grid, frame_grid, numbered, typed_grid
from .libraries import optional_library


@contextmanager
def _explained(kind: str, notices: list[str]) -> Iterator[None]:
    """Word a library's errors and warnings. On a damaged file it may raise almost anything."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except MemoryError:
            raise
        except Exception as error:
            cause = str(error).strip() or type(error).__name__
            raise ValueError(
                f"This {kind} file cannot be read ({cause}). Export it again, or save it as CSV."
            ) from error
    # The others speak to the library's programmers.
    of_data = (w for w in caught if not issubclass(w.category, DeprecationWarning | FutureWarning))
    texts = dict.fromkeys(" ".join(str(warning.message).split()) for warning in of_data)
    notices += [f"The reader for {kind} files says: {text}" for text in texts]


def parquet_grid(path: Path, options: ReadOptions, notices: list[str]) -> Grid:
    from pyarrow.parquet import ParquetFile, read_metadata

    with _explained("Parquet", notices):
        about = read_metadata(path)
    size = sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups))
    check_file_size(about.num_rows, about.num_columns, size)
    with _explained("Parquet", notices), ParquetFile(path) as file:
        table = file.read()
    grid = typed_grid(table.column_names, table.columns, numbered(len(table)), options, notices)
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    grid.not_measured |= {name: "an index" for name in index if isinstance(name, str)}
    return grid


def stata_grid(path: Path, options: ReadOptions, notices: list[str]) -> Grid:
    with _explained("Stata", notices), path.open("rb") as file:
        frame = pd.read_stata(file)
    return frame_grid(frame.set_axis(numbered(len(frame))), options, notices)


def h5ad_grid(path: Path, options: ReadOptions, notices: list[str]) -> Grid:
    anndata = optional_library("anndata", "an h5ad file")
    h5py = optional_library("h5py", "an h5ad file")
    sizes: list[int] = []
    with _explained("h5ad", notices), h5py.File(path) as file:
        file.visititems(lambda _, part: sizes.append(getattr(part, "nbytes", 0)))
        is_anndata = "obs" in file and "var" in file
    if not is_anndata:
        raise ValueError("This HDF5 file is no AnnData. Save it as h5ad, CSV or Parquet.")
    check_file_size(size=sum(sizes))
    with _explained("h5ad", notices):
        stored = anndata.read_h5ad(path)
    return anndata_grid(stored, options, notices)


def fcs_grid(path: Path, options: ReadOptions, notices: list[str]) -> Grid:
    flowio = optional_library("flowio", "an FCS file")
    with _explained("FCS", notices), path.open("rb") as file:
        flow = flowio.FlowData(file)
        events = flow.as_array(preprocess=True)
    # A channel is named for its marker, where the file has one, and else for its detector.
    markers = [marker.strip() for marker in flow.pns_labels]
    names = [
        marker if marker and markers.count(marker) == 1 else f"{marker} {detector}".strip()
        for marker, detector in zip(markers, flow.pnn_labels, strict=True)
    ]
    grid = frame_grid(pd.DataFrame(events, numbered(len(events), "event"), names), options, notices)
    if flow.time_index is not None:
        grid.not_measured[list(grid.columns)[flow.time_index]] = "the time of each event"
    if _has_spillover(flow.text.get("spillover") or flow.text.get("spill") or ""):
        notices.append(
            "The file has a spillover matrix, which was not applied. Light from one dye in "
            "another's channel looks like an edge, so export compensated values if these are not."
        )
    return grid


def _has_spillover(matrix: str) -> bool:
    """The keyword lists the number of channels, their names, and then the matrix."""
    count, *rest = matrix.split(",")
    if not count.strip().isdigit():
        return False
    weights = pd.to_numeric(rest[int(count) :], errors="coerce")
    return bool(np.count_nonzero(weights) > int(count))
