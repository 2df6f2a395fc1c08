"""What each series shows alone, beside its past: a season, a trend or a unit root."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._equations.terms import on_main_scale
from hmrs._families.distribution import parameter_cost
from hmrs._model.series.time_terms import Timing, waves
from hmrs._pipeline.search import Parents

from .lags import columns_by_lag

# Two lags can follow a cycle that is no season, and a third lets that be damped or noisy.
_ORDER = 3
# A line, a few bends, and as many as six changes of course.
_TRENDS = (1, 3, 6)
# Six harmonics give each month of a year a height.
_HARMONICS = (1, 2, 3, 4, 6)
# The spectrum's highest peaks are tried, each as one of the first harmonics of a season.
_PEAKS, _AS_HARMONIC = 3, (1, 2, 3)
# The spectrum is read so many times finer than it resolves, and over at most so many steps.
_FINER, _LONGEST = 16, 200_000
# So many random walks give the spread of a test's statistic to within 5%.
_WALKS = 200


def lags_of_itself(window: Table, depth: int) -> Parents:
    columns = columns_by_lag(window.p, window.lags)[:, 1 : depth + 1]
    return list(map(tuple, columns.tolist()))


class Autoregressions:
    """Each series regressed on its first lags or, if they are given, on its `parents`."""

    def __init__(self, window: Table, timing: Timing, parents: Parents | None = None) -> None:
        assert window.roles.time is not None
        self.window, self.timing = window, timing
        self.elapsed = timing.clock.elapsed(window.roles.time)
        parents = parents or lags_of_itself(window, _ORDER)
        columns = np.full((window.p, 1 + max(map(len, parents))), -1)
        for j, causes in enumerate(parents):
            columns[j, : 1 + len(causes)] = j, *causes
        used, places = np.unique(columns.clip(0), return_inverse=True)
        scaled = window.adjusted(on_main_scale(window.take_columns(used)))
        # [variable, itself and then its predictors, row]
        self.scaled = scaled[places.reshape(columns.shape)] * (columns >= 0)[..., None]
        self.products = self.scaled @ self.scaled.transpose(0, 2, 1)
        self.n = max(len(window) - window.group_count - len(window.covariates), 5)

    def worth(self, terms: Sequence[np.ndarray] | np.ndarray) -> float:
        """Sum, over the variables for which they pay, the terms' gain in BIC."""
        adjusted = self.window.adjusted(np.array(terms))
        squares, turn = np.linalg.eigh(adjusted @ adjusted.T)
        new = squares > 1e-9 * len(self.window)
        axes = adjusted.T @ (turn[:, new] / np.sqrt(squares[new]))
        along = (self.scaled.reshape(-1, len(axes)) @ axes).reshape(*self.scaled.shape[:2], -1)
        before = _residual_squares(self.products)
        after = _residual_squares(self.products - along @ along.transpose(0, 2, 1))
        gains = (self.n - axes.shape[1]) / 2 * np.log(before / after)
        return float(np.maximum(gains - axes.shape[1] * parameter_cost(self.n), 0).sum())

    def trend(self) -> int:
        """Return the number of a trend's terms, which may be 0."""
        bare = replace(self.timing, period=None, visits=())
        worth = {k: self.worth(replace(bare, trend=k).curves(self.elapsed).T) for k in _TRENDS}
        worth[0] = np.log(self.window.p)
        return max(sorted(worth), key=lambda k: round(worth[k], 3))

    def season(self, period: float | None) -> tuple[float | None, int]:
        """Return a period and its harmonics. Without one, try the calendar's and the spectrum's."""
        costs = {period: -1.0} if period else self._candidate_periods()
        worth = {
            (float(steps), harmonics): self.worth(waves(self.elapsed, steps, harmonics)) - cost
            for steps, cost in costs.items()
            for harmonics in _HARMONICS
            if 2 * harmonics <= steps + 1e-3 and 10 * harmonics <= self.n
        }
        best = max(worth, key=lambda season: round(worth[season], 3), default=None)
        return best if best and worth[best] > 0 else (None, 0)

    def has_season(self, period: float, harmonics: int) -> bool:
        return self.worth(waves(self.elapsed, period, harmonics)) > np.log(self.window.p)

    def unit_roots(self) -> list[int]:
        """Return the variables that are no surer to return to a level than a random walk is.

        This is the augmented test of Dickey and Fuller (1979): the t statistic of the last level,
        in a regression of the change on that and on earlier changes. Its distribution depends on
        the units and the exogenous terms, so it is taken from random walks over the same rows. The
        bar is BIC's, raised by the prior odds where most of the table wanders.
        """
        window, order, n = self.window, self.window.roles.sequence, len(self.window)
        changes = np.random.default_rng(0).standard_normal((_WALKS, n))
        walks = np.empty_like(changes)
        walks[:, order] = changes[:, order].cumsum(axis=1)
        pairs = np.stack([window.adjusted(walks), window.adjusted(walks - changes)], axis=1)
        null = self._t_statistics(pairs @ pairs.transpose(0, 2, 1))
        scores = (self._t_statistics(self.products) - null.mean()) / null.std()
        can_grow = window.columns_where(lambda family: family.can_grow)[: window.p]
        wander = scores[can_grow] > -np.sqrt(np.log(n))
        odds = max((wander.sum() + 1) / ((~wander).sum() + 1), 1)
        return np.flatnonzero(can_grow & (scores > -np.sqrt(np.log(n * odds**2)))).tolist()

    def _candidate_periods(self) -> dict[float, float]:
        """Return each period with its cost.

        One from the spectrum pays for being named among all that the span could show. The nearest
        whole number is tried too, and wins a near tie.
        """
        span, naming = self.timing.span, np.log(self.window.p)
        costs: dict[float, float] = {}
        for period in (k * peak for peak in self._peaks() for k in _AS_HARMONIC):
            if period <= span / 3:
                costs[period] = naming + np.log(span) + parameter_cost(self.n)
                costs[round(period)] = naming + np.log(span)
        for period in self.timing.clock.calendar_periods:
            if period <= span / 2:
                costs[period] = naming
        return costs

    def _peaks(self) -> list[float]:
        """Return the periods at which the spectra of the residuals add up highest."""
        steps = np.round(self.elapsed - self.elapsed.min()).astype(int)
        if steps.max() > _LONGEST:
            return []
        size, power = _FINER * (steps.max() + 1), 0.0
        for residuals in np.einsum("jl,jln->jn", _inverse(self.products)[:, 0], self.scaled):
            by_step = np.bincount(steps, residuals / (np.linalg.norm(residuals) or 1))
            power = power + np.abs(np.fft.rfft(by_step, size)) ** 2
        padded = np.r_[power, 0]
        peaks = 1 + np.flatnonzero((padded[1:-1] > padded[:-2]) & (padded[1:-1] >= padded[2:]))
        peaks = peaks[peaks >= 3 * _FINER]
        return (size / peaks[np.argsort(-padded[peaks].round(6), kind="stable")[:_PEAKS]]).tolist()

    def _t_statistics(self, products: np.ndarray) -> np.ndarray:
        """Return the t statistics of the lags' slopes adding up to 1."""
        inverse = _inverse(products[:, 1:, 1:])
        slopes = (inverse @ products[:, 1:, :1])[..., 0]
        variances = _residual_squares(products) / self.n
        return (slopes.sum(axis=1) - 1) / np.sqrt(variances * inverse.sum(axis=(1, 2)))


def _residual_squares(products: np.ndarray) -> np.ndarray:
    """Return, for each matrix of cross-products, what the others leave of its first variable."""
    return 1 / _inverse(products)[:, 0, 0]


def _inverse(products: np.ndarray) -> np.ndarray:
    """A series that follows the clock exactly leaves only rounding errors, of either sign."""
    squares, axes = np.linalg.eigh(products)
    squares = np.maximum(squares, 1e-10 * squares[:, -1:] + 1e-12)
    return axes / squares[:, None] @ axes.transpose(0, 2, 1)
