"""Which rows of scores have their graph and data in the run's folder."""

from pathlib import Path

import pandas as pd


def with_stored_graphs(rows: pd.DataFrame) -> pd.DataFrame:
    """Leave out rows that were merged from a reference, which keeps only scores."""
    has_files = rows[["graph_file", "data_file"]].map(_is_file).all(axis="columns")
    return rows[has_files.astype(bool)]


def _is_file(path: object) -> bool:
    return isinstance(path, str) and Path(path).is_file()
