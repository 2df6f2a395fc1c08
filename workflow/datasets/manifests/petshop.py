"""Each service's mean latency, in normal running and then in each incident."""

from pathlib import Path

import numpy as np
import pandas as pd


def read(calls: Path, normal: Path, *incidents: Path) -> tuple[pd.DataFrame, list[list[str]]]:
    """An incident is named by its folders, as in test_issue_0. The graph is caller by callee."""
    files = {"noissue": normal} | {"_".join(path.parts[-3:-1]): path for path in incidents}
    by_condition = {name: _latencies(path) for name, path in files.items()}
    frame = pd.concat(by_condition, names=["condition", "time"]).dropna(axis="columns", how="all")
    graph = pd.read_csv(calls, index_col=0)
    pairs = [[graph.columns[callee], graph.index[caller]] for caller, callee in np.argwhere(graph)]
    edges = [pair for pair in pairs if pair[0] != pair[1] and set(pair) <= set(frame.columns)]
    return frame.reset_index(), edges


def _latencies(path: Path) -> pd.DataFrame:
    metrics = pd.read_csv(path, header=[0, 1, 2], index_col=0)
    by_service = metrics.loc[:, pd.IndexSlice[:, "latency", "Average"]]
    return by_service.droplevel([1, 2], axis="columns")
