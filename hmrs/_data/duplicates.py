"""Finding columns that are the same up to units or a power."""

import numpy as np

# The fraction of one log column's variance that the other leaves unexplained: no more than rounding
# to six digits would, and no more than rounding to two or three.
DUPLICATE = 1e-11
NEAR_DUPLICATE = 1e-4


def similar_pairs(log_correlations: np.ndarray, unexplained: float) -> list[tuple[int, int]]:
    close = np.triu(1 - log_correlations**2 < unexplained, 1)
    return [(first, second) for first, second in np.argwhere(close).tolist()]
