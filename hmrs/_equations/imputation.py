"""Drawing the cells that were not observed: gaps, and values below a limit.

Gaps are taken to be missing at random: why a cell is missing may depend on the cells that exist,
but not on its own value.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from hmrs._compiled.centring import centred
from hmrs._data.measured_table import Table

from .equation import Equation
from .terms import Basis

# The first chain starts from each column's mean, and the second from where the first ended.
_GAUSSIAN_SWEEPS, _MODEL_SWEEPS = 25, 3
# In deviations of the observed cells. In a column with few of those, the draws would run away.
_FARTHEST = 12
# With so many offers for a cell, one is usually taken even where its children pin it down.
_TRIES = 6


def fill_gaussian(table: Table, rng: np.random.Generator) -> Table:
    """Draw each such cell from a Gaussian on the log scale, given the other columns.

    This is data augmentation (Tanner and Wong, 1987). With precision matrix P, column j has the
    mean x_j - (P x)_j / P_jj and the variance 1 / P_jj, cut off at its limit.
    """
    if table.observed.all():
        return table
    n, p = table.values.shape
    values, levels, bases = table.values.copy("F"), np.zeros((p, n)), []
    open_rows = {
        j: np.flatnonzero(~seen) for j, seen in enumerate(table.observed.T) if not seen.all()
    }
    bounds = {}
    for j, seen in enumerate(table.observed.T):
        bases.append(basis := Basis.of(values[seen, j], table.kinds[j], table.log_sizes[seen]))
        levels[j, seen] = basis.main(values[seen, j], table.log_sizes[seen])
        if (rows := open_rows.get(j)) is not None:
            bounds[j] = basis.main(table.ceilings[rows, j], table.log_sizes[rows])
            levels[j, rows] = np.minimum(bounds[j] - 0.5, 0)
    # With few rows for each column, the covariance must be shrunk to be of any use.
    ridge = 1e-6 + (p / n) ** 2
    for _ in range(_GAUSSIAN_SWEEPS):
        spread = centred(levels, table.groups)
        covariance = spread @ spread.T / n
        precision = np.linalg.inv(covariance + ridge * np.diag(covariance.diagonal() + 1e-6))
        spread = np.ascontiguousarray(spread.T)
        for j, rows in open_rows.items():
            deviation = precision[j, j] ** -0.5
            mean = levels[j, rows] - spread.take(rows, axis=0) @ precision[j] / precision[j, j]
            log_shares = log_ndtr((bounds[j] - mean) / deviation) + np.log1p(-rng.random(len(rows)))
            drawn = mean + deviation * ndtri_exp(log_shares)
            drawn = np.minimum(drawn.clip(-_FARTHEST, _FARTHEST), bounds[j])
            spread[rows, j] += drawn - levels[j, rows]
            levels[j, rows] = drawn
    for j, rows in open_rows.items():
        values[rows, j] = _as_values(table, j, bases[j], levels[j], rows)
    return table.with_values(values)


def _as_values(
    table: Table, j: int, basis: Basis, levels: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    if basis.family.continuous:
        return basis.values_at(levels[rows])
    # A discrete column borrows the value of the observed row that is nearest in level.
    donors = np.flatnonzero(table.observed[:, j])
    donors = donors[np.argsort(levels[donors], kind="stable")]
    between = (levels[donors[1:]] + levels[donors[:-1]]) / 2
    return table.values[donors[np.searchsorted(between, levels[rows])], j]


def fill_by_model(table: Table, equations: Sequence[Equation], rng: np.random.Generator) -> Table:
    """Draw the cells anew, each given its parents and children. `equations` list causes first.

    A cell's own equation offers a few values. One of them, or the present one, is then taken in
    proportion to how well it explains the children, which leaves the joint law as it is.
    """
    values = table.values.copy("F")
    children: list[list[Equation]] = [[] for _ in table.kinds]
    for equation in equations:
        for parent in equation.specification.parents:
            children[parent].append(equation)
    incomplete = np.count_nonzero(~table.observed, axis=0)
    redraws = [
        _Redraw(table, [own, *children[own.column]]) for own in equations if incomplete[own.column]
    ]
    for redraw in redraws * _MODEL_SWEEPS:
        redraw(values, rng)
    return table.with_values(values)


def open_cell_bounds(equation: Equation, table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Return the quantiles that bound each cell: above zero if it must be, and below a limit."""
    low, high = np.repeat([[0.0], [1.0]], len(table), axis=1)
    ceilings = table.ceilings[:, equation.column]
    if equation.family.positive and equation.scale == "raw":
        low = equation.cdf(table, np.zeros(len(table)))
    if (bounded := np.isfinite(ceilings)).any():
        high = np.where(bounded, equation.cdf(table, np.where(bounded, ceilings, 1)), 1)
    return low, high


class _Redraw:
    """Draws the open cells of the first of a `family` of equations. The rest are its children."""

    def __init__(self, table: Table, family: list[Equation]) -> None:
        self._column = family[0].column
        self._rows = np.flatnonzero(~table.observed[:, self._column])
        self._columns = np.unique(
            [k for own in family for k in (own.column, *own.specification.parents)]
        )
        places = np.zeros(len(table.kinds), np.intp)
        places[self._columns] = np.arange(len(self._columns))
        self._family = [own.renumbered(places) for own in family]
        self._once = table.take_columns(self._columns).take(self._rows)

    def __call__(self, cells: np.ndarray, rng: np.random.Generator) -> None:
        (equation, *children), count = self._family, len(self._rows)
        # A copy of the rows for each offer. The first keeps the present values.
        part = self._once.take(np.tile(np.arange(count), _TRIES + 1))
        j, positive = equation.column, equation.family.positive
        present = cells[self._rows[:, None], self._columns]
        values = np.tile(present.T, _TRIES + 1).T
        low, high = open_cell_bounds(equation, self._once.with_values(present))
        shares = low + (high - low) * rng.random((_TRIES + 1, count))
        offers = equation.quantile(part, values, shares.ravel())
        usable = np.isfinite(offers) & (offers <= part.ceilings[:, j])
        usable &= (offers > 0) | (not positive)
        usable[:count] = False
        values[usable, j] = offers[usable]
        fits = sum((own.log_density(part, values) for own in children), rng.gumbel(size=len(part)))
        # With no child to ask, a fresh draw is simply right.
        fits[:count] -= 1e9 * (not children)
        taken = np.fmax(fits, -np.inf).reshape(-1, count).argmax(axis=0)
        cells[self._rows, self._column] = values[taken * count + np.arange(count), j]
