"""The moment-ratio order of Algorithm 1, in O(n p^2) time.

Ridge regression on the placed columns is least squares on those columns stacked over
sqrt(alpha) * I. Each step adds one column to an orthonormal basis of that stacked matrix, which
moves every candidate's predictions by a multiple of the new basis vector. Gram-Schmidt does not
square the condition number and is blind to column scales, so wide-ranging columns stay accurate.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dgemm, dnrm2
from scipy.special import logsumexp

# Candidates are updated and exponentiated in tiles of this many values, which stay in cache.
_TILE = 16_384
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
    p = X.shape[1]
    targets = _Targets(X)
    fits = [_GrowingRidge(targets, alpha) for alpha in ridge_alphas]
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
        predictor = X[:, chosen] - X[:, chosen].mean()
        log_sums = [fit.advance(row, predictor) for fit in fits]
        best, log_sum = 0, log_sums[0]
        if len(fits) > 1:
            best = np.argmin([fit.leave_one_out_errors() for fit in fits], axis=0)
            log_sum = np.array(log_sums)[best, np.arange(targets.count)]
        columns = targets.columns[: targets.count]
        log_ratios[step + 1, columns] = targets.log_sum_squares[columns] - log_sum
        alphas_used[step + 1, columns] = np.take(ridge_alphas, best)
    return Ordering(order, log_ratios, alphas_used)


class _Targets:
    """The centred log X^2 of the unplaced columns, packed into the first `count` rows."""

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
        for array in (self.columns, self.centred, self.offsets):
            array[row] = array[self.count]
        return row


class _GrowingRidge:
    """Ridge predictions of all targets from a design that grows by one column at a time."""

    def __init__(self, targets: _Targets, alpha: float) -> None:
        p, n = targets.centred.shape
        self._targets = targets
        self._root_alpha = np.sqrt(alpha)
        self._basis = np.zeros((p - 1, n + p - 1))
        self._size = 0
        self._predictions = np.repeat(targets.offsets, n, axis=1)
        self._scratch = np.empty((max(1, _TILE // n), n))
        self._ones = np.ones(n)

    def advance(self, dropped_row: int, predictor: np.ndarray) -> np.ndarray:
        """Follow a `drop`, add a centred predictor, and return each target's log sum of mu^2."""
        count = self._targets.count
        self._predictions[dropped_row] = self._predictions[count]
        direction = self._extend_basis(predictor)
        gains = self._targets.centred[:count] @ direction
        sums = np.empty(count)
        with np.errstate(over="ignore", under="ignore", divide="ignore"):
            for start in range(0, count, len(self._scratch)):
                rows = slice(start, min(start + len(self._scratch), count))
                tile = self._predictions[rows]
                # In place, tile += outer(gains, direction); dger does it too, but more slowly.
                dgemm(1.0, direction[:, None], gains[None, rows], 1.0, tile.T, overwrite_c=True)
                np.dot(np.exp(tile, out=self._scratch[: len(tile)]), self._ones, out=sums[rows])
            log_sums = np.log(sums)
        out_of_range = np.abs(log_sums) > 600
        if out_of_range.any():
            log_sums[out_of_range] = logsumexp(self._predictions[:count][out_of_range], axis=1)
        return log_sums

    def leave_one_out_errors(self) -> np.ndarray:
        """Return each target's sum of squared leave-one-out errors, up to a common factor."""
        targets, count, n = self._targets, self._targets.count, len(self._ones)
        basis = self._basis[: self._size, :n]
        slack = 1 - 1 / n - np.einsum("ij,ij->j", basis, basis)
        errors = targets.centred[:count] + targets.offsets[:count] - self._predictions[:count]
        errors /= np.maximum(slack, np.finfo(float).eps)
        return np.einsum("ij,ij->i", errors, errors)

    def _extend_basis(self, predictor: np.ndarray) -> np.ndarray:
        n, size = len(predictor), self._size
        basis, vector = self._basis[:size, : n + size + 1], self._basis[size, : n + size + 1]
        vector[:n] = predictor
        vector[-1] = self._root_alpha
        original = norm = dnrm2(vector)
        for _ in range(2):
            before = norm
            vector -= (basis @ vector) @ basis
            norm = dnrm2(vector)
            # Only heavy cancellation leaves enough rounding error to need the second pass.
            if norm > 0.1 * before:
                break
        # A column that the basis spans to rounding error adds noise and no direction.
        vector *= 1 / norm if norm > 1e-14 * original else 0.0
        self._size += 1
        return vector[:n]
