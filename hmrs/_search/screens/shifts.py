"""Which variables each experiment moved, before any graph is asked why."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import chdtri

from .means import Means

# The chance of any false edge in a screen whose experiments do nothing.
LEVEL = 0.05
# A shift with so many times the gain of an edge never comes by chance.
BEYOND_DOUBT = 2


@dataclass(frozen=True)
class Shifts:
    """Each condition's mean levels less those of the controls.

    A *gain* is the log likelihood that a shift earns over none, which is half its squared z score.

    Attributes
    ----------
    sizes, variances, null_variances : ndarray of shape (conditions, p)
        The variances are of the conditions' own means, as in `Means`.
    hits : ndarray of shape (conditions, p)
        True for a condition's targets. It has none if it is a control, or they were not measured.
    """

    sizes: np.ndarray
    variances: np.ndarray
    null_variances: np.ndarray
    baseline: np.ndarray
    baseline_variances: np.ndarray
    correlations: np.ndarray
    hits: np.ndarray
    controls: np.ndarray

    @classmethod
    def of(cls, means: Means, hits: np.ndarray, controls: np.ndarray) -> Self:
        """Without controls, the baseline is the median over the conditions that leave it alone."""
        within = means.covariance.diagonal()
        wobble = _wobble(means, controls) * within
        variances, null = means.variances + wobble, means.null_variances + wobble
        if controls.any():
            weights = 1 / variances[controls]
            baseline, doubt = (
                np.average(means.levels[controls], 0, weights),
                1 / weights.sum(axis=0),
            )
        else:
            used = _untargeted(hits)
            baseline = np.nanmedian(np.where(used, means.levels, np.nan), axis=0)
            doubt = np.pi / 2 / (used / variances).sum(axis=0)
        correlations = means.covariance / np.sqrt(np.outer(within, within))
        return cls(
            means.levels - baseline, variances, null, baseline, doubt, correlations, hits, controls
        )

    @cached_property
    def targets(self) -> np.ndarray:
        return np.asarray(self.hits.any(axis=0))

    @property
    def untargeted(self) -> np.ndarray:
        return _untargeted(self.hits)

    @cached_property
    def bar(self) -> float:
        """The gain that an edge must earn: Bonferroni's, over all experiments and variables."""
        experiments = max(self.hits.any(axis=1).sum(), self.targets.sum(), 1)
        return float(chdtri(1, LEVEL / experiments / max(len(self.targets) - 1, 1)) / 2)

    @cached_property
    def condition_gains(self) -> np.ndarray:
        return self.sizes**2 / (self.null_variances + self.baseline_variances) / 2

    @cached_property
    def gains(self) -> np.ndarray:
        """[target, variable], of the target's conditions together or of the best one alone.

        Those that have other targets too count only for a target that has no others.
        """
        gains = np.zeros((len(self.targets),) * 2)
        for target in np.flatnonzero(self.targets):
            own = self.hits[:, target] & (self._single if self._tried_alone[target] else True)
            weights = 1 / self.null_variances[own]
            pooled = np.average(self.sizes[own], 0, weights)
            together = pooled**2 / (1 / weights.sum(axis=0) + self.baseline_variances) / 2
            gains[target] = np.maximum(together, self.condition_gains[own].max(axis=0))
        return gains

    @cached_property
    def moved(self) -> np.ndarray:
        """Whether each variable is a target whose own level its experiments changed."""
        return self.gains.diagonal() > self.bar

    @cached_property
    def stirred(self) -> np.ndarray:
        """Whether each variable is a target that moved, or no target and clearly shifted by one."""
        return np.where(self.targets, self.moved, (self.gains > self.bar).any(axis=0))

    @cached_property
    def shown(self) -> np.ndarray:
        """[target, variable]: whether experiments on the one alone clearly shift the other."""
        others = ~np.eye(len(self.targets), dtype=bool)
        return np.asarray((self.gains > self.bar) & self._tried_alone[:, None] & others)

    @cached_property
    def certain(self) -> np.ndarray:
        """Those of the `shown` that any graph must account for."""
        return np.asarray(self.shown & (self.gains > BEYOND_DOUBT * self.bar))

    def both_ways(self) -> list[tuple[int, int]]:
        """Return the pairs of which each shifts the other."""
        return [(a, b) for a, b in np.argwhere(np.triu(self.shown & self.shown.T)).tolist()]

    @cached_property
    def _single(self) -> np.ndarray:
        return np.asarray(self.hits.sum(axis=1) == 1)

    @cached_property
    def _tried_alone(self) -> np.ndarray:
        return np.asarray(self.hits[self._single].any(axis=0))


def _untargeted(hits: np.ndarray) -> np.ndarray:
    """Mark the conditions that leave each variable alone or, if none does, all of them."""
    return np.asarray(~hits | hits.all(axis=0))


def _wobble(means: Means, controls: np.ndarray) -> float:
    """Return the variance between conditions that nothing acted on, over that within them.

    Wells, days and guides differ by more than their cells' number explains. Several controls show
    by how much: the median of their squared differences, over that of a chi-squared variable.
    """
    levels, variances = means.levels[controls], means.variances[controls]
    if len(levels) < 2:
        return 0.0
    excess = np.diff(levels, axis=0) ** 2 / chdtri(1, 0.5) - variances[1:] - variances[:-1]
    return max(float(np.median(excess / 2 / means.covariance.diagonal())), 0.0)
