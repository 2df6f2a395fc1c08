"""What the file of a public source declares."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from .public_data import PublicFile

# For each cause, its effects.
Graph = dict[str, list[str]]
UNCHECKED_COPY = "a third party's copy, not checked against the authors' archive"


@dataclass(frozen=True)
class Reading:
    """A table as measured. `edges` is there if the source's files hold the graph."""

    frame: pd.DataFrame
    edges: list[list[str]] | None = None
    conditions: np.ndarray | None = None
    targets: dict[int, list[str]] | None = None
    notices: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    time: np.ndarray | None = None
    units: np.ndarray | None = None
    sizes: np.ndarray | None = None
    batches: np.ndarray | None = None


@dataclass(frozen=True)
class PublicTable:
    """`read` gets the path of each file. Without it, the one file is read like a user's own.

    A development table may be studied while a method is designed, and a test table may not.
    In a mean over tables, those of one `family` count as one. A `screen` has no true graph.
    """

    files: tuple[PublicFile, ...]
    credit: str
    role: Literal["development", "test"]
    graph: Graph | None = None
    read: Callable[..., Reading] | None = None
    family: str = ""
    in_means: bool = True
    screen: bool = False


def on_github(repository: str, commit: str, path: str) -> str:
    return f"https://raw.githubusercontent.com/{repository}/{commit}/{path}"


def in_seconds(dates: Any) -> np.ndarray:
    """Return ISO 8601 dates as seconds since 1970. One without an offset is taken as UTC."""
    moments = pd.to_datetime(pd.Series(dates), format="ISO8601", utc=True)
    return (moments - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy()


def named_targets(
    labels: Collection[str], columns: Collection[str], controls: Collection[str]
) -> dict[int, list[str]]:
    """Each label but a control names its target, which need not have been measured."""
    return {
        number: [label] if label in columns else []
        for number, label in enumerate(labels)
        if label not in controls
    }
