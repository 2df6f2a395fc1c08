"""What the file of a public source declares."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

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


@dataclass(frozen=True)
class PublicTable:
    """`read` gets the path of each file. Without it, the one file is read like a user's own.

    A development table may be studied while a method is designed, and a test table may not.
    In a mean over tables, those of one `family` count as one.
    """

    files: tuple[PublicFile, ...]
    credit: str
    role: Literal["development", "test"]
    graph: Graph | None = None
    read: Callable[..., Reading] | None = None
    family: str = ""
    in_means: bool = True


def on_github(repository: str, commit: str, path: str) -> str:
    return f"https://raw.githubusercontent.com/{repository}/{commit}/{path}"
