"""A table in the form that the search reads, free of units and of the order of its columns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hmrs._compiled import kernel
from hmrs._threads import ONE_THREAD, Threads

LINKS = ("semilog", "loglog")
# Matrices of correlations are made in squares of this side, which threads share out.
_TILE = 512
# So many rows tell columns apart, and show a share of tied values, as well as any more would.
_ENOUGH_ROWS = 50_000


@dataclass(frozen=True)
class Standardised:
    """`rows[j]` has mean 0 and variance 1, and was `means[j] + spreads[j] * rows[j]`."""

    rows: np.ndarray
    means: np.ndarray
    spreads: np.ndarray

    @classmethod
    def consume(cls, rows: np.ndarray) -> "Standardised":
        """Standardise `rows` in place."""
        means, spreads = np.empty((2, len(rows)))
        _standardise(rows, np.maximum(rows.max(axis=1), -rows.min(axis=1)), means, spreads)
        return cls(rows, means, spreads)


class Columns:
    """The values of a table and their logs, with the columns taken in `order`."""

    def __init__(self, X: np.ndarray, order: np.ndarray, threads: Threads = ONE_THREAD) -> None:
        self.table, self.order, self.threads = X, order, threads
        self.set_aside([])

    def set_aside(self, rows: Sequence[int]) -> None:
        """Start again from the table, without these sorted rows."""
        self.aside = np.array(rows, np.intp)
        kept = np.delete(self.table, self.aside, axis=0) if len(rows) else self.table
        values = transposed(kept, self.order)
        self.p, self.n = values.shape
        sample = values[:, :: max(1, self.n // _ENOUGH_ROWS)]
        self.tied_shares = np.array([_most_repeats(np.sort(row)) / len(row) for row in sample])
        self.logs = Standardised.consume(np.log(values))
        self._values = Standardised.consume(values)
        self.log_correlations = self.correlate(self.logs.rows, self.logs.rows)

    def predictors(self, link: str) -> Standardised:
        return self.logs if link == "loglog" else self._values

    def correlate(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Return the correlations of two sets of standardised rows."""
        result, symmetric = np.empty((self.p, self.p)), first is second
        tiles = [slice(start, start + _TILE) for start in range(0, self.p, _TILE)]

        def fill(pair: tuple[slice, slice]) -> None:
            a, b = pair
            result[a, b] = tile = first[a] @ second[b].T / self.n
            if symmetric:
                result[b, a] = tile.T

        pairs = [(a, b) for a in tiles for b in tiles if not symmetric or a.start <= b.start]
        self.threads.map(fill, pairs)
        return result


def transposed(X: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Return a copy with a row for each of the columns in `order`."""
    rows = np.empty((len(order), len(X)))
    # In stretches that stay in cache, where the table is stored row by row.
    step = len(X) if X.flags.f_contiguous else max(64, 2**15 // X.shape[1])
    for start in range(0, len(X), step):
        rows[:, start : start + step] = X[start : start + step].T[order]
    return rows


def canonical_order(X: np.ndarray) -> np.ndarray:
    """Order the columns by their content alone, so that ties in the search break the same way."""
    keys = _content_keys(X[:: max(1, len(X) // _ENOUGH_ROWS)])
    if len(X) >= 2 * _ENOUGH_ROWS and np.unique(keys, axis=1).size < keys.size:
        keys = _content_keys(X)
    return np.lexsort(keys)


def _content_keys(X: np.ndarray) -> np.ndarray:
    logs = np.log(transposed(X, np.arange(X.shape[1])))
    logs -= logs.mean(axis=1, keepdims=True)
    probe = np.cos(np.arange(len(X)) ** 1.5) / len(X)
    return np.round([np.einsum("ij,j->i", logs, probe), logs.std(axis=1)], 10)


@kernel
def _standardise(
    rows: np.ndarray, peaks: np.ndarray, means: np.ndarray, spreads: np.ndarray
) -> None:
    n = rows.shape[1]
    for j in range(len(rows)):
        # Scaling by the peak first keeps squares of values like 1e200 in range.
        row, peak = rows[j], peaks[j] if peaks[j] > 0 else 1.0
        mean = variance = 0.0
        for i in range(n):
            row[i] /= peak
            mean += row[i]
        mean /= n
        for i in range(n):
            variance += (row[i] - mean) * (row[i] - mean)
        spread = np.sqrt(variance / n)
        scale = 1 / spread if spread > 0 else 1.0
        for i in range(n):
            row[i] = (row[i] - mean) * scale
        means[j], spreads[j] = mean * peak, spread * peak


@kernel
def _most_repeats(ordered: np.ndarray) -> int:
    """Return how often the commonest of the sorted values is repeated."""
    most = run = 0
    for i in range(1, len(ordered)):
        run = run + 1 if ordered[i] == ordered[i - 1] else 0
        most = max(most, run)
    return most
