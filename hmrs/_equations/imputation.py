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

# These constants are judgements. The first chain starts from each column's mean, and the second
# from where the first ended.
_GAUSSIAN_SWEEPS = 25
_MODEL_SWEEPS = 3
# In deviations of the observed cells. In a column with few of those, the draws would run away.
_FARTHEST = 12
# With so many proposals for a cell, one is usually taken even where its children pin it down.
_TRIES = 6


def fill_gaussian(table: Table, rng: np.random.Generator) -> Table:
    """Draw each such cell from a Gaussian on the log scale, given the other columns.

    This is data augmentation (Tanner and Wong, 1987). With precision matrix P, column j has the
    mean x_j - (P x)_j / P_jj and the variance 1 / P_jj, cut off at its limit.
    """
    if table.observed.all():
        return table
    n, p = table.values.shape
    values = table.values.copy("F")
    latent = np.zeros((p, n))
    bases = []
    missing_rows = {
        j: np.flatnonzero(~seen) for j, seen in enumerate(table.observed.T) if not seen.all()
    }
    bounds = {}
    for j, seen in enumerate(table.observed.T):
        basis = Basis.of(values[seen, j], table.kinds[j], table.log_sizes[seen])
        bases.append(basis)
        latent[j, seen] = basis.main(values[seen, j], table.log_sizes[seen])
        if j in missing_rows:
            rows = missing_rows[j]
            bounds[j] = basis.main(table.ceilings[rows, j], table.log_sizes[rows])
            latent[j, rows] = np.minimum(bounds[j] - 0.5, 0)
    # With few rows for each column, the covariance must be shrunk to be of any use.
    ridge = 1e-6 + (p / n) ** 2
    for _ in range(_GAUSSIAN_SWEEPS):
        deviations = centred(latent, table.groups)
        covariance = deviations @ deviations.T / n
        precision = np.linalg.inv(covariance + ridge * np.diag(covariance.diagonal() + 1e-6))
        deviations = np.ascontiguousarray(deviations.T)
        for j, rows in missing_rows.items():
            conditional_sd = precision[j, j] ** -0.5
            mean = latent[j, rows] - deviations.take(rows, axis=0) @ precision[j] / precision[j, j]
            log_uniforms = np.log1p(-rng.random(len(rows)))
            log_probabilities = log_ndtr((bounds[j] - mean) / conditional_sd) + log_uniforms
            drawn = mean + conditional_sd * ndtri_exp(log_probabilities)
            drawn = np.minimum(drawn.clip(-_FARTHEST, _FARTHEST), bounds[j])
            deviations[rows, j] += drawn - latent[j, rows]
            latent[j, rows] = drawn
    for j, rows in missing_rows.items():
        values[rows, j] = _as_values(table, j, bases[j], latent[j], rows)
    return table.with_values(values)


def _as_values(
    table: Table, j: int, basis: Basis, latent: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    if basis.family.continuous:
        return basis.values_at(latent[rows])
    # A discrete column borrows the value of the observed row that is nearest in its latent value.
    donors = np.flatnonzero(table.observed[:, j])
    donors = donors[np.argsort(latent[donors], kind="stable")]
    between = (latent[donors[1:]] + latent[donors[:-1]]) / 2
    return table.values[donors[np.searchsorted(between, latent[rows])], j]


def fill_by_model(table: Table, equations: Sequence[Equation], rng: np.random.Generator) -> Table:
    """Draw the cells anew, each given its parents and children. `equations` list causes first.

    A cell's equation proposes a few values. One of them, or the present one, is then taken in
    proportion to the children's likelihood, which leaves the joint distribution as it is.
    """
    values = table.values.copy("F")
    children: list[list[Equation]] = [[] for _ in table.kinds]
    for equation in equations:
        for parent in equation.specification.parents:
            children[parent].append(equation)
    incomplete = np.count_nonzero(~table.observed, axis=0)
    redraws = [
        _Redraw(table, equation, children[equation.column])
        for equation in equations
        if incomplete[equation.column]
    ]
    for _ in range(_MODEL_SWEEPS):
        for redraw in redraws:
            redraw(values, rng)
    return table.with_values(values)


def open_cell_bounds(equation: Equation, table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Return the quantiles that bound each cell: above zero if it must be, and below a limit."""
    low: np.ndarray = np.zeros(len(table))
    high: np.ndarray = np.ones(len(table))
    ceilings = table.ceilings[:, equation.column]
    if equation.family.positive and equation.scale == "raw":
        low = equation.cdf(table, np.zeros(len(table)))
    bounded = np.isfinite(ceilings)
    if bounded.any():
        high = np.where(bounded, equation.cdf(table, np.where(bounded, ceilings, 1)), 1)
    return low, high


class _Redraw:
    """Draws the unobserved cells of one column, given its equation and those of its children."""

    def __init__(self, table: Table, equation: Equation, children: list[Equation]) -> None:
        self._column = equation.column
        self._rows = np.flatnonzero(~table.observed[:, self._column])
        involved = [(each.column, *each.specification.parents) for each in (equation, *children)]
        self._columns = np.unique(np.concatenate(involved))
        places = np.zeros(len(table.kinds), np.intp)
        places[self._columns] = np.arange(len(self._columns))
        self._equation = equation.renumbered(places)
        self._children = [child.renumbered(places) for child in children]
        self._table = table.take_columns(self._columns).take(self._rows)

    def __call__(self, cells: np.ndarray, rng: np.random.Generator) -> None:
        equation = self._equation
        j = equation.column
        count = len(self._rows)
        # A copy of the rows for each proposal. The first keeps the present values.
        copies = self._table.take(np.tile(np.arange(count), _TRIES + 1))
        present = cells[self._rows[:, None], self._columns]
        values = np.tile(present.T, _TRIES + 1).T
        low, high = open_cell_bounds(equation, self._table.with_values(present))
        probabilities = low + (high - low) * rng.random((_TRIES + 1, count))
        proposals = equation.quantile(copies, values, probabilities.ravel())
        usable = np.isfinite(proposals) & (proposals <= copies.ceilings[:, j])
        if equation.family.positive:
            usable &= proposals > 0
        usable[:count] = False
        values[usable, j] = proposals[usable]
        # With Gumbel noise added, the largest log likelihood is a draw in proportion to likelihood.
        keys = rng.gumbel(size=len(copies))
        for child in self._children:
            keys += child.log_density(copies, values)
        if not self._children:
            # A fresh draw is then simply right.
            keys[:count] = -np.inf
        taken = np.fmax(keys, -np.inf).reshape(-1, count).argmax(axis=0)
        cells[self._rows, self._column] = values[taken * count + np.arange(count), j]
