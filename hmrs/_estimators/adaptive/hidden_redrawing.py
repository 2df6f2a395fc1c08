"""Drawing hidden factors again, under each column's own law and curves.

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
from hmrs._search.factors import STRICTNESS
from hmrs._search.scores.forms.score import FormOptions

from .forms import Design, search

# The posterior of the factors is Gaussian, so the equations that give it have Gaussian noise.
GAUSSIAN = FormOptions(scales=("log",), shapes=False, joint=False)
# For each graph: one from its equations, and one after they have been fitted to that draw.
_REDRAWS = 2


def under_own_laws(task: Design, order: list[int]) -> Design:
    """Repeat the rounds of the search for factors, in which edges start out dear."""
    rng = np.random.default_rng(2)
    for strictness in STRICTNESS:
        style = replace(GAUSSIAN, strictness=strictness)
        fit = search(task.take(slice(ENOUGH_ROWS)).family(style), order, restarts=False)
        order, equations = fit.order, fit.equations
        for step in range(_REDRAWS):
            equations = [own.refit(task.table) for own in equations] if step else equations
            table = task.table
            if not table.observed.all():
                table = fill_by_model(table, [equations[j] for j in order], rng)
            task = replace(task, table=_redrawn(table, equations, rng))
    return task


def _redrawn(table: Table, equations: list[Equation], rng: np.random.Generator) -> Table:
    """Draw the factors anew, rescale them to variance I, and regress the columns on them."""
    assert table.hidden
    modes, roots = factor_posterior(equations, table)
    factors = modes + (roots @ rng.standard_normal(modes.shape)[..., None])[..., 0]
    axes, triangle = np.linalg.qr(factors - factors.mean(axis=0))
    factors = axes * np.sign(triangle.diagonal()) * np.sqrt(len(table))
    recorded = table.with_factors(factors, None)
    loadings = centred(on_main_scale(recorded), table.groups) @ factors / len(table)
    for j in np.flatnonzero(np.array(table.kinds) == "hurdle"):
        # A size scales the amounts that are there, and leaves the zeros.
        if np.count_nonzero(present := recorded.values[:, j] > 0) >= FEWEST_ROWS:
            rows = RegressionData.of(np.log(recorded.values[present, j]), factors[present].T)
            loadings[j] = least_squares(rows, rows.y).slopes
    exposures = loadings[:, 0] * (table.hidden.exposures != 0)
    return table.with_factors(
        factors, replace(table.hidden, loadings=loadings, exposures=exposures)
    )
