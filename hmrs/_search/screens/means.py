"""A table reduced to what a screen needs: each condition's mean latent values, and their errors.

Each column solves, by Fisher scoring, the weighted estimating equations of

    mean response = curve(latent value of the condition + exogenous terms + log size)

Under survey weights w, a mean has the variance sum(w^2 r^2) / sum(w)^2 for residuals r, which is
the sandwich of Binder (1983).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hmrs._families import family_of
from hmrs._families.family import Family

from .scales import count_curve, response_of

# A guard, and the step, in residual deviations, that is far below any mean's standard error.
_MOST_STEPS, _SETTLED = 12, 1e-4
# The spread of a count's latent values settles in so many steps. It must then be left alone for
# the means to settle.
_SPREAD_STEPS = 3


@dataclass(frozen=True)
class Means:
    """The means of a table's latent values.

    Attributes
    ----------
    latent, variances : ndarray of shape (conditions, p)
        The means where every exogenous term is 0, and their sampling variances.
    null_variances : ndarray of shape (conditions, p)
        The variances with which to test that a mean is at the baseline. Counting gets noisier as
        the mean falls, and the noise halfway between gives nearly the likelihood ratio's test.
    effective_rows : ndarray of shape (conditions,)
        Kish's number of equal rows that each condition is worth.
    covariance : ndarray of shape (p, p)
        Within conditions, on the latent scale. It includes the noise of counting.
    latent_variances : ndarray of shape (p,)
        Its diagonal without that noise.
    exogenous_slopes : ndarray of shape (k, p)
    residuals : ndarray of shape (p, n)
        On the latent scale, and 0 for a gap.
    observed_fractions : ndarray of shape (p,)
    """

    latent: np.ndarray
    variances: np.ndarray
    null_variances: np.ndarray
    effective_rows: np.ndarray
    covariance: np.ndarray
    latent_variances: np.ndarray
    exogenous_slopes: np.ndarray
    residuals: np.ndarray
    observed_fractions: np.ndarray

    @property
    def degrees_of_freedom(self) -> int:
        """Those of the covariance."""
        fitted = len(self.effective_rows) + len(self.exogenous_slopes)
        return max(round(self.effective_rows.sum()) - fitted, 3)


class _Design(NamedTuple):
    groups: np.ndarray
    exogenous: np.ndarray
    # Their mean is 1 in each condition.
    weights: np.ndarray
    # Takes a weighted column to its slopes on the exogenous terms, within conditions.
    solver: np.ndarray


class _ColumnFit(NamedTuple):
    latent: np.ndarray
    slopes: np.ndarray
    # On the latent scale, and 0 for a gap.
    residuals: np.ndarray
    # How steep the curve is in each condition, over its steepness in all.
    steepness: np.ndarray
    spread: float


def measure_means(
    values: np.ndarray,
    kinds: Sequence[str],
    groups: np.ndarray,
    log_sizes: np.ndarray,
    exogenous: np.ndarray,
    weights: np.ndarray | None = None,
) -> Means:
    """NaN is a gap. `exogenous` has a column for each term, such as a batch, that acts on all."""
    n, p = values.shape
    rows = np.bincount(groups)
    weights = np.ones(n) if weights is None else _with_mean_one(weights, groups)
    squared_weights = weights**2
    sums = [np.bincount(groups, weights * term) for term in exogenous.T]
    centres = (np.reshape(sums, (-1, len(rows))) / rows).T
    within = exogenous - centres[groups]
    # A term that only restates the conditions gets no slope.
    inverse = np.linalg.pinv(within.T * weights @ within, 1e-9, hermitian=True)
    design = _Design(groups, exogenous, weights, inverse @ within.T)
    # What the errors of those slopes add to a mean's variance, for a row's variance of 1.
    imbalance = centres - exogenous.mean(axis=0)
    from_slopes = np.einsum("ck,kl,cl->c", imbalance, inverse, imbalance) * squared_weights.mean()
    parameters = len(rows) + round(float(np.sum(design.solver * within.T * weights)))

    latent, variances, null_variances = np.empty((3, len(rows), p))
    slopes, residuals = np.empty((exogenous.shape[1], p)), np.empty((p, n))
    pooled, latent_variances, observed_fractions = np.empty((3, p))
    for j, family in enumerate(map(family_of, kinds)):
        fit = _fit_column(values[:, j], family, log_sizes * family.counted, design)
        latent[:, j], slopes[:, j], residuals[j] = fit.latent, fit.slopes, fit.residuals
        observed = ~np.isnan(values[:, j])
        observed_fractions[j] = observed.mean()
        totals = np.bincount(groups, weights * observed)
        total_squares = np.maximum(np.bincount(groups, squared_weights * observed), 1e-300)
        cells = totals**2 / total_squares
        # A column that only restates the conditions must keep something that varies.
        least = 1e-12 * max(np.ptp(fit.latent), 1e-100) ** 2
        unbiasing = cells.sum() / max(cells.sum() - parameters, 1)
        pooled[j] = weights @ fit.residuals**2 / max(totals.sum(), 1e-300) * unbiasing + least
        latent_variances[j] = min(fit.spread**2, pooled[j]) if family.counted else pooled[j]

        squares = np.bincount(groups, squared_weights * fit.residuals**2)
        in_all = squares.sum() / total_squares.sum() * unbiasing + least
        in_condition = squares / total_squares * cells / np.maximum(cells - 1, 1) / fit.steepness
        of_a_mean = 1 / np.maximum(cells, 1e-9) + from_slopes
        # A condition's variance counts where it is the larger, as when some cells escape. Where it
        # is the smaller, the group may only happen to lack a rare gene.
        variances[:, j] = of_a_mean * np.maximum(in_all, in_condition) / fit.steepness
        null_variances[:, j] = of_a_mean * in_all / np.sqrt(fit.steepness)
    effective_rows = np.bincount(groups, weights) ** 2 / np.maximum(
        np.bincount(groups, squared_weights), 1e-300
    )
    return Means(
        latent,
        variances,
        null_variances,
        effective_rows,
        _covariance(residuals, weights, pooled),
        latent_variances,
        slopes,
        residuals,
        observed_fractions,
    )


def _with_mean_one(weights: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Conditions are compared by their means, so only the weights within each matter."""
    means = np.bincount(groups, weights) / np.bincount(groups)
    return weights / np.maximum(means, 1e-300)[groups]


def _covariance(residuals: np.ndarray, weights: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """A gap counts as no correlation, which keeps the matrix valid and is right for the means."""
    weighted = residuals if np.all(weights == 1) else residuals * np.sqrt(weights)
    products = weighted @ weighted.T
    scales = np.sqrt(variances / np.maximum(products.diagonal(), 1e-300))
    covariance = products * scales * scales[:, None]
    np.fill_diagonal(covariance, variances)
    return covariance


def _fit_column(
    values: np.ndarray, family: Family, log_sizes: np.ndarray, design: _Design
) -> _ColumnFit:
    groups, exogenous, observed = design.groups, design.exogenous, ~np.isnan(values)
    weights = design.weights * observed
    response, curve, log_unit = response_of(values, family)
    response = np.nan_to_num(response)
    cells, totals = np.bincount(groups, weights), np.bincount(groups, weights * response)
    cells[cells == 0] = 1
    longest_step = np.inf
    if curve.means is not None:
        longest_step = 1.0
        # A condition that has only zeros gets half of the smallest response.
        smallest = response[response > 0].min(initial=response.max() or 1)
        totals = np.maximum(totals, smallest / 2)
    latent, slopes = curve.inverse(totals / cells), np.zeros(len(design.solver))
    for step in range(_MOST_STEPS):
        predictor = latent[groups] + exogenous @ slopes + log_sizes
        fitted, derivatives = curve.mean(predictor), curve.slope(predictor) * weights
        steepness = np.maximum(np.bincount(groups, derivatives) / cells, 1e-9)
        mean_steepness = derivatives.sum() / max(weights.sum(), 1e-300) or 1.0
        shortfall = (totals - np.bincount(groups, weights * fitted)) / cells
        residuals = (response - fitted - shortfall[groups]) * observed
        slope_step = design.solver @ (weights * residuals) / mean_steepness
        slope_step = slope_step.clip(-longest_step, longest_step)
        shortfall -= np.bincount(groups, derivatives * (exogenous @ slope_step)) / cells
        latent_step = np.clip(shortfall / steepness, -longest_step, longest_step)
        latent, slopes = latent + latent_step, slopes + slope_step
        if step and np.abs(np.r_[latent_step, slope_step]).max() < _SETTLED * residuals.std():
            break
        if family.counted and step < _SPREAD_STEPS:
            variance = weights @ residuals**2 / max(weights.sum(), 1e-300)
            curve = count_curve((response - residuals)[observed], variance)
    return _ColumnFit(
        latent + log_unit,
        slopes,
        residuals / mean_steepness,
        steepness / mean_steepness,
        curve.spread,
    )
