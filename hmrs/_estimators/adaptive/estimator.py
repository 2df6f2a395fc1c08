"""The estimator for real tables."""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from hmrs._checks.opening import model_and_table, table_key
from hmrs._data.kinds import Variable, read_kinds
from hmrs._data.knowledge import PriorKnowledge, resolve_knowledge
from hmrs._data.ordering import column_order, row_order
from hmrs._data.roles import RowRoles
from hmrs._data.table import Measured
from hmrs._data.validation import FEWEST_ROWS
from hmrs._estimators.base import ModelEstimator
from hmrs._graphs.evidence import Evidence
from hmrs._model.causal_model import CausalModel
from hmrs._model.imputation import fill_gaussian
from hmrs._model.structure import Condition, Edge, edges_of
from hmrs._progress import progress
from hmrs._threads import threads_for

from . import notices
from .evidence import weigh_evidence
from .finishing import finished_equations
from .forms import Task
from .hidden import FactorFinder, check_setting
from .kinds import find_kinds
from .pilot import pilot_fit
from .steps import Answer, answer


class AdaptiveHMRS(ModelEstimator):
    """Learns a DAG from a table as it was measured, with the simplest model that fits it.

    It tries one link for all variables (`RefinedHMRS`), then a form for each variable, and where
    neither fits it takes a vote among fits under different assumptions. The table may have zeros,
    counts, signed and binary columns, NaN for gaps, and hidden factors. The result does not depend
    on the columns' units or order, on the order of independent rows or on `n_jobs`, and is the same
    on every run.

    Parameters
    ----------
    prior_knowledge : PriorKnowledge or dict, optional
        Tiers, forbidden edges and required edges.
    kinds : dict or str, optional
        The kind of some columns, or one kind for all: "positive", "signed", "binary", "count",
        "hurdle" (true zeros) or "censored" (0, or the smallest value, means below a limit).
        The others are worked out.
    n_jobs : int, optional
        How many cores to use. -1 is every core.
    hidden : "auto" or int, default="auto"
        The number of hidden factors, such as a size, to fit together with the graph. "auto"
        chooses it, and often finds none. With 0, no direction is tested against one either.

    Attributes
    ----------
    model_ : CausalModel
        The fitted equations, which answer what-if questions.
    causal_order_ : ndarray of shape (p,)
        Column indices, causes first.
    adjacency_ : ndarray of shape (p, p)
        [i, j] is the weight of the edge i -> j. It is always a DAG, so read it with `decided_`.
    edges_ : DataFrame
        The columns cause, effect, weight, support, agreement, decided, lag and evidence. `support`
        is how firmly the pair is joined, and `agreement` how firmly it points this way, both from
        0 to 1. `evidence` is what decides the direction: "prior", "experiment", "collider",
        "shape" or "none". `lag` is 0, for an edge within a row.
    hidden_ : DataFrame
        A row for each variable and a column for each factor: the change in the variable's
        logarithm for one standard deviation of the factor.
    decided_ : ndarray of shape (p, p)
        True for the edges whose direction the data or prior knowledge decide.
    weight_units_ : dict
        For each (cause, effect), the two scales on which the weight is an average slope: "log",
        "raw" or "logit".
    step_ : str
        Which step answered: "link", "forms" or "vote".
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

    def __init__(
        self,
        prior_knowledge: PriorKnowledge | Mapping[str, Any] | None = None,
        kinds: Mapping[Hashable, str] | str | None = None,
        n_jobs: int | None = None,
        *,
        hidden: int | str = "auto",
    ) -> None:
        self.prior_knowledge = prior_knowledge
        self.kinds = kinds
        self.n_jobs = n_jobs
        self.hidden = hidden

    def fit(
        self,
        X: Any,
        y: None = None,
        *,
        conditions: Any = None,
        targets: Mapping[Hashable, Sequence[Hashable]] | None = None,
        sizes: Any = None,
    ) -> Self:
        """Learn the graph of `X`: an array, DataFrame, sparse matrix or AnnData.

        `conditions` labels each row's batch, site or experiment. `targets` maps a label to the
        columns that its experiment intervened on; without it they are sought. `sizes` gives each
        row a size, such as a library's depth, to which its counts are proportional.
        """
        if y is not None:
            warnings.warn("y is ignored. To label the rows, pass conditions=...", stacklevel=2)
        values = self._read(X, positive=False, gaps=True)
        if len(values) < FEWEST_ROWS:
            raise ValueError(f"X has {len(values)} rows. AdaptiveHMRS needs {FEWEST_ROWS} or more.")
        names = self.variable_names_
        check_setting(self.hidden, len(names))
        roles = RowRoles.read(len(values), conditions, sizes, targets, names)
        if len(roles.labels) > len(values) / 2:
            raise ValueError(
                f"conditions has {len(roles.labels):,} labels for {len(values):,} rows, which "
                "leaves too little to compare within them. Give batches or experiments, not "
                "identifiers."
            )
        if roles.labels or roles.typical_size:
            # So that the checks, the effects and the bootstrap need not be told them again.
            self._roles_ = {table_key(values): roles}
        with threads_for(self.n_jobs), progress("Reading the columns") as shown:
            columns = column_order(values, self._ranges_)
            task = self._task(values, roles, columns)
            shown.label = "Looking for hidden factors"
            factors = FactorFinder(task, self.hidden)
            task = factors.task()
            shown.label = "Choosing the model"
            settings = {"prior_knowledge": self.prior_knowledge, "n_jobs": self.n_jobs}
            pilot = pilot_fit(task, columns, names, settings)
            self.outliers_ = pilot.outliers
            if len(pilot.outliers):
                wild = np.isin(task.table.roles.positions, pilot.outliers.row)
                task = task.take(np.flatnonzero(~wild))
            found = answer(task, pilot, self.n_jobs)
            self.refined_ = pilot.refined if found.step == "link" else None
            shown.label = "Weighing each direction"
            self._store(found, weigh_evidence(found, factors), task.table, columns, values)
        return self

    @property
    def edges_(self) -> pd.DataFrame:
        """The edges, with how firm each is and what its direction rests on."""
        edges, at = super().edges_, np.nonzero(self.adjacency_)
        firmness = [self._firmness_[edge] for edge in zip(*at, strict=True)]
        support, agreement = np.reshape(firmness, (-1, 2)).T
        evidence = np.array([self._evidence_[edge] for edge in zip(*at, strict=True)], object)
        edges = edges.assign(support=support, agreement=agreement, decided=self.decided_[at])
        return edges.assign(lag=0, evidence=evidence)

    @property
    def hidden_(self) -> pd.DataFrame:
        """The loadings, with a row for each variable and a column for each factor."""
        check_is_fitted(self)
        if not hasattr(self, "_fit_"):
            return pd.DataFrame(index=self.variable_names_)
        return self.model_.loadings

    def table(self, X: Any, conditions: Any = None, sizes: Any = None) -> Measured:
        """Return the fitted table as the equations read it, with the open cells filled in."""
        return model_and_table(self, X, conditions, sizes, whole=True)[1].in_given_order()

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _task(self, values: np.ndarray, roles: RowRoles, columns: np.ndarray) -> Task:
        """Return the table and what is known, with its rows and columns in the order of content."""
        names, nodes = self.variable_names_, np.argsort(columns)
        known = resolve_knowledge(self.prior_knowledge, names).take(columns)
        given = {int(nodes[j]): kind for j, kind in read_kinds(self.kinds, names).items()}
        rows = row_order([*(values[:, j] for j in columns), roles.groups, roles.log_sizes])
        values, roles = values.T[np.ix_(columns, rows)].T, roles.take(rows)
        sorted_names = [names[j] for j in columns]
        kinds = find_kinds(values, given, sorted_names, roles)
        variables = [Variable.of(*own) for own in zip(sorted_names, kinds, values.T, strict=True)]
        self._variables_ = tuple(variables[node] for node in nodes)
        self.kinds_ = {own.name: own.kind for own in self._variables_}
        table = fill_gaussian(Measured.of(values, variables, roles), np.random.default_rng(0))
        targeted = None
        if roles.targets is not None:
            hits = list(enumerate(roles.targets.values()))
            targeted = [tuple(group for group, hit in hits if j in hit) for j in columns]
        return Task.of(table, known, targeted)

    def _store(
        self,
        answer: Answer,
        evidence: dict[tuple[int, int], Evidence],
        table: Measured,
        column: np.ndarray,
        values: np.ndarray,
    ) -> None:
        """Keep the answer, with `column[node]` as the user's index of each node."""
        names, fit, p, roles = self.variable_names_, answer.fit, len(column), table.roles
        # Where the search read every row, it has drawn the open cells from these very equations.
        table = fit.family.table if len(fit.family.table) == len(table) else table
        equations = fit.equations if self.refined_ else finished_equations(fit, table)
        adjacency = self.refined_.adjacency_ if self.refined_ else np.zeros((p, p))
        self.weight_units_: dict[tuple[Hashable, Hashable], tuple[str, str]] = {}
        for equation in equations:
            causes, effect = column[equation.parents], column[equation.column]
            if len(causes) and not self.refined_:
                weights = equation.weights(table)
                # A weight of zero would read as a missing edge.
                adjacency[causes, effect] = np.where(weights == 0, np.finfo(float).tiny, weights)
            for cause, scale in zip(causes, equation.cause_scales, strict=True):
                self.weight_units_[names[cause], names[effect]] = scale, equation.scale
        self.equations_ = [equations[node].renumbered(column) for node in np.argsort(column)]
        self.decided_, self.direction_margins_ = np.zeros((p, p), bool), np.full((p, p), np.nan)
        self._firmness_: dict[tuple[int, int], tuple[float, float]] = {}
        self._evidence_: dict[tuple[int, int], Evidence] = {}
        rows = zip(fit.edges, answer.support, answer.agreement, answer.margins, strict=True)
        for (cause, effect), support, agreement, margin in rows:
            edge = int(column[cause]), int(column[effect])
            if not fit.family.constraints.allowed[effect, cause]:
                agreement, margin = 1.0, np.inf
            self._firmness_[edge] = round(float(support), 6), round(float(agreement), 6)
            self._evidence_[edge] = evidence[cause, effect]
            self.decided_[edge] = evidence[cause, effect] != "none"
            self.direction_margins_[edge] = margin
        found = {
            label: [own.column for own in self.equations_ if group in own.setting.apart]
            for group, label in enumerate(roles.labels)
        }
        targets = found if roles.targets is None else roles.targets
        self.targets_ = {label: [names[j] for j in hit] for label, hit in targets.items()}
        hidden = table.hidden and table.hidden.take(np.argsort(column))
        cautions = notices.factor_cautions(hidden, names) + notices.few_rows_cautions(len(table), p)
        chosen = [
            *notices.kind_notices(self.kinds_),
            *notices.gap_notices(values),
            *notices.target_notices(self.targets_ if roles.targets is None else {}),
            *notices.vote_notices(answer.reason),
        ]
        self.notices_ = cautions + chosen
        counts = np.maximum(np.bincount(table.groups, minlength=len(targets)), 1)
        shares = zip(targets.items(), (counts / counts.sum()).tolist(), strict=False)
        self._fit_: dict[str, Any] = {
            "rows": len(table),
            "hidden": hidden,
            "notices": tuple(chosen),
            "cautions": tuple(cautions),
            "conditions": tuple(Condition(k, share, tuple(hit)) for (k, hit), share in shares),
            "typical_size": roles.typical_size,
        }
        self.step_, self.link_ = answer.step, self.refined_.link_ if self.refined_ else None
        self.causal_order_, self.adjacency_ = column[fit.order], adjacency

    def _model(self) -> CausalModel:
        return CausalModel(
            variables=self._variables_,
            equations=self.refined_.model_.equations if self.refined_ else tuple(self.equations_),
            edge_list=self._edge_list(),
            order=tuple(self.causal_order_.tolist()),
            step=self.step_,
            link=self.refined_.model_.link if self.refined_ else None,
            doubts=(notices.VOTE_DOUBT,) if self.step_ == "vote" else (),
            weighs_pairs=True,
            **self._fit_,
        )

    def _edge_list(self) -> tuple[Edge, ...]:
        edges = edges_of(self.adjacency_, self.direction_margins_, list(self.edges_.evidence))
        firmness = (self._firmness_[own.cause, own.effect] for own in edges)
        return tuple(
            replace(own, support=support, agreement=agreement)
            for own, (support, agreement) in zip(edges, firmness, strict=True)
        )
