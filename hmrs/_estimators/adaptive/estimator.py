"""The estimator for real tables."""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from hmrs._checks.opening import model_and_table, table_key
from hmrs._data.categories import text_levels, with_codes
from hmrs._data.knowledge import PriorKnowledge
from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._data.validation import FEWEST_ROWS
from hmrs._estimators.base import WithMargins
from hmrs._model.causal_model import CausalModel
from hmrs._progress import progress
from hmrs._threads import threads_for

from . import notices
from .hidden import check_setting
from .result import Result
from .routes import Routes
from .screens.experiments import check_feedback
from .screens.notices import label_notices
from .series.choices import check_settings
from .sorted_table import SortedTable, check_roles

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
        "categorical" or "ordinal". Only the last two may hold text, and are never worked out.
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
        What it chose and assumed.

    Examples
    --------
    >>> from hmrs import AdaptiveHMRS, simulate
    >>> AdaptiveHMRS().fit(simulate(p=6, d=2, n=500, protocol="counts").X).step_
    'forms'
    """

    equations_: list[Any]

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
        """Learn the graph of `X`: an array, DataFrame, sparse matrix or AnnData.

        `conditions` labels each row's batch, site or experiment. If it is a table, its later
        columns are batches. `targets` maps a label to the columns that its experiment acted on.
        Without it, a label that names a column is its target, and failing that they are sought.
        `controls` lists the labels to compare with, beside usual ones such as "control" or "NT".

        `sizes` gives each row a size, such as a library's depth, to which its counts are
        proportional. `time` gives each row a date or a number, and `units` its subject, firm or
        run. The rows may then come in any order. `weights` are survey weights, on any scale.
        """
        if y is not None:
            warnings.warn("y is ignored. To label the rows, pass conditions=...", stacklevel=2)
        labelled = text_levels(X, self.kinds)
        values = self._read(with_codes(X, labelled), positive=False, gaps=True)
        self._level_labels_ = labelled
        if len(values) < FEWEST_ROWS:
            raise ValueError(f"X has {len(values)} rows. AdaptiveHMRS needs {FEWEST_ROWS} or more.")
        names = self.variable_names_
        check_setting(self.hidden, len(names))
        check_settings(self.max_lag, self.period, time is not None)
        roles = RowRoles.read(
            len(values), conditions, sizes, targets, names, time, units, controls, weights
        )
        compared = len(roles.labels) > 1 and any((roles.targets or {}).values())
        check_feedback(self.feedback, compared, time is not None)
        check_roles(roles, names, self.kinds, self.feedback)
        if roles.labels or roles.typical_size or time is not None or weights is not None:
            # So that the checks, the effects and the bootstrap need not be told them again.
            self._roles_ = {table_key(values): roles}
        with threads_for(self.n_jobs), progress("Reading the columns") as shown:
            result = Routes(self._sorted(values, roles), self.get_params(), shown).fit()
        self.kinds_ = {own.name: own.kind for own in result.variables}
        result.notices[:0] = [
            *notices.kind_notices(self.kinds_),
            *notices.gap_notices(values),
            *label_notices(roles, names, targets is not None),
            *notices.weight_notices(roles.weights),
        ]
        self._keep(result)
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
        """Return the graph. In a series, an edge has its `lags`, and the sum of their weights."""
        graph = super().to_networkx()
        if len(self.lagged_adjacency_) > 1:
            for (cause, effect), own in self.edges_.groupby(["cause", "effect"], sort=False):
                graph.add_edge(cause, effect, weight=own.weight.sum(), lags=own.lag.tolist())
        return graph

    @property
    def hidden_(self) -> pd.DataFrame:
        """The loadings, with a row for each variable and a column for each factor."""
        check_is_fitted(self)
        if not hasattr(self, "_fit_"):
            return pd.DataFrame(index=self.variable_names_)
        return self.model_.loadings

    def table(self, X: Any, conditions: Any = None, sizes: Any = None) -> Table:
        """Return the fitted table as the equations read it, with the open cells filled in."""
        _, table = model_and_table(self, X, whole=True, conditions=conditions, sizes=sizes)
        return table.in_given_order()

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _sorted(self, values: np.ndarray, roles: RowRoles) -> SortedTable:
        known = self.prior_knowledge, self.kinds, self._level_labels_
        return SortedTable.of(values, self._ranges_, self.variable_names_, roles, *known)

    def _resampled_edges(
        self, values: np.ndarray, roles: RowRoles, rng: np.random.Generator
    ) -> np.ndarray:
        routes = Routes(self._sorted(values, roles), self.get_params())
        return routes.resampled_edges(self._fit_["timing"], rng)

    def _keep(self, result: Result) -> None:
        names, self._edges_ = self.variable_names_, result.edge_list()
        self.step_, self.refined_, self.outliers_ = result.step, result.refined, result.outliers
        self.link_ = result.refined.link_ if result.refined else None
        self.equations_, self.causal_order_ = result.equations, result.order
        self.notices_, self.cyclic_ = result.cautions + result.notices, bool(self.feedback)
        self.targets_ = {
            own.label: [names[j] for j in own.targets] for own in result.parts["conditions"]
        }
        said = {"notices": tuple(result.notices), "cautions": tuple(result.cautions)}
        self._fit_ = {"variables": tuple(result.variables), **result.parts, **said}
        self._lagged_, self.decided_, self._margins_ = result.matrices()
        self.adjacency_ = self._lagged_[0]
        scales_of = self._model(finished=False).scales_of
        by_lag = sorted(self._edges_, key=lambda own: -own.lag)
        self.weight_units_ = {
            (names[own.cause], names[own.effect]): scales_of(own) for own in by_lag
        }

    def _model(self, finished: bool = True) -> CausalModel:
        """The link's own equations take time, which only a `finished` model spends."""
        linked = self.refined_.model_ if self.refined_ and finished else None
        own = () if self.step_ == "experiments" else tuple(self.equations_)
        return CausalModel(
            equations=linked.equations if linked else own,
            edge_list=self._edges_,
            order=tuple(self.causal_order_.tolist()),
            step=self.step_,
            link=linked.link if linked else None,
            doubts=(notices.VOTE_DOUBT,) if self.step_ == "vote" else (),
            weighs_pairs=True,
            **self._fit_,
        )
