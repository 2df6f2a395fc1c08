"""Edges that rest on few rows, where a likelihood cannot be trusted.

Two rare taxa that turn up in the same three samples fit each other perfectly, and among thousands
of pairs some always do. So such an edge must also pass a rank test, which assumes no distribution.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp, ndtri
from scipy.stats import rankdata

from hmrs._data.measured_table import Table
from hmrs._notices import Notice
from hmrs._pipeline.search import GraphFit, Parents, fit_graph
from hmrs._search.scores.shared import edge_penalty

# With a row for each column, within these bounds, the likelihood's test holds its alpha. Rows at a
# column's commonest value do not count.
_ENOUGH = (20, 100)
# A correlation from which it is usual to call one strong.
_STRONG = 0.5


def refitted_without_chance_edges(fit: GraphFit) -> GraphFit:
    parents = without_chance_edges(fit.parents, fit.table, fit.selector.constraints.required)
    if parents == fit.parents:
        return fit
    return replace(fit_graph(fit.selector, fit.order, parents), margins=fit.margins)


def without_chance_edges(
    graph: Sequence[tuple[int, ...]], table: Table, required: np.ndarray | None = None
) -> Parents:
    """Keep the edges that are required, that have rows enough, or that chance would seldom give."""
    # What was imputed is no evidence: a gap is taken as the median, and a low value as the lowest.
    values = np.where(table.observed, table.values * table.hidden_sizes, np.nan)
    values[np.isfinite(table.ceilings)] = -np.inf
    p, kept = len(graph), []
    scant = [_informative_rows(column) < np.clip(p, *_ENOUGH) for column in values.T]
    for effect, parents in enumerate(graph):
        doubtful = [
            cause
            for cause in parents
            if (scant[cause] or scant[effect]) and (required is None or not required[cause, effect])
        ]
        if doubtful:
            ranks = rankdata(values[:, [effect, *parents]].T, axis=1, nan_policy="omit")
            seen = np.count_nonzero(~np.isnan(ranks), axis=1, keepdims=True)
            scores = table.adjusted(np.nan_to_num(ndtri(ranks / (seen + 1))))
            doubtful = [
                cause
                for cause in doubtful
                if _surprise(*_partial(scores, 1 + parents.index(cause))) < _needed_surprise(p)
            ]
        kept.append(tuple(cause for cause in parents if cause not in doubtful))
    return kept


def few_rows_warnings(n: int, p: int) -> list[Notice]:
    # The correlation whose gain in log likelihood, -n/2 log(1 - r^2), an edge needs.
    needed = np.sqrt(-np.expm1(-2 * max(_needed_surprise(p), edge_penalty(n, p)) / n))
    if needed <= _STRONG:
        return []
    text = (
        f"{n:,} rows are too few for {p:,} columns: an edge needs a correlation of about "
        f"{needed:.1f}, so most would be missed. Add rows, or choose fewer columns."
    )
    return [Notice("few_rows", text, level="warning")]


def _needed_surprise(p: int) -> float:
    """Among p columns, about one pair in ten tables reaches this by chance."""
    return 2 * float(np.log(p))


def _informative_rows(column: np.ndarray) -> int:
    counts = np.unique(column[~np.isnan(column)], return_counts=True)[1]
    return int(counts.sum() - counts.max(initial=0))


def _partial(scores: np.ndarray, cause: int) -> np.ndarray:
    """Return the scores of the effect (row 0) and of a cause, less the other parents' part."""
    pair, others = scores[[0, cause]], np.delete(scores, [0, cause], axis=0)
    return pair - np.linalg.lstsq(others.T, pair.T, rcond=None)[0].T @ others


def _surprise(x: np.ndarray, y: np.ndarray) -> float:
    """Return minus the log of Chernoff's bound on the chance of so large an x . y.

    With each y drawn at random from them all, P(x . Y >= t) <= exp(-I), where
    I = max over s of (s t - sum_i log mean_j exp(s x_i y_j)). For Gaussian data, I is near the
    gain in log likelihood.
    """
    if min(x.std(), y.std()) < 1e-9:
        return 0.0
    # Rounding joins like values, so that a long table costs no more than a short one.
    x, y = (x / x.std()).round(2), (y / y.std() * np.sign(x @ y)).round(2)
    x_values, x_counts = np.unique(x, return_counts=True)
    y_values, y_counts = np.unique(y, return_counts=True)
    products, frequencies, observed = np.outer(x_values, y_values), y_counts / len(y), x @ y

    def loss(s: float) -> float:
        return float(x_counts @ logsumexp(s * products, b=frequencies, axis=1) - s * observed)

    best = minimize_scalar(loss, bounds=(0, 5), method="bounded", options={"xatol": 0.01})
    return -float(best.fun)
