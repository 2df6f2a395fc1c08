"""Checking the matrices that the scores are given."""

from typing import Any

import numpy as np


def as_graph(matrix: Any, role: str) -> np.ndarray:
    matrix = np.asarray(matrix, dtype=float)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"The {role} must be a square matrix, but has shape {matrix.shape}.")
    if not np.isfinite(matrix).all():
        raise ValueError(f"The {role} holds NaN or infinity. Use 0 for no edge.")
    if matrix.diagonal().any():
        raise ValueError(f"The {role} joins a node to itself. Its diagonal must be 0.")
    return matrix != 0


def as_pair(truth: Any, estimate: Any) -> tuple[np.ndarray, np.ndarray]:
    check_labels(truth, estimate)
    truth, estimate = as_graph(truth, "truth"), as_graph(estimate, "estimate")
    if truth.shape != estimate.shape:
        raise ValueError(f"The truth has {len(truth)} nodes, but the estimate {len(estimate)}.")
    return truth, estimate


def check_labels(truth: Any, estimate: Any) -> None:
    labels = [list(getattr(graph, "columns", ())) for graph in (truth, estimate)]
    if all(labels) and labels[0] != labels[1]:
        raise ValueError("The truth and the estimate label their nodes differently. Align them.")


def fraction(part: float, whole: int) -> float:
    return part / whole if whole else np.nan
