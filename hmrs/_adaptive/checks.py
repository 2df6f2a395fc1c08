"""Whether a fit describes its table well enough for its directions to be believed.

A check fails on a departure that is both unlikely by chance and large enough to matter.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from hmrs._families.equations.equation import Equation
from hmrs._families.equations.measured import Measured
from hmrs._judging.residuals import dependence

_LEVEL = 0.001
_DEPENDENT = 0.1
_MISSHAPEN = 0.15
_SERIAL = 0.2
_LEFT_OVER = 0.25
_BLOCK = 1000


def misfit(equations: Sequence[Equation], table: Measured) -> str | None:
    """Return the first reason to doubt the equations, in words."""
    residuals = np.array([equation.residuals(table) for equation in equations])
    seen = ~np.isnan(residuals)
    counts = np.maximum(seen.sum(axis=1), 1)
    p, edges = len(equations), sum(len(equation.parents) for equation in equations)
    standard = standardised(residuals)

    if np.any(serial_correlations(standard) > np.maximum(_SERIAL, by_chance(p, counts))):
        return "rows depend on the row before"
    for equation, own, at in zip(equations, residuals, seen, strict=True):
        shares = ndtr(np.sort(own[at]))
        distance = np.abs(shares - (np.arange(len(shares)) + 0.5) / len(shares)).max(initial=0)
        # The bound is that of Dvoretzky, Kiefer and Wolfowitz.
        if distance > max(_MISSHAPEN, np.sqrt(np.log(2 * p / _LEVEL) / 2 / max(len(shares), 1))):
            return "no noise shape fits some variables"
        for parent in equation.parents:
            if (both := at & table.observed[:, parent]).sum() >= 20:
                size, chance = dependence(own[both], table.values[both, parent])
                if size > _DEPENDENT and chance < _LEVEL / edges:
                    return "residuals still depend on a parent"
    bar = max(_LEFT_OVER, float(by_chance(p * p, len(table))))
    for rows in (standard, standardised(np.abs(residuals))):
        for start in range(0, p, _BLOCK):
            if np.abs(np.triu(rows[start : start + _BLOCK] @ rows[start:].T, 1)).max() > bar:
                return "the residuals of different variables move together"
    return None


def standardised(rows: np.ndarray) -> np.ndarray:
    """Return centred rows of length 1, in which a gap is 0."""
    seen = ~np.isnan(rows)
    means = np.nansum(rows, axis=1, keepdims=True) / np.maximum(seen.sum(axis=1, keepdims=True), 1)
    rows = np.where(seen, rows - means, 0)
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-12)


def serial_correlations(standard: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", standard[:, 1:], standard[:, :-1])


def by_chance(tests: int, rows: np.ndarray | int) -> np.ndarray:
    """Return the correlation that none of so many should pass by chance."""
    return -ndtri(_LEVEL / 2 / tests) / np.sqrt(rows)
