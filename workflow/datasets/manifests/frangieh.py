"""The screen's two parts, for training and for validation, as one table."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..reading import Reading, named_targets


def read(gene_file: Path, *arrays: Path) -> Reading:
    """In each part, file K has the cells whose target is entry K of its intervention set."""
    genes = pd.read_csv(gene_file).Genes.tolist()
    path_of = {(path.parent.name, path.stem): path for path in arrays}
    cells = {
        target: np.load(path_of[part, f"dataset-{number}"])
        for part in ("training_data", "validation_data")
        for number, (target,) in enumerate(np.load(path_of[part, "intervention-set"]))
    }
    return Reading(
        pd.DataFrame(np.vstack(list(cells.values())).round(3), columns=genes),
        conditions=np.repeat(list(cells), list(map(len, cells.values()))),
        targets=named_targets(genes, genes, []),
        notices=["The values are log(1 + normalised count), and there are no control cells."],
    )
