"""Subtracting group means."""

import numpy as np

from . import for_kernels, kernel


def centred(rows: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Subtract from each row its mean within each group."""
    if not groups.any():
        return rows - rows.sum(axis=1, keepdims=True) / max(len(groups), 1)
    rows = np.array(rows, float, order="C")
    _centre(rows, for_kernels(groups, np.intp), np.maximum(np.bincount(groups), 1))
    return rows


@kernel
def _centre(rows: np.ndarray, groups: np.ndarray, sizes: np.ndarray) -> None:
    means = np.empty(len(sizes))
    for row in rows:
        means[:] = 0.0
        for i in range(len(groups)):
            means[np.uintp(groups[i])] += row[i]
        for g in range(len(sizes)):
            means[g] /= sizes[g]
        for i in range(len(groups)):
            row[i] -= means[np.uintp(groups[i])]
