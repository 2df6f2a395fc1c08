"""The stored forms of data sets and graphs."""

import json
from collections.abc import Mapping
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from hmrs.simulation import Dataset
from hmrs.simulation._dataset import ROW_ROLES

from .files import FORMAT_VERSION, check_version, replacing

_OPTIONAL_ARRAYS = (*ROW_ROLES, "lagged_adjacency", "held_out", "tiers")
_OPTIONAL_MAPS = ("targets", "kinds")
# About six digits. Processors differ in the last of a float's 53 bits, and must agree on a hash.
_HASHED_BITS = 20


def write_dataset(path: Path, data: Dataset) -> None:
    causes, effects = np.nonzero(data.adjacency)
    optional = _present(data, _OPTIONAL_ARRAYS)
    for name, mapping in _present(data, _OPTIONAL_MAPS).items():
        optional[name] = json.dumps(list(mapping.items()))
    if data.is_partial:
        optional["is_partial"] = True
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
            name: dict(json.loads(str(stored[name]))) for name in _OPTIONAL_MAPS if name in stored
        }
        arrays = {name: stored.get(name) for name in _OPTIONAL_ARRAYS}
        redraws = int(stored["redraws"])
        optional = arrays | maps
        optional["is_partial"] = bool(stored.get("is_partial", False))
        return Dataset(stored["X"], adjacency, order, redraws, **optional)


def _present(data: Dataset, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(data, name) for name in names if getattr(data, name) is not None}


def table_hash(data: Dataset) -> str:
    """Identify all that a method is given and is scored against.

    Committed references hold these hashes, so the definition must not change.
    """
    arrays = {"X": _rounded(data.X), "truth": data.adjacency != 0} | data.roles
    if data.lagged_adjacency is not None:
        arrays["lags"] = data.lagged_adjacency != 0
    if data.held_out is not None:
        # A tiny p-value has few digits on which libraries agree.
        arrays["held_out"] = _rounded(data.held_out.round(6))
    if data.is_partial or data.tiers is not None:
        arrays["partial" if data.is_partial else "directions"] = data.directions
    hashed = sha256()
    for name, values in sorted(arrays.items()):
        hashed.update(f"{name}{values.shape}".encode())
        hashed.update(np.ascontiguousarray(values, dtype="<f8").tobytes())
    for name, mapping in _present(data, _OPTIONAL_MAPS).items():
        hashed.update(json.dumps([name, sorted(mapping.items())]).encode())
    # The letter keeps a spreadsheet from reading a hash such as 12e345 as a number.
    return "h" + hashed.hexdigest()[:12]


def _rounded(values: np.ndarray) -> np.ndarray:
    """Round to `_HASHED_BITS`, with one form of 0 and of NaN."""
    mantissas, exponents = np.frexp(np.asarray(values, dtype=float))
    rounded = np.ldexp(np.round(mantissas * 2**_HASHED_BITS), exponents - _HASHED_BITS)
    return np.where(np.isnan(rounded), np.nan, rounded + 0.0)


def encode_entries(matrix: np.ndarray) -> list[list[Any]]:
    """Return [row, column, value] for each entry that is not 0."""
    return [[i, j, float(matrix[i, j])] for i, j in np.argwhere(matrix).tolist()]


def _decode_entries(record: Mapping[str, Any], key: str) -> np.ndarray:
    matrix = np.zeros((record["p"], record["p"]))
    for cause, effect, value in record[key]:
        matrix[cause, effect] = value
    return matrix


def encode_graph(adjacency: np.ndarray) -> dict[str, Any]:
    return {"p": len(adjacency), "edges": encode_entries(adjacency)}


def decode_graph(record: Mapping[str, Any]) -> np.ndarray:
    return _decode_entries(record, "edges")


def decode_probabilities(record: Mapping[str, Any]) -> np.ndarray:
    return _decode_entries(record, "edge_probabilities")


def decode_ranking(record: Mapping[str, Any]) -> np.ndarray:
    """Return a fit's scores of the edges, or else its probabilities, or its absolute weights."""
    if "edge_scores" in record:
        return _decode_entries(record, "edge_scores")
    if "edge_probabilities" in record:
        return decode_probabilities(record)
    return np.abs(decode_graph(record))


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
