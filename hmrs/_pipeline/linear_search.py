"""Straight lines among a series' logarithms and their lags, searched on the covariance alone.

In a long real series nearly every term is significant, since no equation is exactly right. That
shows in the terms that a graph leaves out: their score statistics should be chi-squared with one
degree of freedom, and are larger. Their median over the chi-squared median is the *inflation*, and
the rows count as fewer by this factor. It is the genomic control of Devlin and Roeder (1999).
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

from .search import Parents

_CHI_SQUARED_MEDIAN = 0.4549
# The log of the median of k such statistics has a standard error of this over the root of k.
_MEDIAN_ERROR = 2.33
# However large the inflation, so many rows count: a term that explains 7% of the noise is kept.
_FEWEST_ROWS = 200
# The inflation falls as edges come in, and has settled by then.
_ROUNDS = 4


class LinearGraph(NamedTuple):
    order: list[int]
    parents: Parents
    inflation: float


class LinearSearch:
    """A search that takes milliseconds, with which the terms of time are tried."""

    def __init__(
        self, table: Table, constraints: Constraints, scaled: np.ndarray | None = None
    ) -> None:
        """`table` is a window. `scaled`, a row for each of its columns, replaces their logs."""
        self.table, self.constraints, self.p = table, constraints, table.p
        self.scaled = table.adjusted(on_main_scale(table) if scaled is None else scaled)
        rows = round(len(table) / table.design_effect)
        self.degrees_of_freedom = max(rows - table.group_count - len(table.covariates) + 1, 5)
        self.covariance = covariance_of(self.scaled)

    def search(
        self, inflation: float, order: list[int], covariance: np.ndarray | None = None
    ) -> LinearGraph:
        """With the `covariance` of some of the rows, the search makes no restarts."""
        restarts = covariance is None
        covariance = self.covariance if covariance is None else covariance
        columns = Covariances(covariance, self.effective_n(inflation))
        start = nearest_allowed_order([*range(self.p, columns.p), *order], self.constraints)
        search = OrderSearch(
            LinkScore(columns, "loglog", self.constraints), self.constraints, start
        )
        search.converge(restarts, FOR_CHEAP_SCORES)
        order = [node for node in search.order.tolist() if node < self.p]
        return LinearGraph(order, search.all_parents()[: self.p], inflation)

    def effective_n(self, inflation: float) -> int:
        """The number of independent, complete rows that the table is worth."""
        return max(int(self.degrees_of_freedom * self.table.information.mean() / inflation), 5)

    def penalty(self, inflation: float) -> float:
        return edge_penalty(self.effective_n(inflation), len(self.covariance))

    @cached_property
    def best(self) -> LinearGraph:
        """Start from the strongest edges, and let more in while the inflation falls."""
        most = max(self.degrees_of_freedom / _FEWEST_ROWS, 1)
        graph = self.search(most, list(range(self.p)))
        for _ in range(_ROUNDS):
            inflation = min(self._inflation(graph.parents), most)
            if inflation >= graph.inflation:
                break
            graph = self.search(inflation, graph.order)
        return graph

    def gain(self, graph: LinearGraph, cause: int, effect: int) -> float:
        """Return what a term adds to the log likelihood, beside the effect's other parents."""
        others = tuple(parent for parent in graph.parents[effect] if parent != cause)
        covariances, variances = self._partial(effect, others)
        explained = min(covariances[cause] ** 2 / variances[cause] / variances[effect], 1 - 1e-12)
        return float(-self.effective_n(graph.inflation) / 2 * np.log1p(-explained))

    def score(self, graph: LinearGraph, inflation: float) -> float:
        """Return the penalised log likelihood of the columns on their main scales."""
        variances = np.array(
            [self._partial(j, parents)[1][j] for j, parents in enumerate(graph.parents)]
        )
        # Those were standardised, which would hide the difference between a level and its change.
        raw = self.table.columns_where(lambda family: family.can_grow and not family.logged)
        raw = np.flatnonzero(raw[: self.p])
        variances[raw] *= self.table.values[:, raw].var(axis=0)
        cost = self.penalty(inflation) * sum(map(len, graph.parents))
        return float(-self.effective_n(inflation) / 2 * np.log(variances).sum() - cost)

    def _partial(self, effect: int, parents: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
        """Return each column's covariance with the effect, and its variance, given the parents."""
        covariance, given = self.covariance, list(parents)
        slopes = np.linalg.solve(covariance[np.ix_(given, given)], covariance[given])
        variances = covariance.diagonal() - (slopes * covariance[given]).sum(axis=0)
        variances = np.maximum(variances, 1e-12 * covariance.diagonal())
        return covariance[effect] - covariance[effect, given] @ slopes, variances

    def _inflation(self, graph: Parents) -> float:
        """It is 1 unless the lags of the absent pairs show more, by three standard errors."""
        statistics, pairs, lagged = [], 0, np.arange(self.p, len(self.covariance))
        for effect, parents in enumerate(graph):
            absent = lagged[~np.isin(lagged % self.p, [effect, *(k % self.p for k in parents)])]
            absent = absent[self.constraints.allowed[absent, effect]]
            covariances, variances = self._partial(effect, parents)
            statistics += list(covariances[absent] ** 2 / variances[absent] / variances[effect])
            pairs += len(set(absent % self.p))
        if not pairs:
            return 1.0
        inflation = float(self.effective_n(1) * np.median(statistics) / _CHI_SQUARED_MEDIAN)
        return inflation if inflation > np.exp(3 * _MEDIAN_ERROR / np.sqrt(pairs)) else 1.0


def covariance_of(scaled: np.ndarray) -> np.ndarray:
    """`scaled` has a centred row for each column."""
    covariance = scaled @ scaled.T / scaled.shape[1]
    # A column that the exogenous terms explain, or that repeats another, must keep something.
    return covariance + np.diag(1e-9 * covariance.diagonal() + 1e-18)


def ridge_inverse(rows: np.ndarray) -> np.ndarray:
    """Invert the cross-products, shrunk as far as few observations for each row call for."""
    k, n = rows.shape
    products = rows @ rows.T
    return np.linalg.inv(products + np.diag(((k / n) ** 2 + 1e-9) * products.diagonal() + 1e-18))
