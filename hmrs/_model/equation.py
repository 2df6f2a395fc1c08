"""One column's fitted equation."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from hmrs._data.fields import Index
from hmrs._data.kinds import STEPPED, Kind
from hmrs._data.levels import LEVELLED
from hmrs._data.table import Measured, untied

from .laws.binary import Binary, fit_binary
from .laws.continuous import Continuous, fit_continuous
from .laws.count import Count, fit_count
from .laws.hurdle import Hurdle, fit_hurdle
from .laws.law import Law, Linearised, Noise, Rows
from .laws.least_squares import least_squares
from .laws.levels import Categorical, Ordinal, fit_categorical, fit_ordinal
from .single_index import WeightedSum, fit_sum
from .terms import Basis, Term

AnyLaw = Continuous | Binary | Count | Hurdle | Ordinal | Categorical
LAWS: dict[str, Callable[[Rows, Noise], AnyLaw]] = {
    "positive": fit_continuous,
    "signed": fit_continuous,
    "censored": fit_continuous,
    "binary": fit_binary,
    "count": fit_count,
    "hurdle": fit_hurdle,
    "ordinal": fit_ordinal,
    "categorical": fit_categorical,
}
# In deviations of a cause: small enough to give a slope, and far above rounding error.
NUDGE = 1e-5
BY_CONDITION = -1


class Recipe(NamedTuple):
    """The form of an equation. With `joint`, it is one curve of the sum of its terms.

    Each pair in `varying` is a parent whose slope differs between groups, and what makes those
    groups: another parent with a few levels, or BY_CONDITION.
    """

    terms: tuple[tuple[Index, Term], ...]
    scale: str
    joint: bool = False
    varying: tuple[tuple[Index, int], ...] = ()

    def without(self, parent: int) -> "Recipe":
        terms = tuple(term for term in self.terms if term[0] != parent)
        varying = tuple(pair for pair in self.varying if parent not in pair)
        return Recipe(terms, self.scale, self.joint and len(terms) > 1, varying)

    @property
    def parents(self) -> tuple[int, ...]:
        return tuple(parent for parent, _ in self.terms)


class Setting(NamedTuple):
    """How an equation differs between conditions.

    It has its own intercept in each one if it is `shifted`, and otherwise in those experiments that
    `nudged` it. In those that are `apart`, its parents do not act.
    """

    shifted: bool = False
    apart: tuple[int, ...] = ()
    nudged: tuple[int, ...] = ()

    def intercepts(self, table: Measured) -> tuple[np.ndarray, int]:
        """Return the number of each row's intercept, and how many there are."""
        if self.shifted:
            return table.groups, table.group_count
        numbers = np.zeros(table.group_count, np.intp)
        numbers[list(self.nudged)] = np.arange(1, len(self.nudged) + 1)
        return numbers[table.groups], len(self.nudged) + 1


@dataclass(frozen=True)
class Equation:
    """A column's law given its parents. In a condition that is `apart` it has a law of its own."""

    column: Index
    kind: Kind
    recipe: Recipe
    setting: Setting
    noise: Noise
    bases: tuple[Basis, ...]
    law: AnyLaw
    apart: dict[int, AnyLaw]
    total: WeightedSum | None
    # Of the draws that split ties. It does not depend on the order of the columns.
    seed: Index

    @classmethod
    def fit(
        cls,
        table: Measured,
        column: int,
        recipe: Recipe,
        setting: Setting,
        noise: Noise,
        bases: tuple[Basis, ...],
        seed: int,
        tangents: bool = False,
    ) -> "Equation":
        kind: Kind = table.kinds[column]
        parts = _parts(recipe, bases, table.values[:, recipe.parents], table)
        rows = rows_of(table, column, np.vstack([parts, table.covariates]), setting)
        apart = {
            group: LAWS[kind](alone(rows, table.groups == group), noise)
            for group in setting.apart
            if np.any(table.groups == group)
        }
        if apart:
            rows = rows.take(~np.isin(table.groups, setting.apart))
        law, total = fit_law(kind, rows, noise, recipe.joint, len(table.covariates), tangents)
        return cls(column, kind, recipe, setting, noise, bases, law, apart, total, seed)

    def refit(self, table: Measured) -> "Equation":
        """Fit the same form as a finished model has it, to these rows."""
        form = self.recipe, self.setting, self.noise, self.bases
        return self.fit(table, self.column, *form, self.seed, tangents=True)

    def with_errors(self, table: Measured, exact: bool = True) -> "Equation":
        """Add the uncertainty of the slopes, from the table that they were fitted to.

        The form is `exact` unless it only approximates the truth, as a spline does.
        """
        if not self.recipe.terms:
            return self
        rows = self._rows(table, table.values)._replace(copies=table.roles.copies)
        rows = rows.take(self._follows_parents(table)) if self.setting.apart else rows
        # Filled cells repeat the fit, so only the share that was observed counts.
        known = table.information[self.column] * table.information[self.parents].min()
        exact = exact and known == 1 and not table.roles.copied
        return replace(self, law=self.law.with_errors(rows._replace(known=known, exact=exact)))

    def perturbed(self, rng: np.random.Generator) -> "Equation":
        return replace(self, law=self.law.perturbed(rng))

    def renumbered(self, columns: np.ndarray) -> "Equation":
        terms = tuple((int(columns[parent]), term) for parent, term in self.recipe.terms)
        numbers = [*columns.tolist(), BY_CONDITION] if self.recipe.varying else []
        varying = tuple((numbers[parent], numbers[by]) for parent, by in self.recipe.varying)
        recipe = self.recipe._replace(terms=terms, varying=varying)
        return replace(self, column=int(columns[self.column]), recipe=recipe)

    @property
    def parents(self) -> np.ndarray:
        return np.array(self.recipe.parents, dtype=np.intp)

    @property
    def scale(self) -> str:
        return self.law.scale

    @property
    def curved(self) -> list[int]:
        pairs = zip(self.recipe.terms, self.bases, strict=True)
        smooth = [own for own, basis in pairs if basis.kind not in LEVELLED]
        return [k for k, term in smooth if term == Term.CURVE or self.recipe.joint]

    @property
    def cause_scales(self) -> list[str]:
        """The scale of each parent on which its weight is a slope. A "level" has a contrast."""
        return [
            "level"
            if basis.kind == "categorical"
            else "log"
            if basis.logged and (term != Term.RAW or self.recipe.joint)
            else "raw"
            for (_, term), basis in zip(self.recipe.terms, self.bases, strict=True)
        ]

    @property
    def form(self) -> str:
        words = [self.law.words]
        if self.recipe.joint:
            words.append("a curve of the parents' sum")
        elif self.curved:
            words.append("curved in some parents")
        if self.recipe.varying:
            words.append("a slope that differs between groups")
        if self.setting.shifted:
            words.append("shifted by condition")
        elif self.setting.nudged:
            words.append("shifted by experiments on it")
        return "; ".join(words)

    def fitted(self, table: Measured, values: np.ndarray) -> np.ndarray:
        """Return each row's location, on `scale`. Here and below, `values` replace the table's."""
        return self._by_law(table, values, lambda law, rows, _: law.location(rows))

    def mean(self, table: Measured, values: np.ndarray) -> np.ndarray:
        return self._by_law(table, values, lambda law, rows, _: law.mean(rows))

    def log_density(self, table: Measured, values: np.ndarray) -> np.ndarray:
        return self._by_law(table, values, lambda law, rows, _: law.log_density(rows))

    def chance(self, table: Measured, values: np.ndarray, level: float) -> np.ndarray:
        """Return the probability of one of a few levels."""
        return np.exp(
            self._by_law(
                table,
                values,
                lambda law, rows, _: law.log_density(rows._replace(y=np.full(len(rows.y), level))),
            )
        )

    def shares(self, table: Measured, bounds: np.ndarray) -> np.ndarray:
        """Return the probability of a value up to each row's bound."""
        return self._by_law(
            table, table.values, lambda law, rows, at: law.shares(rows._replace(y=bounds[at]))[1]
        )

    def quantile(self, table: Measured, values: np.ndarray, shares: np.ndarray) -> np.ndarray:
        return self._by_law(table, values, lambda law, rows, at: law.quantile(rows, shares[at]))

    def respond(self, table: Measured, values: np.ndarray) -> np.ndarray:
        """Return each row's value had its parents been those in `values`, with the same noise."""
        rows, changed = self._rows(table, table.values), self._rows(table, values)
        after = self.law.respond(rows, changed, self._ties)
        return np.where(self._follows_parents(table), after, rows.y) if self.apart else after

    def linearised(self, table: Measured) -> list[Linearised]:
        """Return the law's parts, with no information from a row in which it does not hold."""
        parts = self.law.linearised(self._rows(table, table.values))
        held = self._follows_parents(table)
        return [own._replace(information=own.information * held) for own in parts]

    def residuals(self, table: Measured) -> np.ndarray:
        """Return randomised quantile residuals (Dunn and Smyth, 1996).

        They are standard normal if the equation is right, and NaN for a gap or a cell that was
        intervened on. A cell below a limit counts as it was filled in, since leaving it out would
        select on the value.
        """
        rows = self._rows(table, table.values)
        if self.kind not in ("count", *STEPPED):
            rows = rows._replace(y=untied(rows.y, np.random.default_rng([self.seed, 1])))
        scores = ndtri(np.clip(self.law.ranks(rows, self._ties), 1e-15, 1 - 1e-15))
        known = table.observed[:, self.column] | np.isfinite(table.ceilings[:, self.column])
        return np.where(known & self._follows_parents(table), scores, np.nan)

    def weights(self, table: Measured) -> np.ndarray:
        """Return the average slope of `fitted` in each parent, on the `cause_scales`.

        For an ordinal parent it is the slope from its first level to its last. For a categorical
        one it is the largest contrast with its first level.
        """
        held, causes = self._follows_parents(table), table.values[:, self.parents]
        before, weights = self.law.location(self._design(table, causes)), []
        for place, (scale, basis) in enumerate(zip(self.cause_scales, self.bases, strict=True)):
            moved, values = causes.copy(order="F"), causes[:, place]
            if basis.kind in LEVELLED:
                heights = []
                for level in basis.levels:
                    moved[:, place] = level
                    heights.append(self.law.location(self._design(table, moved)).mean())
                rises = np.subtract(heights, heights[0])
                by_step = rises[-1] / (np.ptp(basis.levels) or 1)
                weights.append(rises[np.abs(rises).argmax()] if scale == "level" else by_step)
                continue
            step = NUDGE * (basis.spread if scale == "log" else basis.unit * basis.raw_spread)
            moved[:, place] = values * np.exp(step) if scale == "log" else values + step
            change = self.law.location(self._design(table, moved)) - before
            # A zero has no percentage change, and any step from a hurdle's zero is a jump.
            used = held & (values > 0) if scale == "log" or basis.kind == "hurdle" else held
            weights.append(change[used].mean() / step if used.any() else 0.0)
        return np.array(weights)

    def curve(
        self, table: Measured, parent: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Return a parent's values and partial residuals, then a grid and the curve on it.

        The other parents are held at their medians.
        """
        seen = table.observed[:, [self.column, parent]].all(axis=1)
        table = table.take(np.flatnonzero(seen & self._follows_parents(table)))
        x, typical = table.values[:, parent], np.median(table.values[:, self.parents], axis=0)

        def along(points: np.ndarray) -> np.ndarray:
            causes = np.tile(typical, (len(points), 1))
            causes[:, self.recipe.parents.index(parent)] = points
            neutral = table.take(np.zeros(len(points), np.intp))
            neutral.log_sizes[:] = neutral.roles.factors[:] = neutral.roles.known[:] = 0
            return self.law.location(self._design(neutral, causes))

        if table.kinds[parent] == "count":
            x = x * np.exp(-table.log_sizes)
        grid = np.unique(np.quantile(x, np.linspace(0, 1, 101)))
        return x, along(x) + self.law.departures(self._rows(table, table.values)), grid, along(grid)

    def _follows_parents(self, table: Measured) -> np.ndarray:
        if not self.setting.apart:
            return np.ones(len(table), bool)
        return ~np.isin(table.groups, self.setting.apart)

    def _ties(self, n: int) -> np.ndarray:
        # A stream of its own: a sample that was drawn with the same numbers would follow them.
        return np.random.default_rng([self.seed, 2]).random(n)

    def _design(self, table: Measured, causes: np.ndarray) -> Rows:
        """`causes` has a column for each parent."""
        parts = _parts(self.recipe, self.bases, causes, table)
        design = self.total.predictors(parts) if self.total else parts
        if len(table.covariates):
            design = np.vstack([design, table.covariates])
        return rows_of(table, self.column, design, self.setting)

    def _rows(self, table: Measured, values: np.ndarray) -> Rows:
        return self._design(table, values[:, self.parents])._replace(y=values[:, self.column])

    def _by_law(
        self,
        table: Measured,
        values: np.ndarray,
        answer: Callable[[Law, Rows, np.ndarray | slice], np.ndarray],
    ) -> np.ndarray:
        """Ask each row's own law."""
        rows = self._rows(table, values)
        answers = np.array(answer(self.law, rows, slice(None)), dtype=float)
        for group, law in self.apart.items():
            at = table.groups == group
            answers[at] = answer(law, alone(rows, at), at)
        return answers


def fit_law(
    kind: str, rows: Rows, noise: Noise, joint: bool, covariates: int, tangents: bool = False
) -> tuple[AnyLaw, WeightedSum | None]:
    """The last rows of the design are so many `covariates`, which stay outside a sum."""
    if not joint:
        return LAWS[kind](rows, noise), None
    parts, known = np.split(rows.design, [len(rows.design) - covariates])
    response = np.log(rows.y) if noise.scale == "log" else rows.y / np.ptp(rows.y)
    if covariates:
        response = response - least_squares(rows, response).slopes[-covariates:] @ known
    total = replace(fit_sum(rows._replace(design=parts), response), tangents=tangents)
    design = np.vstack([total.predictors(parts), known])
    return LAWS[kind](rows._replace(design=design), noise), total


def rows_of(table: Measured, column: int, design: np.ndarray, setting: Setting) -> Rows:
    y = np.ascontiguousarray(table.values[:, column])
    return Rows(y, design, *setting.intercepts(table), table.log_sizes)


def alone(rows: Rows, at: np.ndarray) -> Rows:
    """Return some of the rows, with no predictors."""
    y = rows.y[at]
    return Rows.of(y, np.empty((0, len(y))))._replace(log_sizes=rows.log_sizes[at])


def _parts(
    recipe: Recipe, bases: tuple[Basis, ...], causes: np.ndarray, table: Measured
) -> np.ndarray:
    terms = zip(causes.T, recipe.terms, bases, strict=True)
    blocks = [basis.predictors(own, table.log_sizes, term) for own, (_, term), basis in terms]
    return np.concatenate(
        [np.empty((0, len(causes))), *blocks, *slope_terms(recipe, bases, causes, table)]
    )


def slope_terms(
    recipe: Recipe, bases: tuple[Basis, ...], causes: np.ndarray, table: Measured
) -> list[np.ndarray]:
    """Return, for each slope that varies, its parent times each contrast between the groups."""

    def predictors(parent: int, term: Term) -> np.ndarray:
        place = recipe.parents.index(parent)
        return bases[place].predictors(causes[:, place], table.log_sizes, term)

    blocks = []
    for parent, by in recipe.varying:
        if by == BY_CONDITION:
            groups = np.arange(1, table.group_count)[:, None] == table.groups
        else:
            groups = predictors(by, Term.CURVE)
        blocks.append(predictors(parent, dict(recipe.terms)[parent])[0] * groups)
    return blocks
