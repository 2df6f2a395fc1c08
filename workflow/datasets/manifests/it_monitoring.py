"""The servers' tables, whose first column is the time under one name or another."""

from pathlib import Path

import pandas as pd


def read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, index_col=0).reset_index(names="time")
