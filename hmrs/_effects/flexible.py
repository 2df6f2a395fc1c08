"""AdaptiveHMRS's equations with more freedom, for estimating effects.

The search takes a straight line, or a stiff curve, unless the data clearly ask for more. That is
right for finding edges. But the small misfit that remains biases an average slope by more than
its standard error, and no resampling of the same form would show it.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from hmrs._data.table import Measured
from hmrs._model.equation import Equation
from hmrs._model.terms import Basis, Term

_KNOTS = np.array([0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99])
_ROWS_FOR_A_WEIGHT = 20
_STEP = 1e-5


@dataclass(frozen=True)
class FlexibleEquation:
    equation: Equation
    parents: np.ndarray
    cause_scales: list[str]

    @classmethod
    def of(cls, chosen: Equation, table: Measured) -> Self:
        """Let every parent bend, if there are rows enough. It must be refitted before use."""
        # Least squares, whose error the bootstrap gets right under any noise.
        equation = replace(chosen, noise=replace(chosen.noise, shapes=False))
        terms, bases = [], []
        for (parent, term), basis in zip(chosen.recipe.terms, chosen.bases, strict=True):
            finer = _with_finer_knots(basis, table, parent)
            wanted = [Term.CURVE] if finer.width(Term.CURVE) else [term]
            if term == Term.RAW and term not in wanted:
                # No curve of the logarithm quite gives a straight line in the raw value.
                wanted.append(term)
            for own in wanted:
                terms.append((parent, own))
                bases.append(finer)
        weights = sum(basis.width(term) for (_, term), basis in zip(terms, bases, strict=True))
        enough = len(table) >= _ROWS_FOR_A_WEIGHT * weights
        if enough and not chosen.recipe.joint and chosen.kind != "binary":
            recipe = chosen.recipe._replace(terms=tuple(terms))
            equation = replace(equation, recipe=recipe, bases=tuple(bases))
        return cls(equation, chosen.parents, chosen.cause_scales)

    def refit(self, table: Measured) -> Self:
        # Effects are of the usual mechanism, also in rows where an experiment replaced it.
        return replace(self, equation=replace(self.equation.refit(table), apart={}))

    def respond(self, table: Measured, changed_values: np.ndarray) -> np.ndarray:
        return self.equation.respond(table, changed_values)

    def redraw(self, table: Measured, changed_values: np.ndarray) -> np.ndarray:
        """Return each row's value under changed parents, at the quantile that the row has now."""
        shares = special.ndtr(self.equation.residuals(table))
        unknown = np.isnan(shares)
        shares[unknown] = np.random.default_rng(self.equation.seed + 1).random(unknown.sum())
        return self.equation.quantile(table, changed_values, shares)

    def expected(self, table: Measured, changed_values: np.ndarray) -> np.ndarray:
        """Return the log of each row's expected value, or the chance of a binary one."""
        fitted = self.equation.fitted(replace(table, values=changed_values))
        return special.expit(fitted) if self.equation.kind == "binary" else fitted

    def weights(self, table: Measured) -> np.ndarray:
        """Return the average slope in each parent, on the scales of the chosen equation."""
        columns = np.append(self.parents, self.equation.column)
        places = np.zeros(columns.max() + 1, dtype=int)
        places[columns] = np.arange(len(columns))
        own, equation = table.take_columns(columns), self.equation.renumbered(places)
        before, slopes = equation.fitted(own), []
        for place, scale in enumerate(self.cause_scales):
            values = own.values.copy()
            cause = values[:, place]
            # A zero has no percentage change, and any step from a hurdle's zero is a jump.
            every_row = scale == "raw" and own.kinds[place] != "hurdle"
            rows = np.ones(len(cause), dtype=bool) if every_row else cause > 0
            step = _STEP if scale == "log" else _STEP * (np.abs(cause).mean() or 1)
            cause += cause * np.expm1(step) if scale == "log" else step
            change = equation.fitted(replace(own, values=values)) - before
            slopes.append(change[rows].sum() / max(rows.sum(), 1) / step)
        return np.array(slopes)


def _with_finer_knots(basis: Basis, table: Measured, parent: int) -> Basis:
    if basis.kind in ("binary", "count", "hurdle"):
        return basis
    placed = basis.main(table.values[:, parent], table.log_sizes)
    knots = np.unique(np.quantile(placed, _KNOTS, method="nearest").round(3))
    return replace(basis, knots=tuple(knots))
