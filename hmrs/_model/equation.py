"""One column's fitted equation."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from hmrs._data.table import Measured, untied
from hmrs._model.laws.binary import fit_binary
from hmrs._model.laws.continuous import fit_continuous
from hmrs._model.laws.count import fit_count
from hmrs._model.laws.hurdle import fit_hurdle
from hmrs._model.laws.law import Law, Noise, Rows

from .single_index import WeightedSum, fit_sum
from .terms import Basis, Term

LAWS: dict[str, Callable[[Rows, Noise], Law]] = {
    "positive": fit_continuous,
    "signed": fit_continuous,
    "censored": fit_continuous,
    "binary": fit_binary,
    "count": fit_count,
    "hurdle": fit_hurdle,
}
_NUDGE = 1e-4


class Recipe(NamedTuple):
    """The form of an equation. With `joint`, it is one curve of the sum of its terms."""

    terms: tuple[tuple[int, Term], ...]
    scale: str
    joint: bool = False

    @property
    def parents(self) -> tuple[int, ...]:
        return tuple(parent for parent, _ in self.terms)


class Setting(NamedTuple):
    """Whether each condition has its own intercept, and those in which the parents do not act."""

    shifted: bool = False
    apart: tuple[int, ...] = ()


@dataclass(frozen=True)
class Equation:
    """A column's law given its parents. In a condition that is `apart` it has a law of its own."""

    column: int
    kind: str
    recipe: Recipe
    setting: Setting
    noise: Noise
    bases: tuple[Basis, ...]
    law: Law
    apart: Mapping[int, Law]
    total: WeightedSum | None
    # Of the randomised residuals. It does not depend on the order of the columns.
    seed: int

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
    ) -> "Equation":
        kind = table.kinds[column]
        rows = rows_of(table, column, _parts(recipe, bases, table.values, table), setting.shifted)
        apart = {
            group: LAWS[kind](alone(rows, table.groups == group), noise)
            for group in setting.apart
            if np.any(table.groups == group)
        }
        if apart:
            rows = rows.take(~np.isin(table.groups, setting.apart))
        law, total = fit_law(kind, rows, noise, recipe.joint)
        return cls(column, kind, recipe, setting, noise, bases, law, apart, total, seed)

    def refit(self, table: Measured) -> "Equation":
        """Fit the same form to other rows."""
        return self.fit(
            table, self.column, self.recipe, self.setting, self.noise, self.bases, self.seed
        )

    def renumbered(self, columns: np.ndarray) -> "Equation":
        terms = tuple((int(columns[parent]), term) for parent, term in self.recipe.terms)
        column = int(columns[self.column])
        return replace(self, column=column, recipe=self.recipe._replace(terms=terms))

    @property
    def parents(self) -> np.ndarray:
        return np.array(self.recipe.parents, dtype=np.intp)

    @property
    def scale(self) -> str:
        return self.law.scale

    @property
    def curved(self) -> list[int]:
        return [k for k, term in self.recipe.terms if term == Term.CURVE or self.recipe.joint]

    @property
    def cause_scales(self) -> list[str]:
        """The scale of each parent on which its weight is a slope."""
        return [
            "log" if basis.logged and (term != Term.RAW or self.recipe.joint) else "raw"
            for (_, term), basis in zip(self.recipe.terms, self.bases, strict=True)
        ]

    @property
    def form(self) -> str:
        words = [self.law.words]
        if self.recipe.joint:
            words.append("a curve of the parents' sum")
        elif self.curved:
            words.append("curved in some parents")
        if self.setting.shifted:
            words.append("shifted by condition")
        return "; ".join(words)

    def fitted(self, table: Measured) -> np.ndarray:
        return self._by_law(table, table.values, lambda law, rows, _: law.location(rows))

    def log_density(self, table: Measured, values: np.ndarray) -> np.ndarray:
        return self._by_law(table, values, lambda law, rows, _: law.log_density(rows))

    def shares(self, table: Measured, values: np.ndarray) -> np.ndarray:
        """Return the probability of a value up to each row's in `values`."""
        return self._by_law(table, values, lambda law, rows, _: law.shares(rows)[1])

    def quantile(self, table: Measured, values: np.ndarray, shares: np.ndarray) -> np.ndarray:
        return self._by_law(table, values, lambda law, rows, at: law.quantile(rows, shares[at]))

    def residuals(self, table: Measured) -> np.ndarray:
        """Return randomised quantile residuals (Dunn and Smyth, 1996).

        They are standard normal if the equation is right, and NaN for a gap or a cell that was
        intervened on. A cell below a limit counts as it was filled in, since leaving it out would
        select on the value.
        """
        rng, rows = np.random.default_rng(self.seed), self._rows(table, table.values)
        if self.kind not in ("count", "binary"):
            rows = rows._replace(y=untied(rows.y, rng))
        below, up_to = self.law.shares(rows)
        scores = ndtri(np.clip(below + (up_to - below) * rng.random(len(table)), 1e-15, 1 - 1e-15))
        known = table.observed[:, self.column] | np.isfinite(table.ceilings[:, self.column])
        return np.where(known & ~np.isin(table.groups, self.setting.apart), scores, np.nan)

    def respond(self, table: Measured, changed: np.ndarray) -> np.ndarray:
        """Return each row's value had its parents been those in `changed`, with the same noise."""
        rows = self._rows(table, table.values)
        return self.law.respond(rows, self._rows(table, changed)._replace(y=rows.y))

    def weights(self, table: Measured) -> np.ndarray:
        """Return the average slope of `fitted` in each parent, on the `cause_scales`."""
        held = ~np.isin(table.groups, self.setting.apart)
        causes = np.asfortranarray(table.values[:, self.parents])
        weights = []
        for place, scale in enumerate(self.cause_scales):
            values = causes[:, place].copy()
            step = _NUDGE * self.bases[place].unit * self.bases[place].raw_spread
            if scale == "log":
                step = _NUDGE * self.bases[place].spread
            ends = []
            for move in (step, -step):
                causes[:, place] = values * np.exp(move) if scale == "log" else values + move
                ends.append(self._location(table, causes))
            causes[:, place] = values
            # A zero has no percentage change.
            used = held & (values > 0) if scale == "log" else held
            weights.append((ends[0] - ends[1])[used].mean() / (2 * step) if used.any() else 0.0)
        return np.array(weights)

    def curve(
        self, table: Measured, parent: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Return a parent's values and partial residuals, then a grid and the curve on it.

        The other parents are held at their medians.
        """
        table = table.take(np.flatnonzero(self._usable(table) & table.observed[:, parent]))
        x, typical = table.values[:, parent], np.median(table.values[:, self.parents], axis=0)

        def along(points: np.ndarray) -> np.ndarray:
            causes = np.tile(typical, (len(points), 1))
            causes[:, self.recipe.parents.index(parent)] = points
            neutral = table.take(np.zeros(len(points), np.intp))
            return self._location(replace(neutral, log_sizes=np.zeros(len(points))), causes)

        if self.bases[self.recipe.parents.index(parent)].kind == "count":
            x = x * np.exp(-table.log_sizes)
        grid = np.unique(np.quantile(x, np.linspace(0, 1, 101)))
        return x, along(x) + self.law.departures(self._rows(table, table.values)), grid, along(grid)

    def _usable(self, table: Measured) -> np.ndarray:
        return table.observed[:, self.column] & ~np.isin(table.groups, self.setting.apart)

    def _location(self, table: Measured, causes: np.ndarray) -> np.ndarray:
        """Return the location, where `causes` has a column for each parent."""
        terms = tuple(enumerate(term for _, term in self.recipe.terms))
        parts = _parts(self.recipe._replace(terms=terms), self.bases, causes, table)
        design = self.total.predictors(parts) if self.total else parts
        return self.law.location(rows_of(table, self.column, design, self.setting.shifted))

    def _rows(self, table: Measured, values: np.ndarray) -> Rows:
        parts = _parts(self.recipe, self.bases, values, table)
        design = self.total.predictors(parts) if self.total else parts
        rows = rows_of(table, self.column, design, self.setting.shifted)
        return rows._replace(y=values[:, self.column])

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


def fit_law(kind: str, rows: Rows, noise: Noise, joint: bool) -> tuple[Law, WeightedSum | None]:
    if not joint:
        return LAWS[kind](rows, noise), None
    total = fit_sum(rows, np.log(rows.y) if noise.scale == "log" else rows.y / np.ptp(rows.y))
    return LAWS[kind](rows._replace(design=total.predictors(rows.design)), noise), total


def rows_of(table: Measured, column: int, design: np.ndarray, shifted: bool) -> Rows:
    groups, count = (table.groups, table.group_count) if shifted else (0 * table.groups, 1)
    y = np.ascontiguousarray(table.values[:, column])
    return Rows(y, design, groups, count, table.log_sizes)


def alone(rows: Rows, at: np.ndarray) -> Rows:
    """Return some of the rows, with no predictors."""
    y = rows.y[at]
    return Rows.of(y, np.empty((0, len(y))))._replace(log_sizes=rows.log_sizes[at])


def _parts(
    recipe: Recipe, bases: tuple[Basis, ...], values: np.ndarray, table: Measured
) -> np.ndarray:
    def blocks() -> Iterator[np.ndarray]:
        yield np.empty((0, len(values)))
        for (parent, term), basis in zip(recipe.terms, bases, strict=True):
            yield basis.predictors(values[:, parent], table.log_sizes, term)

    return np.vstack(list(blocks()))
