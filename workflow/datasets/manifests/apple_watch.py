"""The wearers and their readings, without the columns that are computed from those."""

from pathlib import Path

import pandas as pd

_WEARER = ["age", "gender", "height", "weight"]
_READINGS = ["steps", "heart_rate", "calories", "distance", "resting_heart"]


def read(path: Path) -> pd.DataFrame:
    minutes = pd.read_csv(path, sep="\t").rename(columns={"device": "condition"})
    return minutes[["condition", *_WEARER, *_READINGS]]
