"""95% intervals from draws of a model's slopes."""

import numpy as np
from scipy.special import stdtrit

# A standard deviation of k draws has a relative error of 1 / sqrt(2 k), which is 7% here.
SLOPE_DRAWS = 100


def half_width(errors: np.ndarray, draws: int, rows: int) -> np.ndarray:
    """Return the standard errors times Student's t, which allows for few draws or few rows.

    An error that rests on both has 1 / (1 / (draws - 1) + 1 / (rows - 2)) degrees of freedom.
    """
    freedom = 1 / (1 / (draws - 1) + 1 / max(rows - 2, 1))
    return stdtrit(freedom, 0.975) * errors
