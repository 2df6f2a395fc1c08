"""The Danube's events and days, with the flow connections of the same file."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..reading import Edges, Reading, in_seconds
from .formats import from_r

# Each gauge's daily flows start in the first row, whatever their date. These starts are inferred
# from the gauges' cross-correlations, and are not published.
_FIRST_YEARS = (
    *(1900, 1900, 1925, 1923, 1925, 1900, 1923, 1923, 1923, 1953, 1900, 1900, 1920, 1925, 1958),
    *(1958, 1958, 1958, 1949, 1959, 1900, 1950, 1920, 1929, 1900, 1958, 1930, 1950, 1900, 1900),
)
_FIRST_DAYS = (*(f"{year}-11-01" for year in _FIRST_YEARS), "1956-10-29")
_DAYS = 5000


def _load(path: Path) -> tuple[dict[str, Any], Edges]:
    danube = from_r(path)
    return danube, np.asarray(danube["flow_edges"]).astype(int).astype(str).tolist()


def events(path: Path) -> Reading:
    danube, edges = _load(path)
    events = np.asarray(danube["data_clustered"])
    return Reading(pd.DataFrame(events).rename(columns=lambda k: str(k + 1)), edges)


def days(path: Path) -> Reading:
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
