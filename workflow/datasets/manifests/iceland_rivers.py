"""The four series, which the file holds one by one as well as together."""

from pathlib import Path

import pandas as pd

from .formats import as_plain, r_objects

_NAMES = {"flow.vat": "flow_vat", "flow.jok": "flow_jok", "prec": "prec", "temp": "temp"}


def read(path: Path) -> pd.DataFrame:
    series = r_objects(path, ts=as_plain, mts=as_plain)
    return pd.DataFrame({name: series[name_in_r] for name_in_r, name in _NAMES.items()})
