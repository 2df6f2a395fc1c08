"""Straight lines among the logarithms of a window, searched on their covariance in milliseconds.

In a long real series nearly every term is significant, since no equation is exactly right. That
shows in the terms that a graph leaves out: their score statistics should be chi-squared with one
degree of freedom, and are larger. Their median over that law's is the *inflation*, and the rows
count as fewer by this factor. It is the genomic control of Devlin and Roeder (1999).
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from hmrs._data.knowledge import Constraints
from hmrs._data.measured_table import Table
from hmrs._equations.terms import on_main_scale
from hmrs._search.orders import FOR_CHEAP_SCORES, OrderSearch, nearest_allowed_order
from hmrs._search.scores.link.columns import Covariances
from hmrs._search.scores.link.score import LinkScore
from hmrs._search.scores.shared import edge_penalty

_CHI_SQUARED_MEDIAN = 0.4549
# The log of the median of k such statistics has a standard error of this over the root of k.
_MEDIAN_ERROR = 2.33
# However large the inflation, so many rows count: a term that explains 7% of the noise is kept.
_FEWEST_ROWS = 200
# The inflation falls as edges come in, and has settled by then.
_ROUNDS = 4
Parents = list[tuple[int, ...]]


class LineFit(NamedTuple):
    order: list[int]
    parents: Parents
    inflation: float


class Lines:
    def __init__(
        self, table: Table, constraints: Constraints, levels: np.ndarray | None = None
    ) -> None:
        """`levels`, a row for each column of the window, replace its logarithms."""
        self.table, self.constraints, self.p = table, constraints, table.p
        self.levels = table.adjusted(on_main_scale(table) if levels is None else levels)
        self.rows = max(len(table) - table.group_count - len(table.covariates) + 1, 5)
        self.covariance = covariance_of(self.levels)

    def search(
        self, inflation: float, order: list[int], covariance: np.ndarray | None = None
    ) -> LineFit:
        columns = Covariances(
            self.covariance if covariance is None else covariance, self.counted(inflation)
        )
        family = LinkScore(columns, "loglog", self.constraints)
        start = nearest_allowed_order([*range(self.p, columns.p), *order], self.constraints)
        search = OrderSearch(family, self.constraints, start)
        search.converge(covariance is None, FOR_CHEAP_SCORES)
        order = [node for node in search.order.tolist() if node < self.p]
        return LineFit(order, search.all_parents()[: self.p], inflation)

    def counted(self, inflation: float) -> int:
        """The number of independent, complete rows that the table is worth."""
        return max(int(self.rows * self.table.information.mean() / inflation), 5)

    def penalty(self, inflation: float) -> float:
        return edge_penalty(self.counted(inflation), len(self.covariance))

    @cached_property
    def best(self) -> LineFit:
        """Start from the strongest edges, and let more in until the inflation is their own."""
        most = max(self.rows / _FEWEST_ROWS, 1)
        fit = self.search(most, list(range(self.p)))
        for _ in range(_ROUNDS):
            if (inflation := min(self._inflation(fit.parents), most)) >= fit.inflation:
                break
            fit = self.search(inflation, fit.order)
        return fit

    def left(self, effect: int, parents: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
        """Return each column's covariance with the effect, and its variance, given the parents."""
        whole, held = self.covariance, list(parents)
        slopes = np.linalg.solve(whole[np.ix_(held, held)], whole[held])
        variances = whole.diagonal() - (slopes * whole[held]).sum(axis=0)
        return whole[effect] - whole[effect, held] @ slopes, np.maximum(
            variances, 1e-12 * whole.diagonal()
        )

    def gain(self, fit: LineFit, cause: int, effect: int) -> float:
        """Return what a term adds to the log likelihood, beside the effect's other parents."""
        shared, variances = self.left(effect, tuple(k for k in fit.parents[effect] if k != cause))
        explained = min(shared[cause] ** 2 / variances[cause] / variances[effect], 1 - 1e-12)
        return float(-self.counted(fit.inflation) / 2 * np.log1p(-explained))

    def score(self, fit: LineFit, inflation: float) -> float:
        """Return the penalised log likelihood of the logarithms, and of signed values."""
        variances = np.array([self.left(j, own)[1][j] for j, own in enumerate(fit.parents)])
        signed = np.array(self.table.kinds[: self.p]) == "signed"
        variances[signed] *= self.table.values[:, : self.p][:, signed].var(axis=0)
        cost = self.penalty(inflation) * sum(map(len, fit.parents))
        return float(-self.counted(inflation) / 2 * np.log(variances).sum() - cost)

    def _inflation(self, parents: Parents) -> float:
        """It is 1 unless the lags of the absent pairs show more, by three standard errors."""
        statistics, pairs, columns = [], 0, np.arange(self.p, len(self.covariance))
        for effect, own in enumerate(parents):
            absent = columns[~np.isin(columns % self.p, [effect, *(k % self.p for k in own)])]
            absent = absent[self.constraints.allowed[absent, effect]]
            shared, variances = self.left(effect, own)
            statistics += list(shared[absent] ** 2 / variances[absent] / variances[effect])
            pairs += len(set(absent % self.p))
        if not pairs:
            return 1.0
        inflation = float(self.counted(1) * np.median(statistics) / _CHI_SQUARED_MEDIAN)
        return inflation if inflation > np.exp(3 * _MEDIAN_ERROR / np.sqrt(pairs)) else 1.0


def covariance_of(levels: np.ndarray) -> np.ndarray:
    covariance = levels @ levels.T / levels.shape[1]
    # A column that the known terms explain, or that repeats another, must keep something.
    return covariance + np.diag(1e-9 * covariance.diagonal() + 1e-18)


def own_lags(p: int, depth: int) -> np.ndarray:
    """Return, for each variable, its columns in a window: the present and then each lag."""
    return np.arange(p * (depth + 1)).reshape(-1, p).T


def on_window(known: Constraints, table: Table) -> Constraints:
    """Extend prior knowledge to the lags. A required edge is required at its strongest lag."""
    p, m = table.p, len(table.kinds)
    allowed, required, precedes = np.zeros((3, m, m), bool)
    allowed[:p, :p], precedes[:p, :p] = known.allowed, known.precedes
    possible = np.ones((p, p), bool) if known.forbidden is None else ~known.forbidden
    allowed[p:, :p] = np.tile(possible, (table.lags, 1))
    if known.required.any():
        covariance, columns = (
            covariance_of(table.adjusted(on_main_scale(table))),
            own_lags(p, table.lags),
        )
        for cause, effect in np.argwhere(known.required):
            both = np.r_[columns[effect], columns[cause]]
            precision = np.linalg.inv(covariance[np.ix_(both, both)])
            partial = (precision[0] ** 2 / precision.diagonal())[table.lags + 1 :]
            required[columns[cause, partial.argmax()], effect] = True
    return Constraints(allowed, required, precedes | required)
