"""The paper's estimator."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from hmrs._data.knowledge import Constraints, PriorKnowledge, resolve_knowledge
from hmrs._data.validation import refuse_cells
from hmrs._estimators.base import ModelEstimator
from hmrs._notices import Message, Notice, Option

from .ordering import moment_ratio_order
from .parents import (
    elastic_net_weights,
    keep_strongest,
    least_squares_weights,
    median_sizes,
)

if TYPE_CHECKING:
    from hmrs._model.causal_model import CausalModel

# The range that Appendix E recommends.
_CV_ALPHAS = (0.01, 0.03, 0.1, 0.3, 1.0)
# ElasticNet sums squares of raw values, which must not overflow.
_LARGEST_VALUE = 1e140


class EmptyGraphWarning(UserWarning):
    """The threshold removed every non-zero coefficient."""


class HMRS(ModelEstimator):
    """Hybrid Moment-Ratio Scoring: Algorithm 1 of Zhao (CLeaR 2026).

    Learns a DAG under log X_j = theta_j + sum_k beta_kj X_k + eps_j. It first orders the variables,
    each time placing the one with the smallest moment ratio mean(X_j^2) / mean(mu_j^2), where log
    mu_j is a ridge regression of log X_j on those already placed. ElasticNet then chooses each
    variable's parents among the earlier ones.

    Parameters
    ----------
    ridge_alpha : float, "cv" or list of floats, default=0.1
        The ridge penalty of the ordering, on scikit-learn's scale. With a list, each regression
        takes the value with the least leave-one-out error; "cv" is a list from 0.01 to 1.
    enet_alpha : float, default=0.01
        The ElasticNet penalty of parent selection.
    l1_ratio : float, default=0.9
        The lasso's fraction of that penalty.
    threshold : float, default=0.05
        A parent's absolute coefficient must exceed this. It depends on the columns' units.
    max_parents : int or None, default=2
        The most parents of a variable, or None for no cap. Required edges may exceed it.
    threshold_mode : {"absolute", "median"}, default="absolute"
        With "median", `threshold` is a fraction of each regression's median non-zero coefficient.
    select : {"smallest", "largest"}, default="smallest"
        The ratio that wins a step. "largest" is a sensitivity check and not the paper's method.
    prior_knowledge : PriorKnowledge or dict, optional
        Tiers, forbidden edges and required edges. A variable with a required parent gets
        least-squares weights, since ElasticNet may shrink that parent to zero.

    Attributes
    ----------
    causal_order_ : ndarray of shape (p,)
        Column indices, causes first.
    adjacency_ : ndarray of shape (p, p)
        [i, j] is the weight of the edge i -> j.
    model_ : CausalModel
        The equations with these weights and Gaussian noise. The algorithm does not weigh
        directions, so only prior knowledge decides one there.
    edges_ : DataFrame
        The columns cause, effect and weight.
    moment_ratios_, log_moment_ratios_ : ndarray of shape (p, p)
        [step, column] is the column's ratio at that step, or NaN once it is placed.
        The logarithms stay finite where a ratio is beyond the range of floats.
    ridge_alphas_ : ndarray of shape (p, p)
        The penalty behind each ratio; NaN where there was no regression.
    link_ : str
        Always "semilog": weights multiply the causes' raw values.

    Examples
    --------
    >>> from hmrs import HMRS, simulate
    >>> data = simulate(p=5, d=1, n=500, seed=0)
    >>> HMRS().fit(data.X).edges_.columns.tolist()
    ['cause', 'effect', 'weight']
    """

    _takes_logarithms = True

    def __init__(
        self,
        ridge_alpha: float | str | Sequence[float] = 0.1,
        enet_alpha: float = 0.01,
        l1_ratio: float = 0.9,
        threshold: float = 0.05,
        max_parents: int | None = 2,
        *,
        threshold_mode: str = "absolute",
        select: str = "smallest",
        prior_knowledge: PriorKnowledge | Mapping[str, Any] | None = None,
    ) -> None:
        self.ridge_alpha = ridge_alpha
        self.enet_alpha = enet_alpha
        self.l1_ratio = l1_ratio
        self.threshold = threshold
        self.max_parents = max_parents
        self.threshold_mode = threshold_mode
        self.select = select
        self.prior_knowledge = prior_knowledge

    def fit(self, X: Any, y: None = None) -> Self:
        """Learn the graph of a table.

        Parameters
        ----------
        X : array-like or DataFrame of shape (n, p)
            Positive values without gaps, a column for each variable.
        y : None
            Ignored. It is here for scikit-learn's conventions.

        Returns
        -------
        self : HMRS
            The fitted estimator.

        Raises
        ------
        ValueError
            If a setting is out of range, or `X` has a gap, a value that is not positive, a
            constant column or fewer than 3 rows.

        Examples
        --------
        >>> from hmrs import HMRS, simulate
        >>> fit = HMRS(max_parents=1).fit(simulate(p=5, d=1, n=500, seed=0).X)
        >>> fit.adjacency_.shape
        (5, 5)
        """
        self._check_settings()
        values = self._read(X)
        names = self.variable_names_
        if values.max() > _LARGEST_VALUE:
            remedy = Message(
                "H-MRS squares raw values: use larger units, or use ",
                Option("estimator", "RefinedHMRS"),
                ".",
            )
            refuse_cells(values > _LARGEST_VALUE, names, f"values above {_LARGEST_VALUE}", remedy)
        constraints = resolve_knowledge(self.prior_knowledge, names)
        self.causal_order_, self.log_moment_ratios_, self.ridge_alphas_ = moment_ratio_order(
            values, self._ridge_grid(), constraints.precedes, largest=self.select == "largest"
        )
        with np.errstate(over="ignore", under="ignore"):
            self.moment_ratios_ = np.exp(self.log_moment_ratios_)
        weights, self._fit_ = elastic_net_weights(
            values, self.causal_order_, constraints.allowed, self.enet_alpha, self.l1_ratio, names
        )
        self.link_ = "semilog"
        self._allowed_ = constraints.allowed
        self.adjacency_ = self._prune(values, weights, constraints)
        self._keep_for_checks(values)
        return self

    def _placed_log_ratios(self) -> tuple[float, ...]:
        """Return the log of each column's moment ratio at the step that placed it."""
        steps = np.argsort(self.causal_order_)
        return tuple(self.log_moment_ratios_[steps, np.arange(len(steps))].tolist())

    def _model(self) -> "CausalModel":
        # Imported here, since loading numba takes a second.
        from hmrs._model.link import link_model, with_given_weights

        fit = with_given_weights(self._fit_.take(np.argsort(self.causal_order_)), self.adjacency_)
        model = link_model(self, fit, self._ranges_, np.where(self._allowed_.T, np.nan, np.inf))
        return replace(model, log_moment_ratios=self._placed_log_ratios())

    def _prune(self, X: np.ndarray, weights: np.ndarray, constraints: Constraints) -> np.ndarray:
        unit = median_sizes(weights) if self.threshold_mode == "median" else 1.0
        thresholds = self.threshold * unit
        if weights.any() and not (np.abs(weights) > thresholds).any():
            notice = Notice(
                "empty_graph",
                f"threshold={self.threshold} removed every non-zero coefficient (the largest is "
                f"{np.abs(weights).max():.3g}). Coefficients depend on units: lower ",
                Option("threshold"),
                ", set ",
                Option("threshold_mode", "median"),
                ", or use ",
                Option("estimator", "RefinedHMRS"),
                ".",
                level="warning",
            )
            warnings.warn(notice, EmptyGraphWarning, stacklevel=3)
        keep = keep_strongest(weights, thresholds, self.max_parents, constraints)
        adjacency = np.where(keep, weights, 0.0)
        for child in np.flatnonzero(constraints.required.any(axis=0)):
            parents = np.flatnonzero(keep[:, child])
            adjacency[parents, child] = least_squares_weights(X, parents, int(child))
        return adjacency

    def _ridge_grid(self) -> Sequence[Any]:
        if isinstance(self.ridge_alpha, str) and self.ridge_alpha == "cv":
            return _CV_ALPHAS
        return np.ravel(np.asarray(self.ridge_alpha, dtype=object)).tolist()

    def _check_settings(self) -> None:
        def within(value: Any, high: float = np.finfo(float).max) -> bool:
            return isinstance(value, Real) and 0 <= float(value) <= high

        alphas = self._ridge_grid()
        cap = self.max_parents
        for name, valid, expected in (
            ("ridge_alpha", alphas and all(map(within, alphas)), ">= 0, a list of such, or 'cv'"),
            ("enet_alpha", within(self.enet_alpha) and self.enet_alpha > 0, "a number above 0"),
            ("l1_ratio", within(self.l1_ratio, 1), "a number from 0 to 1"),
            ("threshold", within(self.threshold), "a number >= 0"),
            (
                "max_parents",
                cap is None or (isinstance(cap, Integral) and cap >= 1),
                "a whole number >= 1, or None (null in a config)",
            ),
            (
                "threshold_mode",
                self.threshold_mode in ("absolute", "median"),
                "'absolute' or 'median'",
            ),
            ("select", self.select in ("smallest", "largest"), "'smallest' or 'largest'"),
        ):
            if not valid:
                raise ValueError(f"{name} must be {expected}, not {getattr(self, name)!r}.")
