"""Two runs, whose files begin with the same five columns under different names."""

from pathlib import Path

import pandas as pd

_NAMES = ["time", "Q1", "Q2", "T1", "T2"]


def read(*paths: Path) -> pd.DataFrame:
    runs = [pd.read_csv(path, header=0, names=_NAMES, usecols=range(5)) for path in paths]
    return pd.concat(dict(enumerate(runs)), names=["run"]).reset_index("run")
