"""What the wrappers share."""

import random
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
import pandas as pd

from hmrs._data.validation import refuse_cells
from hmrs._estimators.base import GraphEstimator

# Beyond this, covariances overflow: GES then returns an empty graph unannounced and BOSS hangs.
_LARGEST_VALUE = 1e140


class Baseline(GraphEstimator):
    """A wrapped method. It takes any finite values, so it can also be given logarithms."""

    causal_order_: np.ndarray
    edge_scores_: np.ndarray

    def fit(self, X: Any, y: None = None) -> Self:
        """Learn the graph of `X`, an array or DataFrame. `y` is ignored."""
        values = self._checked(X)
        if values.shape[1] == 1:
            # There is nothing to learn, and several libraries fail on it.
            self.adjacency_, self.causal_order_ = np.zeros((1, 1)), np.zeros(1, int)
        else:
            self.adjacency_ = np.asarray(self._learn(values.copy()), dtype=float)
        return self

    def _checked(self, X: Any) -> np.ndarray:
        self._check_settings()
        values = self._read(X, positive=False)
        refuse_cells(
            np.abs(values) > _LARGEST_VALUE,
            self.variable_names_,
            f"values beyond {_LARGEST_VALUE}",
            "Their squares overflow: use larger units or take logarithms.",
        )
        return values

    def _experiments(
        self, n: int, conditions: Any, targets: Mapping[Hashable, Sequence[Hashable]] | None
    ) -> tuple[np.ndarray, dict[Hashable, list[int]]]:
        """Return each row's label, and the positions of the columns that each label acted on."""
        labels = np.zeros(n) if conditions is None else np.asarray(conditions)
        if labels.shape != (n,) or pd.isna(labels).any():
            raise ValueError(f"conditions must give a label to each of the {n} rows.")
        if targets and conditions is None:
            raise ValueError("targets needs conditions, which say which rows each experiment has.")
        groups = pd.unique(labels).tolist()
        unknown = [label for label in targets or {} if label not in groups]
        if unknown:
            raise ValueError(f"targets names the condition {unknown[0]!r}, which no row has.")
        return labels, {label: self._positions(names) for label, names in (targets or {}).items()}

    def _positions(self, columns: Sequence[Hashable]) -> list[int]:
        unknown = [name for name in columns if name not in self.variable_names_]
        if unknown:
            raise ValueError(f"targets names {unknown[0]!r}, which is not a column of X.")
        return [self.variable_names_.index(name) for name in dict.fromkeys(columns)]

    def _learn(self, X: np.ndarray) -> np.ndarray:
        """Return the adjacency matrix, with i -> j at [i, j]."""
        raise NotImplementedError

    def _check_settings(self) -> None:
        """Raise ValueError for an unusable setting."""

    def _require_between(self, name: str, low: float, high: float) -> None:
        value = getattr(self, name)
        if not (isinstance(value, Real) and low < float(value) < high):
            raise ValueError(f"{name} must be a number between {low} and {high}, not {value!r}.")

    def _require_whole(self, name: str, least: int) -> None:
        value = getattr(self, name)
        if not (isinstance(value, Integral) and int(value) >= least):
            raise ValueError(f"{name} must be a whole number >= {least}, not {value!r}.")


@contextmanager
def optional_import(method: str, command: str) -> Iterator[None]:
    """Turn the failed import of an extra into a message with the command that installs it."""
    try:
        yield
    except ModuleNotFoundError as error:
        package = (error.name or "a package").partition(".")[0]
        raise ModuleNotFoundError(
            f"{method} needs {package}, which is not installed. Run: {command}", name=package
        ) from error


@contextmanager
def seeded_global_generator(seed: int) -> Iterator[None]:
    """Seed Python's global generator, with which causal-learn shuffles, then restore it."""
    callers_state = random.getstate()
    random.seed(seed)
    try:
        yield
    finally:
        random.setstate(callers_state)


def standardised(X: np.ndarray) -> np.ndarray:
    centred = X - X.mean(axis=0)
    # Scaled first, so that the squares of tiny values do not vanish.
    centred /= np.abs(centred).max(axis=0)
    return centred / centred.std(axis=0)


def from_endpoints(graph: np.ndarray) -> np.ndarray:
    """Convert causal-learn's matrix, where [i, j] is the mark at i: -1 a tail, 1 an arrowhead.

    An edge with the same mark at both ends becomes undirected.
    """
    return (graph != 0) & (graph <= graph.T)
