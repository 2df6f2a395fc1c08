"""Which variables each experiment moved, before any graph is asked why."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import chdtri

from .means import Means

# The chance of any false edge in a screen whose experiments do nothing.
ALPHA = 0.05
# A shift with so many times the gain of an edge never comes by chance: a judgement. The chance of
# one is about the square of that of a false edge in a single test.
BEYOND_DOUBT = 2


@dataclass(frozen=True)
class Shifts:
    """Each condition's mean latent values less those of the controls.

    A *gain* is the log likelihood that a shift earns over none, which is half its squared z score.

    Attributes
    ----------
    sizes, variances, null_variances : ndarray of shape (conditions, p)
        The variances are of the conditions' means alone, as in `Means`.
    hits : ndarray of shape (conditions, p)
        True for a condition's targets. It has none if it is a control, or they were not measured.
    contrasts : int
        So many of the last conditions are no experiments, but differences between the categories
        of a variable. See `contrasts.py`.
    """

    sizes: np.ndarray
    variances: np.ndarray
    null_variances: np.ndarray
    baseline: np.ndarray
    baseline_variances: np.ndarray
    correlations: np.ndarray
    hits: np.ndarray
    controls: np.ndarray
    contrasts: int = 0

    @classmethod
    def of(cls, means: Means, hits: np.ndarray, controls: np.ndarray) -> Self:
        """Without controls, the baseline is the median over the conditions that leave it alone."""
        within = means.covariance.diagonal()
        between = _variance_between_controls(means, controls) * within
        variances, null_variances = means.variances + between, means.null_variances + between
        if controls.any():
            precisions = 1 / variances[controls]
            baseline = np.average(means.latent[controls], 0, precisions)
            baseline_variances = 1 / precisions.sum(axis=0)
        else:
            used = _untargeted(hits)
            baseline = np.nanmedian(np.where(used, means.latent, np.nan), axis=0)
            baseline_variances = np.pi / 2 / (used / variances).sum(axis=0)
        return cls(
            sizes=means.latent - baseline,
            variances=variances,
            null_variances=null_variances,
            baseline=baseline,
            baseline_variances=baseline_variances,
            correlations=means.covariance / np.sqrt(np.outer(within, within)),
            hits=hits,
            controls=controls,
        )

    @cached_property
    def targets(self) -> np.ndarray:
        return np.asarray(self.hits.any(axis=0))

    @property
    def untargeted(self) -> np.ndarray:
        return _untargeted(self.hits)

    @cached_property
    def from_baseline(self) -> np.ndarray:
        """Mark the conditions whose shifts are from the baseline, which are all but contrasts."""
        return np.arange(len(self.hits)) < len(self.hits) - self.contrasts

    @cached_property
    def threshold(self) -> float:
        """The gain that an edge must earn: Bonferroni's, over all experiments and variables."""
        experiments = max(self.hits.any(axis=1).sum(), self.targets.sum(), 1)
        return float(chdtri(1, ALPHA / experiments / max(len(self.targets) - 1, 1)) / 2)

    @cached_property
    def condition_gains(self) -> np.ndarray:
        of_baseline = np.outer(self.from_baseline, self.baseline_variances)
        return self.sizes**2 / (self.null_variances + of_baseline) / 2

    @cached_property
    def gains(self) -> np.ndarray:
        """[target, variable], of the target's conditions together or of the best one alone.

        Those that have other targets too count only for a target that has no others.
        """
        gains = np.zeros((len(self.targets),) * 2)
        for target in np.flatnonzero(self.targets):
            conditions = self.hits[:, target]
            if self._tried_alone[target]:
                conditions = conditions & self._single
            precisions = 1 / self.null_variances[conditions]
            pooled = np.average(self.sizes[conditions], 0, precisions)
            together = pooled**2 / (1 / precisions.sum(axis=0) + self.baseline_variances) / 2
            gains[target] = np.maximum(together, self.condition_gains[conditions].max(axis=0))
        return gains

    @cached_property
    def moved(self) -> np.ndarray:
        """Whether each variable is a target whose mean its experiments changed."""
        return self.gains.diagonal() > self.threshold

    @cached_property
    def instrumented(self) -> np.ndarray:
        """Whether each variable is a target that moved, or no target and clearly shifted by one."""
        return np.where(self.targets, self.moved, (self.gains > self.threshold).any(axis=0))

    @cached_property
    def clear(self) -> np.ndarray:
        """[target, variable]: whether experiments on the one alone clearly shift the other."""
        others = ~np.eye(len(self.targets), dtype=bool)
        experimented = self.hits[self._single & self.from_baseline].any(axis=0)
        return np.asarray((self.gains > self.threshold) & experimented[:, None] & others)

    @cached_property
    def certain(self) -> np.ndarray:
        """Those of the `clear` that any graph must account for."""
        return np.asarray(self.clear & (self.gains > BEYOND_DOUBT * self.threshold))

    def both_ways(self) -> list[tuple[int, int]]:
        """Return the pairs of which each shifts the other."""
        return [(a, b) for a, b in np.argwhere(np.triu(self.clear & self.clear.T)).tolist()]

    @cached_property
    def _single(self) -> np.ndarray:
        return np.asarray(self.hits.sum(axis=1) == 1)

    @cached_property
    def _tried_alone(self) -> np.ndarray:
        return np.asarray(self.hits[self._single].any(axis=0))


def _untargeted(hits: np.ndarray) -> np.ndarray:
    """Mark the conditions that leave each variable alone or, if none does, all of them."""
    return np.asarray(~hits | hits.all(axis=0))


def _variance_between_controls(means: Means, controls: np.ndarray) -> float:
    """Return the variance between conditions that nothing acted on, over that within them.

    Wells, days and guides differ by more than their cells' number explains. Several controls show
    by how much: the median of their squared differences, over that of a chi-squared variable.
    """
    latent, variances = means.latent[controls], means.variances[controls]
    if len(latent) < 2:
        return 0.0
    excess = np.diff(latent, axis=0) ** 2 / chdtri(1, 0.5) - variances[1:] - variances[:-1]
    return max(float(np.median(excess / 2 / means.covariance.diagonal())), 0.0)
