"""A table as its source's files give it."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

# Pairs of cause and effect, by name.
Edges = list[list[str]]
# As a set's `time`: the rows follow each other at even steps.
ROW_ORDER = "row"


@dataclass(frozen=True)
class Reading:
    """A table as measured. `edges` is there if the source's files hold the graph."""

    frame: pd.DataFrame
    edges: Edges | None = None
    conditions: np.ndarray | None = None
    targets: dict[int, list[str]] | None = None
    notices: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    time: np.ndarray | None = None
    units: np.ndarray | None = None
    sizes: np.ndarray | None = None
    batches: np.ndarray | None = None


def in_seconds(dates: Any) -> np.ndarray:
    """Return ISO 8601 dates as seconds since 1970. One without an offset is taken as UTC."""
    moments = pd.to_datetime(pd.Series(dates), format="ISO8601", utc=True)
    return (moments - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy()


def steps_within(units: np.ndarray | None, rows: int) -> np.ndarray:
    """Number each unit's rows from 0."""
    if units is None:
        return np.arange(rows)
    return pd.Series(units).groupby(units).cumcount().to_numpy()


def named_targets(
    labels: Collection[str], columns: Collection[str], controls: Collection[str]
) -> dict[int, list[str]]:
    """Each label but a control names its target, which need not have been measured."""
    return {
        number: [label] if label in columns else []
        for number, label in enumerate(labels)
        if label not in controls
    }
