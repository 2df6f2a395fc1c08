"""How an equation differs between conditions: not at all, by a shift, or by breaking away."""

from math import log

import numpy as np

from hmrs._data.validation import FEWEST_ROWS
from hmrs._model.equation import Setting
from hmrs._model.laws.law import Rows
from hmrs._model.laws.least_squares import least_squares


def shift_cost(n: int, groups: int) -> float:
    """Return BIC's cost of the further intercepts. Each rests on its own group's rows alone."""
    return (groups - 1) * max(1.0, 0.5 * log(n / groups))


def apart_cost(n: int, groups: int) -> float:
    """Return the cost of a mean and a spread, and of naming the condition."""
    return log(n) + log(groups)


def choose_setting(rows: Rows, targeted: tuple[int, ...] | None) -> Setting:
    """Choose by Gaussian likelihood, on the working response `rows.y`.

    `targeted` are the conditions known to have set the variable. With None they are sought.
    """
    sizes = np.bincount(rows.groups, minlength=rows.group_count).astype(float)
    own = _squares(rows.y, rows.groups, sizes)[1] / np.maximum(sizes, 1)
    apart, n = list(targeted or ()), len(rows.y)
    present = np.count_nonzero(sizes)
    while True:
        kept = sizes * ~np.isin(np.arange(len(sizes)), apart)
        slopes = least_squares(rows, rows.y, (kept > 0)[rows.groups].astype(float)).slopes
        means, within = _squares(rows.y - slopes @ rows.design, rows.groups, sizes)
        # Row 0 keeps every remaining condition. Row 1 + c leaves out c as well.
        shares = np.vstack([kept > 0, (kept > 0) & ~np.eye(len(sizes), dtype=bool)])
        shares = shares[: 1 if targeted is not None else None]
        counts, inner = np.maximum(shares @ sizes, 1), shares @ within + 1e-12
        between = shares @ (sizes * means**2) - (shares @ (sizes * means)) ** 2 / counts
        each_shift = shift_cost(n, present) / max(present - 1, 1)
        scores = np.array(
            [
                -counts / 2 * np.log((inner + np.maximum(between, 0)) / counts),
                -counts / 2 * np.log(inner / counts) - each_shift * (shares.sum(axis=1) - 1),
            ]
        )
        if targeted is None:
            free = (kept >= FEWEST_ROWS) & (counts[1:] >= 0.49 * n) & (own > 1e-12)
            gains = -sizes / 2 * np.log(np.maximum(own, 1e-12)) - apart_cost(n, present)
            scores[:, 1:] += np.where(free, gains, -np.inf)
        shifted, choice = np.unravel_index(scores.argmax(), scores.shape)
        if not choice:
            return Setting(bool(shifted) and np.count_nonzero(kept) > 1, tuple(sorted(apart)))
        apart.append(int(choice) - 1)


def _squares(
    values: np.ndarray, groups: np.ndarray, sizes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each group's mean, and its sum of squares about that."""
    means = np.bincount(groups, values, len(sizes)) / np.maximum(sizes, 1)
    return means, np.bincount(groups, (values - means[groups]) ** 2, len(sizes))
