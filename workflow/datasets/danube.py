"""Discharge at 31 gauges of the upper Danube, in 428 summer events. Rain is a hidden cause."""

from pathlib import Path

import numpy as np
import pandas as pd

from .public_data import PublicFile
from .source import PublicTable, Reading, on_github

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


def _read(path: Path) -> Reading:
    from rdata import read_rda
    from rdata.conversion import DEFAULT_CLASS_MAP

    # The gauges' descriptions are a tibble, which is a data frame by another name.
    classes = {**DEFAULT_CLASS_MAP, "tbl_df": DEFAULT_CLASS_MAP["data.frame"]}
    danube = read_rda(path, constructor_dict=classes)["danube"]
    # The columns of data_raw are not aligned in time.
    events = np.asarray(danube["data_clustered"])
    return Reading(
        pd.DataFrame(events, columns=[str(k + 1) for k in range(events.shape[1])]),
        np.asarray(danube["flow_edges"]).astype(int).astype(str).tolist(),
    )


TABLES = {_FILE.place: PublicTable((_FILE,), _CREDIT, "development", read=_read)}
