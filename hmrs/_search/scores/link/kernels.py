"""The compiled score of one node given its parents, and the choice of parents among candidates.

    score = max over shapes of (log likelihood - the shape's cost)
            - the cost of so many parents - AICc's term - the cost of an unusual noise scale

The likelihood is that of log X_j = theta + sum beta_k g(X_k) + noise, where g is the link's. With
a shape other than Gaussian, only the true direction leaves independent noise (Shimizu and others,
2006), and so it scores higher.
"""

from typing import Any, NamedTuple

import numpy as np

from hmrs._compiled import inner, kernel
from hmrs._families.noise.likelihood import (
    GAUSSIAN_LOSS,
    LIKELIHOOD,
    WEIGHTS,
    WIDTH,
    best_shape,
    fit_shapes,
)
from hmrs._families.noise.shapes import CONSTANTS, CURVED, shape_cost
from hmrs._search.scores.shared import small_sample_cost

from .least_squares import regress, stepwise
from .priors import scale_cost

# Least squares proposes parents at this fraction of their cost, and the likelihood then prunes
# them. A judgement: a lower one costs refits, and a higher one hides parents that only a sharp
# noise shape shows.
PROPOSAL_FRACTION = 0.5
# A parent is not worth refitting without, if it gains this many penalties by least squares, or this
# many by the curvature of the likelihood under the node's noise shape. Both are judgements.
_CERTAIN = 5.0
_CERTAIN_BY_CURVATURE = 2.0
# Not a Python int, for which numba would compile a copy of each function that is given it.
_NONE: Any = np.int64(-1)

FIT = np.dtype([("key", "i8"), ("likelihood", "f8"), ("log_deviation", "f8"), ("weakest", "i8")])
NODE = np.dtype([("tag", "i8"), ("log_spread", "f8"), ("least_width", "f8")])
SETTINGS = np.dtype(
    [
        ("penalty", "f8"),
        ("most_parents", "i8"),
        # Without shapes the noise is Gaussian, and no score needs a pass over the rows.
        ("shapes", "i8"),
        ("scale_centre", "f8"),
        ("scale_spread", "f8"),
    ]
)


class Model(NamedTuple):
    """A table under one link. Square matrices are indexed [node, possible parent]."""

    logs: np.ndarray
    predictors: np.ndarray
    gram: np.ndarray
    products: np.ndarray
    required: np.ndarray
    # Neighbours that the noise shape reveals and least squares would overlook.
    hinted: np.ndarray
    nodes: np.ndarray
    settings: np.ndarray
    # What 0, 1, 2, ... parents cost.
    parent_costs: np.ndarray
    # Each node has its own row, so threads that take different nodes never meet. A new fit
    # overwrites whichever had its slot.
    fits: np.ndarray


@kernel
def choose_parents(
    model: Model, records: np.ndarray, pool: np.ndarray, thread: int, threads: int
) -> None:
    """Answer the search's waiting `records`, for the nodes that fall to this thread."""
    settings = model.settings[0]
    n = model.logs.shape[1]
    least_gain = 2 * PROPOSAL_FRACTION * settings.penalty / n
    most_parents = settings.most_parents
    parents, trial = np.empty(len(model.nodes), np.int32), np.empty(len(model.nodes), np.int32)
    for number in range(len(records)):
        record = records[number]
        node = np.int64(record.node)
        if node % threads != thread:
            continue
        candidates = pool[record.start : record.start + record.count]
        required, hinted = model.required[node], model.hinted[node]
        proposal = stepwise(
            model.gram, model.products[node], candidates, required, least_gain, most_parents
        )
        size = 0
        best = -np.inf
        trial_size = _flip(proposal, _NONE, trial)
        flipped = _NONE
        next_hint = 0
        # Drop the weakest parent while that helps. Then try each hinted candidate in turn.
        while True:
            score, weakest = score_parents(model, node, trial[:trial_size])
            improved = score > best or flipped == _NONE
            if improved:
                best = score
                size = trial_size
                parents, trial = trial, parents
            flipped = weakest if improved and next_hint == 0 else _NONE
            while flipped == _NONE and next_hint < len(candidates) and size < most_parents:
                other = candidates[next_hint]
                next_hint += 1
                if hinted[other] and _flip(parents[:size], other, trial) > size:
                    flipped = other
            if flipped == _NONE:
                break
            trial_size = _flip(parents[:size], flipped, trial)
        record.score = best
        record.count = _flip(parents[:size], _NONE, candidates)


@inner
def _flip(nodes: np.ndarray, flipped: int, result: np.ndarray) -> int:
    """Copy the sorted nodes, adding or removing `flipped`. Return how many that makes."""
    size = 0
    pending = flipped != _NONE
    for k in range(len(nodes)):
        if pending and nodes[k] >= flipped:
            pending = False
            if nodes[k] == flipped:
                continue
            result[size] = flipped
            size += 1
        result[size] = nodes[k]
        size += 1
    if pending:
        result[size] = flipped
    return size + pending


@kernel
def score_parents(model: Model, node: int, parents: np.ndarray) -> tuple[float, int]:
    """Return the penalised log likelihood, and the parent most worth refitting without, if any."""
    settings = model.settings[0]
    n = model.logs.shape[1]
    count = len(parents)
    key = model.nodes[node].tag
    for k in range(count):
        key ^= model.nodes[parents[k]].tag
    fit = model.fits[node, key & (model.fits.shape[1] - 1)]
    if fit.key != key:
        unexplained, slopes, inverse = regress(model.gram, model.products[node], parents)
        fit.key = key
        fit.log_deviation = 0.5 * np.log(unexplained) + model.nodes[node].log_spread
        fit.likelihood = -n * (GAUSSIAN_LOSS + fit.log_deviation)
        # Under Gaussian noise, a parent's gain is known without a refit.
        least_gain = (
            settings.penalty + small_sample_cost(count, n) - small_sample_cost(count - 1, n)
        )
        weights = slopes
        information = n / unexplained
        if settings.shapes and has_room_for_a_shape(unexplained, model.nodes[node].least_width):
            target = model.logs[node]
            least_width = model.nodes[node].least_width
            fits = fit_shapes(target, model.predictors, parents, slopes, least_width)
            shape = best_shape(fits, count + 1)
            fit.likelihood = fits[shape, LIKELIHOOD] - shape_cost(shape, count + 1)
            fit.likelihood -= n * model.nodes[node].log_spread
            weights = fits[shape, WEIGHTS:]
            width = fits[shape, WIDTH]
            information = n * CONSTANTS[shape, CURVED] / (width * width)
        if settings.shapes:
            least_gain *= _CERTAIN_BY_CURVATURE
        fit.weakest = _NONE
        for k in range(count):
            # One over the parent's variance inflation factor.
            tolerance = 1 / max(inverse[k, k], 1.0)
            gain = information * weights[k] * weights[k] * tolerance / 2
            gaussian_gain = n * np.log1p(slopes[k] * slopes[k] * tolerance / unexplained) / 2
            if not settings.shapes:
                gain = gaussian_gain
            doubtful = gain < least_gain and gaussian_gain < _CERTAIN * settings.penalty
            if doubtful and not model.required[node, parents[k]]:
                fit.weakest = parents[k]
                least_gain = gain
    cost = model.parent_costs[count] + small_sample_cost(count, n)
    cost += scale_cost(fit.log_deviation, settings.scale_centre, settings.scale_spread)
    return fit.likelihood - cost, fit.weakest


@inner
def has_room_for_a_shape(unexplained: float, least_width: float) -> bool:
    """Whether a shape of width `least_width` or more could beat a Gaussian of that variance.

    At its optimum, no shape has a higher likelihood than the Gaussian fit of residuals whose
    deviation is the shape's width. So where ties forbid that deviation, no row need be read.
    """
    return unexplained > least_width * least_width
