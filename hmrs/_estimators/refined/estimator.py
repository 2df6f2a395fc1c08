"""RefinedHMRS, the estimator for positive tables that follow one link."""

import warnings
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from hmrs._data.duplicates import DUPLICATE, NEAR_DUPLICATE, similar_pairs
from hmrs._data.knowledge import PriorKnowledge, resolve_knowledge
from hmrs._data.ordering import column_order, row_order
from hmrs._data.validation import FEWEST_ROWS
from hmrs._estimators.base import WithMargins
from hmrs._families.noise.shapes import SHAPES
from hmrs._model.causal_model import CausalModel
from hmrs._model.link import LinkFit, link_model
from hmrs._progress import progress
from hmrs._search.scores.link.columns import LINKS, Columns
from hmrs._threads import threads_for
from hmrs._wording import some_of

from .stages import Learned, Parts, learn


class NearDuplicateWarning(UserWarning):
    """Two columns are nearly the same, up to units."""


class RefinedHMRS(WithMargins):
    """A likelihood search over causal orders. It is not the paper's method.

    It fits each variable's noise shape and scale, and has nothing to tune. The graph does not
    depend on the columns' units, nor on the order of the rows or columns, and is the same on every
    run.

    Parameters
    ----------
    link : {"auto", "semilog", "loglog"}, default="auto"
        Whether log X_j is linear in its parents' values (the paper's model) or in their
        logarithms (Appendix A). "auto" takes the one that scores higher.
    prior_knowledge : PriorKnowledge or dict, optional
        Tiers, forbidden edges and required edges.
    n_jobs : int, optional
        The number of threads, or -1 for one on every core. The result is the same for any value.

    Attributes
    ----------
    causal_order_ : ndarray of shape (p,)
        Column indices, causes first.
    adjacency_ : ndarray of shape (p, p)
        [i, j] is the weight of the edge i -> j, under `link_`.
    model_ : CausalModel
        The fitted equations, which answer what-if questions.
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
    outliers_ : DataFrame
        The wrong cells, such as a slipped decimal mark, whose rows were set aside. The columns
        are row (its position, from 0), column (its name) and value.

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
        n_jobs: int | None = None,
    ) -> None:
        self.link = link
        self.prior_knowledge = prior_knowledge
        self.n_jobs = n_jobs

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
        self : RefinedHMRS
            The fitted estimator.

        Raises
        ------
        ValueError
            If `X` has a gap, a value that is not positive, a constant column, two columns that
            are duplicates or fewer than 10 rows.

        Examples
        --------
        >>> from hmrs import RefinedHMRS, simulate
        >>> fit = RefinedHMRS(link="semilog").fit(simulate(p=5, d=1, n=500, seed=0).X)
        >>> fit.edges_.columns.tolist()
        ['cause', 'effect', 'weight']
        """
        self._check_settings()
        values = self._read(X)
        if len(values) < FEWEST_ROWS:
            raise ValueError(f"X has {len(values)} rows. RefinedHMRS needs {FEWEST_ROWS} or more.")
        constraints = resolve_knowledge(self.prior_knowledge, self.variable_names_)
        order = column_order(values, self._ranges_)
        rows = row_order(values[:, j] for j in order)
        constraints = constraints.take(order)
        with threads_for(self.n_jobs) as threads, progress("Correlating the columns") as task:
            columns = Columns(values, order, threads, rows)
            self._check_columns(columns)
            links = LINKS if self.link == "auto" else [self.link]
            learned = learn(columns, links, constraints, self._parts, task)
        # A wide table's correlations take as much memory as the result.
        del columns
        self._store(learned, order, values)
        self._keep_for_checks(values)
        return self

    @property
    def outliers_(self) -> pd.DataFrame:
        """The outliers, as the columns row, column and value."""
        check_is_fitted(self)
        cells = [(row, self.variable_names_[j], value) for row, j, value in self._outliers]
        table = pd.DataFrame(cells, columns=["row", "column", "value"])
        return table.astype({"row": int, "value": float})

    def _model(self) -> CausalModel:
        (lines, means, spreads, rows), column = self._fit_
        nodes = np.argsort(column)
        lines = [lines[node]._replace(parents=column[lines[node].parents]) for node in nodes]
        fit = LinkFit(lines, means[nodes], spreads[nodes], rows)
        return link_model(self, fit, self._ranges_, self._margins_)

    def _check_settings(self) -> None:
        if self.link not in ("auto", *LINKS):
            raise ValueError(f"link must be 'auto', 'semilog' or 'loglog', not {self.link!r}.")

    def _check_columns(self, columns: Columns) -> None:
        names = [self.variable_names_[j] for j in columns.order]
        flat = [names[j] for j in np.flatnonzero(columns.logs.spreads < 1e-13)]
        if flat:
            raise ValueError(f"The columns {flat} are constant up to rounding error. Drop them.")

        # Row by row, since a wide table has no memory to spare for copies of the matrix.
        close = [
            j
            for j, row in enumerate(columns.log_correlations)
            if np.count_nonzero(abs(row) > 0.99) > 1
        ]

        def pairs(unexplained: float) -> str:
            similar = similar_pairs(columns.log_correlations[np.ix_(close, close)], unexplained)
            return some_of(f"{names[close[a]]!r} and {names[close[b]]!r}" for a, b in similar)

        duplicates = pairs(DUPLICATE)
        if duplicates:
            raise ValueError(
                f"Columns are duplicates, up to units or a power: {duplicates}. No method can tell "
                "them apart. Drop one of each pair."
            )
        alike = pairs(NEAR_DUPLICATE)
        if alike:
            warnings.warn(
                f"Columns are nearly duplicates: {alike}. They can trade edges and sway the "
                "choice of link. Consider dropping one of each pair.",
                NearDuplicateWarning,
                stacklevel=3,
            )

    def _store(self, learned: Learned, column: np.ndarray, values: np.ndarray) -> None:
        """Keep the result, with `column[node]` as the user's index of each node."""
        p = len(column)
        adjacency = np.zeros((p, p))
        lines = learned.fit.lines
        spreads = learned.fit.spreads
        for node, line in enumerate(lines):
            weights = line.slopes / spreads[line.parents]
            # A weight of zero would read as a missing edge.
            weights[weights == 0] = np.finfo(float).tiny
            adjacency[column[line.parents], column[node]] = weights
        self.noise_shapes_ = [SHAPES[lines[node].shape].name for node in np.argsort(column)]
        self._margins_ = {
            (int(column[k]), int(column[node])): learned.margins.get((k, node), np.nan)
            for node, line in enumerate(lines)
            for k in line.parents.tolist()
        }
        self._fit_ = learned.fit, column
        self.causal_order_ = column[learned.order]
        self.link_ = learned.link
        self.link_scores_ = learned.link_scores
        self.shared_scale_ = learned.shared_scale
        self._outliers = [
            (row, index, float(values[row, index]))
            for row, index in sorted((row, int(column[node])) for row, node in learned.outliers)
        ]
        self.adjacency_ = adjacency
