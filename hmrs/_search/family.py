"""What the search asks of a way of scoring variables."""

from collections.abc import Iterable
from typing import Protocol

import numpy as np


class Family(Protocol):
    """Scores each of the nodes 0 to p - 1 given its parents. Higher is better."""

    p: int

    def choose(self, node: int, candidates: tuple[int, ...]) -> tuple[float, tuple[int, ...]]:
        """Return the best score, and the parents among the sorted `candidates` that give it.

        The search keeps the answer, so it must depend on the arguments alone. Required parents
        are always among the candidates, and the family must keep them.
        """

    def first_neighbours(self) -> Iterable[tuple[int, int]]:
        """Return the pairs that the search considers for an edge from the start."""

    def overlooked(self, node: int, parents: tuple[int, ...], earlier: np.ndarray) -> Iterable[int]:
        """Return further nodes to consider. `earlier` marks those that could be parents now."""
