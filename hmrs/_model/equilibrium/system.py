"""Levels that settle where every equation holds.

A row of levels y, which are logarithms except for a signed variable, solves

    y - baseline = (y - baseline) B + pushes of its condition + noise

with B as [cause, effect]. The noise may be correlated in any way, so no hidden cause is ruled out.
The equilibrium is stable if every eigenvalue of B has a real part below 1: levels that each drift
toward their equation at one rate then return to it.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hmrs._graphs.cycles import reachable
from hmrs._wording import some_of


@dataclass(frozen=True)
class LevelEquation:
    """The slopes on the parents' levels, which have the covariance errors @ errors.T."""

    parents: tuple[int, ...]
    slopes: np.ndarray
    errors: np.ndarray
    form: str


@dataclass(frozen=True)
class Push:
    """What a condition adds to one equation.

    `cause` is the target to which that is credited. It is None for a push on a target itself, and
    where the target was not measured.
    """

    condition: int
    variable: int
    size: float
    error: float = 0.0
    cause: int | None = None


@dataclass(frozen=True)
class Equilibrium:
    """The equations, and the law of the levels within a condition.

    Attributes
    ----------
    baseline, present : ndarray of shape (p,)
        The controls' mean levels, and for an amount with zeros the share of rows that have some.
    covariance : ndarray of shape (p, p)
    batch_slopes : ndarray of shape (p, k)
    """

    equations: tuple[LevelEquation, ...]
    pushes: tuple[Push, ...]
    baseline: np.ndarray
    present: np.ndarray
    covariance: np.ndarray
    batch_slopes: np.ndarray

    @cached_property
    def slopes(self) -> np.ndarray:
        return self.drawn_slopes(None)

    def drawn_slopes(self, rng: np.random.Generator | None) -> np.ndarray:
        """Return B, and with `rng` a draw from its uncertainty."""
        slopes = np.zeros((len(self.equations),) * 2)
        for effect, own in enumerate(self.equations):
            if own.parents:
                error = own.errors @ rng.standard_normal(len(own.parents)) if rng else 0
                slopes[list(own.parents), effect] = own.slopes + error
        return slopes

    def shifts(self, conditions: int) -> np.ndarray:
        """Return [condition, variable]: how far the graph moves each level from its baseline."""
        pushed = np.zeros((conditions, len(self.equations)))
        for own in self.pushes:
            pushed[own.condition, own.variable] += own.size
        return settled(self.slopes, pushed)


def level_scale(kind: str) -> str:
    return "raw" if kind == "signed" else "log"


def settled(slopes: np.ndarray, inputs: np.ndarray) -> np.ndarray:
    """Solve y = y B + inputs, for each row of `inputs`."""
    return np.linalg.solve(np.eye(len(slopes)) - slopes.T, inputs.T).T


def require_stable(slopes: np.ndarray, names: Sequence[Hashable]) -> None:
    if loop := runaways(slopes):
        raise ValueError(
            f"The feedback among {some_of(names[j] for j in loop)} amplifies itself, so there is "
            "no stable equilibrium to answer from. Set one of them to a value, or forbid an edge "
            "of the loop and fit again."
        )


def runaways(slopes: np.ndarray) -> list[int]:
    """Return the variables on a loop that has no stable equilibrium."""
    reaches = reachable(slopes)
    loops = {tuple(np.flatnonzero(own).tolist()) for own in reaches & reaches.T if own.any()}
    return sorted(
        j
        for own in loops
        if np.linalg.eigvals(slopes[np.ix_(own, own)]).real.max() >= 1
        for j in own
    )
