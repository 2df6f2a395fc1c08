"""The first three columns of an experiment's file."""

from pathlib import Path

import pandas as pd


def read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, header=0, names=["day", "algae", "rotifers"], usecols=range(3))
