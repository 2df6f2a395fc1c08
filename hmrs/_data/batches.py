"""Further columns of labels, each of which may shift every variable."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Batches:
    """One such column: its labels, the fraction of rows in each, and those that have a term."""

    labels: tuple[Any, ...]
    shares: tuple[float, ...]
    with_terms: tuple[int, ...]

    @property
    def confounded(self) -> bool:
        """Whether the conditions and the earlier columns already tell some of its labels apart."""
        return len(self.with_terms) < len(self.labels) - 1


def batch_terms(columns: Sequence[Batches], codes: np.ndarray) -> np.ndarray:
    """Return indicators less their means, so that a row of zeros stands for the average batch."""
    terms = [
        (column_codes == label) - column.shares[label]
        for column, column_codes in zip(columns, codes.T, strict=True)
        for label in column.with_terms
    ]
    return np.reshape(terms, (-1, len(codes))).T


def describe_batches(
    groups: np.ndarray, codes: np.ndarray, labels: Sequence[tuple[Any, ...]]
) -> tuple[Batches, ...]:
    """Give a term to each label that neither the `groups` nor the terms before it restate."""
    cells, counts = np.unique(np.column_stack([groups, codes]), axis=0, return_counts=True)
    axes = np.empty((0, len(cells)))
    columns = []
    # Gram-Schmidt, on the distinct combinations of labels.
    cell_groups = cells[:, 0]
    for column_codes, column_labels in zip(cells.T[1:], labels, strict=True):
        with_terms = []
        for label in range(len(column_labels)):
            indicator = column_codes == label
            group_means = np.bincount(cell_groups, indicator) / np.bincount(cell_groups)
            residual = indicator - group_means[cell_groups]
            residual -= axes @ residual @ axes
            length = np.linalg.norm(residual)
            if length > 1e-6:
                axes = np.vstack([axes, residual / length])
                with_terms.append(label)
        fractions = np.bincount(column_codes, counts) / len(groups)
        columns.append(Batches(column_labels, tuple(fractions.tolist()), tuple(with_terms)))
    return tuple(columns)
