"""The births of which everything was recorded."""

from pathlib import Path

import pandas as pd


def read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, index_col=["rownames", "case"]).dropna()
