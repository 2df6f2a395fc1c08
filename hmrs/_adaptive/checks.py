"""Whether a fit describes its table well enough for its directions to be believed.

A check fails on a departure that is both unlikely by chance and large enough to matter.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from hmrs._families.equations.equation import Equation
from hmrs._families.equations.measured import Measured
from hmrs._judging.residuals import dependence
from hmrs._judging.row_checks import serial_check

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


def misfit(equations: Sequence[Equation], table: Measured) -> Misfit:
    residuals = np.array([equation.residuals(table) for equation in equations])
    p, edges = len(equations), sum(len(equation.parents) for equation in equations)
    doubted = set()
    for equation, own in zip(equations, residuals, strict=True):
        for parent in equation.recipe.parents:
            both = ~np.isnan(own) & table.observed[:, parent]
            size, chance = dependence(own[both], table.values[both, parent])
            if size > _DEPENDENT and chance < _LEVEL / edges:
                doubted.add((parent, equation.column))
    if len({effect for _, effect in doubted}) > _SHARE_OF_MISFITS * p:
        return Misfit("residuals still depend on the parents", doubted)
    bar = max(_LEFT_OVER, -ndtri(_LEVEL / p**2) / np.sqrt(len(table)))
    # A hidden cause can move the residuals' sizes together, as well as the residuals.
    for rows in map(_standardised, (residuals, np.abs(residuals))):
        for start in range(0, p, _BLOCK):
            if np.abs(np.triu(rows[start : start + _BLOCK] @ rows[start:].T, 1)).max() > bar:
                return Misfit("the residuals of different variables move together", doubted)
    return Misfit(None, doubted)


def rows_depend(equations: Sequence[Equation], table: Measured) -> bool:
    scores = np.column_stack([equation.residuals(table) for equation in equations])
    return not serial_check(scores, table.values, range(len(equations))).passed


def _standardised(rows: np.ndarray) -> np.ndarray:
    """Return centred rows of length 1, in which a gap is 0."""
    seen = ~np.isnan(rows)
    means = np.nansum(rows, axis=1, keepdims=True) / np.maximum(seen.sum(axis=1, keepdims=True), 1)
    rows = np.where(seen, rows - means, 0)
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-12)
