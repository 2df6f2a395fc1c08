"""A model beside its table: all that the checks read, each part computed once."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hmrs._data.measured_table import Table
from hmrs._model.causal_model import CausalModel
from hmrs._search.screens.means import Means

from .of_equations.dependence import is_dependent
from .of_equations.link import describe_link
from .of_equations.residuals import as_statistics, describe_equation
from .of_equations.shifts import compare_shifts, means_of
from .of_equations.variance import is_uneven
from .statistics import Measure, residual_scores

# So many rows show any departure that is large enough to matter.
_MOST_ROWS = 50_000


class Residuals(NamedTuple):
    """The `rows` of a table, and for each of their cells the value, its fit and its residual."""

    rows: Table
    # NaN where a cell was not observed.
    values: np.ndarray
    fitted: np.ndarray
    residuals: np.ndarray
    # For each variable, its row of `Diagnostics.variables`.
    statistics: list[dict[str, Any]]


class RowSequence(NamedTuple):
    """Rows as they follow each other: their residuals' normal scores, values and given places."""

    scores: np.ndarray
    values: np.ndarray
    positions: np.ndarray


@dataclass
class Inspection:
    """`labels` and `dates` are columns that the fit did not use, as `LoadedTable` has them."""

    model: CausalModel
    table: Table
    labels: pd.DataFrame | None = None
    dates: pd.DataFrame | None = None

    @property
    def names(self) -> list[Hashable]:
        return self.model.names

    @property
    def explains_rows(self) -> bool:
        """Whether the equations describe single rows, and not only the conditions' means."""
        return self.model.dynamics.explains_rows

    @cached_property
    def sample(self) -> Residuals:
        """The rows that are checked."""
        if self.explains_rows:
            return self._from_equations(self.table.take(slice(_MOST_ROWS)))
        return self._from_condition_means(self.table.roles.sequence[:_MOST_ROWS])

    @cached_property
    def scores(self) -> np.ndarray:
        """The normal scores of the sample's residuals."""
        scores = residual_scores(self.sample.residuals)
        if self.explains_rows:
            return scores
        # Ranking splits the ties of a discrete column by its conditions' means.
        by_condition = pd.DataFrame(scores).groupby(self.sample.rows.groups)
        return scores - by_condition.transform("mean").to_numpy()

    @cached_property
    def in_sequence(self) -> RowSequence:
        sample = self.sample
        if self.explains_rows and len(sample.rows) < len(self.table):
            # The sample of a long table has lost each row's neighbours.
            head = self.table.take(self.table.roles.sequence[:_MOST_ROWS])
            scores = residual_scores(self._from_equations(head).residuals)
            return RowSequence(scores, head.values[:, : head.p], head.roles.positions)
        order, positions = sample.rows.roles.sequence, sample.rows.roles.positions
        return RowSequence(self.scores[order], sample.values[order], positions[order])

    @cached_property
    def variables(self) -> pd.DataFrame:
        """The statistics of each variable's residuals."""
        index = pd.Index(self.names, name="variable", tupleize_cols=False)
        variables = pd.DataFrame(self.sample.statistics, index)
        if self.model.log_moment_ratios:
            # H-MRS acted on the ratio at the step that placed each variable, so that counts too.
            placed = np.exp(np.minimum(self.model.log_moment_ratios, 700))
            variables["moment_ratio"] = np.minimum(variables.moment_ratio, placed)
        return variables.assign(uneven=is_uneven, dependent=is_dependent)

    @cached_property
    def neighbourhoods(self) -> list[list[int]]:
        """Each variable together with its parents within a row."""
        dynamics, p = self.model.dynamics, len(self.names)
        return [[k for k in (j, *dynamics.parents_of(j)) if k < p] for j in range(p)]

    @cached_property
    def shifts(self) -> pd.DataFrame | None:
        """Each experiment's shifts, measured and predicted, if there is any to compare."""
        model = self.model
        predicted = model.dynamics.condition_shifts(lambda drawn: means_of(model, drawn).latent)
        if predicted is None:
            return None
        return compare_shifts(self.model, self.table, self._means, predicted)

    @cached_property
    def _means(self) -> Means:
        return means_of(self.model, self.table)

    def _from_equations(self, rows: Table) -> Residuals:
        model = self.model
        if model.link:
            described = [describe_link(equation, rows, model.link) for equation in model.equations]
        else:
            described = [describe_equation(equation, rows) for equation in model.equations]
        fitted, residuals, statistics = zip(*described, strict=True)
        # The model knows that a composition adds up to its total. So its amounts are checked.
        is_composition = model.hidden and model.hidden.total
        recorded = rows.values if is_composition else rows.values * rows.hidden_sizes
        values = np.where(rows.observed, recorded, np.nan)[:, : rows.p]
        return Residuals(rows, values, np.array(fitted).T, np.array(residuals).T, list(statistics))

    def _from_condition_means(self, chosen: np.ndarray) -> Residuals:
        """A residual is a standard score within its condition, so none is tested on its parents."""
        dynamics, means, rows = self.model.dynamics, self._means, self.table.take(chosen)
        values, hidden = rows.recorded, self.model.hidden
        if hidden and hidden.total:
            # The model knows that a composition adds up. So amounts with such a total are checked.
            totals = np.random.default_rng(0).standard_normal(len(rows))
            values = values * np.exp(np.outer(totals, hidden.loadings[:, 0]))
        # A variable with categories is judged by its first indicator.
        residuals = (means.residuals.T[chosen] / np.sqrt(means.covariance.diagonal()))[:, : rows.p]
        # Within each of a few values, their ranks would only tell the conditions apart.
        few_valued = rows.columns_where(lambda family: family.few_values)
        noise = np.random.default_rng(1).standard_normal((len(rows), np.count_nonzero(few_valued)))
        residuals[:, few_valued] = (residuals[:, few_valued] + noise) / np.sqrt(2)
        residuals[np.isnan(values)] = np.nan
        statistics: list[dict[str, Any]] = [
            {
                **as_statistics(len(dynamics.parents_of(j)), Measure(), Measure()),
                "kind": kind,
                "form": dynamics.form_of(j),
            }
            for j, kind in enumerate(rows.kinds)
        ]
        fitted = np.asarray(dynamics.condition_means())[rows.groups, : rows.p]
        return Residuals(rows, values, fitted, residuals, statistics)
