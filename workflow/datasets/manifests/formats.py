"""Readers for the kinds of file that several sources use."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd


def from_csv(path: Path) -> pd.DataFrame:
    return pd.read_csv(path)


def without_header(path: Path, names: list[str]) -> pd.DataFrame:
    return pd.read_csv(path, sep=r"\s+", names=names)


def r_objects(path: Path, **converters: Callable[..., Any]) -> dict[str, Any]:
    """Return the objects of an R data file by name. `converters` are for further classes."""
    from rdata import read_rda
    from rdata.conversion import DEFAULT_CLASS_MAP

    # A tibble is a data frame by another name.
    classes: dict[Any, Any] = {**DEFAULT_CLASS_MAP, "tbl_df": DEFAULT_CLASS_MAP["data.frame"]}
    return read_rda(path, constructor_dict=classes | converters)


def from_r(path: Path, **converters: Callable[..., Any]) -> Any:
    """Return the only object of an R data file."""
    (only,) = r_objects(path, **converters).values()
    return only


def as_plain(values: Any, _attributes: Any) -> Any:
    """Convert an R object of some class, such as a time series, to its values alone."""
    return values
