"""Empirical Bayes: priors on a node's parents and noise scale, from a first fit of all nodes."""

from collections.abc import Sequence
from math import log
from statistics import NormalDist

import numpy as np

from hmrs._compiled import inner

# Degrees of freedom of the t prior on a shared scale: a few nodes may still differ from the rest. A
# judgement.
_SCALE_FREEDOM = 30
# Fewer scales have no spread to speak of. A judgement.
_FEWEST_TO_POOL = 5
_MAD_TO_SD = 1 / NormalDist().inv_cdf(0.75)


def pooled_parent_costs(n: int, p: int, in_degrees: Sequence[int]) -> np.ndarray:
    """Return the cost of 0, 1, 2, ... parents, if a count is as likely as it was in a first fit.

    With c_k nodes of k parents, plus 2 to smooth, the (k + 1)th parent costs

        log(n) / 2 + log(c_k / c_(k+1) * (p / 2 - k) / (k + 1))

    The second term is minus the log prior odds of one set of parents against the smaller. It is
    kept between 1 and the extended BIC's log p.
    """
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
    """Return the centre and spread of the log noise deviations, if sampling error explains most.

    The log of a Gaussian sample's deviation has the standard error 1 / sqrt(2n). Up to 1.6 of those
    the scales count as equal, and up to 2.5 as alike. Both limits are judgements.
    """
    centre = float(np.median(log_deviations))
    spread = _MAD_TO_SD * float(np.median(np.abs(log_deviations - centre)))
    standard_error = (2 * n) ** -0.5
    if len(log_deviations) < _FEWEST_TO_POOL or spread > 2.5 * standard_error:
        return None
    if spread > 1.6 * standard_error:
        return centre, spread
    return float(
        np.clip(log_deviations, centre - 2 * standard_error, centre + 2 * standard_error).mean()
    ), standard_error
