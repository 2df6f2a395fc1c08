"""A CRISPR screen of melanoma cells under interferon gamma. Every gene is a target."""

from pathlib import Path

import numpy as np
import pandas as pd

from .public_data import PublicFile
from .source import PublicTable, Reading, named_targets, on_github

_CREDIT = (
    "Frangieh et al., Nature Genetics 53, 2021; a third party's selection, with no licence stated"
)
_CHECKSUMS = pd.read_csv(Path(__file__).with_name("frangieh_checksums.csv"))
_FILES = tuple(
    PublicFile(
        f"frangieh/{name}",
        on_github(
            "muralikgs/dccd_conf",
            "06a66325009988981080139165b890030dd06907",
            f"datasets/perturb-cite-seq/{name}",
        ),
        checksum,
    )
    for name, checksum in _CHECKSUMS.to_numpy()
)


def _read(*paths: Path) -> Reading:
    """Join the source's two parts. In each, file K has the cells whose target is entry K."""
    path_of = dict(zip(_CHECKSUMS.file, paths, strict=True))
    genes = pd.read_csv(path_of["genes.csv"]).Genes.tolist()
    cells = {
        target: np.load(path_of[f"{part}/dataset-{number}.npy"])
        for part in ("ifn/training_data", "ifn/validation_data")
        for number, (target,) in enumerate(np.load(path_of[f"{part}/intervention-set.npy"]))
    }
    return Reading(
        pd.DataFrame(np.vstack(list(cells.values())).round(3), columns=genes),
        conditions=np.repeat(list(cells), list(map(len, cells.values()))),
        targets=named_targets(genes, genes, []),
        notices=["The values are log(1 + normalised count), and there are no control cells."],
    )


TABLES = {"frangieh/screen": PublicTable(_FILES, _CREDIT, "test", read=_read, screen=True)}
