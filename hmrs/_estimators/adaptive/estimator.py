"""The estimator for real tables."""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from hmrs._data import roles as inputs
from hmrs._data.knowledge import Constraints, PriorKnowledge, resolve_knowledge
from hmrs._data.table import Measured
from hmrs._data.validation import MIN_ROWS_REFINED, check_table
from hmrs._estimators.base import GraphEstimator
from hmrs._model.equation import Equation
from hmrs._model.imputation import fill_by_model, fill_gaussian
from hmrs._progress import progress
from hmrs._threads import threads_for

from . import notices
from .forms import Task
from .kinds import find_kinds
from .pilot import first_look
from .steps import Answer, answer

DECIDED = 0.75


class AdaptiveHMRS(GraphEstimator):
    """Learns a DAG from a table as it was measured, with the simplest model that fits it.

    It tries one link for all variables (`RefinedHMRS`), then a form for each variable, and where
    neither fits it takes a vote among fits under different assumptions. The table may have zeros,
    counts, signed and binary columns, and NaN for gaps. The result does not depend on the columns'
    units or order, nor on `n_jobs`, and is the same on every run.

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

    Attributes
    ----------
    causal_order_ : ndarray of shape (p,)
        Column indices, causes first.
    adjacency_ : ndarray of shape (p, p)
        [i, j] is the weight of the edge i -> j. It is always a DAG, so read it with `decided_`.
    edges_ : DataFrame
        The columns cause, effect, weight, support, agreement and decided. `support` is how firmly
        the pair is joined, and `agreement` how firmly it points this way, both from 0 to 1.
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
    ) -> None:
        self.prior_knowledge = prior_knowledge
        self.kinds = kinds
        self.n_jobs = n_jobs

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
        if len(values) < MIN_ROWS_REFINED:
            raise ValueError(
                f"X has {len(values)} rows. AdaptiveHMRS needs {MIN_ROWS_REFINED} or more."
            )
        with threads_for(self.n_jobs), progress("Reading the columns") as shown:
            self._order_ = inputs.content_order(values)
            task = self._task(values, conditions, targets, sizes)
            settings = {"prior_knowledge": self.prior_knowledge, "n_jobs": self.n_jobs}
            shown.label = "Choosing the model"
            look = first_look(task, self._order_, self.variable_names_, settings)
            self.outliers_ = look.outliers
            if len(look.outliers):
                task = task.take(np.delete(np.arange(len(values)), look.outliers.row))
            found = answer(task, look, self.n_jobs)
            self.refined_ = look.refined if found.step == "link" else None
            self._store(found, task, values)
        return self

    @property
    def edges_(self) -> pd.DataFrame:
        """The edges, as the columns cause, effect, weight, support, agreement and decided."""
        edges, at = super().edges_, np.nonzero(self.adjacency_)
        firmness = [self._firmness_[edge] for edge in zip(*at, strict=True)]
        support, agreement = np.reshape(firmness, (-1, 2)).T
        return edges.assign(support=support, agreement=agreement, decided=self.decided_[at])

    def table(self, X: Any, conditions: Any = None, sizes: Any = None) -> Measured:
        """Return the fitted table as the equations read it, with the open cells filled in."""
        check_is_fitted(self)
        values, _ = check_table(X, positive=False, gaps=True)
        groups, labels = inputs.read_conditions(conditions, len(values))
        if set(labels) != set(self._labels_) or (sizes is None) != (self._size_ is None):
            raise ValueError("Give the conditions and sizes that the model was fitted with.")
        if labels:
            groups = np.array([self._labels_.index(label) for label in labels])[groups]
        log_sizes = inputs.read_sizes(sizes, len(values)) - (self._size_ or 0)
        values = _without(values, self.outliers_, self.variable_names_)
        kinds = tuple(self.kinds_.values())
        table = inputs.measure(values, kinds, groups, max(len(labels), 1), log_sizes)
        if table.observed.all():
            return table
        rng = np.random.default_rng(0)
        table = fill_gaussian(table.take_columns(self._order_), rng)
        equations = [self.equations_[j] for j in self.causal_order_]
        return fill_by_model(table.take_columns(np.argsort(self._order_)), equations, rng)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _task(self, values: np.ndarray, conditions: Any, targets: Any, sizes: Any) -> Task:
        """Check what was given, and return it with the columns in the order of their content."""
        n, order, names = len(values), self._order_, self.variable_names_
        known = resolve_knowledge(self.prior_knowledge, names)
        groups, self._labels_ = inputs.read_conditions(conditions, n)
        if len(self._labels_) > n / 2:
            raise ValueError(
                f"conditions has {len(self._labels_):,} labels for {n:,} rows, which leaves too "
                "little to compare within them. Give batches or experiments, not identifiers."
            )
        targeted = inputs.read_targets(targets, self._labels_, names)
        log_sizes = inputs.read_sizes(sizes, n)
        self._size_ = None if sizes is None else float(np.median(log_sizes))
        log_sizes = log_sizes - (self._size_ or 0)
        given = inputs.read_kinds(self.kinds, names)
        given = {place: given[j] for place, j in enumerate(order) if j in given}
        values = values[:, order]
        kinds = find_kinds(values, given, [names[j] for j in order], groups, log_sizes)
        self.kinds_ = {names[j]: kinds[place] for j, place in enumerate(np.argsort(order))}
        self._targeted_ = targeted
        both = np.ix_(order, order)
        constraints = Constraints(known.allowed[both], known.required[both], known.precedes[both])
        table = inputs.measure(values, kinds, groups, max(len(self._labels_), 1), log_sizes)
        table = fill_gaussian(table, np.random.default_rng(0))
        return Task.of(table, constraints, targeted and [targeted[j] for j in order])

    def _store(self, answer: Answer, task: Task, values: np.ndarray) -> None:
        column, names, fit = self._order_, self.variable_names_, answer.fit
        p = len(column)
        # The search may have read some of the rows. The weights come from all of them.
        table, equations = fit.family.table, fit.equations
        if len(table) < len(task.table) and not self.refined_:
            table, equations = task.table, [own.refit(task.table) for own in equations]
        adjacency = np.zeros((p, p))
        self.weight_units_: dict[tuple[Hashable, Hashable], tuple[str, str]] = {}
        for equation in equations:
            causes, effect = column[equation.parents], column[equation.column]
            if not self.refined_:
                weights = equation.weights(table)
                # A weight of zero would read as a missing edge.
                adjacency[causes, effect] = np.where(weights == 0, np.finfo(float).tiny, weights)
            for cause, scale in zip(causes, equation.cause_scales, strict=True):
                self.weight_units_[names[cause], names[effect]] = scale, equation.scale
        self.equations_: list[Equation] = [
            equations[node].renumbered(column) for node in np.argsort(column)
        ]
        self.decided_, self.direction_margins_ = np.zeros((p, p), bool), np.full((p, p), np.nan)
        self._firmness_: dict[tuple[int, int], tuple[float, float]] = {}
        rows = zip(fit.edges, answer.support, answer.agreement, answer.margins, strict=True)
        for (cause, effect), support, agreement, margin in rows:
            edge = int(column[cause]), int(column[effect])
            if not fit.family.constraints.allowed[effect, cause]:
                agreement, margin = 1.0, np.inf
            self._firmness_[edge] = round(support, 6), round(agreement, 6)
            self.decided_[edge] = self._firmness_[edge][1] >= DECIDED
            self.direction_margins_[edge] = margin
        targeted = self._targeted_ or [equation.setting.apart for equation in self.equations_]
        self.targets_ = {
            label: [name for name, own in zip(names, targeted, strict=True) if group in own]
            for group, label in enumerate(self._labels_)
        }
        self.notices_ = [
            *notices.kind_notices(self.kinds_),
            *notices.gap_notices(values),
            *notices.target_notices({} if self._targeted_ else self.targets_),
            *notices.vote_notices(answer.reason),
        ]
        self.step_, self.link_ = answer.step, self.refined_.link_ if self.refined_ else None
        self.causal_order_ = column[fit.order]
        self.adjacency_ = self.refined_.adjacency_ if self.refined_ else adjacency


def _without(values: np.ndarray, cells: pd.DataFrame, names: list[Hashable]) -> np.ndarray:
    """Return the values with gaps for these cells, where the table still has them."""
    if cells.empty:
        return values
    values = values.copy()
    for row, name, value in cells.itertuples(index=False):
        if row < len(values) and values[row, names.index(name)] == value:
            values[row, names.index(name)] = np.nan
    return values
