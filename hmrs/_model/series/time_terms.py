"""The terms that time puts on offer: earlier rows, a trend, a season, and baselines."""

from dataclasses import dataclass, replace

import numpy as np

from hmrs._data.timeline import Clock
from hmrs._equations.terms import Basis, bends

from .total import Total


@dataclass(frozen=True)
class FactorProxy:
    """What an earlier row says of its hidden factors: `weights` times its columns' main scales.

    A factor that lasts would otherwise show as lagged edges between all that it moves.
    """

    bases: tuple[Basis, ...]
    weights: np.ndarray

    def terms(self, earlier: np.ndarray, log_sizes: np.ndarray) -> np.ndarray:
        """`earlier` has a block of columns for each lag. The result has one for each too."""
        p = len(self.bases)
        scaled = [self.bases[k % p].main(values, log_sizes) for k, values in enumerate(earlier.T)]
        by_lag = np.reshape(np.transpose(scaled), (len(earlier), len(scaled) // p, p))
        return (by_lag @ self.weights).reshape(len(earlier), -1)


@dataclass(frozen=True)
class Timing:
    """How a model's rows follow each other.

    Attributes
    ----------
    depth : int
        The deepest lag. In an equation, the parent `lag * p + j` is variable j at that lag.
    span, length : float and int
        The steps from the first time to the last, and the rows of a typical unit.
    typical : ndarray of shape (p,)
        Each variable's median, from which a sample sets out.
    growth : tuple of int
        The variables whose equations are of x(t) / x(t-1) or, if signed, of x(t) - x(t-1).
    trend : int
        The number of a trend's terms: 1 for a line, and more for a natural cubic spline.
    period, harmonics : float and int
        A season is the sine and cosine of 2 pi k t / period, for k from 1 to `harmonics`.
    visits, units : tuple
        The steps, and the units, that have a baseline each.
    total : Total or None
        If the columns are parts of a total, the equations are of the amounts behind them.
    """

    clock: Clock
    span: float
    length: int
    typical: np.ndarray
    depth: int = 0
    growth: tuple[int, ...] = ()
    trend: int = 0
    period: float | None = None
    harmonics: int = 0
    visits: tuple[int, ...] = ()
    units: tuple[str, ...] = ()
    factor_proxy: FactorProxy | None = None
    total: Total | None = None

    @property
    def matters(self) -> bool:
        """Whether any term rests on the time or the units."""
        return bool(
            self.depth or self.growth or self.trend or self.period or self.visits or self.units
        )

    def renumbered(self, nodes: np.ndarray) -> "Timing":
        """`nodes[j]` is the present number of the variable that is to be number j."""
        growth = tuple(np.flatnonzero(np.isin(nodes, self.growth)).tolist())
        factor_proxy = self.factor_proxy and FactorProxy(
            tuple(self.factor_proxy.bases[k] for k in nodes), self.factor_proxy.weights[nodes]
        )
        total = self.total and self.total.renumbered(nodes)
        return replace(
            self, typical=self.typical[nodes], growth=growth, factor_proxy=factor_proxy, total=total
        )

    def curves(self, elapsed: np.ndarray) -> np.ndarray:
        """Return a column for each term that depends on the time alone."""
        along = 2 * elapsed / self.span - 1
        knots = tuple(np.linspace(-0.9, 0.9, self.trend + 1))
        trend = [along, *bends(along, knots)][: self.trend]
        season = waves(elapsed, self.period, self.harmonics) if self.period else []
        visits = contrasts(np.round(elapsed), self.visits)
        return np.column_stack([np.empty((len(elapsed), 0)), *trend, *season, *visits])


def waves(elapsed: np.ndarray, period: float, harmonics: int) -> list[np.ndarray]:
    angles = [2 * np.pi * k * elapsed / period for k in range(1, harmonics + 1)]
    # At half the period, the sine is zero at every step.
    sines = angles[: harmonics - (2 * harmonics > period - 1e-3)]
    return [*map(np.cos, angles), *map(np.sin, sines)]


def contrasts(values: np.ndarray, categories: tuple[int, ...]) -> list[np.ndarray]:
    """Give each category an intercept, about their mean, which any other value then gets."""
    return [(values == other) - (values == categories[0]).astype(float) for other in categories[1:]]
