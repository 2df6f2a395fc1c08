"""How an equation differs between conditions: not at all, by shifts, or by breaking away.

A batch may shift every equation. An experiment may shift its target's, or cut it from its parents.
All else that it does must then pass through the graph, which is what directs the edges.
"""

from math import log

import numpy as np

from hmrs._data.validation import FEWEST_ROWS
from hmrs._model.equation import Setting
from hmrs._model.laws.law import Rows
from hmrs._model.laws.least_squares import least_squares


def shift_cost(n: int, groups: int) -> float:
    """Return BIC's cost of the further intercepts. Each rests on its own group's rows alone."""
    return (groups - 1) * max(1.0, 0.5 * log(n / groups))


def nudge_cost(n: int, groups: int) -> float:
    """Return the cost of a mean, and of naming the condition."""
    return 0.5 * log(n) + log(groups)


def apart_cost(n: int, groups: int) -> float:
    """Return the cost of a mean and a spread, and of naming the condition."""
    return log(n) + log(groups)


def choose_setting(rows: Rows, targeted: tuple[int, ...] | None) -> Setting:
    """Choose by Gaussian likelihood, on the working response `rows.y`.

    `targeted` are the conditions known to have acted on the variable. With None, any may have cut
    it from its parents.
    """
    sizes = np.bincount(rows.groups, minlength=rows.group_count).astype(float)
    own = _squares(rows.y, rows.groups, sizes)[1] / np.maximum(sizes, 1)
    n, present, every = len(rows.y), np.count_nonzero(sizes), np.arange(len(sizes))
    hit = np.isin(every, targeted or ())
    offered = np.flatnonzero((hit | (targeted is None)) & (sizes >= FEWEST_ROWS) & (own > 1e-12))
    alone = -sizes[offered] / 2 * np.log(own[offered]) - apart_cost(n, present)
    each_shift, each_nudge = shift_cost(n, present) / max(present - 1, 1), nudge_cost(n, present)
    # Where targets are sought, the usual mechanism must be the one that most rows follow.
    fewest, kept = 0.49 * n if targeted is None else FEWEST_ROWS, sizes > 0
    while True:
        slopes = least_squares(rows, rows.y, kept[rows.groups].astype(float)).slopes
        means, within = _squares(rows.y - slopes @ rows.design, rows.groups, sizes)
        nudged = kept & hit
        if nudged.any():
            nudged &= _nudge_gains(means, within, sizes * kept, hit) > each_nudge
        # Row 0 keeps every remaining condition. Each further row leaves out one of the offered.
        shares = np.vstack([kept, kept & (every != offered[:, None])])
        counts, inner = np.maximum(shares @ sizes, 1), shares @ within + 1e-12
        common = (shares & ~nudged) * sizes
        between = common @ means**2 - (common @ means) ** 2 / np.maximum(common.sum(axis=1), 1)
        scores = np.array(
            [
                -counts / 2 * np.log((inner + np.maximum(between, 0)) / counts)
                - each_nudge * (shares & nudged).sum(axis=1),
                -counts / 2 * np.log(inner / counts) - each_shift * (shares.sum(axis=1) - 1),
            ]
        )
        scores[:, 1:] += np.where(kept[offered] & (counts[1:] >= fewest), alone, -np.inf)
        shifted, choice = np.unravel_index(scores.argmax(), scores.shape)
        if not choice:
            apart = tuple(np.flatnonzero((sizes > 0) & ~kept).tolist())
            if shifted and np.count_nonzero(kept) > 1:
                return Setting(True, apart)
            return Setting(False, apart, tuple(np.flatnonzero(nudged).tolist()))
        kept = shares[choice]


def _nudge_gains(
    means: np.ndarray, within: np.ndarray, sizes: np.ndarray, hit: np.ndarray
) -> np.ndarray:
    """Return half of the squared z score of each condition's mean, against those not `hit`."""
    if not (others := sizes @ ~hit):
        return np.zeros(len(sizes))
    variance = within[sizes > 0].sum() / sizes.sum() + 1e-300
    off = means - (sizes * ~hit) @ means / others
    return off**2 * sizes * others / (sizes + others) / variance / 2


def _squares(
    values: np.ndarray, groups: np.ndarray, sizes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each group's mean, and its sum of squares about that."""
    means = np.bincount(groups, values, len(sizes)) / np.maximum(sizes, 1)
    return means, np.bincount(groups, (values - means[groups]) ** 2, len(sizes))
