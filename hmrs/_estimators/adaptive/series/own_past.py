"""What each series shows on its own, beside its own past: a season, a trend, a wandering level."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._equations.terms import on_main_scale
from hmrs._families.distribution import parameter_cost
from hmrs._model.series.timing import Timing, waves

from .lines import Parents, own_lags

# Two lags can follow a cycle that is no season, and a third lets that be damped or noisy.
_OWN_LAGS = 3
# A line, a few bends, and as many as six changes of course.
_TRENDS = (1, 3, 6)
# Six harmonics give each month of a year its own level.
_HARMONICS = (1, 2, 3, 4, 6)
# The spectrum's highest peaks are tried, each as one of the first harmonics of a season.
_PEAKS, _AS_HARMONIC = 3, (1, 2, 3)
# The spectrum is read so many times finer than it resolves, and over at most so many steps.
_FINER, _LONGEST = 16, 200_000
# They give the spread of a test's statistic to within 5%.
_WALKS = 200


def own_lags_up_to(table: Table, depth: int) -> Parents:
    return [tuple(own[1 : depth + 1]) for own in own_lags(table.p, table.lags).tolist()]


class OwnPast:
    def __init__(self, table: Table, timing: Timing, parents: Parents | None = None) -> None:
        """With `parents`, each series is regressed on those instead."""
        assert table.roles.time is not None
        self.table, self.timing, self.elapsed = (
            table,
            timing,
            timing.clock.elapsed(table.roles.time),
        )
        parents = parents or own_lags_up_to(table, _OWN_LAGS)
        columns = np.full((table.p, 1 + max(map(len, parents))), -1)
        for j, own in enumerate(parents):
            columns[j, : 1 + len(own)] = j, *own
        used, places = np.unique(columns.clip(0), return_inverse=True)
        levels = table.adjusted(on_main_scale(table.take_columns(used)))
        # [variable, itself and then its predictors, row]
        self.levels = levels[places.reshape(columns.shape)] * (columns >= 0)[..., None]
        self.products = self.levels @ self.levels.transpose(0, 2, 1)
        self.rows = max(len(table) - table.group_count - len(table.covariates), 5)

    def worth(self, terms: Sequence[np.ndarray] | np.ndarray) -> float:
        """Sum, over the variables for which they pay, the terms' gain in BIC."""
        adjusted = self.table.adjusted(np.array(terms))
        squares, turn = np.linalg.eigh(adjusted @ adjusted.T)
        axes = adjusted.T @ (
            turn[:, (new := squares > 1e-9 * len(self.table))] / np.sqrt(squares[new])
        )
        along = (self.levels.reshape(-1, len(axes)) @ axes).reshape(*self.levels.shape[:2], -1)
        before, after = (
            1 / _inverse(own)[:, 0, 0]
            for own in (self.products, self.products - along @ along.transpose(0, 2, 1))
        )
        gains = (self.rows - axes.shape[1]) / 2 * np.log(before / after)
        return float(np.maximum(gains - axes.shape[1] * parameter_cost(self.rows), 0).sum())

    def trend(self) -> int:
        """Return the number of a trend's terms, which may be 0."""
        bare = replace(self.timing, period=None, visits=())
        worth = {k: self.worth(replace(bare, trend=k).curves(self.elapsed).T) for k in _TRENDS}
        worth[0] = np.log(self.table.p)
        return max(sorted(worth), key=lambda k: round(worth[k], 3))

    def season(self, period: float | None) -> tuple[float | None, int]:
        """Return a period and its harmonics. Without one, try the calendar's and the spectrum's.

        A period from the spectrum pays for being named among all that the span could show. The
        nearest whole number is tried too, and wins a near tie.
        """
        span, naming = self.timing.span, np.log(self.table.p)
        costs: dict[float, float] = {period: -np.inf} if period else {}
        if not period:
            for found in (k * peak for peak in self._peaks() for k in _AS_HARMONIC):
                if found <= span / 3:
                    cost = naming + np.log(span)
                    costs |= {found: cost + parameter_cost(self.rows), round(found): cost}
            costs |= {own: naming for own in self.timing.clock.calendar_periods if own <= span / 2}
        worth = {
            (float(own), k): self.worth(waves(self.elapsed, own, k)) - max(cost, -1)
            for own, cost in costs.items()
            for k in _HARMONICS
            if 2 * k <= own + 1e-3 and 10 * k <= self.rows
        }
        best = max(worth, key=lambda own: round(worth[own], 3), default=None)
        return best if best and worth[best] > 0 else (None, 0)

    def has_season(self, period: float, harmonics: int) -> bool:
        return self.worth(waves(self.elapsed, period, harmonics)) > np.log(self.table.p)

    def _peaks(self) -> list[float]:
        """Return the periods at which the spectra of what the past leaves add up highest."""
        steps = np.round(self.elapsed - self.elapsed.min()).astype(int)
        if steps.max() > _LONGEST:
            return []
        size, power = _FINER * (steps.max() + 1), 0.0
        for left in np.einsum("jl,jln->jn", _inverse(self.products)[:, 0], self.levels):
            spectrum = np.fft.rfft(np.bincount(steps, left / (np.linalg.norm(left) or 1)), size)
            power = power + np.abs(spectrum) ** 2
        padded = np.r_[power, 0]
        peaks = 1 + np.flatnonzero((padded[1:-1] > padded[:-2]) & (padded[1:-1] >= padded[2:]))
        peaks = peaks[peaks >= 3 * _FINER]
        return (size / peaks[np.argsort(-padded[peaks].round(6), kind="stable")[:_PEAKS]]).tolist()

    def wandering(self) -> list[int]:
        """Return the variables that are no surer to return to a level than a random walk is.

        This is the augmented test of Dickey and Fuller (1979): the t statistic of the last level,
        in a regression of the change on that and on earlier changes. Its law depends on the units
        and the known terms, so it is taken from random walks over the same rows. The bar is BIC's,
        raised by the prior odds where most of the table wanders.
        """
        order, n = self.table.roles.sequence, len(self.table)
        changes = np.random.default_rng(0).standard_normal((_WALKS, n))
        walks = np.empty_like(changes)
        walks[:, order] = changes[:, order].cumsum(axis=1)
        pairs = np.stack([self.table.adjusted(own) for own in (walks, walks - changes)], axis=1)
        chance = self._return_statistics(pairs @ pairs.transpose(0, 2, 1))
        can_grow = np.isin(self.table.kinds[: self.table.p], ("positive", "signed"))
        scores = (self._return_statistics(self.products) - chance.mean()) / chance.std()
        wander = scores[can_grow] > -np.sqrt(np.log(n))
        odds = max((wander.sum() + 1) / ((~wander).sum() + 1), 1)
        return np.flatnonzero(can_grow & (scores > -np.sqrt(np.log(n * odds**2)))).tolist()

    def _return_statistics(self, products: np.ndarray) -> np.ndarray:
        """Return the t statistics of the lags' slopes adding up to 1."""
        inverse = _inverse(products[:, 1:, 1:])
        slopes = (inverse @ products[:, 1:, :1])[..., 0]
        variances = 1 / _inverse(products)[:, 0, 0] / self.rows
        return (slopes.sum(axis=1) - 1) / np.sqrt(variances * inverse.sum(axis=(1, 2)))


def _inverse(products: np.ndarray) -> np.ndarray:
    """A series that follows the clock exactly leaves only rounding errors, of either sign."""
    squares, axes = np.linalg.eigh(products)
    squares = np.maximum(squares, 1e-10 * squares[:, -1:] + 1e-12)
    return axes / squares[:, None] @ axes.transpose(0, 2, 1)
