"""The estimator for real tables."""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from hmrs._checks.model_and_table import model_and_table, table_key
from hmrs._data.categories import text_categories, with_codes
from hmrs._data.knowledge import PriorKnowledge
from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._data.validation import FEWEST_ROWS
from hmrs._equations.imputation import fill_gaussian
from hmrs._estimators.base import WithMargins
from hmrs._model.causal_model import CausalModel
from hmrs._pipeline.combinations import LIMITS
from hmrs._pipeline.design import Design
from hmrs._pipeline.learners.vote import VOTE_DOUBT
from hmrs._pipeline.options import Options
from hmrs._pipeline.plan import plan
from hmrs._pipeline.resampling import graph_of_a_resample
from hmrs._pipeline.result import Result
from hmrs._progress import progress
from hmrs._threads import threads_for

if TYPE_CHECKING:
    import networkx as nx


class AdaptiveHMRS(WithMargins):
    """Learns a DAG from a table as it was measured, with the simplest model that fits it.

    It tries one link for all variables (`RefinedHMRS`), then a form for each variable, and where
    neither fits it takes a vote among fits under different assumptions. In a screen, the
    experiments decide instead. The table may have zeros, counts, signed and binary columns, NaN for
    gaps, and hidden factors. The result does not depend on the columns' units or order, on the
    order of independent rows or on `n_jobs`, and is the same on every run.

    Parameters
    ----------
    prior_knowledge : PriorKnowledge or dict, optional
        Tiers, forbidden edges and required edges.
    kinds : dict or str, optional
        The kind of some columns, or one kind for all: "positive", "signed", "binary", "count",
        "hurdle" (true zeros), "censored" (0, or the smallest value, means below a limit),
        "categorical", "ordinal" or "proportion" (above 0 and below 1). The last three are used only
        when named. Categorical and ordinal columns may hold text.
    n_jobs : int, optional
        How many cores to use. -1 is every core.
    hidden : "auto" or int, default="auto"
        The number of hidden factors, such as a size, to fit together with the graph. "auto"
        chooses it, and often finds none. With 0, no direction is tested against one either.
    max_lag : "auto" or int, default="auto"
        With `time`, how many steps back a cause may lie. "auto" chooses up to 12.
    period : "auto", float or None, default="auto"
        With `time`, the length of a season in steps. "auto" seeks one, and None allows none.
    feedback : bool, default=False
        Whether to allow cycles at equilibrium. It needs experiments on known targets.

    Attributes
    ----------
    model_ : CausalModel
        The fitted equations, which answer what-if questions.
    causal_order_ : ndarray of shape (p,)
        Column indices, causes first.
    adjacency_ : ndarray of shape (p, p)
        [i, j] is the weight of the edge i -> j within a row. It is a DAG unless `feedback`, so read
        it with `decided_`.
    lagged_adjacency_ : ndarray of shape (lags + 1, p, p)
        [lag, cause, effect], from lag 0. A variable's own memory is on the diagonals.
    edges_ : DataFrame
        The columns cause, effect, weight, support, agreement, decided, lag and evidence. `support`
        is how firmly the pair is joined, and `agreement` how firmly it points this way, both from
        0 to 1. `evidence` is what decides the direction: "prior", "time", "experiment",
        "collider", "shape" or "none". `lag` is 0 for an edge within a row.
    hidden_ : DataFrame
        A row for each variable and a column for each factor: the change in the variable's
        logarithm for one standard deviation of the factor.
    decided_ : ndarray of shape (p, p)
        True for the edges whose direction the data or prior knowledge decide. A pair that is
        joined only at a lag is decided, by time.
    weight_units_ : dict
        For each (cause, effect), the two scales on which the weight is an average slope: "log",
        "raw" or "logit". A cause's is "experiment" where the weight is the shift under one.
    step_ : str
        Which step answered: "link", "forms", "vote" or "experiments".
    link_, refined_ : str and RefinedHMRS, or None
        The link and its fit, if that step answered.
    kinds_ : dict
        Each column's kind.
    targets_ : dict
        For each condition, the columns that it intervened on, as given or as found.
    outliers_ : DataFrame
        The row, column and value of each cell that was set aside.
    direction_margins_ : ndarray of shape (p, p)
        As for `RefinedHMRS`. A vote has none.
    equations_ : list
        Each column's fitted equation. Its `form` describes it in words.
    notices_ : list of str
        What it chose and assumed. Where two features do not go together, `fit` warns too.

    Examples
    --------
    >>> from hmrs import AdaptiveHMRS, simulate
    >>> AdaptiveHMRS().fit(simulate(p=6, d=2, n=500, protocol="counts").X).step_
    'forms'
    """

    equations_: list[Any]
    # For each binary column that was text in a file, the words for its lower and higher value.
    _binary_words: Mapping[Hashable, tuple[str, str]] | None = None

    def __init__(
        self,
        prior_knowledge: PriorKnowledge | Mapping[str, Any] | None = None,
        kinds: Mapping[Hashable, str] | str | None = None,
        n_jobs: int | None = None,
        *,
        hidden: int | str = "auto",
        max_lag: int | str = "auto",
        period: float | str | None = "auto",
        feedback: bool = False,
    ) -> None:
        self.prior_knowledge = prior_knowledge
        self.kinds = kinds
        self.n_jobs = n_jobs
        self.hidden = hidden
        self.max_lag = max_lag
        self.period = period
        self.feedback = feedback

    def fit(
        self,
        X: Any,
        y: None = None,
        *,
        conditions: Any = None,
        targets: Mapping[Hashable, Sequence[Hashable]] | None = None,
        sizes: Any = None,
        time: Any = None,
        units: Any = None,
        controls: Any = None,
        weights: Any = None,
    ) -> Self:
        """Learn the graph of `X`, and fit its equations.

        Parameters
        ----------
        X : array, DataFrame, sparse matrix or AnnData of shape (n, p)
            A row for each sample, and a column for each variable. NaN is a gap.
        y : None
            Ignored. It is there for scikit-learn.
        conditions : array or DataFrame with n rows, optional
            Each row's batch, site or experiment. The later columns of a table are batches.
        targets : dict, optional
            For a condition's label, the columns that its experiment acted on. Without it, a label
            that names a column is its target, and failing that the targets are sought.
        sizes : array of shape (n,), optional
            Each row's size, such as a library's depth, to which its counts are proportional.
        time : array of shape (n,), optional
            Each row's date or number. The rows may then come in any order.
        units : array of shape (n,), optional
            With `time`, each row's subject, firm or run.
        controls : list of labels, optional
            The conditions to compare with, beside usual ones such as "control" or "NT".
        weights : array of shape (n,), optional
            Survey weights, on any scale.

        Returns
        -------
        self

        Examples
        --------
        >>> from hmrs import AdaptiveHMRS, simulate
        >>> data = simulate(p=4, d=1, n=300, protocol="lagged")
        >>> AdaptiveHMRS().fit(data.X, time=data.time).lagged_adjacency_.shape[1:]
        (4, 4)
        """
        if y is not None:
            warnings.warn("y is ignored. To label the rows, pass conditions=...", stacklevel=2)
        labels = text_categories(X, self.kinds)
        values = self._read(with_codes(X, labels), positive=False, gaps=True)
        self._level_labels_ = labels
        if len(values) < FEWEST_ROWS:
            raise ValueError(f"X has {len(values)} rows. AdaptiveHMRS needs {FEWEST_ROWS} or more.")
        names = self.variable_names_
        roles = RowRoles.read(
            len(values), conditions, sizes, targets, names, time, units, controls, weights
        )
        if roles.labels or roles.typical_size or time is not None or weights is not None:
            # So that the checks, the effects and the bootstrap need not be told them again.
            self._roles_ = {table_key(values): roles}
        with threads_for(self.n_jobs), progress("Reading the columns") as display:
            design = self._design(values, roles, targets_given=targets is not None)
            design, graph = plan(design).run(design, partial(setattr, display, "label"))
            display.label = "Weighing each direction"
            self._store_result(design, graph.finish(design))
        self._keep_for_checks(values)
        for limit in LIMITS:
            if limit.level == "warning" and limit.text in self.notices_:
                warnings.warn(limit.text, stacklevel=2)
        return self

    @property
    def edges_(self) -> pd.DataFrame:
        """The edges between different variables, with how firm each is and what directs it."""
        check_is_fitted(self)
        names = self.variable_names_
        types = {"weight": float, "support": float, "agreement": float, "decided": bool, "lag": int}
        rows = [
            (names[e.cause], names[e.effect], *(getattr(e, key) for key in types), e.evidence)
            for e in self._edges_
            if e.cause != e.effect
        ]
        return pd.DataFrame(rows, columns=["cause", "effect", *types, "evidence"]).astype(types)

    @property
    def lagged_adjacency_(self) -> np.ndarray:
        """[lag, cause, effect], from lag 0. A variable's own memory is on the diagonals."""
        check_is_fitted(self)
        return getattr(self, "_lagged_", self.adjacency_[None])

    def to_networkx(self) -> "nx.DiGraph":
        """Return the graph for networkx.

        Returns
        -------
        networkx.DiGraph
            Each edge has its `weight`. In a series, that is the sum over its `lags`.

        Examples
        --------
        >>> from hmrs import AdaptiveHMRS, simulate
        >>> len(AdaptiveHMRS().fit(simulate(p=4, d=1, n=200).X).to_networkx())
        4
        """
        graph = super().to_networkx()
        if len(self.lagged_adjacency_) > 1:
            for (cause, effect), lags in self.edges_.groupby(["cause", "effect"], sort=False):
                graph.add_edge(cause, effect, weight=lags.weight.sum(), lags=lags.lag.tolist())
        return graph

    @property
    def hidden_(self) -> pd.DataFrame:
        """The loadings, with a row for each variable and a column for each factor."""
        check_is_fitted(self)
        if not hasattr(self, "_fit_"):
            return pd.DataFrame(index=self.variable_names_)
        return self._unchecked_model_.loadings

    def table(self, X: Any, conditions: Any = None, sizes: Any = None) -> Table:
        """Return the fitted table as the equations read it, with the open cells filled in.

        Parameters
        ----------
        X : array or DataFrame
            The table of the fit, or other rows with its columns.
        conditions, sizes : optional
            As for `fit`. Only other rows need them.

        Returns
        -------
        Table
            Its `values` are complete, and `observed` marks the cells that were not drawn.

        Examples
        --------
        >>> from hmrs import AdaptiveHMRS, simulate
        >>> X = simulate(p=4, d=1, n=300, protocol="missing").X
        >>> AdaptiveHMRS().fit(X).table(X).values.shape
        (300, 4)
        """
        _, table = model_and_table(
            self, X, whole=True, checked=False, conditions=conditions, sizes=sizes
        )
        if np.isnan(table.values).any():
            # A screen's equations are of means, and so leave the cells of single rows open.
            table = fill_gaussian(table, np.random.default_rng(0))
        return table.in_given_order()

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _design(self, values: np.ndarray, roles: RowRoles, targets_given: bool = True) -> Design:
        options = Options.of(self, targets_given)
        text = self._level_labels_, self._binary_words
        return Design.of(values, self._ranges_, self.variable_names_, roles, options, *text)

    def _resampled_edges(
        self, values: np.ndarray, roles: RowRoles, rng: np.random.Generator
    ) -> np.ndarray:
        return graph_of_a_resample(self._design(values, roles), self._fit_["timing"], rng)

    def _store_result(self, design: Design, result: Result) -> None:
        names, notices = self.variable_names_, [*design.notices, *result.notices]
        notes = tuple(notice for notice in notices if notice.level == "note")
        cautions = tuple(notice for notice in notices if notice.level == "warning")
        self._edges_ = result.edge_list()
        self._fit_ = {
            "variables": tuple(result.variables),
            **result.model_fields,
            "notices": notes,
            "cautions": cautions,
        }
        self._lagged_, self.decided_, self._margins_ = result.matrices()
        self.adjacency_ = self._lagged_[0]
        self.causal_order_ = result.order
        self.cyclic_ = bool(self.feedback)
        self.equations_ = result.equations
        self.kinds_ = {variable.name: variable.kind for variable in result.variables}
        self.link_ = result.refined.link_ if result.refined else None
        self.notices_ = [str(notice) for notice in cautions + notes]
        self.outliers_ = design.outliers if result.outliers is None else result.outliers
        self.refined_ = result.refined
        self.step_ = result.step
        self.targets_ = {
            condition.label: [names[j] for j in condition.targets]
            for condition in result.model_fields["conditions"]
        }
        scales_of = self._model(with_link_equations=False).scales_of
        # Deepest first, so that an edge within the row has the last word on its pair.
        self.weight_units_ = {
            (names[edge.cause], names[edge.effect]): scales_of(edge)
            for edge in sorted(self._edges_, key=lambda edge: -edge.lag)
        }

    def _model(self, with_link_equations: bool = True) -> CausalModel:
        """The equations of a link take time to build, so the fit itself does without them."""
        link, equations = None, tuple(self.equations_)
        if self.refined_ and with_link_equations:
            link_model = self.refined_._unchecked_model_
            link, equations = link_model.link, link_model.equations
        # A screen's fields leave the equations empty, since those are in its equilibrium.
        fields: dict[str, Any] = {"equations": equations} | self._fit_
        return CausalModel(
            edge_list=self._edges_,
            order=tuple(self.causal_order_.tolist()),
            step=self.step_,
            link=link,
            doubts=(VOTE_DOUBT,) if self.step_ == "vote" else (),
            weighs_pairs=True,
            **fields,
        )
