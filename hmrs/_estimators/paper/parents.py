"""Parent selection of Algorithm 1: ElasticNet, a threshold and a cap."""

import warnings
from collections.abc import Hashable, Sequence

import numpy as np
from sklearn import config_context
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import enet_path

from hmrs._data.knowledge import Constraints
from hmrs._data.moments import Moments
from hmrs._notices import Notice, Option

# As in the paper's released code.
MAX_ITERATIONS = 2000


def elastic_net_weights(
    X: np.ndarray,
    order: np.ndarray,
    allowed: np.ndarray,
    alpha: float,
    l1_ratio: float,
    names: Sequence[Hashable],
) -> tuple[np.ndarray, Moments]:
    """Regress each log column on the allowed earlier columns; [i, j] is i's coefficient for j.

    It minimises |y - Xb|^2 / 2n + alpha * (l1_ratio |b|_1 + (1 - l1_ratio) |b|^2 / 2), as in Zou
    and Hastie (2005). The moments that it returns have the columns in `order`.
    """
    p = len(order)
    predictors = X.T[order]
    targets = np.log(predictors)
    moments = Moments.consume(predictors, targets)
    allowed = allowed[np.ix_(order, order)]
    weights = np.zeros((p, p))
    alphas = np.array([alpha], dtype=float)
    unconverged = []
    with config_context(skip_parameter_validation=True), warnings.catch_warnings():
        # Reported once below, by column name.
        warnings.simplefilter("ignore", ConvergenceWarning)
        for step in range(1, p):
            usable = allowed[:step, step]
            if not usable.any():
                continue
            earlier = slice(step) if usable.all() else np.flatnonzero(usable)
            _, coefficients, _, iterations = enet_path(
                predictors[earlier].T,
                targets[step],
                l1_ratio=l1_ratio,
                alphas=alphas,
                precompute=np.ascontiguousarray(moments.gram[earlier][:, earlier]),
                Xy=moments.products[step, earlier],
                copy_X=False,
                check_input=False,
                return_n_iter=True,
                max_iter=MAX_ITERATIONS,
            )
            weights[order[earlier], order[step]] = coefficients[:, 0]
            if iterations[0] >= MAX_ITERATIONS:
                unconverged.append(names[order[step]])
    if unconverged:
        notice = Notice(
            "not_converged",
            f"ElasticNet stopped at {MAX_ITERATIONS} iterations for the columns {unconverged}, "
            "so their weights are approximate. Raise ",
            Option("enet_alpha"),
            " or put the columns on like scales.",
            level="warning",
        )
        warnings.warn(notice, ConvergenceWarning, stacklevel=3)
    return weights, moments


def keep_strongest(
    weights: np.ndarray,
    thresholds: np.ndarray | float,
    max_parents: int | None,
    constraints: Constraints,
) -> np.ndarray:
    """Mark each column's required parents, then its largest others above the threshold."""
    sizes = np.abs(weights)
    keep = (sizes > thresholds) | constraints.required
    if max_parents is not None:
        sizes[constraints.required] = np.inf
        weaker = np.argsort(-sizes, axis=0, kind="stable")[max_parents:]
        np.put_along_axis(keep, weaker, False, axis=0)
    return keep | constraints.required


def median_sizes(weights: np.ndarray) -> np.ndarray:
    """Return the median absolute non-zero weight of each column, or 0 where it has none."""
    return np.array([np.median(np.abs(w[w != 0])) if w.any() else 0.0 for w in weights.T])


def least_squares_weights(X: np.ndarray, parents: np.ndarray, child: int) -> np.ndarray:
    """Return the unpenalised weights of `parents`, none of them exactly zero."""
    design = X[:, parents] - X[:, parents].mean(axis=0)
    scales = np.abs(design).max(axis=0)
    target = np.log(X[:, child])
    weights = np.linalg.lstsq(design / scales, target - target.mean(), rcond=None)[0] / scales
    # A weight of zero would read as a missing edge.
    return np.where(weights == 0, np.finfo(float).tiny, weights)
