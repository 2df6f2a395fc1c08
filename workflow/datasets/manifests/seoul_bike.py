"""The hours in which bicycles could be rented. The others leave gaps in the time."""

from pathlib import Path

import pandas as pd


def read(path: Path) -> pd.DataFrame:
    hours = pd.read_csv(path, sep="\t").reset_index(names="time")
    return hours[hours.FunctioningDay == "Yes"].select_dtypes("number")
