"""What the wrappers share."""

from numbers import Real
from typing import Any, Self

import numpy as np

from hmrs._base import GraphEstimator
from hmrs._inputs.validation import refuse_cells

# Beyond this, covariances overflow: GES then returns an empty graph unannounced and BOSS hangs.
_LARGEST_VALUE = 1e140


class Baseline(GraphEstimator):
    """A wrapped method. It takes any finite values, so it can also be given logarithms."""

    def fit(self, X: Any, y: None = None) -> Self:
        """Learn the graph of `X`, an array or DataFrame. `y` is ignored."""
        self._check_settings()
        values = self._read(X, positive=False)
        refuse_cells(
            np.abs(values) > _LARGEST_VALUE,
            self.variable_names_,
            f"values beyond {_LARGEST_VALUE}",
            "Their squares overflow: use larger units or take logarithms.",
        )
        self.adjacency_ = np.asarray(self._learn(values.copy()), dtype=float)
        return self

    def _learn(self, X: np.ndarray) -> np.ndarray:
        """Return the adjacency matrix, with i -> j at [i, j]."""
        raise NotImplementedError

    def _check_settings(self) -> None:
        """Raise ValueError for an unusable setting."""

    def _require_between(self, name: str, low: float, high: float) -> None:
        value = getattr(self, name)
        if not (isinstance(value, Real) and low < float(value) < high):
            raise ValueError(f"{name} must be a number between {low} and {high}, not {value!r}.")


def from_endpoints(graph: np.ndarray) -> np.ndarray:
    """Convert causal-learn's matrix, where [i, j] is the mark at i: -1 a tail, 1 an arrowhead.

    An edge with the same mark at both ends becomes undirected.
    """
    return (graph != 0) & (graph <= graph.T)
