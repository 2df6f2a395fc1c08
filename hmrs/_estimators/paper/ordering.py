"""The moment-ratio order of Algorithm 1, in O(n p^2) time.

All candidates of a step share one design. Each step adds one vector to its orthonormal basis,
which moves every candidate's predictions by a multiple of that vector. Nothing is refitted.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dger
from scipy.special import logsumexp

from hmrs._threads import one_blas_thread

from .basis import GrowingBasis

# Candidates are updated and exponentiated in tiles of this many values, which stay in cache.
_TILE = 32_768
# Log ratios this close differ by rounding alone, and count as tied.
_TIE = 1e-13


class Ordering(NamedTuple):
    """An order, with [step, column] matrices that are NaN where the column was already placed."""

    order: np.ndarray
    log_ratios: np.ndarray
    ridge_alphas: np.ndarray


def moment_ratio_order(
    X: np.ndarray,
    ridge_alphas: Sequence[float] = (0.1,),
    precedes: np.ndarray | None = None,
    *,
    largest: bool = False,
) -> Ordering:
    """Place the columns of positive `X` one by one, each time the one with the smallest ratio.

    Given several `ridge_alphas`, each regression takes the one with the least leave-one-out error.
    `precedes[i, j]` holds j back until i is placed. `largest` takes the largest ratio instead.
    """
    # Handing a tile to another thread costs more than the work on it.
    with one_blas_thread():
        return _order(X, ridge_alphas, precedes, largest)


def _order(
    X: np.ndarray, ridge_alphas: Sequence[float], precedes: np.ndarray | None, largest: bool
) -> Ordering:
    p = X.shape[1]
    targets = _Targets(X)
    fits = [_GrowingRidge(X, targets, alpha) for alpha in ridge_alphas]
    blockers = np.zeros(p, dtype=int) if precedes is None else precedes.sum(axis=0)
    order = np.empty(p, dtype=np.intp)
    log_ratios, alphas_used = np.full((2, p, p), np.nan)
    log_ratios[0] = targets.unconditional_log_ratios

    for step in range(p):
        scores = -log_ratios[step] if largest else log_ratios[step]
        scores = np.where(blockers == 0, scores, np.inf)
        chosen = order[step] = np.argmax(scores <= scores.min() + _TIE)
        if step == p - 1:
            break
        blockers[chosen] = -1
        if precedes is not None:
            blockers -= precedes[chosen]
        row = targets.drop(int(chosen))
        log_sums = [fit.advance(row, int(chosen)) for fit in fits]
        best = 0
        log_sum = log_sums[0]
        if len(fits) > 1:
            best = np.argmin([fit.leave_one_out_errors() for fit in fits], axis=0)
            log_sum = np.array(log_sums)[best, np.arange(targets.count)]
        columns = targets.columns[: targets.count]
        log_ratios[step + 1, columns] = targets.log_sum_squares[columns] - log_sum
        alphas_used[step + 1, columns] = np.take(ridge_alphas, best)
    return Ordering(order, log_ratios, alphas_used)


class _Targets:
    """Each column's centred log X^2. The first `count` of `columns` and `offsets` are unplaced."""

    def __init__(self, X: np.ndarray) -> None:
        n, self.count = X.shape
        self.columns = np.arange(self.count)
        # Ratios do not depend on a target's units, and a maximum of 1 keeps the sums in range.
        peaks = X.max(axis=0)[:, None]
        work = np.divide(X.T, peaks, order="C")
        self.log_sum_squares = np.log(np.einsum("ij,ij->i", work, work))
        self.unconditional_log_ratios = self.log_sum_squares + np.log(n / work.sum(axis=1) ** 2)
        np.log(X.T, out=work)
        means = work.mean(axis=1, keepdims=True)
        self.offsets = 2 * (means - np.log(peaks))
        work -= means
        work *= 2
        self.centred = work

    def drop(self, column: int) -> int:
        """Move the last row into the place of `column`, and return that place."""
        row = int(np.argmax(self.columns == column))
        self.count -= 1
        for array in (self.columns, self.offsets):
            array[row] = array[self.count]
        return row


class _GrowingRidge:
    """Ridge predictions of all targets from a design that grows by one column at a time."""

    def __init__(self, X: np.ndarray, targets: _Targets, alpha: float) -> None:
        n = len(X)
        self._targets = targets
        self._basis = GrowingBasis(X, alpha, targets.centred)
        self._predictions = np.repeat(targets.offsets, n, axis=1)
        width = min(n, _TILE)
        self._scratch = np.empty((_TILE // width, width))
        self._ones = np.ones(width)

    def advance(self, dropped_row: int, column: int) -> np.ndarray:
        """Follow a `drop`, add `column` to the design, and return each target's log sum of mu^2."""
        count = self._targets.count
        self._predictions[dropped_row] = self._predictions[count]
        direction, gains = self._basis.add(column)
        gains = gains[self._targets.columns[:count]]
        predictions = self._predictions[:count]
        height, width = self._scratch.shape
        sums = np.zeros(count)
        with np.errstate(over="ignore", under="ignore", divide="ignore"):
            for left in range(0, len(direction), width):
                part = direction[left : left + width]
                scratch = self._scratch[:, : len(part)]
                ones = self._ones[: len(part)]
                for top in range(0, count, height):
                    rows = slice(top, top + height)
                    tile = predictions[rows, left : left + width]
                    # In place, tile += outer(gains, part).
                    dger(1.0, part, gains[rows], a=tile.T, overwrite_a=True)
                    sums[rows] += np.exp(tile, out=scratch[: len(tile)]) @ ones
            log_sums = np.log(sums)
        out_of_range = np.abs(log_sums) > 600
        if out_of_range.any():
            log_sums[out_of_range] = logsumexp(predictions[out_of_range], axis=1)
        return log_sums

    def leave_one_out_errors(self) -> np.ndarray:
        """Return each target's sum of squared leave-one-out errors, up to a common factor."""
        targets = self._targets
        count = self._targets.count
        errors = targets.centred[targets.columns[:count]] + targets.offsets[:count]
        errors -= self._predictions[:count]
        errors /= np.maximum(1 - self._basis.leverages, np.finfo(float).eps)
        return np.einsum("ij,ij->i", errors, errors)
