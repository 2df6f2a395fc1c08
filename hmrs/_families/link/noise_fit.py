"""Maximum-likelihood regression under each noise shape.

With z = t * y - b . x, the negative log likelihood sum(loss(z)) - n log t is convex in (t, b)
and piecewise quadratic, so Newton's method needs few steps and no transcendental functions.
A family is climbed from its softest shape, each fit starting the next, while the fit improves.
"""

import numpy as np

from hmrs._compiled import kernel

from .shapes import CURVED, FLAT, LEFT, LOG_MASS, MEAN, RIGHT, SD

_BLOCK = 512
_MOST_STEPS = 60
_TOLERANCE = 0.01
# Flat and straight stretches get this share of the mean curvature, to keep steps finite.
_DAMPING = 0.02
_BOUNDED, _HEAVY, _RIGHT_SKEWED, _LEFT_SKEWED = 1, 2, 3, 4


@kernel
def fit_shapes(
    target: np.ndarray,
    predictors: np.ndarray,
    parents: np.ndarray,
    slopes: np.ndarray,
    finest: float,
    constants: np.ndarray,
    starts: np.ndarray,
) -> np.ndarray:
    """Regress a centred `target` on the rows `parents` of the standardised `predictors`.

    `slopes` are the least-squares weights. No shape may curve within less than `finest`.
    Returns a row for each shape: the log likelihood (-inf if it was not tried), the width of its
    parabola, the intercept and the weights.
    """
    n, size = len(target), len(parents) + 2
    residual = target.copy()
    for k in range(size - 2):
        column, slope = predictors[parents[k]], slopes[k]
        for i in range(n):
            residual[i] -= slope * column[i]
    second = third = fourth = 0.0
    for i in range(n):
        square = residual[i] * residual[i]
        second += square
        third += square * residual[i]
        fourth += square * square
    spread = max(np.sqrt(second / n), 1e-7)
    skew, excess = third / n / spread**3, fourth / n / spread**4 - 3
    for i in range(n):
        residual[i] /= spread

    fits = np.zeros((len(constants), size + 1))
    for shape in range(len(constants)):
        fits[shape, 0] = -np.inf
    fits[0, 0] = -n * (0.5 + constants[0, LOG_MASS] + np.log(spread))
    fits[0, 1] = spread
    for k in range(size - 2):
        fits[0, 3 + k] = slopes[k]

    # A family is tried only if the moments lean its way by a standard error.
    lean = np.sqrt(6 / n)
    for family in range(1, len(starts) - 1):
        if (
            (family == _BOUNDED and excess > -2 * lean)
            or (family == _HEAVY and excess < 2 * lean)
            or (family == _RIGHT_SKEWED and skew < lean)
            or (family == _LEFT_SKEWED and skew > -lean)
        ):
            continue
        theta, best = np.zeros(size), -np.inf
        for shape in range(starts[family], starts[family + 1]):
            this = constants[shape]
            if n * this[CURVED] < size:
                break
            if shape == starts[family]:
                theta[0], theta[1] = this[SD], this[MEAN]
            else:
                for k in range(size):
                    theta[k] *= this[SD] / constants[shape - 1, SD]
            loss = _minimise(theta, residual, predictors, parents, this)
            width = spread / theta[0]
            likelihood = -loss - n * (this[LOG_MASS] + np.log(spread))
            if width < finest or not likelihood > best:
                break
            best = likelihood
            fits[shape, 0], fits[shape, 1], fits[shape, 2] = likelihood, width, -theta[1] * width
            for k in range(size - 2):
                fits[shape, 3 + k] = slopes[k] - theta[2 + k] * width
            if likelihood < fits[0, 0] - 2:
                break
    return fits


@kernel
def _minimise(
    theta: np.ndarray, y: np.ndarray, predictors: np.ndarray, parents: np.ndarray, shape: np.ndarray
) -> float:
    """Improve `theta`, the factors of (y, 1, parents), in place. Return the loss."""
    size = len(theta)
    work = np.empty((size + 3, min(_BLOCK, len(y))))
    system, step, trial = np.empty((size, size + 1)), np.empty(size), np.empty(size)
    loss = _evaluate(theta, y, predictors, parents, shape, work, system)
    for _ in range(_MOST_STEPS):
        decrease = _solve(system, step)
        if not decrease > 2 * _TOLERANCE:
            break
        length, reached = min(1.0, 0.5 * theta[0] / max(step[0], 1e-300)), np.inf
        for _ in range(20):
            for k in range(size):
                trial[k] = theta[k] - length * step[k]
            reached = _evaluate(trial, y, predictors, parents, shape, work, system)
            if reached <= loss - 1e-3 * length * decrease:
                break
            # The lowest point of the parabola through what is known along the step.
            expected = length * decrease
            length *= min(0.5, max(0.1, 0.5 * expected / (reached - loss + expected)))
        if not reached < loss:
            break
        loss = reached
        for k in range(size):
            theta[k] = trial[k]
    return loss


@kernel
def _evaluate(
    theta: np.ndarray,
    y: np.ndarray,
    predictors: np.ndarray,
    parents: np.ndarray,
    shape: np.ndarray,
    work: np.ndarray,
    system: np.ndarray,
) -> float:
    """Return the loss. Put its Hessian's lower half, then its gradient, into `system`."""
    n, size = len(y), len(theta)
    flat, left, right, floor = shape[FLAT], shape[LEFT], shape[RIGHT], _DAMPING * shape[CURVED]
    for a in range(size):
        for b in range(size + 1):
            system[a, b] = 0.0
    loss = 0.0
    z, slope, weight = work[size], work[size + 1], work[size + 2]
    for start in range(0, n, _BLOCK):
        rows = min(_BLOCK, n - start)
        source, ys, ones = y[start:], work[0], work[1]
        t, shift = theta[0], theta[1]
        for i in range(rows):
            ys[i], ones[i], z[i] = source[i], 1.0, t * source[i] + shift
        for a in range(2, size):
            source, column, factor = predictors[parents[a - 2], start:], work[a], theta[a]
            for i in range(rows):
                column[i] = source[i]
                z[i] += factor * source[i]
        for i in range(rows):
            beyond = z[i] - min(max(z[i], -flat), flat)
            clipped = min(max(beyond, -left), right)
            loss += clipped * (beyond - 0.5 * clipped)
            slope[i] = clipped
            weight[i] = 1.0 if (clipped == beyond) & (beyond != 0) else floor
        for a in range(size):
            column, total = work[a], 0.0
            for i in range(rows):
                total += slope[i] * column[i]
                z[i] = weight[i] * column[i]
            system[a, size] += total
            for b in range(a + 1):
                column, total = work[b], 0.0
                for i in range(rows):
                    total += z[i] * column[i]
                system[a, b] += total
    system[0, size] -= n / theta[0]
    system[0, 0] += n / theta[0] ** 2
    return loss - n * np.log(theta[0])


@kernel
def _solve(system: np.ndarray, step: np.ndarray) -> float:
    """Solve for Newton's step by Cholesky, in place. Return gradient . step."""
    # LAPACK's call costs more than the arithmetic at these sizes.
    size, decrease = len(step), 0.0
    for a in range(size):
        for b in range(a + 1):
            value = system[a, b]
            for k in range(b):
                value -= system[a, k] * system[b, k]
            if b < a:
                system[a, b] = value / system[b, b]
            else:
                system[a, a] = np.sqrt(max(value, 1e-12 * system[a, a]))
        value = system[a, size]
        for k in range(a):
            value -= system[a, k] * step[k]
        step[a] = value / system[a, a]
        decrease += step[a] ** 2
    for a in range(size - 1, -1, -1):
        for k in range(a + 1, size):
            step[a] -= system[k, a] * step[k]
        step[a] /= system[a, a]
    return decrease
