"""Ten gene networks from the SynTReN simulator: not real, but someone else's mechanism."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from .public_data import PublicFile
from .source import PublicTable, Reading, on_github

_CREDIT = "SynTReN: Van den Bulcke et al., 2006, as sampled by Lachapelle et al., ICLR 2020 (MIT)"
_FILE = PublicFile(
    "syntren/syntren_p20.zip",
    on_github(
        "kurowasan/GraN-DAG", "d86ab59325730d742d67b4a1c964bde5145a9b9c", "data/syntren_p20.zip"
    ),
    "ff866971370d6b6eb9648845d69eb81ec5ad9d3640cb33794f876552dc29fe51",
)


def _read(number: int, path: Path) -> Reading:
    with np.load(path, allow_pickle=False) as archive:
        values, graph = archive[f"syntren/data{number}"], archive[f"syntren/DAG{number}"]
    return Reading(
        pd.DataFrame(values).rename(columns=str), np.argwhere(graph).astype(str).tolist()
    )


TABLES = {
    f"syntren/{number}": PublicTable(
        (_FILE,),
        _CREDIT,
        "development" if number <= 3 else "test",
        read=partial(_read, number),
        family="syntren",
    )
    for number in range(1, 11)
}
