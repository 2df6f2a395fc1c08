"""One of the ten networks in SynTReN's archive."""

from pathlib import Path

import numpy as np
import pandas as pd


def read(path: Path, number: int) -> tuple[pd.DataFrame, np.ndarray]:
    with np.load(path, allow_pickle=False) as archive:
        values, graph = archive[f"syntren/data{number}"], archive[f"syntren/DAG{number}"]
    return pd.DataFrame(values), np.argwhere(graph)
