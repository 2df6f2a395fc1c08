"""Variables with few values, such as a sex or a cell's phase, as causes in a screen.

No experiment moves such a variable at will. But the rows of one category differ from those of the
first in every variable, and the graph must carry that *contrast* as it carries an experiment's
shifts. As a difference of means, it is not flattened by noise in measuring. It was not assigned at
random, so it cannot decide a direction, and the equations of the variable's causes need not fit it.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hmrs._data.knowledge import Constraints
from hmrs._graphs.cycles import reachable

from .means import Means
from .shifts import Shifts

# The log likelihood ratio from which a target counts as a cause. It is that of two standard errors,
# which is a judgement: a cause that is missed gives a reversed edge, and a false one loses edges.
_LEAST_EVIDENCE = 2.0


def with_contrasts(
    shifts: Shifts, means: Means, constraints: Constraints, blocks: Sequence[np.ndarray]
) -> tuple[Shifts, Constraints]:
    """Add a condition for each indicator, and put each block's causes before it.

    A block holds the indicators of one variable. `constraints.precedes` has the order that the
    experiments give among the other variables.
    """
    if not blocks:
        return shifts, constraints
    constraints = _after_their_causes(shifts, means, constraints, blocks)
    sizes, variances = map(np.vstack, zip(*(_contrasts(means, b) for b in blocks), strict=True))
    indicators = np.concatenate(blocks)
    extended = replace(
        shifts,
        sizes=np.vstack([shifts.sizes, sizes]),
        variances=np.vstack([shifts.variances, variances]),
        null_variances=np.vstack([shifts.null_variances, variances]),
        hits=np.vstack([shifts.hits, indicators[:, None] == np.arange(sizes.shape[1])]),
        controls=np.r_[shifts.controls, np.zeros(len(indicators), bool)],
        contrasts=len(indicators),
    )
    return extended, constraints


def without_contrasts(shifts: Shifts) -> Shifts:
    by_condition = ("sizes", "variances", "null_variances", "hits", "controls")
    kept = {name: getattr(shifts, name)[shifts.from_baseline] for name in by_condition}
    return replace(shifts, **kept, contrasts=0)


def _contrasts(means: Means, block: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Regress every variable on the indicators, within conditions. Return slopes and variances."""
    covariance, observed = means.covariance, means.observed_fractions
    inverse = np.linalg.pinv(covariance[np.ix_(block, block)], 1e-9, hermitian=True)
    # `covariance` counts a gap as no correlation, which is undone.
    both_observed = observed[block[0]] * observed
    both_observed[block] = 1
    slopes = inverse @ covariance[block] / np.sqrt(both_observed)
    explained = (slopes * (covariance[np.ix_(block, block)] @ slopes)).sum(axis=0)
    unexplained = np.maximum(covariance.diagonal() - explained, 1e-6 * covariance.diagonal())
    rows = means.degrees_of_freedom * both_observed
    return slopes, np.maximum(np.outer(inverse.diagonal(), unexplained / rows), 1e-300)


def _after_their_causes(
    shifts: Shifts, means: Means, constraints: Constraints, blocks: Sequence[np.ndarray]
) -> Constraints:
    """Place each block after the targets that move it, and bar edges from any other target.

    Of two blocks, the one with fewer such causes comes first, unless the order is known.
    """
    allowed, precedes = constraints.allowed.copy(), constraints.precedes.copy()

    def place(earlier: np.ndarray, later: np.ndarray) -> None:
        pairs, reverse = np.ix_(earlier, later), np.ix_(later, earlier)
        if not reachable(precedes)[reverse].any():
            precedes[pairs] = True

    for block in blocks:
        for target in np.flatnonzero(_moves_indicators(shifts, means, block)):
            if allowed[target, block].all():
                place(np.array([target]), block)
        precedes[:, block] = precedes[:, block].any(axis=1, keepdims=True)
    ancestors = reachable(precedes).sum(axis=0)
    by_depth = sorted(blocks, key=lambda block: ancestors[block[0]])
    for place_in_order, earlier in enumerate(by_depth):
        for later in by_depth[place_in_order + 1 :]:
            if allowed[earlier[0], later[0]] and ancestors[earlier[0]] <= ancestors[later[0]]:
                place(earlier, later)
    upstream = reachable(precedes)
    for block in blocks:
        allowed[np.ix_(block, upstream[:, block[0]])] = False
        allowed[np.ix_(shifts.targets & ~upstream[:, block[0]], block)] = False
    return replace(constraints, allowed=allowed | constraints.required, precedes=precedes)


def _moves_indicators(shifts: Shifts, means: Means, block: np.ndarray) -> np.ndarray:
    """Mark the targets whose experiments move the block as their correlation with it predicts.

    If t is a cause, an indicator shifts by about cov(t, indicator) / var(t) times the shift of t,
    and likewise for each cause of t. If t is an effect, it does not shift.
    """
    log_ratios = np.zeros(len(shifts.targets))
    for target in np.flatnonzero(shifts.moved):
        conditions = shifts.hits[:, target]
        slopes = means.covariance[target, block] / means.covariance[target, target]
        predicted = np.outer(shifts.sizes[conditions, target], slopes)
        measured = shifts.sizes[conditions][:, block]
        variances = shifts.null_variances[conditions][:, block] + shifts.baseline_variances[block]
        log_ratios[target] = np.sum((measured**2 - (measured - predicted) ** 2) / variances) / 2
    against_its_causes = np.minimum(log_ratios, 0) @ reachable(shifts.clear)
    is_likely = log_ratios + against_its_causes > _LEAST_EVIDENCE
    return np.asarray(is_likely | shifts.clear[:, block].any(axis=1))
