"""Drawing hidden factors again, under each column's family and curves.

The covariance of the logarithms knows nothing of zeros, low counts or bends, and factors that were
drawn from it leave false edges there. This is stochastic EM (Celeux and Diebolt, 1985).
"""

from dataclasses import replace

import numpy as np

from hmrs._compiled.centring import centred
from hmrs._data.measured_table import ENOUGH_ROWS, Table
from hmrs._data.validation import FEWEST_ROWS
from hmrs._equations.equation import Equation
from hmrs._equations.factors import factor_posterior
from hmrs._equations.imputation import fill_by_model
from hmrs._equations.terms import on_main_scale
from hmrs._families.distribution import RegressionData
from hmrs._families.least_squares import least_squares
from hmrs._pipeline.search import SearchProblem, search
from hmrs._search.factors import STRICTNESS
from hmrs._search.scores.forms.score import FormOptions

# The posterior of the factors is Gaussian, so the equations that give it have Gaussian noise.
GAUSSIAN = FormOptions(scales=("log",), shapes=False, joint=False)
# A prior so many times as wide as a total varies is as good as flat.
_WIDE_PRIOR = 10


def redrawn_under_equations(problem: SearchProblem, order: list[int]) -> Table:
    """Repeat the rounds of the search for factors, in which edges start out dear."""
    rng, table = np.random.default_rng(2), problem.table
    for strictness in STRICTNESS:
        head = replace(problem, table=table).take(slice(ENOUGH_ROWS))
        fit = search(head.selector(replace(GAUSSIAN, strictness=strictness)), order, restarts=False)
        order = fit.order
        table = _redrawn(table, fit.equations, order, rng)
        table = _redrawn(table, [equation.refit(table) for equation in fit.equations], order, rng)
    return table


def _with_total_redrawn(table: Table, equations: list[Equation], rng: np.random.Generator) -> Table:
    """A total is an effect of the amounts and has no prior, so the usual one is made wide."""
    hidden, factors = table.hidden, table.roles.factors.copy()
    assert hidden
    factors[:, 0] /= _WIDE_PRIOR
    widened = replace(hidden, exposures=hidden.exposures * _WIDE_PRIOR)
    modes, roots = factor_posterior(equations, table.with_factors(factors, widened))
    factors = modes + (roots @ rng.standard_normal(modes.shape)[..., None])[..., 0]
    factors[:, 0] -= factors[:, 0].mean()
    spread = factors[:, 0].std()
    factors[:, 0] /= spread
    loadings = hidden.loadings.copy()
    loadings[:, 0] = widened.exposures * spread
    return table.with_factors(factors, replace(hidden, loadings=loadings, exposures=loadings[:, 0]))


def _redrawn(
    table: Table, equations: list[Equation], order: list[int], rng: np.random.Generator
) -> Table:
    """Draw the open cells and the factors anew, and regress the columns on those factors."""
    if not table.observed.all():
        table = fill_by_model(table, [equations[j] for j in order], rng)
    assert table.hidden
    if table.hidden.total:
        return _with_total_redrawn(table, equations, rng)
    modes, roots = factor_posterior(equations, table)
    factors = modes + (roots @ rng.standard_normal(modes.shape)[..., None])[..., 0]
    # Give them the covariance I.
    axes, triangle = np.linalg.qr(factors - factors.mean(axis=0))
    factors = axes * np.sign(triangle.diagonal()) * np.sqrt(len(table))
    recorded = table.with_factors(factors, None)
    loadings = centred(on_main_scale(recorded), table.groups) @ factors / len(table)
    for j in np.flatnonzero(table.columns_where(lambda family: family.two_part)):
        # A size scales the amounts that are there, and leaves the zeros.
        present = recorded.values[:, j] > 0
        if np.count_nonzero(present) >= FEWEST_ROWS:
            data = RegressionData.of(np.log(recorded.values[present, j]), factors[present].T)
            loadings[j] = least_squares(data, data.y).slopes
    exposures = loadings[:, 0] * (table.hidden.exposures != 0)
    hidden = replace(table.hidden, loadings=loadings, exposures=exposures)
    return table.with_factors(factors, hidden)
