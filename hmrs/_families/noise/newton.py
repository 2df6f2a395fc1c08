"""Newton's method for a regression under one noise shape.

With z = t * y - b . x, the negative log likelihood sum(loss(z)) - n log t is convex in (t, b)
and piecewise quadratic, so it needs few steps and no transcendental functions.

The rows of a design are y, ones and the predictors, in single precision, which doubles the speed.
That is safe because y is a least-squares residual of variance 1, so little cancels in z.

The constants below are judgements about speed and precision.
"""

import numpy as np

from hmrs._compiled import inner
from hmrs._compiled.elementary import clip

from .shapes import CURVED, FLAT, LEFT, LOG_MASS, RIGHT

# Rows are taken in blocks that stay in cache, and that are short enough to sum in single precision.
BLOCK = 1024
# Only the sharpest shapes, which are nearly linear programs, take more than a few steps.
_MOST_STEPS = 60
# In log likelihood, far below the cost of any choice.
_TOLERANCE = 0.01
# On a parabola a step gains half of its promise. Within this much of that, the curvature is kept.
_TRUSTED = 0.15
# Flat and straight stretches get this fraction of the mean curvature, to keep steps finite.
_DAMPING = 0.02
_ZERO, _HALF, _ONE = np.float32(0), np.float32(0.5), np.float32(1)


@inner
def minimise(
    theta: np.ndarray,
    design: np.ndarray,
    n: int,
    shape: np.ndarray,
    work: np.ndarray,
    system: np.ndarray,
) -> float:
    """Improve `theta`, the factors of the design's rows. Return the negative log likelihood.

    Of each row, the first `n` values count. `work` has three such rows, and `system` three more
    rows than columns.
    """
    size = len(theta)
    gradient = system[size]
    step = system[size + 1]
    trial = system[size + 2]
    loss = np.inf
    length = 0.0
    decrease = 0.0
    steps = 0
    retreats = 0
    step[:] = 0.0
    while steps < _MOST_STEPS and retreats < 20:
        for k in range(size):
            trial[k] = np.float32(theta[k] - length * step[k])
        reached = _evaluate(trial, design, n, shape, work, gradient)
        if not reached <= loss - 1e-3 * length * decrease:
            # The lowest point of the parabola through what is known along the step.
            expected = length * decrease
            if not expected > 0.1 * _TOLERANCE:
                break
            length *= min(0.5, max(0.1, 0.5 * expected / (reached - loss + expected)))
            retreats += 1
            continue
        # While steps gain about what they promise, the last curvature is good enough.
        as_promised = length == 1 and abs((loss - reached) / decrease - 0.5) < _TRUSTED
        loss = reached
        retreats = 0
        for k in range(size):
            theta[k] = trial[k]
        decrease = _solve(system, gradient, step) if steps else np.inf
        if decrease > 2 * _TOLERANCE and not as_promised:
            _factor_curvature(theta[0], design, n, work, system)
            decrease = _solve(system, gradient, step)
        if not decrease > 2 * _TOLERANCE:
            break
        length = min(1.0, 0.5 * theta[0] / max(step[0], 1e-300))
        steps += 1
    return loss


@inner
def _evaluate(
    theta: np.ndarray,
    design: np.ndarray,
    n: int,
    shape: np.ndarray,
    work: np.ndarray,
    gradient: np.ndarray,
) -> float:
    """Return the loss. Fill in its gradient, and each row's curvature as `work[0]`."""
    size = len(design)
    flat, left, right = np.float32(shape[FLAT]), np.float32(shape[LEFT]), np.float32(shape[RIGHT])
    floor = np.float32(_DAMPING * shape[CURVED])
    loss = 0.0
    z = work[1]
    gradient[:] = 0.0
    for start in range(0, n, BLOCK):
        rows = min(BLOCK, n - start)
        y, weight = design[0, start:], work[0, start:]
        t, shift = np.float32(theta[0]), np.float32(theta[1])
        for i in range(rows):
            z[i] = t * y[i] + shift
        for a in range(2, size):
            column = design[a, start:]
            factor = np.float32(theta[a])
            for i in range(rows):
                z[i] += factor * column[i]
        part = _ZERO
        for i in range(rows):
            beyond = z[i] - clip(z[i], -flat, flat)
            clipped = clip(beyond, -left, right)
            part += clipped * (beyond - _HALF * clipped)
            z[i] = clipped
            weight[i] = _ONE if (clipped == beyond) & (beyond != _ZERO) else floor
        loss += float(part)
        _add_products(z, design, start, rows, size, gradient)
    gradient[0] -= n / theta[0]
    return loss + n * (shape[LOG_MASS] - np.log(theta[0]))


@inner
def _add_products(
    vector: np.ndarray, design: np.ndarray, start: int, rows: int, count: int, totals: np.ndarray
) -> None:
    """Add the vector's products with one block of the design's first `count` rows to `totals`."""
    # Four at a time, so that each load of the vector serves four sums.
    for a in range(0, count, 4):
        b, c, d = min(a + 1, count - 1), min(a + 2, count - 1), min(a + 3, count - 1)
        first, second = design[a, start:], design[b, start:]
        third, fourth = design[c, start:], design[d, start:]
        sum_a = sum_b = sum_c = sum_d = _ZERO
        for i in range(rows):
            sum_a += vector[i] * first[i]
            sum_b += vector[i] * second[i]
            sum_c += vector[i] * third[i]
            sum_d += vector[i] * fourth[i]
        totals[a] += sum_a
        totals[b] += sum_b * (b > a)
        totals[c] += sum_c * (c > b)
        totals[d] += sum_d * (d > c)


@inner
def _factor_curvature(
    t: float, design: np.ndarray, n: int, work: np.ndarray, system: np.ndarray
) -> None:
    """Put the Cholesky factor of the Hessian into the lower half of `system`."""
    size = len(design)
    for a in range(size):
        for b in range(size):
            system[a, b] = 0.0
    upper, lower = work[1], work[2]
    for start in range(0, n, BLOCK):
        rows = min(BLOCK, n - start)
        weight = work[0, start:]
        # Two rows of the Hessian by four columns, so that six loads serve eight sums. At an odd
        # size the first pair is one row twice, and the repeated sums are dropped.
        for a in range(size - 1, -1, -2):
            above = max(a - 1, 0)
            first, second = design[above, start:], design[a, start:]
            for i in range(rows):
                upper[i], lower[i] = weight[i] * first[i], weight[i] * second[i]
            for b in range(0, a + 1, 4):
                w = design[b, start:]
                x = design[min(b + 1, a), start:]
                y, z = design[min(b + 2, a), start:], design[min(b + 3, a), start:]
                uw = ux = uy = uz = lw = lx = ly = lz = _ZERO
                for i in range(rows):
                    uw += upper[i] * w[i]
                    ux += upper[i] * x[i]
                    uy += upper[i] * y[i]
                    uz += upper[i] * z[i]
                    lw += lower[i] * w[i]
                    lx += lower[i] * x[i]
                    ly += lower[i] * y[i]
                    lz += lower[i] * z[i]
                for k in range(min(4, a + 1 - b)):
                    system[above, b + k] += (uw, ux, uy, uz)[k] * (above < a)
                    system[a, b + k] += (lw, lx, ly, lz)[k]
    system[0, 0] += n / t**2
    # LAPACK's call costs more than the arithmetic at these sizes.
    for a in range(size):
        # The sums are only this precise. Without it, collinear predictors would give huge steps.
        ridge = 1e-6 * system[a, a] + 1e-30
        for b in range(a + 1):
            value = system[a, b]
            for k in range(b):
                value -= system[a, k] * system[b, k]
            system[a, b] = value / system[b, b] if b < a else np.sqrt(max(value, 0.0) + ridge)


@inner
def _solve(factor: np.ndarray, gradient: np.ndarray, step: np.ndarray) -> float:
    """Fill in Newton's step. Return gradient . step."""
    size = len(step)
    decrease = 0.0
    for a in range(size):
        value = gradient[a]
        for k in range(a):
            value -= factor[a, k] * step[k]
        step[a] = value / factor[a, a]
        decrease += step[a] * step[a]
    for a in range(size - 1, -1, -1):
        for k in range(a + 1, size):
            step[a] -= factor[k, a] * step[k]
        step[a] /= factor[a, a]
    return decrease
