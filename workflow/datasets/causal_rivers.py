"""One flood at 42 river gauges, read every 15 minutes."""

from itertools import pairwise
from pathlib import Path

import pandas as pd

from .public_data import PublicFile
from .source import UNCHECKED_COPY, Graph, PublicTable, Reading, in_seconds, on_github

_CREDIT = (
    "CausalRivers: Stein et al., ICLR 2025, from German state agencies (dl-de/by-2-0); "
    + UNCHECKED_COPY
)
_FILE = PublicFile(
    "causalrivers/rivers_ts_flood.csv",
    on_github(
        "thomas-dsl-johnson/ACORN",
        "8e9e2a9c139ffdd0786e2f57c5e34f620e95a2bc",
        "data/ground_truth_available/Causal_River/Flood/rivers_ts_flood.csv",
    ),
    "86aa0b64bf399c44588e1ae2e3aea9e38ef5514226c1ce65a801f2c80f0f2f66",
)
# Each path runs downstream.
_RIVERS = [
    (177, 176, 175, 174),
    *((153, 152, 174), (120, 174), (824, 174)),
    *((709, 957, 956, 175), (958, 957), (702, 701, 700, 990, 175), (1086, 1085, 1084, 990)),
    *((377, 376, 175), (377, 378, 175), (393, 175), (395, 175), (569, 175), (1083, 175)),
    *((706, 547, 546, 176), (640, 431, 176), (844, 431), (59, 257, 176), (399, 398, 176)),
    *((1072, 1071, 176), (77, 176), (119, 176), (475, 176), (847, 176)),
]


def _graph() -> Graph:
    graph: Graph = {}
    for river in _RIVERS:
        for upstream, downstream in pairwise(map(str, river)):
            graph.setdefault(upstream, []).append(downstream)
    return graph


def _read(path: Path) -> Reading:
    return Reading(pd.read_csv(path, index_col="datetime"))


def _with_time(path: Path) -> Reading:
    frame = _read(path).frame
    return Reading(frame, time=in_seconds(frame.index))


TABLES = {
    _FILE.place: PublicTable((_FILE,), _CREDIT, "test", _graph(), _read),
    "causalrivers/series": PublicTable((_FILE,), _CREDIT, "test", _graph(), _with_time),
}
