"""A table in the form that the search reads, free of units and of the order of its columns."""

from dataclasses import dataclass

import numpy as np

LINKS = ("semilog", "loglog")


@dataclass(frozen=True)
class Standardised:
    """`rows[j]` is a variable with mean 0 and variance 1; `spreads[j]` was its deviation."""

    rows: np.ndarray
    spreads: np.ndarray

    @classmethod
    def consume(cls, rows: np.ndarray) -> "Standardised":
        """Standardise `rows` in place."""
        # Dividing by the peak first keeps squares of values like 1e200 in range.
        peaks = np.maximum(rows.max(axis=1), -rows.min(axis=1))
        rows /= np.where(peaks > 0, peaks, 1)[:, None]
        rows -= rows.mean(axis=1, keepdims=True)
        spreads = np.sqrt(np.einsum("ij,ij->i", rows, rows) / rows.shape[1])
        rows /= np.where(spreads > 0, spreads, 1)[:, None]
        return cls(rows, spreads * peaks)


class Columns:
    """The log values of a table, with the columns taken in `order`."""

    def __init__(self, X: np.ndarray, order: np.ndarray) -> None:
        self._X = X
        self.order = order
        self.n, self.p = X.shape
        rows = self._copy()
        self.logs = Standardised.consume(np.log(rows, out=rows))
        self.log_correlations = self.logs.rows @ self.logs.rows.T / self.n
        self.tied_shares = np.array([_largest_tie(X[:, j]) for j in order])

    def predictors(self, link: str) -> Standardised:
        return self.logs if link == "loglog" else Standardised.consume(self._copy())

    def _copy(self) -> np.ndarray:
        return np.ascontiguousarray(self._X.T[self.order])


def canonical_order(X: np.ndarray) -> np.ndarray:
    """Order the columns by their content alone, so that ties in the search break the same way."""
    probe = np.cos(np.arange(len(X)) ** 1.5) / len(X)
    keys = []
    for column in X.T:
        logs = np.log(column)
        logs -= logs.mean()
        keys.append((logs @ probe, logs.std()))
    return np.lexsort(np.round(keys, 10).T)


def _largest_tie(values: np.ndarray) -> float:
    """Return the share of rows that repeat the commonest value."""
    return (np.unique(values, return_counts=True)[1].max() - 1) / len(values)
