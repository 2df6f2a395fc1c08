"""A CRISPR screen of the response to interferon gamma, as counts in single cells."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .public_data import PublicFile
from .source import PublicTable, Reading, named_targets, on_github

_CREDIT = "Papalexi et al., Nature Genetics 53, 2021; the selection in sceptredata (MIT)"
_FILE = PublicFile(
    "papalexi/lowmoi_example_data.rda",
    on_github(
        "Katsevich-Lab/sceptredata",
        "ec722d5df90dfd34ace6cc9a5745ab6a5c2a6731",
        "data/lowmoi_example_data.rda",
    ),
    "e3f8ad09bb4b1d0deeeec2850a2d96f8f5062fef31a9ab1cc080e60560421b6a",
)
_CONTROL = "non-targeting"
# A cell is kept if one guide has this share of its guide counts.
_LEAST_SHARE = 0.8
_GENES = 40


def _by_cell(triplets: Any, _attributes: Any) -> pd.DataFrame:
    """Convert R's sparse matrix of features by cells."""
    counts = np.zeros(triplets.Dim[::-1])
    np.add.at(counts, (triplets.j, triplets.i), triplets.x)
    return pd.DataFrame(counts, columns=list(map(str, triplets.Dimnames[0])))


def _read(path: Path) -> Reading:
    """Keep the measured targets, and fill up with the other genes that have the highest means."""
    from rdata import read_rda
    from rdata.conversion import DEFAULT_CLASS_MAP

    classes = {**DEFAULT_CLASS_MAP, "dgTMatrix": _by_cell}
    screen = read_rda(path, constructor_dict=classes)["lowmoi_example_data"]
    counts, guides = screen["response_matrix"], screen["grna_matrix"]
    kept = (guides.max(axis="columns") / guides.sum(axis="columns") >= _LEAST_SHARE).to_numpy()
    gene_of = screen["grna_target_data_frame"].set_index("grna_id").grna_target
    conditions, labels = guides[kept].idxmax(axis="columns").map(gene_of).factorize()
    ranked = counts.mean().sort_values(ascending=False).index
    genes = [*(gene for gene in counts if gene in labels), *ranked.difference(labels, sort=False)]
    return Reading(
        counts.loc[kept, genes[:_GENES]],
        conditions=conditions,
        targets=named_targets(labels, genes, [_CONTROL]),
        sizes=counts[kept].sum(axis="columns").to_numpy(),
        batches=screen["extra_covariates"].bio_rep[kept].factorize()[0],
    )


TABLES = {"papalexi/screen": PublicTable((_FILE,), _CREDIT, "development", read=_read, screen=True)}
