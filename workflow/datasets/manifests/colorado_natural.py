"""The monthly totals, which R holds as a matrix with dates."""

from pathlib import Path

import pandas as pd

from .formats import as_plain, from_r


def read(path: Path) -> pd.DataFrame:
    return from_r(path, xts=as_plain).to_pandas()
