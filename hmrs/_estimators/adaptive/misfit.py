"""Whether a fit describes its table well enough for its directions to be believed.

A check fails on a departure that is both unlikely by chance and large enough to matter.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from hmrs._checks.row_checks import serial_check
from hmrs._checks.statistics import dependence
from hmrs._data.table import Measured

_LEVEL = 0.001
_DEPENDENT = 0.1
# Splines and noise shapes are approximations, so a few variables may misfit in a good graph.
_SHARE_OF_MISFITS = 0.2
_LEFT_OVER = 0.3
_BLOCK = 1000


class Misfit(NamedTuple):
    # Why the fit as a whole is not to be believed, if it is not.
    reason: str | None
    # The edges whose effect's residuals still depend on the cause.
    doubted: set[tuple[int, int]]


def misfit(residuals: np.ndarray, edges: Sequence[tuple[int, int]], table: Measured) -> Misfit:
    """`residuals` have a row for each column, and are standard normal if all is well."""
    p, doubted = len(residuals), set()
    for cause, effect in edges:
        both = ~np.isnan(residuals[effect]) & table.observed[:, cause]
        size, chance = dependence(residuals[effect, both], table.values[both, cause])
        if size > _DEPENDENT and chance < _LEVEL / len(edges):
            doubted.add((cause, effect))
    misfits = {effect for _, effect in doubted}
    if len(misfits) > _SHARE_OF_MISFITS * p:
        return Misfit("residuals still depend on the parents", doubted)
    bar = max(_LEFT_OVER, -ndtri(_LEVEL / p**2) / np.sqrt(len(table)))
    # A hidden cause can move the residuals' sizes together, as well as the residuals.
    for rows in map(_standardised, (residuals, np.abs(residuals))):
        for start in range(0, p, _BLOCK):
            together = np.abs(np.triu(rows[start : start + _BLOCK] @ rows[start:].T, 1)) > bar
            misfits.update((np.argwhere(together) + start).ravel().tolist())
    if len(misfits) > _SHARE_OF_MISFITS * p:
        return Misfit("the residuals of different variables move together", doubted)
    return Misfit(None, doubted)


def rows_depend(residuals: np.ndarray, table: Measured) -> bool:
    return not serial_check(residuals.T, table.values, range(len(residuals))).passed


def _standardised(rows: np.ndarray) -> np.ndarray:
    """Return centred rows of length 1, in which a gap is 0."""
    seen = ~np.isnan(rows)
    means = np.nansum(rows, axis=1, keepdims=True) / np.maximum(seen.sum(axis=1, keepdims=True), 1)
    rows = np.where(seen, rows - means, 0)
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-12)
