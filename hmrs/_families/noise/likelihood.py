"""Maximum-likelihood regression under each noise shape.

Each type of shape is tried from its softest to its sharpest, each fit starting the next, while the
fit improves. In a long table that is done on a sample, and all rows are read only for the
contenders.
"""

import numpy as np

from hmrs._compiled import inner, kernel

from .newton import BLOCK, minimise
from .shapes import CONSTANTS, CURVED, MEAN, SD, TYPE_STARTS, shape_cost

# The columns of the table of fits. The weights start at WEIGHTS.
LIKELIHOOD, WIDTH, INTERCEPT, WEIGHTS = range(4)
# These three are judgements. So many rows tell the shapes apart, and stay in cache.
SAMPLE_ROWS = 16_384
# A shape that trails the best by less log likelihood than this, on the sample, is a contender.
_CLOSE = 10.0
# A type's sharper shapes are tried if its softest gains this fraction of what the best softest
# gains.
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
    least_width: float,
) -> np.ndarray:
    """Regress a centred `target` on the rows `parents` of the standardised `predictors`.

    `slopes` are the least-squares weights. No shape may curve within less than `least_width`.
    Returns a row for each shape: the log likelihood (-inf if it was not tried on all rows), the
    width of its parabola, the intercept and the weights.
    """
    n = len(target)
    size = len(parents) + 2
    space = _in_cache_lines(size + 3, n)
    design, work = space[:size], space[size:]
    spread, skew, excess = _fill_design(
        target, predictors, parents, slopes, design, np.empty(BLOCK)
    )
    sample = design
    stride = n // SAMPLE_ROWS
    if stride > 1:
        # Given the constant itself, numba would compile that function again.
        sample = _in_cache_lines(size, min(n, SAMPLE_ROWS))
        for a in range(size):
            for i in range(SAMPLE_ROWS):
                # The offset varies, so that a table of interleaved groups shows them all.
                sample[a, i] = design[a, i * n // SAMPLE_ROWS + (i * 7919 + i // 7) % stride]
    rows = SAMPLE_ROWS if stride > 1 else n

    # Until the end, a row holds the gain over the Gaussian fit, and then Newton's factors.
    fits = np.empty((len(CONSTANTS), size + 1))
    system = np.empty((size + 3, size))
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
    # A type is tried only if the moments lean its way by a standard error.
    skew_error = np.sqrt(6 / n)
    types = len(TYPE_STARTS) - 2
    best_softest = 0.0
    # Every type's softest shape comes first, since that shows which are worth sharpening.
    for turn in range(2 * types):
        shape_type = 1 + turn % types
        softest = turn < types
        first = TYPE_STARTS[shape_type]
        if softest:
            worth_trying = (
                (shape_type == _BOUNDED and excess <= -2 * skew_error)
                or (shape_type == _HEAVY and excess >= 2 * skew_error)
                or (shape_type == _RIGHT_SKEWED and skew >= skew_error)
                or (shape_type == _LEFT_SKEWED and skew <= -skew_error)
            )
        else:
            worth_trying = fits[first, LIKELIHOOD] >= _KEEPING_UP * best_softest - _CLOSE
        if not worth_trying:
            continue
        start = first if softest else first + 1
        stop = first + 1 if softest else TYPE_STARTS[shape_type + 1]
        for shape in range(start, stop):
            constants = CONSTANTS[shape]
            theta = fits[shape, 1:]
            last_gain = -np.inf if softest else fits[shape - 1, LIKELIHOOD]
            if rows * constants[CURVED] < size or (not softest and last_gain < -2):
                break
            theta[0] = constants[SD]
            theta[1] = constants[MEAN]
            if not softest:
                for k in range(size):
                    theta[k] = fits[shape - 1, 1 + k] * constants[SD] / CONSTANTS[shape - 1, SD]
            gain = gaussian - minimise(theta, sample, rows, constants, work, system)
            if spread / theta[0] < least_width or not gain > last_gain:
                break
            fits[shape, LIKELIHOOD] = gain
            if softest:
                best_softest = max(best_softest, gain)
    if rows < n:
        sample_gains = np.empty(len(fits))
        for shape in range(len(fits)):
            sample_gains[shape] = fits[shape, LIKELIHOOD]
            fits[shape, LIKELIHOOD] = -np.inf
        # What the best shape that was fitted to all rows would have gained on the sample.
        best_sample_gain = fits[0, LIKELIHOOD] = 0.0
        while True:
            shape = 0
            sample_gains[0] = best_sample_gain - _CLOSE
            for other in range(len(fits)):
                if sample_gains[other] > sample_gains[shape]:
                    shape = other
            if shape == 0:
                break
            theta = fits[shape, 1:]
            gain = n * GAUSSIAN_LOSS - minimise(theta, design, n, CONSTANTS[shape], work, system)
            if spread / theta[0] >= least_width:
                fits[shape, LIKELIHOOD] = gain
                # Rows outside the sample can spoil a shape, and then softer ones contend again.
                best_sample_gain = max(
                    best_sample_gain, min(sample_gains[shape], gain * rows / n + 2 * np.sqrt(rows))
                )
            sample_gains[shape] = -np.inf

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
    best = 0
    best_score = -np.inf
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
        rows = min(len(residual), n - start)
        source = target[start:]
        y = design[0, start:]
        for i in range(rows):
            residual[i] = source[i]
        for k in range(len(parents)):
            source = predictors[parents[k], start:]
            column = design[2 + k, start:]
            slope = slopes[k]
            for i in range(rows):
                column[i] = source[i]
                residual[i] -= slope * source[i]
        for i in range(rows):
            y[i], square = residual[i], residual[i] * residual[i]
            second += square
            third += square * residual[i]
            fourth += square * square
    spread = max(np.sqrt(second / n), 1e-7)
    scale = 1 / spread
    variance = spread * spread
    y, ones = design[0], design[1]
    for i in range(n):
        y[i], ones[i] = y[i] * scale, 1.0
    return spread, third / n / variance / spread, fourth / n / variance / variance - 3
