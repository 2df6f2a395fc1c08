"""From the equations that found the graph to those that answer questions about it.

The search prefers a stiff curve, and reads only some of the rows. That is right for finding edges,
but its small misfit would bias an effect by more than the effect's standard error.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import orth
from scipy.special import chdtrc

from hmrs._data.categories import LEVELLED
from hmrs._data.measured_table import Table
from hmrs._data.variables import CONTINUOUS
from hmrs._equations.equation import Equation
from hmrs._equations.terms import Basis, Term

from .forms import Fit

# The outer knots lie far out, since a spline is straight beyond them and a saturating effect is
# not.
_FINER_KNOTS = (0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99)
# Harrell's rule of thumb, within which a regression does not overfit.
_ROWS_FOR_A_WEIGHT = 20
# Lenient, since a needless curve costs a little precision, and a missed one gives a bias.
_BEND_LEVEL = 0.1


def finished_equations(fit: Fit, table: Table) -> list[Equation]:
    """Give each curve finer knots, fit to every row of `table`, and add the slopes' errors."""
    same_rows, finished = len(fit.family.table) == len(table), []
    # Where some effects bend, one that passed for straight may only bend too little to pay.
    doubtful = any(own.curved for own in fit.equations)
    for chosen, residuals in zip(fit.equations, fit.residuals, strict=True):
        own, terms, bases = chosen, list(chosen.specification.terms), list(chosen.bases)
        room = len(table) / table.design_effect >= _ROWS_FOR_A_WEIGHT * len(_FINER_KNOTS) * len(
            terms
        )
        for place, (parent, term) in enumerate(
            terms if room and not own.specification.joint else ()
        ):
            finer = _finer(bases[place], table, parent)
            # An effect is given for each level, so each gets its own height.
            by_level = finer.kind in LEVELLED and finer.width(Term.CURVE)
            if (
                term == Term.CURVE
                or by_level
                or (doubtful and _bends(residuals, finer, fit.family.table, parent))
            ):
                terms[place], bases[place] = (parent, Term.CURVE), finer
        own = replace(
            own, specification=own.specification._replace(terms=tuple(terms)), bases=tuple(bases)
        )
        if own.curved or own.specification != chosen.specification or not same_rows:
            own = own.refit(table)
        finished.append(own.with_covariance(table, exact=not doubtful))
    return finished


def _bends(residuals: np.ndarray, basis: Basis, table: Table, parent: int) -> bool:
    """A score test: the squares of standard residuals that the bends explain are chi-squared."""
    rows, freedom = np.isfinite(residuals), basis.width(Term.CURVE) - 1
    if freedom < 1:
        return False
    design = basis.predictors(table.values[:, parent], table.log_sizes, Term.CURVE)[:, rows]
    explained = orth((design - design.mean(axis=1, keepdims=True)).T).T @ residuals[rows]
    return bool(chdtrc(freedom, explained @ explained) < _BEND_LEVEL)


def _finer(basis: Basis, table: Table, parent: int) -> Basis:
    if basis.kind in LEVELLED:
        return Basis.of(table.values[:, parent], basis.kind, table.log_sizes)
    if basis.kind not in CONTINUOUS:
        return basis
    placed = basis.main(table.values[:, parent], table.log_sizes)
    knots = np.unique(np.quantile(placed, _FINER_KNOTS, method="nearest").round(3))
    return replace(basis, knots=tuple(knots.tolist()))
