"""Further columns of labels, each of which may shift every variable."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Batches:
    """One such column: its labels, their shares of the rows, and those that have a term."""

    labels: tuple[Any, ...]
    shares: tuple[float, ...]
    with_terms: tuple[int, ...]

    @property
    def confounded(self) -> bool:
        """Whether the conditions and the earlier columns already tell some of its labels apart."""
        return len(self.with_terms) < len(self.labels) - 1


def batch_terms(columns: Sequence[Batches], codes: np.ndarray) -> np.ndarray:
    """Return indicators less their shares, so that a row of zeros stands for the average batch."""
    terms = [
        (own == label) - column.shares[label]
        for column, own in zip(columns, codes.T, strict=True)
        for label in column.with_terms
    ]
    return np.reshape(terms, (-1, len(codes))).T


def describe_batches(
    groups: np.ndarray, codes: np.ndarray, labels: Sequence[tuple[Any, ...]]
) -> tuple[Batches, ...]:
    """Give a term to each label that neither the `groups` nor the terms before it restate."""
    cells, counts = np.unique(np.column_stack([groups, codes]), axis=0, return_counts=True)
    axes, columns = np.empty((0, len(cells))), []
    for own, named in zip(cells.T[1:], labels, strict=True):
        with_terms = []
        for label in range(len(named)):
            left = own == label
            left = left - (np.bincount(cells[:, 0], left) / np.bincount(cells[:, 0]))[cells[:, 0]]
            left -= axes @ left @ axes
            if (length := np.linalg.norm(left)) > 1e-6:
                axes = np.vstack([axes, left / length])
                with_terms.append(label)
        shares = np.bincount(own, counts) / len(groups)
        columns.append(Batches(named, tuple(shares.tolist()), tuple(with_terms)))
    return tuple(columns)
