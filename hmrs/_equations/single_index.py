"""Parents that act together: a curve of their weighted sum."""

from dataclasses import dataclass

import numpy as np

from hmrs._families.distribution import RegressionData
from hmrs._families.least_squares import least_squares

from .terms import Basis, Term, bends

# Gauss-Newton starts from the linear fit, which is close. The number of steps is a judgement.
_STEPS = 4


@dataclass(frozen=True)
class SingleIndex:
    """The single-index model y = f(weights . parts), with a spline for f (Ichimura, 1993).

    With `tangents`, each part but the largest also enters as its fraction of the sum. Their slopes
    are near zero, and carry the uncertainty of the weights.
    """

    weights: np.ndarray
    basis: Basis
    tangents: bool = False

    @classmethod
    def of(cls, weights: np.ndarray, parts: np.ndarray) -> "SingleIndex":
        total = weights @ parts
        if total.max() < 0:
            weights, total = -weights, -total
        kind = "positive" if weights.min() >= 0 and total.min() > 0 else "signed"
        return cls(weights, Basis.of(total, kind, np.zeros(1)))

    def predictors(self, parts: np.ndarray) -> np.ndarray:
        total = self.weights @ parts
        curve = self.basis.predictors(total, np.zeros(1), Term.CURVE)
        if not self.tangents:
            return curve
        others = np.delete(self.weights[:, None] * parts, np.abs(self.weights).argmax(), axis=0)
        whole = np.maximum(total, 1e-300) if self.basis.transformed else self.basis.unit
        return np.vstack([curve, others / whole])


def fit_single_index(data: RegressionData, response: np.ndarray) -> SingleIndex:
    """Find the weights of the design's rows whose sum, bent by a spline, fits `response` best.

    This is Gauss-Newton from the linear fit. The sum's scale is free, so its largest part is held.
    """
    parts = data.design
    trial = best = SingleIndex.of(least_squares(data, response).slopes, parts)
    best_squares = np.inf
    for step in range(_STEPS + 1):
        curved = data._replace(design=trial.predictors(parts))
        curve = least_squares(curved, response)
        residuals = response - curve(curved)
        squares = residuals @ residuals
        if squares < best_squares:
            best = trial
        if squares > best_squares * (1 - 1 / len(response)) or step == _STEPS:
            break
        best_squares = squares
        main = curved.design[0]
        nudged = np.vstack([main + 1e-5, *bends(main + 1e-5, trial.basis.knots)])
        slope = curve.slopes @ (nudged - curved.design) / 1e-5 / trial.basis.spread
        slope /= trial.weights @ parts if trial.basis.transformed else trial.basis.unit
        free = np.arange(len(parts)) != np.abs(trial.weights).argmax()
        linearised = data._replace(design=np.vstack([slope * parts[free], curved.design]))
        weights = trial.weights.copy()
        weights[free] += least_squares(linearised, residuals).slopes[: len(parts) - 1]
        trial = SingleIndex.of(weights, parts)
    return best
