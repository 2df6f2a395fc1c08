"""The columns that take enough values to pass for continuous."""

from pathlib import Path

import pandas as pd

_FEWEST_VALUES = 10


def read(path: Path) -> pd.DataFrame:
    batches = pd.read_csv(path, index_col="rownames")
    return batches[[name for name in batches if batches[name].nunique() >= _FEWEST_VALUES]]
