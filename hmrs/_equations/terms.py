"""The ways in which a column can enter another's equation."""

from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise

import numpy as np

from hmrs._compiled import for_kernels, kernel
from hmrs._compiled.algebra import deviation_about, total
from hmrs._compiled.elementary import clip
from hmrs._data.measured_table import Table
from hmrs._families import family_of
from hmrs._families.family import Family

# The quantiles at which Harrell (Regression Modeling Strategies, 2001) puts five knots.
_KNOTS = (0.05, 0.275, 0.5, 0.725, 0.95)
WIDTH = len(_KNOTS)
# One predictor of a two-part column's curve goes to its zeros, so it has one knot less.
_TWO_PART_KNOTS = tuple(np.linspace(_KNOTS[0], _KNOTS[-1], WIDTH - 1).tolist())


class Term(IntEnum):
    """MAIN is a line on the family's main scale: the log of a positive column, for one."""

    NONE = 0
    MAIN = 1
    RAW = 2
    CURVE = 3


# Where each term's predictors stand among the WIDTH that a basis gives.
SPANS = {Term.MAIN: slice(1, 2), Term.RAW: slice(0, 1), Term.CURVE: slice(1, WIDTH)}


@dataclass(frozen=True)
class Basis:
    """A column's predictors, each of about unit size whatever the column's units.

    The main one is value / unit + offset on the family's main scale, standardised. A curve is a
    natural cubic spline of it, with 4 degrees of freedom, one of which goes to the zeros of a
    hurdle. Among categories, the curve has a knot at each, and gives each its own height.
    """

    kind: str
    unit: float
    offset: float
    centre: float
    spread: float
    raw_spread: float
    knots: tuple[float, ...]

    @classmethod
    def of(cls, values: np.ndarray, kind: str, log_sizes: np.ndarray) -> "Basis":
        values = for_kernels(values)
        family = family_of(kind)
        unit, offset = family.unit_and_offset(values)
        raw = _raw(values, unit, family, log_sizes)
        main = family.to_scale(raw + offset)
        centre, spread = _moments(main)
        spread = spread if spread > 1e-13 else 1.0
        if family.has_categories:
            at_categories = (np.unique(main) - centre) / spread
            return cls(kind, unit, offset, centre, spread, spread, tuple(at_categories.tolist()))
        if family.two_part and values.any():
            ordered = np.sort(main[values > 0])
            quantiles = _TWO_PART_KNOTS
        else:
            ordered = np.sort(main)
            quantiles = _KNOTS
        points = [(ordered.item(int(q * len(ordered))) - centre) / spread for q in quantiles]
        # Ties can make quantiles coincide, and a knot must not repeat.
        knots = (points[0], *(knot for last, knot in pairwise(points) if knot - last > 1e-3))
        return cls(kind, unit, offset, centre, spread, _moments(raw)[1] or 1.0, knots)

    @property
    def family(self) -> Family:
        return family_of(self.kind)

    @property
    def transformed(self) -> bool:
        """Whether the main scale is another than the raw one."""
        return self.family.scale != "raw"

    @property
    def categories(self) -> np.ndarray:
        """The values at the knots, which for a column with categories are those."""
        return self.values_at(np.array(self.knots))

    def width(self, term: Term) -> int:
        """Return the number of a term's predictors, which is 0 if the column has no such term."""
        if term == Term.CURVE:
            bends = max(len(self.knots) - 2, 0) + self.family.two_part
            return 1 + bends if bends else 0
        return int(term == Term.MAIN or (term == Term.RAW and self.transformed))

    def main(self, values: np.ndarray, log_sizes: np.ndarray) -> np.ndarray:
        family = self.family
        scaled = family.to_scale(_raw(values, self.unit, family, log_sizes) + self.offset)
        return (scaled - self.centre) / self.spread

    def values_at(self, main: np.ndarray) -> np.ndarray:
        """Undo `main`, for a column without an offset."""
        return self.unit * self.family.from_scale(main * self.spread + self.centre)

    def predictors(self, values: np.ndarray, log_sizes: np.ndarray, term: Term) -> np.ndarray:
        if term == Term.RAW:
            return _raw(values, self.unit, self.family, log_sizes)[None] / self.raw_spread
        main = self.main(values, log_sizes)
        if term == Term.MAIN:
            return main[None]
        if self.family.has_categories:
            return np.vstack([main, *(np.abs(main - knot) < 1e-9 for knot in self.knots[2:])])
        presence = [values[None] > 0] if self.family.two_part else []
        return np.concatenate([main[None], *presence, bends(main, self.knots)])


def _raw(values: np.ndarray, unit: float, family: Family, log_sizes: np.ndarray) -> np.ndarray:
    """A count acts by its rate."""
    return values / unit * np.exp(-log_sizes) if family.counted else values / unit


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
    predictors = np.empty((max(len(knots) - 2, 0), len(x)))
    if len(predictors):
        _fill_bends(for_kernels(x), np.array(knots, float), predictors)
    return predictors


@kernel
def _fill_bends(x: np.ndarray, knots: np.ndarray, predictors: np.ndarray) -> None:
    last, second = knots[-1], knots[-2]
    for k in range(len(predictors)):
        row, knot = predictors[k], knots[k]
        for i in range(len(x)):
            # Written as its tangent beyond the last knot, where cubes would cancel badly.
            beyond = clip(x[i] - last, 0.0, np.inf)
            past = clip(x[i] - knot, 0.0, last - knot)
            late = clip(x[i] - second, 0.0, last - second)
            rise = past**3 * (1 / (last - knot)) - late**3 * (1 / (last - second))
            row[i] = (rise + 3 * (second - knot) * beyond) * (1 / (last - knots[0]))


def on_main_scale(table: Table) -> np.ndarray:
    """Return a row for each column: its centred logarithms or, without any, its standard scores."""
    scaled = np.empty(table.values.shape[::-1])
    for j, (values, kind) in enumerate(zip(table.values.T, table.kinds, strict=True)):
        basis = Basis.of(values, kind, table.log_sizes)
        scaled[j] = basis.main(values, table.log_sizes) * (basis.spread if basis.transformed else 1)
    return scaled
