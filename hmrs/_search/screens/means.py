"""A table reduced to what a screen needs: each condition's mean levels, and their errors.

Each column solves, by Fisher scoring, the estimating equations of

    mean response = curve(level of the condition + known terms + log size)
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hmrs._data.variables import Kind

from .scales import count_curve, response_of

_MOST_STEPS, _SETTLED = 12, 1e-4


@dataclass(frozen=True)
class Means:
    """The means of a table's levels.

    Attributes
    ----------
    levels, variances : ndarray of shape (conditions, p)
        The means where every known term is 0, and their sampling variances.
    null_variances : ndarray of shape (conditions, p)
        The variances with which to test that a mean is at the usual level. Counting gets noisier as
        the level falls, and the noise halfway between gives nearly the likelihood ratio's test.
    rows : ndarray of shape (conditions,)
    covariance : ndarray of shape (p, p)
        Within conditions, on the scale of the levels. It includes the noise of counting.
    level_variances : ndarray of shape (p,)
        Its diagonal without that noise.
    known_slopes : ndarray of shape (k, p)
    residuals : ndarray of shape (p, n)
        On the scale of the levels, and 0 for a gap.
    """

    levels: np.ndarray
    variances: np.ndarray
    null_variances: np.ndarray
    rows: np.ndarray
    covariance: np.ndarray
    level_variances: np.ndarray
    known_slopes: np.ndarray
    residuals: np.ndarray


class _Design(NamedTuple):
    groups: np.ndarray
    known: np.ndarray
    # Takes a column to its slopes on the known terms, within conditions.
    solver: np.ndarray


class _Column(NamedTuple):
    levels: np.ndarray
    slopes: np.ndarray
    # On the scale of the levels, and 0 for a gap.
    residuals: np.ndarray
    # How steep the curve is in each condition, over its steepness in all.
    steepness: np.ndarray
    spread: float


def measure_means(
    values: np.ndarray,
    kinds: Sequence[Kind],
    groups: np.ndarray,
    log_sizes: np.ndarray,
    known: np.ndarray,
) -> Means:
    """NaN is a gap. `known` has a column for each term, such as a batch, that acts on all."""
    (n, p), rows = values.shape, np.bincount(groups)
    centres = np.reshape([np.bincount(groups, own) / rows for own in known.T], (-1, len(rows))).T
    within = known - centres[groups]
    # A term that only restates the conditions gets no slope.
    inverse = np.linalg.pinv(within.T @ within, 1e-9, hermitian=True)
    design, apart = _Design(groups, known, inverse @ within.T), centres - known.mean(axis=0)
    # What the errors of those slopes add to a mean's variance, for a row's variance of 1.
    added = np.einsum("ck,kl,cl->c", apart, inverse, apart)
    fitted = len(rows) + round(float(np.sum(design.solver * within.T)))

    levels, variances, null_variances = np.empty((3, len(rows), p))
    slopes, residuals = np.empty((known.shape[1], p)), np.empty((p, n))
    spreads, pooled = np.empty((2, p))
    for j, kind in enumerate(kinds):
        column = _fit_column(values[:, j], kind, log_sizes * (kind == "count"), design)
        levels[:, j], slopes[:, j], residuals[j], steepness, spreads[j] = column
        cells = np.bincount(groups, ~np.isnan(values[:, j]))
        squares = np.bincount(groups, column.residuals**2)
        # A column that only restates the conditions must keep something that varies.
        least = 1e-12 * max(np.ptp(column.levels), 1e-100) ** 2
        pooled[j] = squares.sum() / max(cells.sum() - fitted, 1) + least
        # A condition's own variance counts where it is the larger, as when some cells escape. Where
        # it is the smaller, the group may only happen to lack a rare gene.
        of_a_row = np.maximum(pooled[j], squares / np.maximum(cells - 1, 1) / steepness)
        share = 1 / np.maximum(cells, 1e-9) + added
        variances[:, j] = share * of_a_row / steepness
        null_variances[:, j] = share * pooled[j] / np.sqrt(steepness)
    # A gap counts as no correlation, which keeps the matrix valid and is right for the means.
    scales = np.sqrt(pooled / np.maximum(np.einsum("ij,ij->i", residuals, residuals), 1e-300))
    covariance = residuals @ residuals.T * scales * scales[:, None]
    np.fill_diagonal(covariance, pooled)
    behind = np.where(np.array(kinds) == "count", np.minimum(spreads**2, pooled), pooled)
    return Means(levels, variances, null_variances, rows, covariance, behind, slopes, residuals)


def _fit_column(values: np.ndarray, kind: Kind, log_sizes: np.ndarray, design: _Design) -> _Column:
    (groups, known, solver), seen = design, ~np.isnan(values)
    response, curve, log_unit = response_of(values, kind)
    response, cells = np.nan_to_num(response), np.maximum(np.bincount(groups, seen), 1)
    totals, bent = np.bincount(groups, response), curve.means is not None
    if bent:
        # A condition that has only zeros gets half of the smallest response.
        totals = np.maximum(totals, response[response > 0].min(initial=response.max() or 1) / 2)
    levels, slopes = curve.level(totals / cells), np.zeros(len(solver))
    longest = 1.0 if bent else np.inf
    for step in range(_MOST_STEPS):
        predictor = levels[groups] + known @ slopes + log_sizes
        fitted, rises = curve.mean(predictor) * seen, curve.slope(predictor) * seen
        steepness = np.maximum(np.bincount(groups, rises) / cells, 1e-9)
        short = (totals - np.bincount(groups, fitted)) / cells
        left = (response - fitted - short[groups]) * seen
        usual = rises.sum() / seen.sum()
        tilt = np.clip(solver @ left / usual, -longest, longest)
        change = short - np.bincount(groups, rises * (known @ tilt)) / cells
        change = np.clip(change / steepness, -longest, longest)
        levels, slopes = levels + change, slopes + tilt
        if step and np.abs(np.r_[change, tilt]).max() < _SETTLED * left.std():
            break
        # The spread settles at once, and must then be left alone for the levels to settle.
        if kind == "count" and step < 3:
            curve = count_curve((response - left)[seen], left @ left / seen.sum())
    return _Column(levels + log_unit, slopes, left / usual, steepness / usual, curve.spread)
