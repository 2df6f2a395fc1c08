"""Edges that rest on few rows, where a likelihood cannot be trusted.

Two rare taxa that turn up in the same three samples fit each other perfectly, and among thousands
of pairs some always do. So such an edge must also pass a test that assumes no law.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp, ndtri
from scipy.stats import rankdata

from hmrs._data.measured_table import Table

# With a row for each column, within these bounds, the likelihood's own test holds its level. Rows
# at a column's commonest value do not count.
_ENOUGH = (20, 100)


def needed_surprise(p: int) -> float:
    """Among p columns, about one pair in ten tables reaches this by chance."""
    return 2 * float(np.log(p))


def without_flukes(
    parents: Sequence[tuple[int, ...]], table: Table, required: np.ndarray | None = None
) -> list[tuple[int, ...]]:
    """Keep the edges that are required, that have rows enough, or that chance would seldom give."""
    # What was drawn is no evidence: a gap is taken as the median, and a low value as one lowest.
    values = np.where(
        np.isfinite(table.ceilings), -np.inf, np.where(table.observed, table.values, np.nan)
    )
    values = np.where(np.isfinite(values), values * table.hidden_sizes, values)
    scant = [_telling_rows(own) < np.clip(len(parents), *_ENOUGH) for own in values.T]
    bar, kept = needed_surprise(len(parents)), []
    for effect, own in enumerate(parents):
        tested = [k for k in own if scant[k] or scant[effect]]
        tested = [k for k in tested if required is None or not required[k, effect]]
        if tested:
            ranks = rankdata(values[:, [effect, *own]].T, axis=1, nan_policy="omit")
            seen = np.count_nonzero(~np.isnan(ranks), axis=1, keepdims=True)
            scores = table.adjusted(np.nan_to_num(ndtri(ranks / (seen + 1))))
            tested = [k for k in tested if _surprise(*_partial(scores, 1 + own.index(k))) < bar]
        kept.append(tuple(k for k in own if k not in tested))
    return kept


def _telling_rows(column: np.ndarray) -> int:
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
    x, y = x / x.std(), y / y.std() * np.sign(x @ y)
    # Rounding joins like values, so that a long table costs no more than a short one.
    (xs, times), (ys, counts) = (np.unique(own.round(2), return_counts=True) for own in (x, y))
    products, shares, total = np.outer(xs, ys), counts / len(y), x.round(2) @ y.round(2)

    def loss(s: float) -> float:
        return float(times @ logsumexp(s * products, b=shares, axis=1) - s * total)

    return -float(
        minimize_scalar(loss, bounds=(0, 5), method="bounded", options={"xatol": 0.01}).fun
    )
