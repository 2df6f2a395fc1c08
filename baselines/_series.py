"""What the wrappers for series share."""

from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from ._common import Baseline, standardised

if TYPE_CHECKING:
    import networkx as nx


class SeriesBaseline(Baseline):
    """A wrapped method for series, which sees standardised columns.

    Attributes
    ----------
    lagged_adjacency_ : ndarray of shape (max_lag + 1, p, p)
        [lag, cause, effect], from lag 0. A variable's own memory is on the diagonals.
    adjacency_ : ndarray of shape (p, p)
        The edges within a row, which are those at lag 0.
    """

    max_lag: int

    def fit(self, X: Any, y: None = None, *, time: Any = None, units: Any = None) -> Self:
        """Learn the graph. `time` is a number or date for each row, and `units` its subject.

        Without `time`, each unit's rows are taken to follow each other at even steps.
        """
        values = standardised(self._checked(X))
        stretches = [values[rows] for rows in unbroken_stretches(len(values), time, units)]
        if max(map(len, stretches)) < 2:
            raise ValueError("No row follows another within a unit. Check time and units.")
        p = values.shape[1]
        self.lagged_adjacency_ = np.zeros((self.max_lag + 1, p, p))
        if p > 1:
            weights = self._learn_lags(stretches)
            self.lagged_adjacency_[: len(weights)] = weights
        self.adjacency_ = self.lagged_adjacency_[0]
        return self

    def _learn_lags(self, stretches: list[np.ndarray]) -> np.ndarray:
        """Return [lag, cause, effect], from tables whose rows are one step apart."""
        raise NotImplementedError

    def _check_settings(self) -> None:
        self._require_whole("max_lag", 1)

    @property
    def edges_(self) -> pd.DataFrame:
        """The edges between different variables, as cause, effect, weight and lag."""
        check_is_fitted(self)
        names = self.variable_names_
        rows = [
            (names[cause], names[effect], self.lagged_adjacency_[lag, cause, effect], lag)
            for lag, cause, effect in np.argwhere(self.lagged_adjacency_).tolist()
            if cause != effect
        ]
        return pd.DataFrame(rows, columns=["cause", "effect", "weight", "lag"])

    def to_networkx(self) -> "nx.DiGraph":
        """Return the summary graph. Each edge has the `weight` and `lag` of its strongest lag."""
        graph = super().to_networkx()
        for edge in self.edges_.sort_values("weight", key=abs).itertuples():
            graph.add_edge(edge.cause, edge.effect, weight=edge.weight, lag=edge.lag)
        return graph


def unbroken_stretches(n: int, time: Any, units: Any) -> list[np.ndarray]:
    """Return the rows in order of time, cut at each new unit and wherever a step is skipped.

    The step is the median interval, and an interval of more than one and a half skips one.
    """
    labels = pd.factorize(_by_row(np.zeros(n) if units is None else units, n, "units"))[0]
    if time is None:
        time = pd.Series(labels).groupby(labels).cumcount()
    moments = _by_row(time, n, "time")
    if moments.dtype.kind not in "iufMm":
        raise ValueError("time must hold numbers or dates. Convert text with pandas.to_datetime.")
    clock = pd.to_numeric(moments).to_numpy(float)
    order = np.lexsort((clock, labels))
    intervals, same_unit = np.diff(clock[order]), np.diff(labels[order]) == 0
    if (intervals[same_unit] == 0).any():
        raise ValueError("A time repeats within a unit. Give units, or keep one row for each time.")
    step = np.median(intervals[same_unit]) if same_unit.any() else 0
    return np.split(order, 1 + np.flatnonzero(~same_unit | (intervals > 1.5 * step)))


def _by_row(given: Any, n: int, name: str) -> pd.Series:
    if np.shape(given) != (n,) or pd.Series(given).isna().any():
        raise ValueError(f"{name} must give a value to each of the {n} rows, without gaps.")
    return pd.Series(given)


def feasible_depth(stretches: list[np.ndarray], max_lag: int) -> int:
    """Return the most lags up to `max_lag` whose regression has p rows to spare, or else 1."""
    p = stretches[0].shape[1]
    if sum(len(rows) - 1 for rows in stretches) <= p + 1:
        raise ValueError(
            f"An autoregression on {p} columns needs more than {p + 1} rows that follow another. "
            "Use fewer columns."
        )
    for depth in range(max_lag, 1, -1):
        if sum(max(len(rows) - depth, 0) for rows in stretches) > (depth + 1) * p + 1:
            return depth
    return 1
