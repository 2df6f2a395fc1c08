"""Maximum-likelihood regression under each noise shape.

A family of shapes is climbed from its softest, each fit starting the next, while the fit improves.
A long table is climbed on a sample of its rows, and all rows are read only for the contenders.
"""

import numpy as np

from hmrs._compiled import inner, kernel

from .newton import BLOCK, minimise
from .shapes import CONSTANTS, CURVED, FAMILY_STARTS, MEAN, SD, shape_cost

# The columns of the table of fits. The weights start at WEIGHTS.
LIKELIHOOD, WIDTH, INTERCEPT, WEIGHTS = range(4)
# So many rows tell the shapes apart, and stay in cache.
SAMPLE_ROWS = 16_384
# A shape that trails the best by less log likelihood than this, on the sample, is a contender.
_CLOSE = 10.0
# A family is climbed if its softest shape gains this share of what the best softest shape gains.
_KEEPING_UP = 0.6
# The loss of a row under the Gaussian fit, at a variance of 1.
GAUSSIAN_LOSS = 0.5 * np.log(2 * np.pi * np.e)
# The single-precision numbers in a cache line.
_LINE = 16
_BOUNDED, _HEAVY, _RIGHT_SKEWED, _LEFT_SKEWED = 1, 2, 3, 4


@kernel
def fit_shapes(
    target: np.ndarray,
    predictors: np.ndarray,
    parents: np.ndarray,
    slopes: np.ndarray,
    finest: float,
) -> np.ndarray:
    """Regress a centred `target` on the rows `parents` of the standardised `predictors`.

    `slopes` are the least-squares weights. No shape may curve within less than `finest`.
    Returns a row for each shape: the log likelihood (-inf if it was not tried on all rows), the
    width of its parabola, the intercept and the weights.
    """
    n, size = len(target), len(parents) + 2
    space = _in_cache_lines(size + 3, n)
    design, work = space[:size], space[size:]
    spread, skew, excess = _fill_design(
        target, predictors, parents, slopes, design, np.empty(BLOCK)
    )
    sample, stride = design, n // SAMPLE_ROWS
    if stride > 1:
        # Given the constant itself, numba would compile that function again.
        sample = _in_cache_lines(size, min(n, SAMPLE_ROWS))
        for a in range(size):
            for i in range(SAMPLE_ROWS):
                # The offset varies, so that a table of interleaved groups shows them all.
                sample[a, i] = design[a, i * n // SAMPLE_ROWS + (i * 7919 + i // 7) % stride]
    rows = SAMPLE_ROWS if stride > 1 else n

    # Until the end, a row holds the gain over the Gaussian fit, and then Newton's factors.
    fits, system = np.empty((len(CONSTANTS), size + 1)), np.empty((size + 3, size))
    for shape in range(len(fits)):
        fits[shape, LIKELIHOOD] = -np.inf
        for k in range(size):
            fits[shape, 1 + k] = k == 0
    fits[0, LIKELIHOOD] = 0.0
    gaussian = rows * GAUSSIAN_LOSS
    if rows < n:
        squares = 1e-30
        for i in range(rows):
            squares += sample[0, i] * sample[0, i]
        gaussian += 0.5 * rows * np.log(squares / rows)
    # A family is tried only if the moments lean its way by a standard error.
    lean, families, leader = np.sqrt(6 / n), len(FAMILY_STARTS) - 2, 0.0
    # Every family's softest shape comes first, since that shows which are worth climbing.
    for turn in range(2 * families):
        family, softest = 1 + turn % families, turn < families
        first = FAMILY_STARTS[family]
        if softest:
            worth_trying = (
                (family == _BOUNDED and excess <= -2 * lean)
                or (family == _HEAVY and excess >= 2 * lean)
                or (family == _RIGHT_SKEWED and skew >= lean)
                or (family == _LEFT_SKEWED and skew <= -lean)
            )
        else:
            worth_trying = fits[first, LIKELIHOOD] >= _KEEPING_UP * leader - _CLOSE
        if not worth_trying:
            continue
        for shape in range(
            first + (not softest), first + 1 if softest else FAMILY_STARTS[family + 1]
        ):
            this, theta = CONSTANTS[shape], fits[shape, 1:]
            last_gain = -np.inf if softest else fits[shape - 1, LIKELIHOOD]
            if rows * this[CURVED] < size or (not softest and last_gain < -2):
                break
            theta[0], theta[1] = this[SD], this[MEAN]
            for k in range(0 if softest else size):
                theta[k] = fits[shape - 1, 1 + k] * this[SD] / CONSTANTS[shape - 1, SD]
            gain = gaussian - minimise(theta, sample, rows, this, work, system)
            if spread / theta[0] < finest or not gain > last_gain:
                break
            fits[shape, LIKELIHOOD] = gain
            leader = max(leader, gain) if softest else leader
    if rows < n:
        promise = np.empty(len(fits))
        for shape in range(len(fits)):
            promise[shape], fits[shape, LIKELIHOOD] = fits[shape, LIKELIHOOD], -np.inf
        # What the best shape that was fitted to all rows would have gained on the sample.
        bar = fits[0, LIKELIHOOD] = 0.0
        while True:
            shape = 0
            promise[0] = bar - _CLOSE
            for other in range(len(fits)):
                shape = other if promise[other] > promise[shape] else shape
            if shape == 0:
                break
            theta = fits[shape, 1:]
            gain = n * GAUSSIAN_LOSS - minimise(theta, design, n, CONSTANTS[shape], work, system)
            if spread / theta[0] >= finest:
                fits[shape, LIKELIHOOD] = gain
                # Rows outside the sample can spoil a shape, and then softer ones contend again.
                bar = max(bar, min(promise[shape], gain * rows / n + 2 * np.sqrt(rows)))
            promise[shape] = -np.inf

    for shape in range(len(fits)):
        width = spread / fits[shape, WIDTH]
        fits[shape, LIKELIHOOD] -= n * (GAUSSIAN_LOSS + np.log(spread))
        fits[shape, WIDTH] = width
        fits[shape, INTERCEPT] *= -width
        for k in range(size - 2):
            fits[shape, WEIGHTS + k] = slopes[k] - fits[shape, WEIGHTS + k] * width
    return fits


@kernel
def _in_cache_lines(count: int, n: int) -> np.ndarray:
    """Return rows of n or more singles, whose vectors lie whole in a cache line.

    An odd number of lines keeps the rows from competing for the same places in the cache.
    """
    length = (-(-n // _LINE) | 1) * _LINE
    space = np.empty(count * length + _LINE, np.float32)
    start = -np.int64(space.ctypes.data // 4) % _LINE
    return space[start : start + count * length].reshape(count, length)


@inner
def best_shape(fits: np.ndarray, weights: int) -> int:
    best, best_score = 0, -np.inf
    for shape in range(len(fits)):
        score = fits[shape, LIKELIHOOD] - shape_cost(shape, weights)
        if score > best_score:
            best, best_score = shape, score
    return best


@inner
def _fill_design(
    target: np.ndarray,
    predictors: np.ndarray,
    parents: np.ndarray,
    slopes: np.ndarray,
    design: np.ndarray,
    residual: np.ndarray,
) -> tuple[float, float, float]:
    """Return the deviation, skewness and excess kurtosis of the least-squares residuals."""
    n = len(target)
    second = third = fourth = 0.0
    for start in range(0, n, len(residual)):
        rows, source, y = min(len(residual), n - start), target[start:], design[0, start:]
        for i in range(rows):
            residual[i] = source[i]
        for k in range(len(parents)):
            source, column, slope = predictors[parents[k], start:], design[2 + k, start:], slopes[k]
            for i in range(rows):
                column[i] = source[i]
                residual[i] -= slope * source[i]
        for i in range(rows):
            y[i], square = residual[i], residual[i] * residual[i]
            second += square
            third += square * residual[i]
            fourth += square * square
    spread = max(np.sqrt(second / n), 1e-7)
    scale, variance = 1 / spread, spread * spread
    y, ones = design[0], design[1]
    for i in range(n):
        y[i], ones[i] = y[i] * scale, 1.0
    return spread, third / n / variance / spread, fourth / n / variance / variance - 3
