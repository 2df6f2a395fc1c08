"""Files that a library reads whole: Stata's dta and AnnData's h5ad."""

from pathlib import Path

import pandas as pd

from hmrs._notices import Option
from hmrs._reading.grid import Grid
from hmrs._reading.options import check_file_size
from hmrs._wording import some_of

from .in_memory import numbered, read_anndata, read_frame
from .libraries import library_reading, optional_library


def read_stata(grid: Grid, path: Path) -> None:
    with (
        library_reading("Stata", grid),
        pd.read_stata(path, iterator=True, compression=None) as file,
    ):
        frame, label_sets = file.read(convert_categoricals=False), file.value_labels()
        # pandas has no public way to learn which set of labels a column uses.
        sets_used = dict(zip(frame, file._lbllist, strict=True))
    partly = []
    for name, label_set in sets_used.items():
        labels = label_sets.get(label_set, {})
        if not labels:
            continue
        is_labelled = frame[name].dropna().isin(list(labels))
        if not is_labelled.any():
            continue
        if is_labelled.all():
            frame[name] = frame[name].map(labels)
        else:
            labelled = sorted(set(frame[name]) & set(labels))
            examples = some_of((f"{value:g} is {labels[value]!r}" for value in labelled), 3)
            partly.append(f"{name!r} ({examples})")
    if partly:
        grid.note(
            "partly_labelled",
            f"Read as numbers, since only some values have a label: {some_of(partly)}. If a label "
            "marks a missing value, use ",
            Option("missing", "NAME=CODE"),
            ".",
        )
    read_frame(grid, frame.set_axis(numbered(len(frame))))


def read_h5ad(grid: Grid, path: Path) -> None:
    anndata = optional_library("anndata", "an h5ad file")
    h5py = optional_library("h5py", "an h5ad file")
    sizes: list[int] = []
    with library_reading("h5ad", grid), h5py.File(path) as file:
        file.visititems(lambda _, part: sizes.append(getattr(part, "nbytes", 0)))
        is_anndata = "obs" in file and "var" in file
    if not is_anndata:
        raise ValueError("This HDF5 file is no AnnData. Save it as h5ad, CSV or Parquet.")
    check_file_size(size=sum(sizes))
    with library_reading("h5ad", grid):
        stored = anndata.read_h5ad(path)
    read_anndata(grid, stored)
