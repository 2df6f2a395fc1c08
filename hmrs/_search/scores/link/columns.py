"""A table in the form that the search reads, free of units and of the order of its columns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hmrs._compiled import kernel
from hmrs._families.noise.likelihood import SAMPLE_ROWS
from hmrs._families.ties import tie_fraction
from hmrs._threads import BLOCK, ONE_THREAD, Threads

LINKS = ("semilog", "loglog")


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
    """The values of a table and their logs, with the columns in `order` and the rows in `rows`."""

    def __init__(
        self,
        X: np.ndarray,
        order: np.ndarray,
        threads: Threads = ONE_THREAD,
        rows: np.ndarray | None = None,
    ) -> None:
        self._table = X
        self.order = order
        self.threads = threads
        self.rows = np.arange(len(X)) if rows is None else rows
        self.set_aside([])

    def raw_values(self, rows: np.ndarray | slice = slice(None)) -> np.ndarray:
        """Copy these rows in their original units, transposed to a row for each node."""
        rows = self.rows[rows]
        table = self._table
        values = np.empty((len(self.order), len(rows)))
        if table.flags.f_contiguous:
            for node, column in enumerate(self.order):
                table[:, column].take(rows, out=values[node], mode="clip")
            return values
        # In stretches that stay in cache.
        step = max(64, 2**15 // table.shape[1])
        for start in range(0, len(rows), step):
            stretch = slice(start, start + step)
            values[:, stretch] = table.take(rows[stretch], 0).T[self.order]
        return values

    def set_aside(self, rows: Sequence[int]) -> None:
        """Start again from the table, without these sorted rows."""
        self.aside = np.array(rows, np.intp)
        kept = np.delete(np.arange(len(self.rows)), self.aside) if rows else slice(None)
        values = self.raw_values(kept)
        self.p, self.n = values.shape
        sample = values[:, :SAMPLE_ROWS]
        self.tie_fractions = np.array([tie_fraction(row) for row in sample])
        self.logs = Standardised.consume(np.log(values))
        self._values = Standardised.consume(values)
        self.log_correlations = self.correlate(self.logs.rows, self.logs.rows)

    def first(self, count: int) -> "Columns":
        """Return the same columns in the first of the rows that are not set aside."""
        kept = np.setdiff1d(np.arange(count + len(self.aside)), self.aside)[:count]
        return Columns(self._table, self.order, self.threads, self.rows[kept])

    def predictors(self, link: str) -> Standardised:
        return self.logs if link == "loglog" else self._values

    def correlate(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Return the correlations of two sets of standardised rows."""
        result = np.empty((self.p, self.p))
        symmetric = first is second
        tiles = [slice(start, start + BLOCK) for start in range(0, self.p, BLOCK)]

        def fill(pair: tuple[slice, slice]) -> None:
            a, b = pair
            result[a, b] = tile = first[a] @ second[b].T / self.n
            if symmetric:
                result[b, a] = tile.T

        pairs = [(a, b) for a in tiles for b in tiles if not symmetric or a.start <= b.start]
        self.threads.map(fill, pairs)
        return result


class Covariances(Columns):
    """Stands in for a table by its logs' covariance, which is all that Gaussian noise needs."""

    def __init__(self, covariance: np.ndarray, n: int) -> None:
        self.p = len(covariance)
        self.n = n
        self.threads = ONE_THREAD
        spreads = np.sqrt(covariance.diagonal())
        self.logs = Standardised(np.empty((0, n)), np.zeros(self.p), spreads)
        self.log_correlations = covariance / np.outer(spreads, spreads)
        self.tie_fractions = np.zeros(self.p)


@kernel
def _standardise(
    rows: np.ndarray, peaks: np.ndarray, means: np.ndarray, spreads: np.ndarray
) -> None:
    n = rows.shape[1]
    for j in range(len(rows)):
        # Scaling by the peak first keeps squares of values like 1e200 in range.
        row = rows[j]
        peak = peaks[j] if peaks[j] > 0 else 1.0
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
