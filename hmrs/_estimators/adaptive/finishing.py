"""From the equations that found the graph to those that answer questions about it.

The search prefers a stiff curve, and reads only some of the rows. That is right for finding edges,
but its small misfit would bias an effect by more than the effect's standard error.
"""

from dataclasses import replace

import numpy as np

from hmrs._data.kinds import CONTINUOUS
from hmrs._data.table import Measured
from hmrs._model.equation import Equation
from hmrs._model.terms import Basis, Term

from .forms import Fit

# The outer knots lie far out, since a spline is straight beyond them and a saturating effect is
# not.
_FINER_KNOTS = (0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99)
# Harrell's rule of thumb, within which a regression does not overfit.
_ROWS_FOR_A_WEIGHT = 20


def finished_equations(fit: Fit, table: Measured) -> list[Equation]:
    """Give each curve finer knots, fit to every row of `table`, and add the slopes' errors."""
    same_rows, finished = len(fit.family.table) == len(table), []
    for own in fit.equations:
        terms = zip(own.recipe.terms, own.bases, strict=True)
        bases = tuple(_finer(b, table, k) if term == Term.CURVE else b for (k, term), b in terms)
        if len(table) < _ROWS_FOR_A_WEIGHT * len(_FINER_KNOTS) * len(own.curved):
            bases = own.bases
        if bases != own.bases or own.recipe.joint or not same_rows:
            own = replace(own, bases=bases).refit(table)
        finished.append(own.with_errors(table))
    return finished


def _finer(basis: Basis, table: Measured, parent: int) -> Basis:
    if basis.kind not in CONTINUOUS:
        return basis
    placed = basis.main(table.values[:, parent], table.log_sizes)
    knots = np.unique(np.quantile(placed, _FINER_KNOTS, method="nearest").round(3))
    return replace(basis, knots=tuple(knots.tolist()))
