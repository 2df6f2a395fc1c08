"""How an equation differs between conditions: by batch shifts, or soft or hard interventions.

A batch may shift every equation. An experiment may shift its target's, or cut it from its parents.
All else that it does must then pass through the graph, which is what directs the edges.
"""

from math import log

import numpy as np

from hmrs._compiled import inner, kernel
from hmrs._data.validation import FEWEST_ROWS
from hmrs._families.least_squares import predict, weighted_fit

# What a condition does to an equation. A SOFT intervention shifts its intercept, and a HARD one
# cuts it from its parents.
USUAL, SOFT, HARD = range(3)


@inner
def shift_cost(n: int, groups: int) -> float:
    """Return BIC's cost of the further intercepts. Each rests on its own group's rows alone."""
    return (groups - 1) * max(1.0, 0.5 * log(n / groups))


@inner
def soft_cost(n: int, groups: int) -> float:
    """Return a soft intervention's cost: that of a mean, and of naming the condition."""
    return 0.5 * log(n) + log(groups)


@inner
def hard_cost(n: int, groups: int) -> float:
    """Return a hard intervention's cost: of a mean and a spread, and of naming the condition."""
    return log(n) + log(groups)


@kernel
def choose_condition_effects(
    y: np.ndarray,
    design: np.ndarray,
    groups: np.ndarray,
    targeted: np.ndarray,
    targets_unknown: bool,
) -> tuple[bool, np.ndarray]:
    """Return whether the equation is shifted, and what each condition does to it.

    The choice is by Gaussian likelihood, on the working response `y`. The `targeted` conditions are
    known to have acted on it. With `targets_unknown`, any may have cut it from its parents.
    """
    n = len(y)
    count = len(targeted)
    sizes, means, within, hard_scores = (
        np.zeros(count),
        np.empty(count),
        np.empty(count),
        np.empty(count),
    )
    states = np.zeros(count, np.int64)
    weights = np.ones(n)
    residuals = np.empty(n)
    present = 0
    for i in range(n):
        sizes[groups[i]] += 1
    for g in range(count):
        present += sizes[g] > 0
    _squares(y, groups, sizes, means, within)
    for g in range(count):
        offered = (
            (targeted[g] or targets_unknown)
            and sizes[g] >= FEWEST_ROWS
            and within[g] > 1e-12 * sizes[g]
        )
        without_parents = -sizes[g] / 2 * np.log(within[g] / sizes[g]) - hard_cost(n, present)
        hard_scores[g] = without_parents if offered else -np.inf
    each_shift = shift_cost(n, present) / max(present - 1, 1)
    each_soft = soft_cost(n, present)
    # Where targets are sought, the usual mechanism must be the one that most rows follow.
    fewest_rows = 0.49 * n if targets_unknown else FEWEST_ROWS
    kept = present
    while True:
        slopes, _ = weighted_fit(design, y, weights, groups, count)
        predict(design, groups, slopes, np.zeros(1), residuals)
        for i in range(n):
            residuals[i] = y[i] - residuals[i]
        _squares(residuals, groups, sizes, means, within)
        _mark_soft(sizes, means, within, targeted, each_soft, states)
        best = -np.inf
        shifted = False
        leaving = -1
        # First every remaining condition is kept. Then each of those on offer is left out in turn.
        for turn in range(2 * count + 2):
            shifts = turn > count
            left_out = turn % (count + 1) - 1
            if left_out >= 0 and (states[left_out] == HARD or hard_scores[left_out] == -np.inf):
                continue
            rows, within_squares, between_squares, soft_count = _pooled(
                sizes, means, within, states, left_out
            )
            if shifts:
                intercepts = kept - 1 if left_out >= 0 else kept
                score = -rows / 2 * np.log(within_squares / rows) - each_shift * (intercepts - 1)
            else:
                score = (
                    -rows / 2 * np.log((within_squares + between_squares) / rows)
                    - each_soft * soft_count
                )
            if left_out >= 0:
                score += hard_scores[left_out] if rows >= fewest_rows else -np.inf
            if score > best:
                best, shifted, leaving = score, shifts, left_out
        if leaving < 0:
            return shifted and kept > 1, states
        states[leaving] = HARD
        kept -= 1
        for i in range(n):
            weights[i] *= groups[i] != leaving


@inner
def _pooled(
    sizes: np.ndarray, means: np.ndarray, within: np.ndarray, states: np.ndarray, left_out: int
) -> tuple[float, float, float, int]:
    """Pool the conditions that follow the equation, but for the one that is `left_out`.

    Returns their rows, the squares within them, the squares between the usual ones, and the number
    of soft interventions.
    """
    rows = within_squares = usual_rows = usual_sum = usual_squares = 0.0
    soft_count = 0
    for g in range(len(sizes)):
        if g != left_out and states[g] != HARD:
            usual = sizes[g] if states[g] == USUAL else 0.0
            rows += sizes[g]
            within_squares += within[g]
            soft_count += states[g] == SOFT
            usual_rows += usual
            usual_sum += usual * means[g]
            usual_squares += usual * means[g] ** 2
    between_squares = max(usual_squares - usual_sum**2 / max(usual_rows, 1.0), 0.0)
    return max(rows, 1.0), within_squares + 1e-12, between_squares, soft_count


@inner
def _mark_soft(
    sizes: np.ndarray,
    means: np.ndarray,
    within: np.ndarray,
    targeted: np.ndarray,
    cost: float,
    states: np.ndarray,
) -> None:
    """A soft intervention gains z^2 / 2, for its mean against that of the untargeted conditions."""
    rows = squares = control_rows = control_sum = 0.0
    for g in range(len(sizes)):
        if states[g] != HARD:
            rows += sizes[g]
            squares += within[g]
            if not targeted[g]:
                control_rows += sizes[g]
                control_sum += sizes[g] * means[g]
    for g in range(len(sizes)):
        if states[g] != HARD and targeted[g]:
            difference = means[g] - control_sum / control_rows
            precision = sizes[g] * control_rows / (sizes[g] + control_rows)
            gain = difference**2 * precision / (squares / rows + 1e-300) / 2
            states[g] = SOFT if control_rows > 0 and gain > cost else USUAL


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
