"""What edges and noise shapes cost, and how a first fit of the whole graph sharpens that."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import log, log1p

import numpy as np

from .shapes import FAMILIES, FAMILY_OF

_NOT_GAUSSIAN = 2.0
# Degrees of freedom of the t prior on a shared scale: a few nodes may still differ from the rest.
_SCALE_FREEDOM = 30
_FEWEST_TO_POOL = 5
_MAD_TO_SD = 1.4826


def edge_penalty(n: int, p: int) -> float:
    """Return BIC's cost of a weight, plus the cost of naming one node among p."""
    return 0.5 * log(n) + log(p)


def pooled_parent_costs(n: int, p: int, in_degrees: Sequence[int]) -> list[float]:
    """Return the cost of 0, 1, 2, ... parents, if a count is as likely as it was in a first fit."""
    counts = np.bincount(in_degrees, minlength=p + 1) + 2
    # How many times more sets there are with one more parent, among half of the nodes.
    choices = np.maximum(p / 2 - np.arange(p), 1) / np.arange(1, p + 1)
    steps = np.minimum(np.maximum(np.log(counts[:-1] / counts[1:] * choices), 1), log(p))
    steps[max(in_degrees) :] = log(p)
    return [0.0, *np.cumsum(0.5 * log(n) + steps).tolist()]


@dataclass(frozen=True)
class NoisePrior:
    """Costs in log likelihood. `scale` is the centre and spread of the log noise deviations."""

    shape_costs: np.ndarray = field(default_factory=lambda: _NOT_GAUSSIAN * (FAMILY_OF > 0))
    scale: tuple[float, float] | None = None

    def scale_cost(self, log_deviation: float) -> float:
        if self.scale is None:
            return 0.0
        distance = (log_deviation - self.scale[0]) / self.scale[1]
        return (_SCALE_FREEDOM + 1) / 2 * log1p(distance**2 / _SCALE_FREEDOM)

    def pool_shapes(self, shapes: Sequence[int]) -> "NoisePrior":
        """Make each family as likely as it is common among the nodes."""
        if len(shapes) < _FEWEST_TO_POOL:
            return self
        counts = np.bincount(FAMILY_OF[list(shapes)], minlength=len(FAMILIES)) + 0.5
        costs = np.log(counts.max() / counts)[FAMILY_OF]
        return replace(self, shape_costs=costs + NoisePrior().shape_costs / 2)

    def pool_scales(self, log_deviations: Sequence[float], n: int) -> "NoisePrior":
        """Expect one shared scale, if the nodes differ by little more than sampling error."""
        centre = float(np.median(log_deviations))
        spread = _MAD_TO_SD * float(np.median(np.abs(np.subtract(log_deviations, centre))))
        error = (2 * n) ** -0.5
        if len(log_deviations) < _FEWEST_TO_POOL or spread > 2.5 * error:
            return replace(self, scale=None)
        if spread > 1.6 * error:
            return replace(self, scale=(centre, spread))
        trimmed = np.clip(log_deviations, centre - 2 * error, centre + 2 * error)
        return replace(self, scale=(float(trimmed.mean()), error))
