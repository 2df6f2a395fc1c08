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
_STEPS, _LONGEST_STEP = 5, 1.5


def factor_posterior(equations: Iterable[Equation], table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's mode, and a root of its covariance. An equation with a gap says nothing."""
    assert table.hidden
    equations, hidden, factors = list(equations), table.hidden, table.roles.factors
    unit = np.eye(factors.shape[1])
    for _ in range(_STEPS):
        here, *nudged = (table.with_factors(factors + NUDGE * way, hidden) for way in (0, *unit))
        precision, pull = np.tile(unit, (len(table), 1, 1)), -factors
        for equation in equations:
            for own, *moved in zip(*(equation.linearised(t) for t in (here, *nudged)), strict=True):
                slopes = np.array([(other.predictor - own.predictor) / NUDGE for other in moved])
                slopes[0] += hidden.exposures[equation.column] * own.stretch
                usable = np.isfinite(slopes.sum(axis=0) + own.residual + own.information)
                usable &= ~np.isnan(here.values[:, equation.column])
                slopes = np.where(usable, slopes * np.sqrt(own.information), 0).T
                precision += slopes[:, :, None] * slopes[:, None, :]
                pull += (
                    slopes * np.where(usable, own.residual * np.sqrt(own.information), 0)[:, None]
                )
        step = np.linalg.solve(precision, pull[..., None])[..., 0]
        factors = factors + step.clip(-_LONGEST_STEP, _LONGEST_STEP)
    return factors, np.linalg.inv(np.linalg.cholesky(precision)).transpose(0, 2, 1)
