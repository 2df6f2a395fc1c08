"""The cells with one clear guide, and their counts of 40 genes."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..reading import Reading, named_targets
from .formats import from_r

_CONTROL = "non-targeting"
# A cell is kept if one guide has this share of its guide counts.
_LEAST_SHARE = 0.8
_GENES = 40


def _by_cell(triplets: Any, _attributes: Any) -> pd.DataFrame:
    """Convert R's sparse matrix of features by cells."""
    counts = np.zeros(triplets.Dim[::-1])
    np.add.at(counts, (triplets.j, triplets.i), triplets.x)
    return pd.DataFrame(counts, columns=list(map(str, triplets.Dimnames[0])))


def read(path: Path) -> Reading:
    """Keep the measured targets, and fill up with the other genes that have the highest means."""
    screen = from_r(path, dgTMatrix=_by_cell)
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
