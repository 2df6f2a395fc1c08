"""Finding linear relations that hold among columns up to rounding."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

# The share of a column's variance that may be left unexplained, for it to get a closer look.
_CANDIDATE = 0.05
# And for a relation to count. Rounding leaves more, so whole weights such as 1 and -1, which
# seldom arise by chance, get more room than any others. All three are judgements.
_ROUNDED, _EXACT = 3e-4, 1e-6
# A relation may fail in this share of the rows, for typing errors and restatements.
_STRAY_ROWS = 0.04
# A column with more distinct values is a measurement, and no code or flag.
_MANY_VALUES = 20


class Relation(NamedTuple):
    """constant + the weighted sum of the columns `terms` = 0. The last weight is 1."""

    terms: np.ndarray
    weights: np.ndarray
    constant: float


def linear_relations(block: np.ndarray, even_rows: bool) -> Iterator[Relation]:
    """Yield a relation for each column that the earlier ones determine.

    With `even_rows` each row is divided by its size. That keeps every relation, and stops one
    huge row from making two skewed columns look proportional.
    """
    units = np.array([1, *map(_typical_size, block.T)])
    design = np.column_stack([np.ones(len(block)), block]) / units
    if even_rows:
        design /= np.abs(design).max(axis=1, keepdims=True)
    # Gram-Schmidt, which skips the columns that add nothing.
    basis = np.empty(design.shape, order="F")
    basis[:, 0] = design[:, 0] / np.linalg.norm(design[:, 0])
    free = [0]
    for j in range(1, design.shape[1]):
        left = design[:, j] - basis[:, 0] * (basis[:, 0] @ design[:, j])
        total = left @ left
        if total <= 1e-20 * (design[:, j] @ design[:, j]):
            continue
        left -= basis[:, : len(free)] @ (left @ basis[:, : len(free)])
        if left @ left < _CANDIDATE * total:
            many = len(np.unique(block[:, j - 1])) > _MANY_VALUES
            rows = np.argsort(np.abs(left))[: len(left) - int(many * _STRAY_ROWS * len(left))]
            close = left[rows] @ left[rows] < _CANDIDATE / 10 * total
            terms = [*free, j]
            relation = _confirm(design[rows][:, terms], units[terms]) if close else None
            if relation:
                yield relation._replace(terms=np.array(terms)[relation.terms] - 1)
                continue
        if left @ left > 1e-16 * total:
            basis[:, len(free)] = left / np.linalg.norm(left)
            free.append(j)


def _typical_size(column: np.ndarray) -> float:
    sizes = np.sort(np.abs(column[column != 0]))
    return sizes[len(sizes) // 2] if len(sizes) else 1.0


def _confirm(design: np.ndarray, units: np.ndarray) -> Relation | None:
    """Explain the last column by as few others as will do. The first is the constant."""
    target = design[:, -1]
    total = _regress(design[:, :1], target)[1]
    weights, left = _regress(design[:, :-1], target)
    if left >= _ROUNDED * total:
        return None
    # A term is needed if the fit would be clearly worse without it.
    gains = weights**2 / np.diag(np.linalg.pinv(design[:, :-1].T @ design[:, :-1], 1e-15))
    needed = gains > max(left, 1e-14 * total)
    if not needed[1:].any():
        return None
    used = np.flatnonzero(needed)
    weights, left = _regress(design[:, used], target)
    actual = np.zeros(len(needed))
    actual[used] = weights * units[-1] / units[used]
    sizes = np.abs(actual[1:][needed[1:]])
    # Percentages bring in a factor of 100.
    whole = (np.abs(sizes[:, None] / [1, 2, 0.5, 100, 0.01] - 1).min(axis=1) < 0.005).all()
    if left >= (_ROUNDED if whole else _EXACT) * total:
        return None
    terms = np.flatnonzero(needed[1:]) + 1
    rounded = np.array([float(f"{weight:.{2 if whole else 6}g}") for weight in actual[terms]])
    return Relation(np.append(terms, len(needed)), np.append(-rounded, 1), -actual[0])


def _regress(design: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, float]:
    weights = np.linalg.lstsq(design, target, rcond=None)[0]
    left = target - design @ weights
    return weights, float(left @ left)
