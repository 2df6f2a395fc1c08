"""DREAM4's tables. A gold standard has a row for each pair, with 1 for an edge."""

from pathlib import Path

import numpy as np
import pandas as pd

from .formats import from_r

_ROWS_OF_A_RUN = 21


def series(table: Path, graph: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    frame = pd.read_csv(table, sep="\t")
    pairs = pd.read_csv(graph, sep="\t", names=["cause", "effect", "present"])
    return frame.assign(run=frame.index // _ROWS_OF_A_RUN), pairs[pairs.present == 1]


def steady_states(table: Path, graph: Path) -> tuple[pd.DataFrame, np.ndarray]:
    """Here the genes are numbered from 1."""
    values, pairs = np.asarray(from_r(table)), np.asarray(from_r(graph)).astype(int)
    genes = np.array([f"G{number}" for number in range(1, values.shape[1] + 1)])
    return pd.DataFrame(values, columns=genes), genes[pairs[pairs[:, 2] == 1, :2] - 1]
