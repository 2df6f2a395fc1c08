"""The estimator for real tables."""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from hmrs._checks.opening import model_and_table, table_key
from hmrs._data.hidden import Hidden
from hmrs._data.kinds import Variable, read_kinds
from hmrs._data.knowledge import Constraints, PriorKnowledge, resolve_knowledge
from hmrs._data.levels import LEVELLED, text_levels, with_codes
from hmrs._data.ordering import column_order, row_order
from hmrs._data.roles import RowRoles, too_many_labels
from hmrs._data.table import Measured
from hmrs._data.validation import FEWEST_ROWS
from hmrs._data.weights import effective_rows
from hmrs._estimators.base import ModelEstimator
from hmrs._graphs.evidence import Evidence
from hmrs._model.causal_model import CausalModel
from hmrs._model.imputation import fill_gaussian
from hmrs._model.series.timing import Timing
from hmrs._model.structure import Condition, Edge
from hmrs._progress import progress
from hmrs._threads import threads_for

from . import notices
from .evidence import weigh_evidence
from .finishing import finished_equations
from .forms import Task
from .hidden import FactorFinder, check_setting
from .kinds import find_kinds
from .pilot import pilot_fit
from .screens import notices as screen_notices
from .screens.answer import ScreenAnswer, answer_by_experiments
from .screens.experiments import Experiments, check_feedback
from .series.choices import check_settings, choose_timing, prepared
from .series.graph import find_graph
from .series.notices import (
    NO_STRUCTURE,
    absorbed_cautions,
    level_cautions,
    step_notices,
    term_notices,
)
from .series.resampling import resampled
from .steps import Answer, NoModel, by_one_model, by_vote

if TYPE_CHECKING:
    import networkx as nx


class AdaptiveHMRS(ModelEstimator):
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
        self._labels_ = labelled
        if len(values) < FEWEST_ROWS:
            raise ValueError(f"X has {len(values)} rows. AdaptiveHMRS needs {FEWEST_ROWS} or more.")
        names = self.variable_names_
        check_setting(self.hidden, len(names))
        check_settings(self.max_lag, self.period, time is not None)
        roles = RowRoles.read(
            len(values), conditions, sizes, targets, names, time, units, controls, weights
        )
        if (labels := len(roles.labels) + roles.known.shape[1]) > len(values) / 2:
            raise too_many_labels(labels, len(values))
        compared = len(roles.labels) > 1 and any((roles.targets or {}).values())
        check_feedback(self.feedback, compared, time is not None)
        _check_combination(self.kinds, names, roles, self.feedback)
        if roles.labels or roles.typical_size or time is not None or weights is not None:
            # So that the checks, the effects and the bootstrap need not be told them again.
            self._roles_ = {table_key(values): roles}
        with threads_for(self.n_jobs), progress("Reading the columns") as shown:
            columns = column_order(values, self._ranges_)
            table, known = self._table(values, roles, columns)
            said = [*notices.kind_notices(self.kinds_), *notices.gap_notices(values)]
            said += screen_notices.label_notices(roles, names, targets is not None)
            said += notices.weight_notices(roles.weights)
            timing, plain = None, roles.weights is None and set(LEVELLED).isdisjoint(table.kinds)
            if time is not None:
                shown.label = "Choosing the lags"
                task = _task_of(table, known, columns)
                timing = choose_timing(task.table, task.constraints, self.max_lag, self.period)
                said += step_notices(timing, roles) + [NO_STRUCTURE] * (not timing.matters)
            if timing and timing.matters:
                shown.label = "Choosing the model"
                self._fit_series(task, columns, timing)
            elif plain and (experiments := Experiments.of(table, columns)):
                self._fit_experiments(experiments, known, columns, shown)
            else:
                task = _task_of(table.as_weighted(whole=True), known, columns)
                searched = 0 if roles.weights is None else effective_rows(roles.weights)
                self._fit_rows(task, columns, shown, searched=searched)
        self.cyclic_ = bool(self.feedback)
        said, cautions = said + self._fit_["notices"], self._fit_["cautions"]
        self._fit_ |= {"notices": tuple(said), "cautions": tuple(cautions)}
        self.notices_ = cautions + said
        return self

    @property
    def edges_(self) -> pd.DataFrame:
        """The edges between different variables, with how firm each is and what directs it."""
        check_is_fitted(self)
        names = self.variable_names_
        types = {"weight": float, "support": float, "agreement": float, "decided": bool, "lag": int}
        rows = [
            (names[e.cause], names[e.effect], *(getattr(e, key) for key in types), e.evidence)
            for e in self._edge_list()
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

    def table(self, X: Any, conditions: Any = None, sizes: Any = None) -> Measured:
        """Return the fitted table as the equations read it, with the open cells filled in."""
        return model_and_table(self, X, whole=True, conditions=conditions, sizes=sizes)[
            1
        ].in_given_order()

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _table(
        self, values: np.ndarray, roles: RowRoles, columns: np.ndarray
    ) -> tuple[Measured, Constraints]:
        """Return the table and what is known, with its rows and columns in the order of content."""
        names, nodes = self.variable_names_, np.argsort(columns)
        known = resolve_knowledge(self.prior_knowledge, names).take(columns)
        given = {int(nodes[j]): kind for j, kind in read_kinds(self.kinds, names).items()}
        keys = roles.groups, roles.log_sizes, *roles.known.T
        rows = row_order([*(values[:, j] for j in columns), *keys])
        values, roles = values.T[np.ix_(columns, rows)].T, roles.take(rows)
        sorted_names = [names[j] for j in columns]
        kinds = find_kinds(values, given, sorted_names, roles)
        described = zip(sorted_names, kinds, values.T, strict=True)
        variables = [Variable.of(*own, self._labels_.get(own[0], ())) for own in described]
        self._variables_ = tuple(variables[node] for node in nodes)
        self.kinds_ = {own.name: own.kind for own in self._variables_}
        return Measured.of(values, variables, roles), known

    def _fit_experiments(
        self, experiments: Experiments, known: Constraints, columns: np.ndarray, shown: Any
    ) -> None:
        """Let the rows answer if one model fits them and the experiments, and else those alone."""
        names, shifts = [self.variable_names_[j] for j in columns], experiments.shifts
        if not (reason := experiments.reason_to_skip_rows(self.feedback)):
            task = _task_of(experiments.table, experiments.ordering(known), columns)
            reason = self._fit_rows(task, columns, shown, experiments)
        if reason:
            shown.label = "Following the experiments"
            found = answer_by_experiments(experiments, known, self.feedback, self.hidden, columns)
            self._store_screen(found, experiments.table.roles)
            self._fit_["notices"] += screen_notices.answer_notices(found, reason, shifts)
        self._fit_["cautions"] += screen_notices.shift_cautions(shifts, names, self.feedback)

    def _fit_rows(
        self,
        task: Task,
        columns: np.ndarray,
        shown: Any,
        experiments: Experiments | None = None,
        searched: int = 0,
    ) -> str | None:
        """Fit rows that are independent, or return why the `experiments` must answer instead."""
        shown.label = "Looking for hidden factors"
        factors = FactorFinder(task, self.hidden, task.table.design_effect)
        task = factors.task()
        # Of rows that were drawn by weight, the search reads one round, and the equations all.
        whole, task = task.table, task.take(slice(searched)) if searched else task
        shown.label = "Choosing the model"
        settings = {"prior_knowledge": self.prior_knowledge, "n_jobs": self.n_jobs}
        pilot = pilot_fit(task, columns, self.variable_names_, settings)
        self.outliers_ = pilot.outliers
        if len(pilot.outliers):
            wild = np.isin(task.table.roles.positions, pilot.outliers.row)
            task = task.take(np.flatnonzero(~wild))
            whole = whole.take(np.flatnonzero(~np.isin(whole.roles.positions, pilot.outliers.row)))
        found = by_one_model(task, pilot)
        can_yield = experiments and experiments.can_answer and experiments.shifts.certain.any()
        if isinstance(found, NoModel):
            if can_yield:
                return "no single model fits the rows"
            found = by_vote(task, found, self.n_jobs)
        unexplained = experiments.unexplained_by(found.fit) if experiments else []
        if unexplained and can_yield:
            return "the graph that fits the rows does not lead to all of those"
        self.refined_ = pilot.refined if found.step == "link" else None
        shown.label = "Weighing each direction"
        certain = experiments.shifts.certain if experiments else None
        self._store(found, weigh_evidence(found, factors, certain), whole, whole.roles, columns)
        names = [self.variable_names_[j] for j in columns]
        self._fit_["cautions"] += screen_notices.unexplained_cautions(unexplained, names)
        return None

    def _fit_series(self, task: Task, columns: np.ndarray, timing: Timing) -> None:
        found = find_graph(task, prepared(task.table, timing), timing, self.hidden)
        self.refined_, self.outliers_ = None, pd.DataFrame(columns=["row", "column", "value"])
        evidence, roles = weigh_evidence(found.answer, found.factors), task.table.roles
        self._store(found.answer, evidence, found.table, roles, columns)
        wider = (replace(e, law=e.law.widened(found.error_factor)) for e in self.equations_)
        self.equations_, variables = list(wider), list(self._variables_)
        for node in timing.growth:
            own = variables[columns[node]]
            variables[columns[node]] = Variable.of(own.name, own.kind, found.table.values[:, node])
        self._variables_, timing = tuple(variables), found.timing.renumbered(np.argsort(columns))
        self._fit_["timing"] = timing
        self._fit_["notices"] += term_notices(timing, self.variable_names_, found.inflation)
        self._fit_["cautions"] += level_cautions(timing, roles, task.table.kinds)
        self._fit_["cautions"] += absorbed_cautions(
            found.table, [self.variable_names_[j] for j in columns]
        )

    def _resampled_edges(
        self, values: np.ndarray, roles: RowRoles, rng: np.random.Generator
    ) -> np.ndarray:
        """For the bootstrap: the summary graph of one resample of the series that was fitted."""
        twin, columns = copy(self), column_order(values, self._ranges_)
        task = _task_of(*twin._table(values, roles, columns), columns)
        timing = replace(self._fit_["timing"], echo=None).renumbered(columns)
        found = find_graph(task, resampled(prepared(task.table, timing), rng), timing, self.hidden)
        graph = np.zeros(self.adjacency_.shape, bool)
        for cause, effect in found.answer.fit.edges:
            graph[columns[cause % len(columns)], columns[effect]] = cause % len(columns) != effect
        return graph

    def _store(
        self,
        answer: Answer,
        evidence: dict[tuple[int, int], Evidence],
        table: Measured,
        roles: RowRoles,
        column: np.ndarray,
    ) -> None:
        """Keep the answer, with `column[node]` as the user's index of each node."""
        names, fit, p = self.variable_names_, answer.fit, len(column)
        # Where the search read every row, it has drawn the open cells from these very equations.
        table = fit.family.table if len(fit.family.table) == len(table) else table
        equations = fit.equations if self.refined_ else finished_equations(fit, table)
        # An earlier value is a further cause, in the row lag * p + column.
        cause_of = (column + p * np.arange(table.lags + 1)[:, None]).ravel()
        adjacency = self.refined_.adjacency_ if self.refined_ else np.zeros((len(cause_of), p))
        self.weight_units_: dict[tuple[Hashable, Hashable], tuple[str, str]] = {}
        for equation in equations:
            causes, effect = cause_of[equation.parents], column[equation.column]
            if len(causes) and not self.refined_:
                weights = equation.weights(table)
                # A weight of zero would read as a missing edge.
                adjacency[causes, effect] = np.where(weights == 0, np.finfo(float).tiny, weights)
            for cause, scale in zip(causes, equation.cause_scales, strict=True):
                self.weight_units_.setdefault(
                    (names[cause % p], names[effect]), (scale, equation.scale)
                )
        self.equations_ = [equations[node].renumbered(cause_of) for node in np.argsort(column)]
        self.decided_, self.direction_margins_ = np.zeros((p, p), bool), np.full((p, p), np.nan)
        self._firmness_: dict[tuple[int, int], tuple[float, float]] = {}
        self._evidence_: dict[tuple[int, int], Evidence] = {}
        rows = zip(fit.edges, answer.support, answer.agreement, answer.margins, strict=True)
        # Deepest first, so that an edge within the row has the last word on its pair.
        for (cause, effect), support, agreement, margin in sorted(rows, reverse=True):
            edge = int(cause_of[cause]), int(column[effect])
            if not fit.family.constraints.allowed[effect, cause]:
                agreement, margin = 1.0, np.inf
            elif margin == np.inf:
                # Experiments fixed the order, so the reverse was never weighed.
                margin = np.nan
            self._firmness_[edge] = round(float(support), 6), round(float(agreement), 6)
            self._evidence_[edge] = evidence[cause, effect]
            if (pair := (edge[0] % p, edge[1]))[0] != pair[1]:
                self.decided_[pair] = evidence[cause, effect] != "none"
                self.direction_margins_[pair] = margin
        found = {
            label: [own.column for own in self.equations_ if group in own.setting.apart]
            for group, label in enumerate(roles.labels)
        }
        hidden = table.hidden and table.hidden.take(np.argsort(column))
        worth = round(len(table) / table.design_effect)
        self._store_roles(roles, found if roles.targets is None else roles.targets, worth, hidden)
        self._fit_["notices"] += notices.target_notices(
            self.targets_ if roles.targets is None else {}
        )
        self._fit_["notices"] += notices.vote_notices(answer.reason)
        self._fit_["cautions"] += notices.few_rows_cautions(worth, p)
        self._fit_["cautions"] += notices.slope_notices(
            equations, table, [self._variables_[j] for j in column]
        )
        self.step_, self.link_ = answer.step, self.refined_.link_ if self.refined_ else None
        self._lagged_ = adjacency.reshape(-1, p, p)
        self.causal_order_, self.adjacency_ = column[fit.order], self._lagged_[0]

    def _store_screen(self, found: ScreenAnswer, roles: RowRoles) -> None:
        names, p = self.variable_names_, self.n_features_in_
        self._store_roles(roles, roles.targets or {}, len(roles.groups), found.hidden)
        self._fit_["equilibrium"] = found.system
        self._fit_["cautions"] += screen_notices.answer_cautions(found, names)
        self.step_, self.link_, self.refined_ = "experiments", None, None
        self.equations_ = list(found.system.equations)
        self.outliers_ = pd.DataFrame(columns=["row", "column", "value"])
        adjacency, self.decided_ = np.zeros((p, p)), np.zeros((p, p), bool)
        self.direction_margins_, self._firmness_, self._evidence_ = np.full((p, p), np.nan), {}, {}
        for own in found.edges:
            edge = own.cause, own.effect
            adjacency[edge], self.decided_[edge] = own.weight or np.finfo(float).tiny, own.decided
            self._firmness_[edge] = own.support or 0.0, own.agreement or 0.0
            self._evidence_[edge] = own.evidence
            self.direction_margins_[edge] = np.inf if own.evidence == "prior" else np.nan
        self.causal_order_ = found.order
        self.adjacency_, self._lagged_ = adjacency, adjacency.reshape(-1, p, p)
        scales = self._model().scales_of
        self.weight_units_ = {(names[e.cause], names[e.effect]): scales(e) for e in found.edges}

    def _store_roles(
        self, roles: RowRoles, targets: dict[Hashable, list[int]], rows: int, hidden: Hidden | None
    ) -> None:
        """Start `_fit_` with what every step knows."""
        names = self.variable_names_
        self.targets_ = {label: [names[j] for j in hit] for label, hit in targets.items()}
        counts = np.maximum(np.bincount(roles.groups, minlength=len(targets)), 1)
        shares = zip(targets.items(), (counts / counts.sum()).tolist(), strict=False)
        self._fit_: dict[str, Any] = {
            "rows": rows,
            "hidden": hidden,
            "notices": [],
            "cautions": notices.factor_cautions(hidden, names),
            "conditions": tuple(
                Condition(k, share, tuple(hit), k in roles.controls) for (k, hit), share in shares
            ),
            "typical_size": roles.typical_size,
            "batches": roles.batches,
        }

    def _model(self) -> CausalModel:
        own = () if self.step_ == "experiments" else tuple(self.equations_)
        return CausalModel(
            variables=self._variables_,
            equations=self.refined_.model_.equations if self.refined_ else own,
            edge_list=self._edge_list(),
            order=tuple(self.causal_order_.tolist()),
            step=self.step_,
            link=self.refined_.model_.link if self.refined_ else None,
            doubts=(notices.VOTE_DOUBT,) if self.step_ == "vote" else (),
            weighs_pairs=True,
            **self._fit_,
        )

    def _edge_list(self) -> tuple[Edge, ...]:
        lagged, edges = self.lagged_adjacency_, []
        for cause, effect, lag in np.argwhere(lagged.transpose(1, 2, 0)).tolist():
            key, margin = (
                (lag * lagged.shape[1] + cause, effect),
                self.direction_margins_[cause, effect],
            )
            known = float(margin) if np.isfinite(margin) and not lag else None
            weight, firmness = float(lagged[lag, cause, effect]), self._firmness_[key]
            edges.append(Edge(cause, effect, weight, known, self._evidence_[key], *firmness, lag))
        return tuple(edges)


def _check_combination(
    kinds: Any, names: Sequence[Hashable], roles: RowRoles, feedback: bool
) -> None:
    """Responses over time and equilibria follow slopes, which a few levels do not have."""
    other = "time" if roles.time is not None else "feedback" if feedback else None
    levelled = [names[j] for j, kind in read_kinds(kinds, names).items() if kind in LEVELLED]
    if other and levelled:
        raise ValueError(
            f"A fit with {other} takes no categorical or ordinal column, such as {levelled[0]!r}. "
            "Give it as a condition or, if it holds numbers, leave its kind open."
        )
    if other and roles.weights is not None:
        raise ValueError(f"A fit with {other} takes no weights. Drop one of the two.")
    if roles.weights is not None and (rows := effective_rows(roles.weights)) < FEWEST_ROWS:
        raise ValueError(
            f"The weights are so uneven that the rows count as {rows}, and {FEWEST_ROWS} are "
            "needed. Check the largest weights, or trim them."
        )


def _task_of(table: Measured, known: Constraints, columns: np.ndarray) -> Task:
    """Fill the table's open cells, and list the conditions that acted on each of its columns."""
    targeted = None
    if table.roles.targets is not None:
        hits = list(enumerate(table.roles.targets.values()))
        targeted = [tuple(group for group, hit in hits if j in hit) for j in columns]
    return Task.of(fill_gaussian(table, np.random.default_rng(0)), known, targeted)
