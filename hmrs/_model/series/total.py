"""The amounts behind a series whose columns are parts of a total.

With y(t) the logarithms of the parts and s(t) that of their unknown total, the amounts are
y(t) + s(t). They follow a vector autoregression with independent noise e:

    e(t) = sum over the lags l of (y(t - l) + s(t - l)) W(l)

That is linear in s, so given the parts, the totals of all the rows are jointly Gaussian. They are
drawn by solving the least squares once with noise added (Papandreou and Yuille, 2010).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from hmrs._data.measured_table import Table
from hmrs._data.timeline import LOST, Timeline


@dataclass(frozen=True)
class Total:
    """What a series' `parts` add up to, and how to draw the total that was divided out.

    Attributes
    ----------
    whitening : ndarray of shape ((lags + 1) * p, p)
        W, as [lag * p + variable, equation]. It gives noise of variance 1.
    centres : ndarray of shape (p,)
        The mean of each column on its main scale, as it was recorded.
    """

    parts: tuple[int, ...]
    whole: float
    whitening: np.ndarray
    centres: np.ndarray

    def renumbered(self, nodes: np.ndarray) -> "Total":
        """`nodes[j]` is the present number of the variable that is to be number j."""
        parts = tuple(np.flatnonzero(np.isin(nodes, self.parts)).tolist())
        whitening = np.vstack([weights[np.ix_(nodes, nodes)] for weights in self._by_lag])
        return Total(parts, self.whole, whitening, self.centres[nodes])

    @property
    def _by_lag(self) -> np.ndarray:
        return self.whitening.reshape(-1, len(self.centres), len(self.centres))

    def closed(self, amounts: np.ndarray) -> np.ndarray:
        """Return rows of amounts as they would be recorded."""
        recorded, parts = amounts.copy(), list(self.parts)
        sums = amounts[:, parts].sum(axis=1, keepdims=True)
        recorded[:, parts] *= self.whole / np.where(sums > 0, sums, 1)
        return recorded

    def amounts(self, table: Table, log_totals: np.ndarray) -> Table:
        factors = np.exp(np.outer(log_totals, np.isin(np.arange(table.p), self.parts)))
        return replace(table, values=table.values * factors, ceilings=table.ceilings * factors)

    def draw(self, table: Table, line: Timeline, rng: np.random.Generator) -> np.ndarray:
        """Return each row's s. `table.adjusted` must take out the units' baselines and the trend.

        An equation counts in the rows that have all its terms. The mean of a row's logarithms has a
        weak prior, as wide as a part varies, which settles what the equations leave open.
        """
        scaled, n = main_scale(table) - self.centres[:, None], len(table)
        is_open, is_part = np.isnan(scaled), np.isin(np.arange(table.p), self.parts)
        present = np.maximum((~is_open[is_part]).sum(axis=0), 1)
        start = -np.nansum(scaled[is_part], axis=0) / present
        deviations = table.adjusted(np.nan_to_num(scaled + np.outer(is_part, start)))
        # The last column stands for a row that is LOST.
        deviations = np.column_stack([deviations, np.zeros(table.p)])
        is_open = np.column_stack([is_open, np.ones(table.p, bool)])
        sources = np.array([line.earlier(lag) for lag in range(len(self._by_lag))])
        by_lag = list(zip(self._by_lag, sources, strict=True))
        noise = sum(weights.T @ deviations[:, rows] for weights, rows in by_lag)
        lacking = [1.0 * (weights.T != 0) @ is_open[:, rows] for weights, rows in by_lag]
        complete = np.sum(lacking, axis=0) == 0
        noise = (noise + rng.standard_normal(complete.shape)) * complete

        # How the noise of each equation moves with the total at each lag.
        slopes = self._by_lag[:, is_part].sum(axis=1)
        sources = np.where(sources == LOST, 0, sources)
        products = (slopes[:, None] * slopes) @ complete
        ends = np.broadcast_arrays(sources[:, None], sources)
        cells = products.ravel(), (ends[0].ravel(), ends[1].ravel())
        prior = 1 / max(np.mean(deviations[is_part] ** 2), 1 / (slopes[0] @ slopes[0]))
        precision = sparse.csc_array(cells, shape=(n, n)) + prior * sparse.identity(n, format="csc")
        pull = np.bincount(sources.ravel(), (slopes @ noise).ravel(), n)
        return start - spsolve(precision, pull + np.sqrt(prior) * rng.standard_normal(n))


def main_scale(table: Table) -> np.ndarray:
    """Return a row for each column. An open cell is NaN, and so is a zero that has no logarithm."""
    scaled = np.full(table.values.shape[::-1], np.nan)
    for j, family in enumerate(table.families):
        rows = table.observed[:, j] & ((table.values[:, j] > 0) | (not family.logged))
        sizes = table.log_sizes[rows] * family.counted
        scaled[j, rows] = family.to_scale(table.values[rows, j]) - sizes
    return scaled
