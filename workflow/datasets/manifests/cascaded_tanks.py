"""The file has its two runs side by side: one for estimation, and one for validation."""

from pathlib import Path

import pandas as pd


def read(path: Path) -> pd.DataFrame:
    wide = pd.read_csv(path)
    runs = [
        wide[[f"u{run}", f"y{run}"]].set_axis(["pump", "level"], axis="columns").assign(run=run)
        for run in ("Est", "Val")
    ]
    return pd.concat(runs)
