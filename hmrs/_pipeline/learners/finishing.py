"""From the equations that found the graph to those that answer questions about it.

The search prefers a stiff curve, and reads only some of the rows. That is right for finding edges,
but its small misfit would bias an effect by more than the effect's standard error.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import orth
from scipy.special import chdtrc

from hmrs._data.measured_table import Table
from hmrs._equations.equation import Equation
from hmrs._equations.terms import Basis, Term
from hmrs._pipeline.search import GraphFit

# The outer knots lie far out, since a spline is straight beyond them and a saturating effect is
# not.
_FINER_KNOTS = (0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99)
# Harrell's rule of thumb, within which a regression does not overfit.
_ROWS_FOR_A_WEIGHT = 20
# Lenient, since a needless curve costs a little precision, and a missed one gives a bias.
_BEND_ALPHA = 0.1


def finished_equations(fit: GraphFit, table: Table) -> list[Equation]:
    """Give each curve finer knots, fit to every row of `table`, and add the slopes' covariance."""
    any_curved, finished = any(equation.curved for equation in fit.equations), []
    for chosen, residuals in zip(fit.equations, fit.residuals, strict=True):
        # Where some effects bend, one that passed for straight may only bend too little to pay.
        equation = _with_finer_curves(chosen, table, fit.table, residuals if any_curved else None)
        changed = equation.curved or equation.specification != chosen.specification
        if changed or len(fit.table) != len(table):
            equation = equation.refit(table)
        finished.append(equation.with_covariance(table, exact=not any_curved))
    return finished


def _with_finer_curves(
    equation: Equation, table: Table, searched: Table, residuals: np.ndarray | None
) -> Equation:
    """With its `residuals` in the `searched` rows, each straight line is tested for a bend too."""
    terms, bases = list(equation.specification.terms), list(equation.bases)
    needed_rows = _ROWS_FOR_A_WEIGHT * len(_FINER_KNOTS) * len(terms)
    if equation.specification.joint or len(table) / table.design_effect < needed_rows:
        return equation
    for place, (parent, term) in enumerate(terms):
        finer = _finer(bases[place], table, parent)
        # An effect is given for each category, so each gets a height.
        by_category = finer.family.has_categories and finer.width(Term.CURVE)
        curved = term == Term.CURVE or by_category
        if curved or (residuals is not None and _bends(residuals, finer, searched, parent)):
            terms[place], bases[place] = (parent, Term.CURVE), finer
    specification = equation.specification._replace(terms=tuple(terms))
    return replace(equation, specification=specification, bases=tuple(bases))


def _bends(residuals: np.ndarray, basis: Basis, table: Table, parent: int) -> bool:
    """A score test: the squares of standard residuals that the bends explain are chi-squared."""
    rows, freedom = np.isfinite(residuals), basis.width(Term.CURVE) - 1
    if freedom < 1:
        return False
    design = basis.predictors(table.values[:, parent], table.log_sizes, Term.CURVE)[:, rows]
    explained = orth((design - design.mean(axis=1, keepdims=True)).T).T @ residuals[rows]
    return bool(chdtrc(freedom, explained @ explained) < _BEND_ALPHA)


def _finer(basis: Basis, table: Table, parent: int) -> Basis:
    values = table.values[:, parent]
    if basis.family.has_categories:
        return Basis.of(values, basis.kind, table.log_sizes)
    if not basis.family.continuous:
        return basis
    knots = np.quantile(basis.main(values, table.log_sizes), _FINER_KNOTS, method="nearest")
    return replace(basis, knots=tuple(np.unique(knots.round(3)).tolist()))
