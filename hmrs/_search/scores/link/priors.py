"""Empirical Bayes: priors on a node's parents and noise scale, from a first fit of all nodes."""

from collections.abc import Sequence
from math import log
from statistics import NormalDist

import numpy as np

from hmrs._compiled import inner

# Degrees of freedom of the t prior on a shared scale: a few nodes may still differ from the rest.
_SCALE_FREEDOM = 30
# Fewer scales have no spread to speak of.
_FEWEST_TO_POOL = 5
_MAD_TO_SD = 1 / NormalDist().inv_cdf(0.75)


def pooled_parent_costs(n: int, p: int, in_degrees: Sequence[int]) -> np.ndarray:
    """Return the cost of 0, 1, 2, ... parents, if a count is as likely as it was in a first fit."""
    counts = np.bincount(in_degrees, minlength=p + 1) + 2
    # How many times more sets there are with one more parent, among half of the nodes.
    choices = np.maximum(p / 2 - np.arange(p), 1) / np.arange(1, p + 1)
    steps = np.minimum(np.maximum(np.log(counts[:-1] / counts[1:] * choices), 1), log(p))
    steps[max(in_degrees) :] = log(p)
    return np.append(0.0, np.cumsum(0.5 * log(n) + steps))


@inner
def scale_cost(log_deviation: float, centre: float, spread: float) -> float:
    """Return minus the log density of Student's t, up to a constant."""
    distance = (log_deviation - centre) / spread
    return (_SCALE_FREEDOM + 1) / 2 * np.log1p(distance * distance / _SCALE_FREEDOM)


def shared_scale(log_deviations: np.ndarray, n: int) -> tuple[float, float] | None:
    """Return the centre and spread of the log noise deviations, if sampling error explains most."""
    centre = float(np.median(log_deviations))
    spread = _MAD_TO_SD * float(np.median(np.abs(log_deviations - centre)))
    error = (2 * n) ** -0.5
    if len(log_deviations) < _FEWEST_TO_POOL or spread > 2.5 * error:
        return None
    if spread > 1.6 * error:
        return centre, spread
    return float(np.clip(log_deviations, centre - 2 * error, centre + 2 * error).mean()), error
