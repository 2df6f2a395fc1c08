"""The measurements by day, without the plant's performance, which is computed from them."""

from pathlib import Path

import pandas as pd


def read(path: Path) -> pd.DataFrame:
    days = pd.read_csv(path, na_values="?").rename(columns=str.strip)
    days.index = pd.to_datetime(days.index, format="D-%d/%m/%y")
    measured = days.loc[:, ~days.columns.str.startswith("RD-")].sort_index()
    return measured.assign(time=(measured.index - measured.index[0]).days)
