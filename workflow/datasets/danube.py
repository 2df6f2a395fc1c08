"""Discharge at 31 gauges of the upper Danube, in summer events and by day. Rain is hidden."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .public_data import PublicFile
from .source import PublicTable, Reading, in_seconds, on_github

_CREDIT = (
    "Asadi, Davison and Engelke, Annals of Applied Statistics 9(4), 2015, from the Bavarian "
    "Environmental Agency; the copy in graphicalExtremes, which states no licence for the data"
)
_FILE = PublicFile(
    "danube/danube.rda",
    on_github(
        "sebastian-engelke/graphicalExtremes",
        "5248c116cb0f9f73709cc7d0c4acaf8e4a008750",
        "data/danube.rda",
    ),
    "9035302cb5770565c330909c193b407b769b1c59e97c503da8458c20d20dfc99",
)
# Each gauge's daily flows start in the first row, whatever their date. These starts are inferred
# from the gauges' cross-correlations, and are not published.
_FIRST_YEARS = (
    *(1900, 1900, 1925, 1923, 1925, 1900, 1923, 1923, 1923, 1953, 1900, 1900, 1920, 1925, 1958),
    *(1958, 1958, 1958, 1949, 1959, 1900, 1950, 1920, 1929, 1900, 1958, 1930, 1950, 1900, 1900),
)
_FIRST_DAYS = (*(f"{year}-11-01" for year in _FIRST_YEARS), "1956-10-29")
_DAYS = 5000


def _load(path: Path) -> tuple[dict[str, Any], list[list[str]]]:
    from rdata import read_rda
    from rdata.conversion import DEFAULT_CLASS_MAP

    # The gauges' descriptions are a tibble, which is a data frame by another name.
    classes = {**DEFAULT_CLASS_MAP, "tbl_df": DEFAULT_CLASS_MAP["data.frame"]}
    danube = read_rda(path, constructor_dict=classes)["danube"]
    return danube, np.asarray(danube["flow_edges"]).astype(int).astype(str).tolist()


def _events(path: Path) -> Reading:
    danube, edges = _load(path)
    events = np.asarray(danube["data_clustered"])
    return Reading(pd.DataFrame(events).rename(columns=lambda k: str(k + 1)), edges)


def _days(path: Path) -> Reading:
    """Return the last days that all gauges share."""
    danube, edges = _load(path)
    flows = np.asarray(danube["data_raw"], dtype=float).T
    gauges = {
        str(number): pd.Series(flow, pd.date_range(first, periods=len(flow)))
        for number, (flow, first) in enumerate(zip(flows, _FIRST_DAYS, strict=True), start=1)
    }
    frame = pd.DataFrame(gauges).dropna().tail(_DAYS)
    notice = "The gauges' dates are inferred from their cross-correlations."
    return Reading(frame, edges, notices=[notice], time=in_seconds(frame.index))


TABLES = {
    _FILE.place: PublicTable((_FILE,), _CREDIT, "development", read=_events),
    "danube/series": PublicTable((_FILE,), _CREDIT, "development", read=_days),
}
