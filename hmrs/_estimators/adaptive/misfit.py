"""Whether a fit describes its table well enough for its directions to be believed.

A check fails on a departure that is both unlikely by chance and large enough to matter.
"""

from typing import NamedTuple

import numpy as np

from hmrs._checks.of_equations.dependence import DEPENDENT
from hmrs._checks.of_table.serial import serial_check
from hmrs._checks.statistics import dependence
from hmrs._data.measured_table import Table

from .forms import STRICT_LEVEL, Fit

# Splines and noise shapes are approximations, so a few variables may misfit in a good graph.
_SHARE_OF_MISFITS = 0.2


class Misfit(NamedTuple):
    # Why the fit as a whole is not to be believed, if it is not.
    reason: str | None
    # The edges whose effect's residuals still depend on the cause.
    doubted: set[tuple[int, int]]


def misfit(fit: Fit) -> Misfit:
    """The fit's residuals are standard normal if all is well."""
    residuals, edges, table = fit.residuals, fit.edges, fit.family.table
    p, doubted = len(residuals), set()
    for cause, effect in edges:
        both = ~np.isnan(residuals[effect]) & table.observed[:, cause]
        size, chance = dependence(residuals[effect, both], table.values[both, cause])
        if size > DEPENDENT and chance < STRICT_LEVEL / len(edges):
            doubted.add((cause, effect))
    misfits = {effect for _, effect in doubted}
    if len(misfits) > _SHARE_OF_MISFITS * p:
        return Misfit("residuals still depend on the parents", doubted)
    misfits |= fit.entangled
    if len(misfits) > _SHARE_OF_MISFITS * p:
        return Misfit("the residuals of different variables move together", doubted)
    return Misfit(None, doubted)


def rows_depend(fit: Fit, table: Table) -> bool:
    """Whether each row follows the one before it in the table, of which `fit` read some."""
    seen, residuals = fit.family.table, fit.residuals
    if len(seen) < len(table):
        seen = table.take(table.roles.sequence[: len(seen)])
        residuals = np.array([own.residuals(seen) for own in fit.equations])
    given = seen.roles.sequence
    return not serial_check(
        residuals[:, given].T, seen.values[given, : seen.p], range(len(residuals))
    ).passed
