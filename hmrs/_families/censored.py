"""Positive columns with values below a detection limit.

Such cells are imputed, and the column is then fitted as a positive one. The Tobit likelihood serves
only to tell a limit from true zeros.
"""

import numpy as np
from scipy.special import log_ndtr

from . import positive
from .distribution import RegressionData
from .family import ColumnSummary, Family
from .least_squares import least_squares

_LOG_ROOT_TAU = 0.5 * np.log(2 * np.pi)


class CensoredFamily(positive.PositiveFamily):
    kind = "censored"
    description = "cut off at a detection limit"
    has_limit = True

    @property
    def uncensored(self) -> Family:
        return positive.FAMILY

    def is_candidate(self, column: ColumnSummary) -> bool:
        return column.distinct[0] >= 0 and not positive.FAMILY.is_candidate(column)

    def unmet_need(self, values: np.ndarray) -> str | None:
        return None if values.min() >= 0 else "no negative values"

    def support(self, values: np.ndarray, whole: bool = True) -> tuple[np.ndarray, str]:
        return values >= 0, "0 or more"


FAMILY = CensoredFamily()


def censored_likelihood(response: np.ndarray, design: np.ndarray, below: np.ndarray) -> float:
    """Return the best Gaussian log likelihood. Where `below`, `response` is an upper bound.

    With z = (response - fitted) / deviation, an exact value adds log(phi(z) / deviation) and a
    bound log(Phi(z)) (Tobin, 1958). In the factors (1 / deviation, -weights / deviation) the
    likelihood is concave (Olsen, 1978).
    """
    unit, seen = response.std() or 1.0, np.count_nonzero(~below)
    response = (response - response.mean()) / unit
    data = RegressionData.of(response, design)
    start = least_squares(data, response)
    terms = np.vstack([response, np.ones(len(response)), design])
    deviation = max((response - start(data)).std(), 1e-6)
    factors = np.r_[1, -start.intercepts, -start.slopes] / deviation

    def likelihood(factors: np.ndarray) -> float:
        z = factors @ terms
        exact = seen * (np.log(factors[0] / unit) - _LOG_ROOT_TAU) - z[~below] @ z[~below] / 2
        return float(exact + log_ndtr(z[below]).sum())

    best = likelihood(factors)
    for _ in range(50):
        z = factors @ terms
        slopes, weights = -z, np.ones(len(z))
        slopes[below] = np.exp(-(z[below] ** 2) / 2 - _LOG_ROOT_TAU - log_ndtr(z[below]))
        weights[below] = slopes[below] * (z[below] + slopes[below])
        gradient, curvature = terms @ slopes, (terms * weights) @ terms.T
        gradient[0] += seen / factors[0]
        curvature[0, 0] += seen / factors[0] ** 2
        step = np.linalg.lstsq(curvature, gradient, rcond=None)[0]
        if step @ gradient < 1e-4:
            break
        trials = (factors + step / 2**halvings for halvings in range(30))
        better = next((t for t in trials if t[0] > 0 and likelihood(t) > best), None)
        if better is None:
            break
        factors, best = better, likelihood(better)
    return best
