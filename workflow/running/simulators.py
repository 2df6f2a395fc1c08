"""Calling a protocol's simulator, and checking what it returns."""

import random
import traceback
from dataclasses import replace
from typing import Any

import numpy as np

from hmrs._graphs.cpdag import topological_order
from hmrs.simulation import Dataset, simulate_released_draws

from ..errors import Refusal
from ..importing import importable, load_once
from ..planning.plan import Cell


def draw(cell: Cell, seed: int) -> Dataset:
    if cell.kind == "seed42":
        return simulate_released_draws(cell.p, cell.d, cell.n, seed)
    where = f"protocol.{cell.protocol}, with p={cell.p}, d={cell.d}, n={cell.n} and seed {seed}"
    try:
        with importable(cell.import_path):
            simulator = load_once(cell.target, cell.import_path, cell.code)
            _seed_global_generators(seed)
            drawn = simulator(cell.p, cell.d, cell.n, seed, **cell.settings)
    except (Exception, SystemExit) as error:  # noqa: BLE001 - a user's code may raise anything
        traceback.print_exc()
        raise Refusal(f"{where}: {cell.target} raised {error!r}.") from None
    try:
        return _as_dataset(drawn, cell.p)
    except (ValueError, TypeError, AttributeError) as error:
        raise Refusal(f"{where}: {error}") from None


def _seed_global_generators(seed: int) -> None:
    """A method's get `seed` itself. With the same stream it would repeat the simulator's draws."""
    derived = int(np.random.SeedSequence([seed, *b"simulator"]).generate_state(1)[0])
    random.seed(derived)
    np.random.seed(derived)  # noqa: NPY002


def _as_dataset(drawn: Any, p: int) -> Dataset:
    if isinstance(drawn, tuple | list) and len(drawn) == 2:
        X, adjacency = drawn
    elif isinstance(drawn, Dataset):
        X, adjacency = drawn.X, drawn.adjacency
    else:
        raise ValueError(
            f"it must return a Dataset or (X, adjacency), and not a {type(drawn).__name__}."
        )
    X, adjacency = np.ascontiguousarray(X, dtype=float), np.asarray(adjacency, dtype=float)
    if X.ndim != 2 or 0 in X.shape:
        raise ValueError(f"the table has the shape {X.shape}. It needs rows and columns.")
    if X.shape[1] != p:
        raise ValueError(f"the table has {X.shape[1]} columns. Draw p of them, or set grid.p.")
    if adjacency.shape != (p, p) or not np.isfinite(adjacency).all() or adjacency.diagonal().any():
        raise ValueError(f"adjacency must be a finite ({p}, {p}) matrix with a zero diagonal.")
    if np.isinf(X).any():
        raise ValueError("the table holds infinity. Keep the values finite, with NaN for a gap.")
    if not isinstance(drawn, Dataset):
        return Dataset(X, adjacency, np.array(topological_order(adjacency) or range(p)))
    return _with_checked_fields(replace(drawn, X=X, adjacency=adjacency))


def _with_checked_fields(data: Dataset) -> Dataset:
    n, p = data.X.shape
    arrays: dict[str, Any] = {role: np.asarray(values) for role, values in data.roles.items()}
    for role, values in arrays.items():
        if values.shape != (n,) or values.dtype.kind not in "iuf":
            raise ValueError(f"{role} must hold a number for each of the {n} rows.")
    if data.order is None or sorted(data.order) != list(range(p)):
        raise ValueError(f"order must list each of the {p} column indices once, causes first.")
    if data.lagged_adjacency is not None:
        arrays["lagged_adjacency"] = np.asarray(data.lagged_adjacency, dtype=float)
        if arrays["lagged_adjacency"].shape[1:] != (p, p):
            raise ValueError(f"lagged_adjacency must have the shape (lags + 1, {p}, {p}).")
    if data.targets is not None:
        pairs = data.targets.items()
        arrays["targets"] = {int(label): list(map(int, columns)) for label, columns in pairs}
    if data.kinds is not None:
        arrays["kinds"] = {int(column): kind for column, kind in data.kinds.items()}
    return replace(data, order=np.asarray(data.order), **arrays)
