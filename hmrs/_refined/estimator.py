"""The project's own estimator."""

import warnings
from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from hmrs._base import GraphEstimator
from hmrs._families.link.columns import LINKS, Columns, canonical_order
from hmrs._families.link.shapes import SHAPES
from hmrs._inputs.duplicates import DUPLICATE, NEAR_DUPLICATE, similar_pairs
from hmrs._inputs.knowledge import Constraints, PriorKnowledge, resolve_knowledge
from hmrs._inputs.validation import MIN_ROWS_REFINED
from hmrs._search.masks import members
from hmrs._wording import some_of

from .learn import Learned, Parts, learn


class NearDuplicateWarning(UserWarning):
    """Two columns are nearly the same, up to units."""


class RefinedHMRS(GraphEstimator):
    """A likelihood search that starts from the moment-ratio order. It is not the paper's method.

    It fits each variable's noise shape and scale, and has nothing to tune. The graph does not
    depend on the columns' units or order, and is the same on every run.

    Parameters
    ----------
    link : {"auto", "semilog", "loglog"}, default="auto"
        Whether log X_j is linear in its parents' values (the paper's model) or in their
        logarithms (Appendix A). "auto" takes the one that scores higher.
    prior_knowledge : PriorKnowledge or dict, optional
        Tiers, forbidden edges and required edges.

    Attributes
    ----------
    causal_order_ : ndarray of shape (p,)
        Column indices, causes first.
    adjacency_ : ndarray of shape (p, p)
        [i, j] is the weight of the edge i -> j, under `link_`.
    edges_ : DataFrame
        The columns cause, effect and weight.
    link_ : str
        "semilog": a weight is the change in log effect for a unit of the cause.
        "loglog": a weight is an elasticity.
    link_scores_ : dict
        The penalised log likelihood of the log values that each link reached.
    noise_shapes_ : list of str
        For each column: gaussian, bounded, heavy-tailed, right-skewed or left-skewed.
    shared_scale_ : bool
        Whether the columns were found to share one noise scale.
    direction_margins_ : ndarray of shape (p, p)
        For an edge i -> j, the score lost by the best graph found with j before i; NaN elsewhere.
        Below about 3 the data barely decide. It is infinite where prior knowledge does.

    Examples
    --------
    >>> from hmrs import RefinedHMRS, simulate
    >>> RefinedHMRS().fit(simulate(p=10, d=2, n=500, seed=0).X).link_
    'semilog'
    """

    _takes_logarithms = True
    _parts = Parts()

    def __init__(
        self,
        link: str = "auto",
        *,
        prior_knowledge: PriorKnowledge | Mapping[str, Any] | None = None,
    ) -> None:
        self.link = link
        self.prior_knowledge = prior_knowledge

    def fit(self, X: Any, y: None = None) -> Self:
        """Learn the graph of `X`, an array or DataFrame of positive values. `y` is ignored."""
        self._check_settings()
        values = self._read(X)
        if len(values) < MIN_ROWS_REFINED:
            raise ValueError(
                f"X has {len(values)} rows. RefinedHMRS needs {MIN_ROWS_REFINED} or more."
            )
        known = resolve_knowledge(self.prior_knowledge, self.variable_names_)
        columns = Columns(values, canonical_order(values))
        self._check_columns(columns)
        both = np.ix_(columns.order, columns.order)
        constraints = Constraints(known.allowed[both], known.required[both], known.precedes[both])
        links = LINKS if self.link == "auto" else [self.link]
        self._store(learn(columns, links, constraints, self._parts), columns.order)
        return self

    def _check_settings(self) -> None:
        if self.link not in ("auto", *LINKS):
            raise ValueError(f"link must be 'auto', 'semilog' or 'loglog', not {self.link!r}.")

    def _check_columns(self, columns: Columns) -> None:
        names = [self.variable_names_[j] for j in columns.order]
        if flat := [names[j] for j in np.flatnonzero(columns.logs.spreads < 1e-13)]:
            raise ValueError(f"The columns {flat} are constant up to rounding error. Drop them.")

        def pairs(unexplained: float) -> str:
            found = similar_pairs(columns.log_correlations, unexplained)
            return some_of(f"{names[first]!r} and {names[second]!r}" for first, second in found)

        if same := pairs(DUPLICATE):
            raise ValueError(
                f"Columns are duplicates, up to units or a power: {same}. No method can tell "
                "them apart. Drop one of each pair."
            )
        if alike := pairs(NEAR_DUPLICATE):
            warnings.warn(
                f"Columns are nearly duplicates: {alike}. They can trade edges and sway the "
                "choice of link. Consider dropping one of each pair.",
                NearDuplicateWarning,
                stacklevel=3,
            )

    def _store(self, learned: Learned, column: np.ndarray) -> None:
        """Keep the result, with `column[node]` as the user's index of each node."""
        search, scorer, p = learned.search, learned.search.scorer, len(column)
        adjacency = np.zeros((p, p))
        self.noise_shapes_ = [""] * p
        self.direction_margins_ = np.full((p, p), np.nan)
        for node in range(p):
            parents = search.parents(node)
            weights = scorer.weights(node, parents)
            # A weight of zero would read as a missing edge.
            weights[weights == 0] = np.finfo(float).tiny
            adjacency[column[members(parents)], column[node]] = weights
            self.noise_shapes_[column[node]] = SHAPES[scorer.shape(node, parents)].family
            for cause in members(parents):
                margin = max(learned.margins.get((cause, node), 0.0), 0.0)
                self.direction_margins_[column[cause], column[node]] = margin
        self.causal_order_ = column[search.order]
        self.link_ = scorer.link
        self.link_scores_ = learned.link_scores
        self.shared_scale_ = scorer.prior is not None and scorer.prior.scale is not None
        self.adjacency_ = adjacency
