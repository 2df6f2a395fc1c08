"""The file has a row for each gene."""

from pathlib import Path

import pandas as pd


def read(expression: Path, network: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    return pd.read_csv(expression, index_col=0).transpose(), pd.read_csv(network)
