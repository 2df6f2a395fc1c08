"""The noise shapes: log-concave densities from Laplace through Gaussian to uniform.

A shape's negative log density is flat on [-flat, flat], then a unit parabola, then a straight
line once its slope reaches `left` or `right`. A long flat part makes it nearly uniform, two
small slopes nearly Laplace, and one small slope nearly exponential.
Without the flat part, this is the loss of Huber (1964), with a slope of its own on each side.
"""

from math import erf, exp, inf, log, pi, sqrt
from typing import NamedTuple

import numpy as np
from scipy.integrate import quad

from hmrs._compiled import inner

# No shape may curve within less than this many deviations times the fraction of tied values. Else a
# pile at a detection floor would pass for a perfect edge of the noise. The factor is a judgement.
TIE_WIDTH = 3.0


class Shape(NamedTuple):
    # Of its type, which it shares with softer and sharper shapes.
    name: str
    flat: float = 0.0
    left: float = inf
    right: float = inf

    def slope(self, z: np.ndarray) -> np.ndarray:
        """Return psi(z), the derivative of the loss."""
        beyond = z - np.minimum(np.maximum(z, -self.flat), self.flat)
        return np.minimum(np.maximum(beyond, -self.left), self.right)


# Within a type, each shape is sharper than the one before it.
SHAPES = (
    Shape("gaussian"),
    *(Shape("bounded", flat=3.0**k) for k in range(6)),
    *(Shape("heavy-tailed", left=3.0**-k, right=3.0**-k) for k in range(3)),
    *(Shape("right-skewed", right=3.0**-k) for k in range(6)),
    *(Shape("left-skewed", left=3.0**-k) for k in range(6)),
)
TYPES = tuple(dict.fromkeys(shape.name for shape in SHAPES))
TYPE_OF = np.array([TYPES.index(shape.name) for shape in SHAPES])
TYPE_STARTS = np.searchsorted(TYPE_OF, np.arange(len(TYPES) + 1))


def _side(flat: float, slope: float) -> np.ndarray:
    """Integrate 1, |z|, z^2 and the curvature against one side of the unnormalised density."""
    curved = sqrt(pi / 2) * erf(slope / sqrt(2))
    moments = [
        flat ** (k + 1) / (k + 1)
        + quad(lambda u, k: (flat + u) ** k * exp(-u * u / 2), 0, slope, (k,))[0]
        for k in range(3)
    ]
    if slope < inf:
        mass = exp(-(slope**2) / 2) / slope
        centre = flat + slope + 1 / slope
        moments = np.add(moments, [mass, mass * centre, mass * (centre**2 + slope**-2)]).tolist()
    return np.array([*moments, curved])


def _constants(shape: Shape) -> list[float]:
    left, right = _side(shape.flat, shape.left), _side(shape.flat, shape.right)
    total = left[0] + right[0]
    mean = (right[1] - left[1]) / total
    sd = sqrt((left[2] + right[2]) / total - mean**2)
    return [shape.flat, shape.left, shape.right, log(total), mean, sd, (left[3] + right[3]) / total]


# A row for each shape. CURVED is the probability of the parabolic part, and also the Fisher
# information about a shift.
FLAT, LEFT, RIGHT, LOG_MASS, MEAN, SD, CURVED = range(7)
CONSTANTS = np.array([_constants(shape) for shape in SHAPES])
# How many times more precisely than least squares a shape pins down a weight, in variance.
EFFICIENCY = CONSTANTS[:, CURVED] * CONSTANTS[:, SD] ** 2
# Any shape but the Gaussian pays for being chosen, about as one among seven would.
_NOT_GAUSSIAN = 2.0 * (TYPE_OF > 0)


@inner
def shape_cost(shape: int, weights: int) -> float:
    """Return 2 + weights * log(efficiency) / 2, or 0 for the Gaussian.

    A sharper shape overfits more with each weight: Occam's factor is its efficiency's root.
    """
    return _NOT_GAUSSIAN[shape] + weights * 0.5 * np.log(EFFICIENCY[shape])
