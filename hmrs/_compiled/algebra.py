"""Sums and small matrices for kernels. At these sizes, calling BLAS costs more than the work."""

import numpy as np

from . import inner


@inner
def total(values: np.ndarray) -> float:
    result = 0.0
    for i in range(len(values)):
        result += values[i]
    return result


@inner
def dot(first: np.ndarray, second: np.ndarray) -> float:
    result = 0.0
    for i in range(len(first)):
        result += first[i] * second[i]
    return result


@inner
def deviation_about(values: np.ndarray, mean: float) -> float:
    square = 0.0
    for i in range(len(values)):
        square += (values[i] - mean) ** 2
    return np.sqrt(square / len(values))


@inner
def copy(source: np.ndarray, target: np.ndarray) -> None:
    """A slice assignment would compile numba's whole machinery for broadcasting."""
    for i in range(len(source)):
        target[i] = source[i]


@inner
def add_by_group(
    first: np.ndarray, second: np.ndarray, groups: np.ndarray, sums: np.ndarray
) -> None:
    """Add the products of two vectors to the `sums` of their rows' groups."""
    if len(sums) == 1:
        sums[0] += dot(first, second)
    else:
        for i in range(len(first)):
            sums[np.uintp(groups[i])] += first[i] * second[i]


@inner
def cross_products(rows: np.ndarray, products: np.ndarray) -> None:
    """Fill `products` with rows @ rows.T, in tiles in which seven loads serve twelve sums."""
    count, n = rows.shape
    for a in range(count - 1, -1, -3):
        first = rows[a]
        second = rows[max(a - 1, 0)]
        third = rows[max(a - 2, 0)]
        for b in range(0, a + 1, 4):
            w = rows[b]
            x = rows[min(b + 1, a)]
            y = rows[min(b + 2, a)]
            z = rows[min(b + 3, a)]
            fw = fx = fy = fz = sw = sx = sy = sz = tw = tx = ty = tz = 0.0
            for i in range(n):
                f, s, t = first[i], second[i], third[i]
                fw, fx, fy, fz = fw + f * w[i], fx + f * x[i], fy + f * y[i], fz + f * z[i]
                sw, sx, sy, sz = sw + s * w[i], sx + s * x[i], sy + s * y[i], sz + s * z[i]
                tw, tx, ty, tz = tw + t * w[i], tx + t * x[i], ty + t * y[i], tz + t * z[i]
            tile = (fw, fx, fy, fz, sw, sx, sy, sz, tw, tx, ty, tz)
            for down in range(min(3, a + 1)):
                for along in range(min(4, a + 1 - b)):
                    value = tile[4 * down + along]
                    products[a - down, b + along] = products[b + along, a - down] = value


@inner
def cholesky(system: np.ndarray, floor: float) -> None:
    """Put Cholesky's factor into the lower half of a Gram matrix.

    A row that the earlier ones span, or whose square is below `floor`, gets an infinite pivot.
    """
    for a in range(len(system)):
        for b in range(a + 1):
            diagonal = value = system[a, b]
            for c in range(b):
                value -= system[a, c] * system[b, c]
            if b < a:
                system[a, b] = value / system[b, b]
            else:
                system[a, a] = np.sqrt(value) if value > 1e-11 * diagonal + floor else np.inf
