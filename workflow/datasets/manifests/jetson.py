"""The hardware's settings and what was measured under them. The cores that are on are counted."""

from pathlib import Path

import pandas as pd

_CLOCKS = ["core_freq", "gpu_freq", "emc_freq"]
_OUTCOMES = [
    *("cycles", "instructions", "cache-misses", "cache-references", "branch-misses"),
    *("context-switches", "migrations", "minor-faults", "cpu_utilization", "inference_time"),
    *(f"{part}_energy_consumption" for part in ("total", "gpu", "cpu")),
    *("cpu_temp", "gpu_temp"),
]


def read(path: Path) -> pd.DataFrame:
    runs = pd.read_csv(path)
    is_on = runs.loc[:, runs.columns.str.fullmatch(r"core\d_status")]
    cores = is_on.sum(axis="columns").rename("cores")
    return pd.concat([cores, runs[_CLOCKS + _OUTCOMES]], axis="columns").dropna()
