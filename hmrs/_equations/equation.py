"""One column's fitted equation."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from hmrs._data.measured_table import Table
from hmrs._families import family_of
from hmrs._families.distribution import Distribution, Linearised, NoiseOptions, RegressionData
from hmrs._families.family import Family
from hmrs._families.ties import untied

from .regression import (
    fit_distribution,
    parent_predictors,
    regression_data,
    without_predictors,
)
from .single_index import SingleIndex
from .specification import ConditionEffects, Specification
from .terms import Basis, Term

# A finite difference's step, in deviations of a cause: small, and far above rounding error.
NUDGE = 1e-5


class PartialResiduals(NamedTuple):
    """A parent's values with the partial residuals, and the fitted curve along a grid."""

    values: np.ndarray
    residuals: np.ndarray
    grid: np.ndarray
    curve: np.ndarray


@dataclass(frozen=True)
class Equation:
    """A column's distribution given its parents.

    Methods that take `values` beside the `table` read those in place of the table's.

    Attributes
    ----------
    bases : tuple of Basis
        How each parent's values become predictors.
    under_intervention : dict
        For each condition in which the parents do not act, the distribution that holds there.
    seed : int
        Of the draws that split ties. It does not depend on the order of the columns.
    """

    column: int
    kind: str
    specification: Specification
    conditions: ConditionEffects
    noise: NoiseOptions
    bases: tuple[Basis, ...]
    distribution: Distribution
    under_intervention: dict[int, Distribution]
    single_index: SingleIndex | None
    seed: int

    @classmethod
    def fit(
        cls,
        table: Table,
        column: int,
        specification: Specification,
        conditions: ConditionEffects,
        noise: NoiseOptions,
        bases: tuple[Basis, ...],
        seed: int,
        tangents: bool = False,
    ) -> "Equation":
        family = family_of(table.kinds[column])
        causes = table.values[:, specification.parents]
        predictors = parent_predictors(specification, bases, causes, table)
        data = regression_data(table, column, np.vstack([predictors, table.covariates]), conditions)
        under_intervention = {
            group: family.fit(without_predictors(data, table.groups == group), noise)
            for group in conditions.hard
            if np.any(table.groups == group)
        }
        if under_intervention:
            data = data.take(~np.isin(table.groups, conditions.hard))
        distribution, single_index = fit_distribution(
            family, data, noise, specification.joint, len(table.covariates), tangents
        )
        return cls(
            column=column,
            kind=family.kind,
            specification=specification,
            conditions=conditions,
            noise=noise,
            bases=bases,
            distribution=distribution,
            under_intervention=under_intervention,
            single_index=single_index,
            seed=seed,
        )

    def refit(self, table: Table) -> "Equation":
        """Fit the same form as a finished model has it, to these rows."""
        return self.fit(
            table,
            self.column,
            self.specification,
            self.conditions,
            self.noise,
            self.bases,
            self.seed,
            tangents=True,
        )

    def with_covariance(self, table: Table, exact: bool = True) -> "Equation":
        """Add the covariance of the slopes, from the table that they were fitted to.

        The form is `exact` unless it only approximates the truth, as a spline does.
        """
        if not self.specification.terms:
            return self
        data = self._data(table, table.values)._replace(copies=table.roles.copies)
        if self.conditions.hard:
            data = data.take(self._follows_parents(table))
        # Imputed cells repeat the fit, so only the fraction that was observed counts.
        observed = table.information[self.column] * table.information[self.parents].min()
        exact = exact and observed == 1 and not table.roles.copied
        data = data._replace(observed_fraction=observed, exact=exact)
        return replace(self, distribution=self.distribution.with_covariance(data))

    def with_inflated_errors(self, factor: float) -> "Equation":
        return replace(self, distribution=self.distribution.with_inflated_errors(factor))

    def with_drawn_slopes(self, rng: np.random.Generator) -> "Equation":
        return replace(self, distribution=self.distribution.with_drawn_slopes(rng))

    def renumbered(self, columns: np.ndarray) -> "Equation":
        """`columns[j]` is the new number of column j."""
        specification = self.specification.renumbered(columns)
        return replace(self, column=int(columns[self.column]), specification=specification)

    @property
    def family(self) -> Family:
        return family_of(self.kind)

    @property
    def parents(self) -> np.ndarray:
        return np.array(self.specification.parents, dtype=np.intp)

    @property
    def scale(self) -> str:
        return self.distribution.scale

    @property
    def curved(self) -> list[int]:
        """The parents that act along a smooth curve."""
        joint = self.specification.joint
        return [
            parent
            for (parent, term), basis in zip(self.specification.terms, self.bases, strict=True)
            if (term == Term.CURVE or joint) and not basis.family.has_categories
        ]

    @property
    def cause_scales(self) -> list[str]:
        """The scale of each parent on which its weight is a slope. A "level" has a contrast."""
        scales = []
        for (_, term), basis in zip(self.specification.terms, self.bases, strict=True):
            if not basis.family.ordered:
                scales.append("level")
            elif term == Term.RAW and not self.specification.joint:
                scales.append("raw")
            else:
                scales.append(basis.family.scale)
        return scales

    @property
    def form(self) -> str:
        words = [self.distribution.words]
        if self.specification.joint:
            words.append("a curve of the parents' sum")
        elif self.curved:
            words.append("curved in some parents")
        if self.specification.varying:
            words.append("a slope that differs between groups")
        if self.conditions.shifted:
            words.append("shifted by condition")
        elif self.conditions.soft:
            words.append("shifted by experiments on it")
        return "; ".join(words)

    def fitted(self, table: Table, values: np.ndarray) -> np.ndarray:
        """Return each row's location, on `scale`."""
        return self._per_condition(table, values, lambda fit, data, _: fit.location(data))

    def mean(self, table: Table, values: np.ndarray) -> np.ndarray:
        return self._per_condition(table, values, lambda fit, data, _: fit.mean(data))

    def log_density(self, table: Table, values: np.ndarray) -> np.ndarray:
        return self._per_condition(table, values, lambda fit, data, _: fit.log_density(data))

    def chance(self, table: Table, values: np.ndarray, category: float) -> np.ndarray:
        """Return the probability of one category."""

        def log_chance(fit: Distribution, data: RegressionData, _: object) -> np.ndarray:
            return fit.log_density(data._replace(y=np.full(len(data.y), category)))

        return np.exp(self._per_condition(table, values, log_chance))

    def cdf(self, table: Table, bounds: np.ndarray) -> np.ndarray:
        """Return the probability of a value up to each row's bound."""
        return self._per_condition(
            table, table.values, lambda fit, data, rows: fit.cdf(data._replace(y=bounds[rows]))[1]
        )

    def quantile(self, table: Table, values: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
        return self._per_condition(
            table, values, lambda fit, data, rows: fit.quantile(data, probabilities[rows])
        )

    def respond(self, table: Table, values: np.ndarray) -> np.ndarray:
        """Return each row's value had its parents been those in `values`, with the same noise."""
        data = self._data(table, table.values)
        changed = self._data(table, values)
        after = self.distribution.respond(data, changed, self._ties)
        if self.under_intervention:
            return np.where(self._follows_parents(table), after, data.y)
        return after

    def linearised(self, table: Table) -> list[Linearised]:
        """Return each linear predictor, with no information from a row where it does not hold."""
        parts = self.distribution.linearised(self._data(table, table.values))
        holds = self._follows_parents(table)
        return [part._replace(information=part.information * holds) for part in parts]

    def residuals(self, table: Table) -> np.ndarray:
        """Return randomised quantile residuals (Dunn and Smyth, 1996).

        They are standard normal if the equation is right, and NaN for a gap or a cell that was
        intervened on. A cell below a limit counts as it was imputed, since leaving it out would
        select on the value.
        """
        data = self._data(table, table.values)
        if not (self.family.counted or self.family.few_values):
            data = data._replace(y=untied(data.y, np.random.default_rng([self.seed, 1])))
        quantiles = self.distribution.randomised_cdf(data, self._ties)
        scores = ndtri(np.clip(quantiles, 1e-15, 1 - 1e-15))
        recorded = table.observed[:, self.column] | np.isfinite(table.ceilings[:, self.column])
        return np.where(recorded & self._follows_parents(table), scores, np.nan)

    def weights(self, table: Table) -> np.ndarray:
        """Return the average slope of `fitted` in each parent, on the `cause_scales`.

        For an ordinal parent it is the slope from its first category to its last. For a categorical
        one it is the largest contrast with its first category.
        """
        causes = table.values[:, self.parents]
        holds = self._follows_parents(table)
        before = self._location(table, causes)
        weights = []
        for place, (scale, basis) in enumerate(zip(self.cause_scales, self.bases, strict=True)):
            if basis.family.has_categories:
                weights.append(self._contrast(table, causes, place))
                continue
            moved = causes.copy(order="F")
            values = causes[:, place]
            if scale == "raw":
                step = NUDGE * (basis.unit * basis.raw_spread)
                moved[:, place] = values + step
            else:
                step = NUDGE * basis.spread
                moved[:, place] = basis.family.moved(values, step)
            change = self._location(table, moved) - before
            # A zero has no percentage change, and any step from a hurdle's zero is a jump.
            rows = holds & (values > 0) if scale == "log" or basis.family.two_part else holds
            weights.append(change[rows].mean() / step if rows.any() else 0.0)
        return np.array(weights)

    def partial_residuals(self, table: Table, parent: int) -> PartialResiduals:
        """Show how one parent acts, with the others held at their medians."""
        seen = table.observed[:, [self.column, parent]].all(axis=1)
        table = table.take(np.flatnonzero(seen & self._follows_parents(table)))
        x = table.values[:, parent]
        medians = np.median(table.values[:, self.parents], axis=0)

        def along(points: np.ndarray) -> np.ndarray:
            causes = np.tile(medians, (len(points), 1))
            causes[:, self.specification.parents.index(parent)] = points
            neutral = table.take(np.zeros(len(points), np.intp))
            neutral.log_sizes[:] = 0
            neutral.roles.factors[:] = 0
            neutral.roles.exogenous[:] = 0
            return self._location(neutral, causes)

        if table.families[parent].counted:
            x = x * np.exp(-table.log_sizes)
        grid = np.unique(np.quantile(x, np.linspace(0, 1, 101)))
        residuals = self.distribution.working_residuals(self._data(table, table.values))
        return PartialResiduals(x, along(x) + residuals, grid, along(grid))

    def _contrast(self, table: Table, causes: np.ndarray, place: int) -> float:
        basis = self.bases[place]
        moved = causes.copy(order="F")
        heights = []
        for category in basis.categories:
            moved[:, place] = category
            heights.append(self._location(table, moved).mean())
        rises = np.subtract(heights, heights[0])
        if basis.family.ordered:
            return rises[-1] / (np.ptp(basis.categories) or 1)
        return rises[np.abs(rises).argmax()]

    def _follows_parents(self, table: Table) -> np.ndarray:
        if not self.conditions.hard:
            return np.ones(len(table), bool)
        return ~np.isin(table.groups, self.conditions.hard)

    def _ties(self, n: int) -> np.ndarray:
        # A separate stream: a sample that was drawn with the same numbers would follow them.
        return np.random.default_rng([self.seed, 2]).random(n)

    def _location(self, table: Table, causes: np.ndarray) -> np.ndarray:
        return self.distribution.location(self._design(table, causes))

    def _design(self, table: Table, causes: np.ndarray) -> RegressionData:
        """`causes` has a column for each parent."""
        design = parent_predictors(self.specification, self.bases, causes, table)
        if self.single_index:
            design = self.single_index.predictors(design)
        if len(table.covariates):
            design = np.vstack([design, table.covariates])
        return regression_data(table, self.column, design, self.conditions)

    def _data(self, table: Table, values: np.ndarray) -> RegressionData:
        return self._design(table, values[:, self.parents])._replace(y=values[:, self.column])

    def _per_condition(
        self,
        table: Table,
        values: np.ndarray,
        ask: Callable[[Distribution, RegressionData, np.ndarray | slice], np.ndarray],
    ) -> np.ndarray:
        """Ask the distribution that holds in each row's condition."""
        data = self._data(table, values)
        answers = np.array(ask(self.distribution, data, slice(None)), dtype=float)
        for group, distribution in self.under_intervention.items():
            rows = table.groups == group
            answers[rows] = ask(distribution, without_predictors(data, rows), rows)
        return answers
