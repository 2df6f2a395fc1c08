"""Monthly prices of milk, butter and cheese in the United States."""

from pathlib import Path

import pandas as pd

from .public_data import PublicFile
from .source import PublicTable, Reading, in_seconds, on_github

_CREDIT = "As used by Assaad, Devijver and Gaussier, JAIR 73, 2022, whose graph it is"
_CHECKSUMS = {
    "Butter": "d7869a37255a97b576ab1469f355d1719d6fb21db8e9713efff643d28bbd26a7",
    "Cheese": "5fb19a7c5df9e5e6eb0fae3c4f758cfac802a4bccacbd4c45c98a1b28e54db41",
    "Milk": "c24579a6bc27e941845eb4927be1cd4618bb1432349fd66317a90c97a2dc936a",
}
_FILES = tuple(
    PublicFile(
        f"dairy/{product}.csv",
        on_github(
            "ckassaad/causal_discovery_for_time_series",
            "15d8f48d154475316a39815c72813c9f22639c88",
            f"data/dairy_markets/{product}.csv",
        ),
        checksum,
    )
    for product, checksum in _CHECKSUMS.items()
)


def _read(*paths: Path) -> Reading:
    prices = {
        product.lower(): pd.read_csv(path, index_col="Date").Values
        for product, path in zip(_CHECKSUMS, paths, strict=True)
    }
    frame = pd.concat(prices, axis="columns", join="inner").sort_index().loc["2008-09":]
    return Reading(frame, time=in_seconds(frame.index))


TABLES = {
    "dairy/series": PublicTable(_FILES, _CREDIT, "test", {"milk": ["butter", "cheese"]}, _read)
}
