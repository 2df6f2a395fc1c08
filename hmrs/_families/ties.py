"""Repeated values in a column that is otherwise continuous, as rounding leaves them."""

import numpy as np

# A value at the end of a column is piled up if it repeats this many times as often as those beside
# it. A judgement: rounding alone gives neighbouring values about equal counts.
PILE = 5


def tie_fraction(values: np.ndarray) -> float:
    """Return the fraction of values that repeat the commonest one."""
    ordered = np.sort(values)
    repeats = ordered[1:][ordered[1:] == ordered[:-1]]
    if not repeats.size:
        return 0.0
    return np.unique(repeats, return_counts=True)[1].max() / len(values)


def untied(values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Spread each repeated value over the stretch that would round to it. Signs are kept."""
    ordered = np.sort(values)
    if np.count_nonzero(ordered[1:] != ordered[:-1]) + 1 in (1, len(values)):
        return values
    distinct, repeats = np.unique(ordered, return_counts=True)
    gaps = np.diff(distinct)
    widths = np.minimum(np.r_[gaps[0], gaps], np.r_[gaps, gaps[-1]]) * (repeats > 1)
    if distinct[0] >= 0:
        widths = np.minimum(widths, distinct)
    return values + widths[np.searchsorted(distinct, values)] * (rng.random(len(values)) - 0.5)
