"""The ways in which a column can enter another's equation."""

from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise

import numpy as np

from hmrs._compiled import for_kernels, kernel
from hmrs._compiled.algebra import deviation_about, total
from hmrs._compiled.elementary import clip
from hmrs._data.fields import Positive
from hmrs._data.kinds import UNLOGGED
from hmrs._data.levels import LEVELLED
from hmrs._data.table import Measured

# The quantiles at which Harrell (Regression Modeling Strategies, 2001) puts five knots.
_KNOTS = (0.05, 0.275, 0.5, 0.725, 0.95)
WIDTH = len(_KNOTS)
_HURDLE_KNOTS = tuple(np.linspace(_KNOTS[0], _KNOTS[-1], WIDTH - 1).tolist())


class Term(IntEnum):
    """MAIN is the log of a positive column, and the value of a signed or binary one."""

    NONE = 0
    MAIN = 1
    RAW = 2
    CURVE = 3


# Where each term's predictors stand among the WIDTH that a basis gives.
SPANS = {Term.MAIN: slice(1, 2), Term.RAW: slice(0, 1), Term.CURVE: slice(1, WIDTH)}


@dataclass(frozen=True)
class Basis:
    """A column's predictors, each of about unit size whatever the column's units.

    The main one is log(value + pseudo), or the value itself. A curve is a natural cubic spline
    of it, with 4 degrees of freedom, one of which goes to the zeros of a hurdle. Among a
    few levels, the curve has a knot at each, and gives each its own height.
    """

    kind: str
    unit: Positive
    pseudo: float
    centre: float
    spread: Positive
    raw_spread: Positive
    knots: tuple[float, ...]

    @classmethod
    def of(cls, values: np.ndarray, kind: str, log_sizes: np.ndarray) -> "Basis":
        values = for_kernels(values)
        unit, pseudo = float(np.abs(values).max()) or 1.0, 0.0
        present = values > 0 if kind == "hurdle" and values.any() else None
        if kind == "count":
            pseudo = 1 / unit
        elif kind == "hurdle":
            pseudo = 1.0 if present is None else _lower_quartile(values[present]) / 2 / unit
        raw = cls(kind, unit, pseudo, 0.0, 1.0, 1.0, ())._raw(values, log_sizes)
        main = raw if kind in UNLOGGED else np.log(np.maximum(raw + pseudo, 1e-300))
        centre, spread = _moments(main)
        spread = spread if spread > 1e-13 else 1.0
        if kind in LEVELLED:
            placed = (np.unique(main) - centre) / spread
            return cls(kind, unit, 0.0, centre, spread, spread, tuple(placed.tolist()))
        ordered, shares = (main, _KNOTS) if present is None else (main[present], _HURDLE_KNOTS)
        ordered = np.sort(ordered)
        at = [(ordered.item(int(share * len(ordered))) - centre) / spread for share in shares]
        knots = (at[0], *(knot for last, knot in pairwise(at) if knot - last > 1e-3))
        return cls(kind, unit, pseudo, centre, spread, _moments(raw)[1] or 1.0, knots)

    @property
    def logged(self) -> bool:
        return self.kind not in UNLOGGED

    @property
    def levels(self) -> np.ndarray:
        """The values at the knots, which for a column with a few levels are those."""
        return (np.array(self.knots) * self.spread + self.centre) * self.unit

    def width(self, term: Term) -> int:
        """Return the number of a term's predictors, which is 0 if the column has no such term."""
        if term == Term.CURVE:
            bends = max(len(self.knots) - 2, 0) + (self.kind == "hurdle")
            return 1 + bends if bends else 0
        return int(term == Term.MAIN or (term == Term.RAW and self.logged))

    def main(self, values: np.ndarray, log_sizes: np.ndarray) -> np.ndarray:
        level = self._raw(values, log_sizes)
        if self.logged:
            level = np.log(np.maximum(level + self.pseudo, 1e-300))
        return (level - self.centre) / self.spread

    def predictors(self, values: np.ndarray, log_sizes: np.ndarray, term: Term) -> np.ndarray:
        if term == Term.RAW:
            return self._raw(values, log_sizes)[None] / self.raw_spread
        main = self.main(values, log_sizes)
        if term == Term.MAIN:
            return main[None]
        if self.kind in LEVELLED:
            return np.vstack([main, *(np.abs(main - knot) < 1e-9 for knot in self.knots[2:])])
        presence = [values[None] > 0] if self.kind == "hurdle" else []
        return np.concatenate([main[None], *presence, bends(main, self.knots)])

    def _raw(self, values: np.ndarray, log_sizes: np.ndarray) -> np.ndarray:
        level = values / self.unit
        return level * np.exp(-log_sizes) if self.kind == "count" else level


def _lower_quartile(values: np.ndarray) -> float:
    """As np.quantile, which takes five times as long."""
    ordered, (below, part) = np.sort(values), divmod(len(values) - 1, 4)
    return float(ordered[below] + (ordered[below + (part > 0)] - ordered[below]) * part / 4)


@kernel
def _moments(values: np.ndarray) -> tuple[float, float]:
    """Return the mean and the standard deviation."""
    mean = total(values) / len(values)
    return mean, deviation_about(values, mean)


def bends(x: np.ndarray, knots: tuple[float, ...]) -> np.ndarray:
    """Return the predictors that, with `x`, span the natural cubic splines on these knots.

    They are d_k - d_(K-1), where d_k = ((x - t_k)+^3 - (x - t_K)+^3) / (t_K - t_k) for knots t_1 to
    t_K (Hastie, Tibshirani and Friedman, The Elements of Statistical Learning, section 5.2.1).
    """
    made = np.empty((max(len(knots) - 2, 0), len(x)))
    if len(made):
        _fill_bends(for_kernels(x), np.array(knots, float), made)
    return made


@kernel
def _fill_bends(x: np.ndarray, knots: np.ndarray, made: np.ndarray) -> None:
    last, second = knots[-1], knots[-2]
    for k in range(len(made)):
        row, knot = made[k], knots[k]
        for i in range(len(x)):
            # Written as its tangent beyond the last knot, where cubes would cancel badly.
            beyond = clip(x[i] - last, 0.0, np.inf)
            past, late = (
                clip(x[i] - knot, 0.0, last - knot),
                clip(x[i] - second, 0.0, last - second),
            )
            rise = past**3 * (1 / (last - knot)) - late**3 * (1 / (last - second))
            row[i] = (rise + 3 * (second - knot) * beyond) * (1 / (last - knots[0]))


def log_levels(table: Measured) -> np.ndarray:
    """Return a row for each column: its logarithms or, if it has none, its standard scores."""
    levels = np.empty(table.values.shape[::-1])
    for j, (values, kind) in enumerate(zip(table.values.T, table.kinds, strict=True)):
        basis = Basis.of(values, kind, table.log_sizes)
        levels[j] = basis.main(values, table.log_sizes) * (basis.spread if basis.logged else 1)
    return levels
