"""Survey weights, as a table in which each row stands as often as its weight says.

Every distribution can then be fitted as it is. Copies of a row are no new evidence: if row i stands
c_i times, a score has the variance sum(c_i^2) / sum(c_i) times its usual one. That is the design
effect of Kish (1965), by which costs are multiplied. The errors of the slopes count each row's
copies together, which is the sandwich of Binder (1983).
"""

import numpy as np

# So many rounds give each row its weight to within a twentieth of the usual one.
_ROUNDS = 10
# A long table gets fewer rounds, to bound time and memory. A judgement.
_MOST_ROWS = 200_000


def effective_rows(weights: np.ndarray) -> int:
    """Return Kish's number of equal rows that would give a mean as surely: (sum w)^2 / sum w^2."""
    return round(weights.sum() ** 2 / (weights @ weights))


def in_proportion(weights: np.ndarray, whole: bool) -> np.ndarray:
    """Return rows by systematic sampling: as many as are effective or, if `whole`, many rounds.

    The first round comes first. The others fall evenly between its points.
    """
    size = effective_rows(weights)
    ends = np.cumsum(weights) / weights.sum()
    rounds = int(np.clip(_MOST_ROWS // size, 1, _ROUNDS)) if whole else 1
    offsets = (0.5 + np.arange(rounds)[:, None] / rounds) % 1
    points = (offsets + np.random.default_rng(0).permutation(size)).ravel() / size
    return np.searchsorted(ends[:-1], points, side="right")
