"""Latent values that settle where every equation holds.

A row of latent values y, with an entry for each of the variables' `Coordinates`, solves

    y - baseline = (y - baseline) B + direct shifts of its condition + noise

with B as [cause, effect]. The noise may be correlated in any way, so no hidden cause is ruled out.
The equilibrium is stable if every eigenvalue of B has a real part below 1: values that each drift
toward their equation at one rate then return to it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hmrs._graphs.cycles import reachable


@dataclass(frozen=True)
class LatentEquation:
    """The slopes on the parents' latent values, which have the covariance errors @ errors.T."""

    parents: tuple[int, ...]
    slopes: np.ndarray
    errors: np.ndarray
    form: str


@dataclass(frozen=True)
class DirectShift:
    """What a condition adds to the equation of one coordinate, the `variable`.

    `cause` is the target to which that is credited. It is None for the shift of a target itself,
    and where the target was not measured.
    """

    condition: int
    variable: int
    size: float
    error: float = 0.0
    cause: int | None = None


@dataclass(frozen=True)
class Equilibrium:
    """The equations of m coordinates, and their distribution within a condition.

    Attributes
    ----------
    baseline, present : ndarray of shape (m,)
        The controls' means, and for an amount with zeros the share of rows that have some.
    covariance : ndarray of shape (m, m)
    batch_slopes : ndarray of shape (m, k)
    linear_probabilities : True or None
        Marks the file of a model with binary, ordinal or categorical variables. Release 0.3.0 would
        read those as logarithms, and refuses a key that it does not know.
    """

    equations: tuple[LatentEquation, ...]
    direct_shifts: tuple[DirectShift, ...]
    baseline: np.ndarray
    present: np.ndarray
    covariance: np.ndarray
    batch_slopes: np.ndarray
    linear_probabilities: bool | None = None

    @cached_property
    def slopes(self) -> np.ndarray:
        return self.drawn_slopes(None)

    def drawn_slopes(self, rng: np.random.Generator | None) -> np.ndarray:
        """Return B, and with `rng` a draw from its sampling distribution."""
        slopes = np.zeros((len(self.equations),) * 2)
        for effect, equation in enumerate(self.equations):
            if equation.parents:
                error = equation.errors @ rng.standard_normal(len(equation.parents)) if rng else 0
                slopes[list(equation.parents), effect] = equation.slopes + error
        return slopes

    def shifts(self, conditions: int) -> np.ndarray:
        """Return [condition, coordinate]: how far the graph moves each from its baseline."""
        inputs = np.zeros((conditions, len(self.equations)))
        for shift in self.direct_shifts:
            inputs[shift.condition, shift.variable] += shift.size
        return solve_equilibrium(self.slopes, inputs)


def solve_equilibrium(slopes: np.ndarray, inputs: np.ndarray) -> np.ndarray:
    """Solve y = y B + inputs, for each row of `inputs`."""
    return np.linalg.solve(np.eye(len(slopes)) - slopes.T, inputs.T).T


def on_unstable_loops(slopes: np.ndarray) -> list[int]:
    """Return the coordinates on a loop that has no stable equilibrium."""
    reaches = reachable(slopes)
    loops = {tuple(np.flatnonzero(row).tolist()) for row in reaches & reaches.T if row.any()}
    unstable: list[int] = []
    for loop in loops:
        if np.linalg.eigvals(slopes[np.ix_(loop, loop)]).real.max() >= 1:
            unstable += loop
    return sorted(unstable)
