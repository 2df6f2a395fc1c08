"""Whether a fit describes its table well enough for its directions to be believed.

A test fails on a departure that is both unlikely by chance and large enough to matter.
"""

from typing import NamedTuple

import numpy as np

from hmrs._checks.of_equations.dependence import DEPENDENT
from hmrs._checks.of_table.serial import serial_check
from hmrs._checks.statistics import dependence
from hmrs._data.measured_table import Table

from .search import STRICT_ALPHA, GraphFit, Pair

# Splines and noise shapes are approximations, so this fraction of the variables may misfit in a
# good graph. A judgement.
_TOLERATED = 0.2


class Misfit(NamedTuple):
    # Why the fit as a whole is not to be believed, if it is not.
    reason: str | None
    # The edges whose effect's residuals still depend on the cause.
    doubted: set[Pair]


def misfit(fit: GraphFit) -> Misfit:
    residuals, edges, table, doubted = fit.residuals, fit.edges, fit.table, set()
    for cause, effect in edges:
        both = ~np.isnan(residuals[effect]) & table.observed[:, cause]
        size, p_value = dependence(residuals[effect, both], table.values[both, cause])
        if size > DEPENDENT and p_value < STRICT_ALPHA / len(edges):
            doubted.add((cause, effect))
    misfits, most = {effect for _, effect in doubted}, _TOLERATED * table.p
    if len(misfits) > most:
        return Misfit("residuals still depend on the parents", doubted)
    if len(misfits | fit.correlated_residuals) > most:
        return Misfit("the residuals of different variables move together", doubted)
    return Misfit(None, doubted)


def rows_are_serial(fit: GraphFit, table: Table) -> bool:
    """Whether each row depends on the one before it in the table, of which `fit` read some."""
    head, residuals = fit.table, fit.residuals
    if len(head) < len(table):
        head = table.take(table.roles.sequence[: len(head)])
        residuals = np.array([equation.residuals(head) for equation in fit.equations])
    rows = head.roles.sequence
    return not serial_check(residuals[:, rows].T, head.values[rows, : head.p], range(head.p)).passed
