"""Parts of a total in a screen, where an experiment that lowers one part raises all the others.

In condition c, the shift of a part is that of its amount, less that of the total:

    r[c, j] = a[c, j] - t[c]

Most amounts are not moved by any one experiment, so -t[c] is where the shifts crowd together.
"""

from dataclasses import replace

import numpy as np

from .means import Means
from .shifts import Shifts

# A shift within so many standard errors of the crowd belongs to it: a judgement.
_NEAR = 2.5
# The crowd's centre and its members have settled by then.
_ROUNDS = 3


def shifts_of_total(shifts: Shifts, parts: np.ndarray) -> np.ndarray:
    """Return t for each condition, by a skipped mean that starts from the densest shift."""
    totals = np.zeros(len(shifts.sizes))
    for condition in np.flatnonzero(~shifts.controls):
        free = parts & ~shifts.hits[condition]
        if not free.any():
            continue
        sizes = shifts.sizes[condition, free]
        variances = (shifts.variances[condition] + shifts.baseline_variances)[free]
        losses = np.minimum((sizes[:, None] - sizes) ** 2 / variances, _NEAR**2).sum(axis=1)
        # Without a crowd, the smallest shift is the likeliest to be the total's.
        centre = sizes[np.lexsort((np.abs(sizes), losses.round(6)))[0]]
        for _ in range(_ROUNDS):
            distances = (sizes - centre) ** 2 / variances
            near = distances <= max(_NEAR**2, distances.min())
            centre = np.average(sizes[near], weights=1 / variances[near])
        totals[condition] = -centre
    return totals


def of_amounts(means: Means, totals: np.ndarray, parts: np.ndarray) -> Means:
    return replace(means, latent=means.latent + np.outer(totals, parts))
