"""How an equation differs between conditions: not at all, by shifts, or by breaking away.

A batch may shift every equation. An experiment may shift its target's, or cut it from its parents.
All else that it does must then pass through the graph, which is what directs the edges.
"""

from math import log

import numpy as np

from hmrs._compiled import inner, kernel
from hmrs._data.validation import FEWEST_ROWS
from hmrs._families.least_squares import predict, weighted_fit

# What a condition does to an equation.
USUAL, NUDGED, APART = range(3)


@inner
def shift_cost(n: int, groups: int) -> float:
    """Return BIC's cost of the further intercepts. Each rests on its own group's rows alone."""
    return (groups - 1) * max(1.0, 0.5 * log(n / groups))


@inner
def nudge_cost(n: int, groups: int) -> float:
    """Return the cost of a mean, and of naming the condition."""
    return 0.5 * log(n) + log(groups)


@inner
def apart_cost(n: int, groups: int) -> float:
    """Return the cost of a mean and a spread, and of naming the condition."""
    return log(n) + log(groups)


@kernel
def choose_setting(
    y: np.ndarray, design: np.ndarray, groups: np.ndarray, hit: np.ndarray, sought: bool
) -> tuple[bool, np.ndarray]:
    """Return whether the equation is shifted, and what each condition does to it.

    The choice is by Gaussian likelihood, on the working response `y`. The conditions that are `hit`
    are known to have acted on it. Where targets are `sought`, any may have cut it from its parents.
    """
    n, count = len(y), len(hit)
    sizes, means, within, alone = np.zeros(count), np.empty(count), np.empty(count), np.empty(count)
    states, weights, left, present = np.zeros(count, np.int64), np.ones(n), np.empty(n), 0
    for i in range(n):
        sizes[groups[i]] += 1
    for g in range(count):
        present += sizes[g] > 0
    _squares(y, groups, sizes, means, within)
    for g in range(count):
        offered = (hit[g] or sought) and sizes[g] >= FEWEST_ROWS and within[g] > 1e-12 * sizes[g]
        own = -sizes[g] / 2 * np.log(within[g] / sizes[g]) - apart_cost(n, present)
        alone[g] = own if offered else -np.inf
    each_shift, each_nudge = shift_cost(n, present) / max(present - 1, 1), nudge_cost(n, present)
    # Where targets are sought, the usual mechanism must be the one that most rows follow.
    fewest, kept = 0.49 * n if sought else FEWEST_ROWS, present
    while True:
        slopes, _ = weighted_fit(design, y, weights, groups, count)
        predict(design, groups, slopes, np.zeros(1), left)
        for i in range(n):
            left[i] = y[i] - left[i]
        _squares(left, groups, sizes, means, within)
        _mark_nudged(sizes, means, within, hit, each_nudge, states)
        best, shifted, leaving = -np.inf, False, -1
        # First every remaining condition is kept. Then each of those on offer is left out in turn.
        for turn in range(2 * count + 2):
            shifts, out = turn > count, turn % (count + 1) - 1
            if out >= 0 and (states[out] == APART or alone[out] == -np.inf):
                continue
            rows, inside, between, nudges = _pooled(sizes, means, within, states, out)
            if shifts:
                score = -rows / 2 * np.log(inside / rows) - each_shift * (kept - 1 - (out >= 0))
            else:
                score = -rows / 2 * np.log((inside + between) / rows) - each_nudge * nudges
            if out >= 0:
                score += alone[out] if rows >= fewest else -np.inf
            if score > best:
                best, shifted, leaving = score, shifts, out
        if leaving < 0:
            return shifted and kept > 1, states
        states[leaving], kept = APART, kept - 1
        for i in range(n):
            weights[i] *= groups[i] != leaving


@inner
def _pooled(
    sizes: np.ndarray, means: np.ndarray, within: np.ndarray, states: np.ndarray, out: int
) -> tuple[float, float, float, int]:
    """Return the rows, the squares within conditions and between the usual ones, and the nudges."""
    rows = inside = common = first = second = 0.0
    nudges = 0
    for g in range(len(sizes)):
        if g != out and states[g] != APART:
            usual = sizes[g] * (states[g] == USUAL)
            rows, inside, nudges = rows + sizes[g], inside + within[g], nudges + states[g]
            common, first = common + usual, first + usual * means[g]
            second += usual * means[g] ** 2
    return max(rows, 1.0), inside + 1e-12, max(second - first**2 / max(common, 1.0), 0.0), nudges


@inner
def _mark_nudged(
    sizes: np.ndarray,
    means: np.ndarray,
    within: np.ndarray,
    hit: np.ndarray,
    cost: float,
    states: np.ndarray,
) -> None:
    """A nudge gains half of the squared z score of its mean, against the conditions not `hit`."""
    rows = squares = others = their_sum = 0.0
    for g in range(len(sizes)):
        if states[g] != APART:
            rows, squares = rows + sizes[g], squares + within[g]
            others += sizes[g] * (not hit[g])
            their_sum += sizes[g] * (not hit[g]) * means[g]
    for g in range(len(sizes)):
        if states[g] != APART and hit[g]:
            off, precision = means[g] - their_sum / others, sizes[g] * others / (sizes[g] + others)
            gain = off**2 * precision / (squares / rows + 1e-300) / 2
            states[g] = NUDGED if others > 0 and gain > cost else USUAL


@inner
def _squares(
    values: np.ndarray, groups: np.ndarray, sizes: np.ndarray, means: np.ndarray, within: np.ndarray
) -> None:
    """Fill in each group's mean, and its sum of squares about that."""
    means[:] = within[:] = 0.0
    for i in range(len(values)):
        means[np.uintp(groups[i])] += values[i]
    for g in range(len(sizes)):
        means[g] /= max(sizes[g], 1.0)
    for i in range(len(values)):
        within[np.uintp(groups[i])] += (values[i] - means[np.uintp(groups[i])]) ** 2
