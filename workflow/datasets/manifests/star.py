"""The pupils who were assigned a class in kindergarten, and sat all eight tests."""

from pathlib import Path

import pandas as pd

_TESTS = [f"{subject}{grade}" for grade in ("k", 1, 2, 3) for subject in ("read", "math")]


def read(path: Path) -> pd.DataFrame:
    pupils = pd.read_csv(path, usecols=["stark", *_TESTS]).dropna()
    pupils["small_class"] = (pupils.stark == "small").astype(int)
    return pupils[["small_class", *_TESTS]]
