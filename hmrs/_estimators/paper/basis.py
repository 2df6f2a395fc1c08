"""An orthonormal basis for ridge regression, grown in an order that is not known in advance.

Ridge regression is least squares on the centred columns stacked over sqrt(alpha) * I.
Gram-Schmidt on that matrix is blind to column scales and does not square its condition number,
so it stays accurate when columns differ by many orders of magnitude.
"""

import numpy as np
from scipy.linalg.blas import dgemm

# Waiting columns catch up with this many new vectors at once, by matrix products. A single step
# then reads only the latest vectors, and not the whole basis. The size is a judgement about speed.
_PANEL = 32
# A unit column that shrinks below this has lost digits, and is orthogonalised a second time. A
# judgement.
_CANCELLED = 0.1
# Below this it is rounding error, and adds no direction.
_SPANNED = 1e-14


class GrowingBasis:
    """The basis of some columns of `X`, with its products with the centred rows of `targets`."""

    def __init__(self, X: np.ndarray, alpha: float, targets: np.ndarray) -> None:
        n, p = X.shape
        # The basis comes first, and the waiting columns after it.
        self._vectors = vectors = np.zeros((p, n + p))
        np.subtract(X.T, X.mean(axis=0)[:, None], out=vectors[:, :n])
        np.fill_diagonal(vectors[:, n:], np.sqrt(alpha))
        tiny = np.finfo(float).tiny
        peaks = np.maximum(vectors.max(axis=1), -vectors.min(axis=1))
        # Dividing by the peak first keeps the squares in range.
        vectors /= np.maximum(peaks, tiny)[:, None]
        norms = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
        vectors /= np.maximum(norms, tiny)[:, None]
        self._products = vectors[:, :n] @ targets.T
        self._targets = targets
        self._columns = list(range(p))
        self._size = self._applied = 0
        self.leverages = np.full(n, 1 / n)

    def add(self, column: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the new vector's entries for the rows of X, and its product with each target."""
        if self._size - self._applied == _PANEL:
            self._catch_up()
        size = self._size
        row = self._columns.index(column, self._size)
        vectors = self._vectors
        products = self._products
        vector, gains = vectors[row].copy(), products[row].copy()
        vectors[row], products[row] = vectors[size], products[size]
        self._columns[row] = self._columns[size]

        latest = slice(self._applied, size)
        overlaps = vectors[latest] @ vector
        vector -= overlaps @ vectors[latest]
        gains -= overlaps @ products[latest]
        n = len(self.leverages)
        norm = np.sqrt(vector @ vector)
        if norm < _CANCELLED:
            vector -= (vectors[:size] @ vector) @ vectors[:size]
            gains = self._targets @ vector[:n]
            norm = np.sqrt(vector @ vector)
        factor = 1 / norm if norm > _SPANNED else 0.0
        np.multiply(vector, factor, out=vectors[size])
        np.multiply(gains, factor, out=products[size])
        self.leverages += vectors[size, :n] ** 2
        self._size += 1
        return vectors[size, :n], products[size]

    def _catch_up(self) -> None:
        latest = slice(self._applied, self._size)
        waiting = slice(self._size, None)
        overlaps = self._vectors[waiting] @ self._vectors[latest].T
        for array in (self._vectors, self._products):
            # In place, array[waiting] -= overlaps @ array[latest].
            dgemm(-1.0, array[latest].T, overlaps.T, 1.0, array[waiting].T, overwrite_c=True)
        self._applied = self._size
