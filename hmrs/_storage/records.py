"""The stored forms of data sets and graphs."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from hmrs.simulation import Dataset

from .files import FORMAT_VERSION, check_version, replacing

_OPTIONAL_ARRAYS = (
    "conditions",
    "time",
    "units",
    "lagged_adjacency",
    "sizes",
    "batches",
    "held_out",
)


_OPTIONAL_MAPS = ("targets", "kinds")


def write_dataset(path: Path, data: Dataset) -> None:
    causes, effects = np.nonzero(data.adjacency)
    optional: dict[str, Any] = {
        name: values for name in _OPTIONAL_ARRAYS if (values := getattr(data, name)) is not None
    }
    for name in _OPTIONAL_MAPS:
        if (mapping := getattr(data, name)) is not None:
            optional[name] = json.dumps(list(mapping.items()))
    with replacing(path) as scratch:
        np.savez(
            scratch,
            format_version=FORMAT_VERSION,
            X=data.X,
            causes=causes,
            effects=effects,
            weights=data.adjacency[causes, effects],
            order=data.order,
            redraws=data.redraws,
            **optional,
        )


def read_dataset(path: Path) -> Dataset:
    with np.load(path, allow_pickle=False) as stored:
        check_version(int(stored["format_version"]), path)
        order = stored["order"]
        adjacency = np.zeros((len(order), len(order)))
        adjacency[stored["causes"], stored["effects"]] = stored["weights"]
        maps: dict[str, Any] = {
            k: dict(json.loads(str(stored[k]))) for k in _OPTIONAL_MAPS if k in stored
        }
        arrays = {name: stored.get(name) for name in _OPTIONAL_ARRAYS}
        redraws = int(stored["redraws"])
        return Dataset(stored["X"], adjacency, order, redraws, **arrays | maps)


def encode_graph(adjacency: np.ndarray) -> dict[str, Any]:
    edges = [[i, j, float(adjacency[i, j])] for i, j in np.argwhere(adjacency).tolist()]
    return {"p": len(adjacency), "edges": edges}


def decode_graph(record: Mapping[str, Any]) -> np.ndarray:
    adjacency = np.zeros((record["p"], record["p"]))
    for cause, effect, weight in record["edges"]:
        adjacency[cause, effect] = weight
    return adjacency


def encode_lags(lagged: np.ndarray) -> list[list[Any]]:
    entries = np.argwhere(lagged).tolist()
    return [
        [cause, effect, lag, float(lagged[lag, cause, effect])] for lag, cause, effect in entries
    ]


def decode_lags(record: Mapping[str, Any]) -> np.ndarray:
    """Return [lag, cause, effect]. A graph without lags has all its edges at lag 0."""
    if "lagged_edges" not in record:
        return decode_graph(record)[None]
    depth = max((lag for _, _, lag, _ in record["lagged_edges"]), default=0)
    lagged = np.zeros((depth + 1, record["p"], record["p"]))
    for cause, effect, lag, weight in record["lagged_edges"]:
        lagged[lag, cause, effect] = weight
    return lagged


def decode_arrows(record: Mapping[str, Any]) -> np.ndarray:
    """Mark the directed edges: all but those that join a pair both ways within a row."""
    at_lag = decode_lags(record) != 0
    if not record.get("cyclic"):
        at_lag[0] &= ~at_lag[0].T
    return at_lag.any(axis=0) & ~np.eye(record["p"], dtype=bool)
