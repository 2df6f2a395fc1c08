"""The columns about the project itself, without those about the economy."""

from pathlib import Path

import pandas as pd

_NAMES = {
    "V-2": "floor_area",
    "V-3": "lot_area",
    "V-4": "est_total_cost",
    "V-5": "est_unit_cost",
    "V-6": "est_unit_cost_base_year",
    "V-7": "duration",
    "V-8": "start_price",
    "V-9": "sale_price",
    "V-10": "actual_cost",
}


def read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, sep="\t")[list(_NAMES)].rename(columns=_NAMES)
