"""exp and log for kernels, to 13 digits.

The C library's take one number at a time. A loop over these takes a vector at a time.
"""

from math import factorial

import numpy as np

from . import scalar

# Below this, a double has another layout.
SMALLEST = float(np.finfo(float).tiny)
_LOG_2 = float(np.log(2))
# A double is 2 ** (its upper bits - _BIAS) times a number from 1 to 2, which has 52 bits.
_BITS, _BIAS = 52, 1023
_ROOT_HALF = int(np.float64(0.5**0.5).view(np.int64))
_EXP_SERIES = tuple(1 / factorial(k) for k in range(11, -1, -1))
_LOG_SERIES = tuple(2 / k for k in range(17, 0, -2))


@scalar
def clip(value: float, low: float, high: float) -> float:
    value = value if value > low else low
    return value if value < high else high


@scalar
def exp(x: float) -> float:
    """e^x = 2^k e^r with |r| <= log(2) / 2, and Taylor's series for e^r. It stops at e^700."""
    x = clip(x, -700.0, 700.0)
    k = np.floor(x / _LOG_2 + 0.5)
    r = x - k * _LOG_2
    total = 0.0
    for factor in _EXP_SERIES:
        total = total * r + factor
    return total * np.int64((np.int32(k) + _BIAS) << _BITS).view(np.float64)


@scalar
def log(x: float) -> float:
    """log(2^k m) = k log 2 + 2 artanh((m - 1) / (m + 1)), with m near 1. x is from SMALLEST up."""
    bits = np.float64(x).view(np.int64)
    k = (bits - _ROOT_HALF) >> _BITS
    m = np.int64(bits - (k << _BITS)).view(np.float64)
    s = (m - 1) / (m + 1)
    total = 0.0
    for factor in _LOG_SERIES:
        total = total * (s * s) + factor
    return np.int32(k) * _LOG_2 + total * s
