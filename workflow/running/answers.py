"""From a fitted method's attributes to the record that is stored."""

import warnings
from typing import Any

import numpy as np

from hmrs._storage.records import encode_entries, encode_graph, encode_lags

# The margin from which RefinedHMRS calls a direction decided.
_DECISIVE_MARGIN = 3
# Both are judgements. Few estimates join this many pairs, and among fewer columns a true graph may.
_NEARLY_ALL = 0.9
_FEWEST_FOR_A_COMPLETE_DAG = 8


class ScoresAsEdgesWarning(UserWarning):
    """A method seems to give its ranking of the edges as its graph."""


def read_answer(model: Any, p: int) -> dict[str, Any]:
    """Check and encode what the method set, or raise ValueError."""
    details: dict[str, Any] = {"cyclic": True} if getattr(model, "cyclic_", False) else {}
    if getattr(model, "lagged_adjacency_", None) is not None:
        from hmrs.metrics import summary_graph

        lagged = _lagged(model, p)
        adjacency, details["lagged_edges"] = summary_graph(lagged), encode_lags(lagged)
    elif hasattr(model, "adjacency_"):
        adjacency = np.asarray(model.adjacency_, dtype=float)
    else:
        raise ValueError("fit set no adjacency_. Even a method with edge_scores_ must set it.")
    if adjacency.shape != (p, p) or not np.isfinite(adjacency).all() or adjacency.diagonal().any():
        raise ValueError(f"adjacency_ must be a finite ({p}, {p}) matrix with a zero diagonal.")
    rankings = _rankings(model, p)
    if not details and not rankings and _looks_like_scores(adjacency):
        warnings.warn(
            "adjacency_ joins nearly every pair, and each non-zero entry counts as an edge. If "
            "these are scores, put them in edge_scores_, and only the chosen edges in adjacency_.",
            ScoresAsEdgesWarning,
            stacklevel=1,
        )
    return {
        **encode_graph(adjacency),
        "order": _order(model, p),
        **details,
        **_decided(model, adjacency),
        **rankings,
    }


def joins_nearly_all(graph: np.ndarray) -> bool:
    """Say whether nearly all pairs are joined both ways or, among many columns, all in some way."""
    edges, p = graph != 0, len(graph)
    if p >= _FEWEST_FOR_A_COMPLETE_DAG and (edges | edges.T).sum() == p * (p - 1):
        return True
    return p > 2 and (edges & edges.T).sum() >= _NEARLY_ALL * p * (p - 1)


def _looks_like_scores(adjacency: np.ndarray) -> bool:
    return joins_nearly_all(adjacency) and len(np.unique(adjacency[adjacency != 0])) > 1


def _lagged(model: Any, p: int) -> np.ndarray:
    lagged = np.asarray(model.lagged_adjacency_, dtype=float)
    has_shape = lagged.shape[1:] == (p, p) and len(lagged) > 0
    if not has_shape or not np.isfinite(lagged).all() or lagged[0].diagonal().any():
        raise ValueError(
            f"lagged_adjacency_ must be a finite (lags + 1, {p}, {p}) array with a zero "
            "diagonal at lag 0."
        )
    return lagged


def _order(model: Any, p: int) -> list[int] | None:
    if getattr(model, "causal_order_", None) is None:
        return None
    order = [int(column) for column in model.causal_order_]
    if sorted(order) != list(range(p)):
        raise ValueError(f"causal_order_ must list each of the {p} column indices once.")
    return order


def _decided(model: Any, adjacency: np.ndarray) -> dict[str, Any]:
    """List the edges whose direction the method vouches for, if it says so."""
    if hasattr(model, "decided_"):
        decided = np.asarray(model.decided_)
    elif hasattr(model, "direction_margins_"):
        decided = np.asarray(model.direction_margins_) >= _DECISIVE_MARGIN
    else:
        return {}
    if decided.shape != adjacency.shape or decided.dtype != bool:
        raise ValueError(f"decided_ must be a boolean matrix of the shape {adjacency.shape}.")
    return {"decided": np.argwhere(decided & (adjacency != 0)).tolist()}


def _rankings(model: Any, p: int) -> dict[str, Any]:
    rankings = {}
    for key in ("edge_scores", "edge_probabilities"):
        if getattr(model, f"{key}_", None) is None:
            continue
        matrix = np.array(getattr(model, f"{key}_"), dtype=float)
        if matrix.shape != (p, p):
            raise ValueError(f"{key}_ must have the shape ({p}, {p}), and not {matrix.shape}.")
        np.fill_diagonal(matrix, 0)
        if not np.isfinite(matrix).all():
            raise ValueError(f"{key}_ holds NaN or infinity. Give every pair a finite number.")
        if key == "edge_probabilities" and not 0 <= matrix.min() <= matrix.max() <= 1:
            raise ValueError(f"{key}_ must lie between 0 and 1. Put other scores in edge_scores_.")
        rankings[key] = encode_entries(matrix)
    return rankings
