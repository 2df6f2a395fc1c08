"""The three prices, in the months from September 2008 that they share."""

from pathlib import Path

import pandas as pd


def read(butter: Path, cheese: Path, milk: Path) -> pd.DataFrame:
    files = {"butter": butter, "cheese": cheese, "milk": milk}
    prices = {name: pd.read_csv(path, index_col="Date").Values for name, path in files.items()}
    frame = pd.concat(prices, axis="columns", join="inner").sort_index()
    return frame.loc["2008-09":].reset_index()
