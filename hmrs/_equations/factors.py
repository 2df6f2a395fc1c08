"""What a row says of its hidden factors.

The posterior is taken as Gaussian about its mode (Laplace's method), which Fisher scoring finds.
With r the working residuals, W their information and J their slopes in the factors f, a step is

    f <- f + (I + J'WJ)^-1 (J'Wr - f)

For Gaussian noise and straight lines, one step is exact.
"""

from collections.abc import Iterable

import numpy as np

from hmrs._data.measured_table import Table

from .equation import NUDGE, Equation

# Counts take a few steps, each of at most so many deviations, since their residuals are skewed.
# Both are judgements.
_STEPS = 5
_LONGEST_STEP = 1.5


def factor_posterior(equations: Iterable[Equation], table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's mode, and a root of its covariance. An equation with a gap says nothing."""
    assert table.hidden
    equations = list(equations)
    hidden = table.hidden
    factors = table.roles.factors
    identity = np.eye(factors.shape[1])
    for _ in range(_STEPS):
        current = table.with_factors(factors, hidden)
        nudged = [table.with_factors(factors + NUDGE * axis, hidden) for axis in identity]
        precision = np.tile(identity, (len(table), 1, 1))
        gradient = -factors
        for equation in equations:
            parts = [equation.linearised(version) for version in (current, *nudged)]
            for part, *moved in zip(*parts, strict=True):
                slopes = np.array([(other.predictor - part.predictor) / NUDGE for other in moved])
                slopes[0] += hidden.exposures[equation.column] * part.stretch
                usable = np.isfinite(slopes.sum(axis=0) + part.residual + part.information)
                usable &= ~np.isnan(current.values[:, equation.column])
                root_weights = np.sqrt(part.information)
                slopes = np.where(usable, slopes * root_weights, 0).T
                residuals = np.where(usable, part.residual * root_weights, 0)
                precision += slopes[:, :, None] * slopes[:, None, :]
                gradient += slopes * residuals[:, None]
        step = np.linalg.solve(precision, gradient[..., None])[..., 0]
        factors = factors + step.clip(-_LONGEST_STEP, _LONGEST_STEP)
    return factors, np.linalg.inv(np.linalg.cholesky(precision)).transpose(0, 2, 1)
