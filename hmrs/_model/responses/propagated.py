"""Responses among independent rows: a small change is propagated, and each mean's slope measured.

A draw takes new slopes and resamples the rows, so its spread allows for both.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._equations.equation import Equation
from hmrs._model.dynamics.base import MOST_PAIRS
from hmrs._model.intervals import SLOPE_DRAWS
from hmrs._model.rows import Intervention, TableRows
from hmrs._model.structure import Edge
from hmrs._notices import Notice

from .base import Draw, Responses, Unbounded, Widening
from .scales import Contrast, Measure
from .slopes import average_slopes

if TYPE_CHECKING:
    from hmrs._model.dynamics.causal_order import InCausalOrder

# These bound the time, and are judgements. Fewer draws or rows widen the intervals, and leave their
# level as it is. They count work, not seconds, so that every run gives the same result.
_FEWEST_DRAWS, _FEWEST_ROWS, _MOST_ROWS = 20, 250, 20_000
# In rows that are read under one link: the whole, one call, and a row of a curve or of a count.
_BUDGET, _CALL_COST, _CURVE_COST, _DISCRETE_COST = 4e8, 3000, 10, 200

# Gives a contrast's slope on each measure of some effects, with some other variables held.
Slopes = Callable[[Contrast, Sequence[int], Sequence[int]], np.ndarray]


class PropagatedResponses(Responses):
    def __init__(
        self,
        dynamics: "InCausalOrder",
        table: Table,
        causes: Sequence[int],
        references: Mapping[int, float],
    ) -> None:
        self.dynamics, paths = dynamics, dynamics.paths
        pairs = sum(map(paths.count, causes))
        if pairs > MOST_PAIRS:
            raise ValueError(
                f"The graph has {pairs:,} pairs of a cause and a descendant, and at most "
                f"{MOST_PAIRS:,} can be estimated at once. Name fewer causes."
            )
        super().__init__(dynamics, table, causes, references)
        # Effects are of the usual mechanism, also in rows where an experiment replaced it.
        self.equations = {
            j: replace(self.model.equations[j], under_intervention={})
            for j in self.model.order
            if paths.parents[j]
        }
        self._jumpy = {j for j, family in enumerate(table.families) if not family.continuous}
        passing_jumps = {j for j in self._jumpy if paths.children[j]}
        jumps = sum(len(passing_jumps.intersection(effects)) for effects in self.effects.values())
        calls = pairs + len(self.model.edge_list)
        row_cost = max((1 if self.model.link else _CURVE_COST) * calls + _DISCRETE_COST * jumps, 1)
        affordable = np.clip(_BUDGET / _FEWEST_DRAWS / row_cost, _FEWEST_ROWS, _MOST_ROWS)
        self.sample = table.take(slice(int(affordable)))
        draws = _BUDGET / row_cost / (len(self.sample) + _CALL_COST)
        self.draws = int(np.clip(draws, _FEWEST_DRAWS, SLOPE_DRAWS))

    def estimates(self) -> np.ndarray:
        return self._responses(self.sample, self.equations)

    def draw(self, rng: np.random.Generator) -> Draw:
        equations = {j: equation.with_drawn_slopes(rng) for j, equation in self.equations.items()}
        sample = self.table.take(rng.integers(len(self.table), size=len(self.sample)))
        return Draw(self._responses(sample, equations), self._weights(equations.values(), sample))

    def _responses(self, table: Table, equations: Mapping[int, Equation]) -> np.ndarray:
        slopes_of, slopes = self._slopes_in(table, equations), [np.empty(0)]
        for cause, effects in self.effects.items():
            if effects:
                slopes += [slopes_of(contrast, effects, ()) for contrast in self.contrasts[cause]]
        return np.concatenate(slopes)[:, None]

    def _slopes_in(self, table: Table, equations: Mapping[int, Equation]) -> Slopes:
        rows, children = TableRows.of(table), self.dynamics.paths.children

        @cache
        def mean_before(measure: Measure) -> float:
            return measure.of(rows, equations[measure.effect])

        def slopes_of(
            contrast: Contrast, effects: Sequence[int], held: Sequence[int]
        ) -> np.ndarray:
            measures = [measure for effect in effects for measure in self.measures[effect]]
            jumpy = self._jumpy.intersection(effects)
            # A new value of such a variable is slow to find, and only its children need one.
            unneeded = {j for j in jumpy if all(child in held for child in children[j])}

            def means_at(values: np.ndarray | float) -> np.ndarray:
                do = {contrast.cause: values * table.hidden_sizes[:, contrast.cause]}
                intervention = Intervention(do, held={*held, *unneeded})
                (after,) = self.dynamics.propagate([rows], intervention, equations)
                return np.array([m.of(after, equations[m.effect]) for m in measures])

            return average_slopes(
                contrast,
                rows.column(contrast.cause),
                means_at,
                lambda: np.array([mean_before(measure) for measure in measures]),
                through_jumps=jumpy != unneeded,
            )

        return slopes_of

    def widened_for_undecided(
        self, estimates: np.ndarray, low: np.ndarray, high: np.ndarray
    ) -> Widening:
        """Turning an edge changes what must be held fixed for its two ends alone.

        Let D be the effects of u with v held, for an undecided edge u -> v. Were it turned, u would
        have the effects D, and v would gain D times the slope of u on v (Maathuis, Kalisch and
        Bühlmann, 2009).
        """
        undecided = [edge for edge in self.model.edge_list if not edge.decided]
        estimated = dict(zip(self.comparisons, estimates[:, 0], strict=True))
        places = {comparison: place for place, comparison in enumerate(self.comparisons)}
        slopes_of, low, high = self._slopes_in(self.sample, self.equations), low.copy(), high.copy()
        for edge in undecided:
            for comparison, shift in self._shifts_if_turned(edge, slopes_of, estimated):
                low[places[comparison]] += min(shift, 0)
                high[places[comparison]] += max(shift, 0)
        pairs = [(contrast.cause, measure.effect) for contrast, measure in self.comparisons]
        firm = self.dynamics.paths.firm(pairs, {(edge.cause, edge.effect) for edge in undecided})
        return Widening(low, high, np.array(firm, bool))

    def _shifts_if_turned(
        self, edge: Edge, slopes_of: Slopes, estimated: Mapping[tuple[Contrast, Measure], float]
    ) -> Iterator[tuple[tuple[Contrast, Measure], float]]:
        """Among categories, the k-th contrast of one variable goes with the k-th of the others."""
        u, v = edge.cause, edge.effect
        asked = {j: len(self.contrasts[j]) if self.effects.get(j) else 0 for j in (u, v)}
        effects = [j for j in self.dynamics.paths.descendants(u) if j != v]
        measures = [measure for j in effects for measure in self.measures[j]]
        parents = {*self.dynamics.parents_of(u), *self.dynamics.parents_of(v)} - {u}
        for k in range(max(asked.values())):
            of_u, of_v, *of_parents = (
                self.contrasts[j][k % len(self.contrasts[j])] for j in (u, v, *sorted(parents))
            )
            with_v_held = dict(zip(measures, slopes_of(of_u, effects, [v]), strict=True))
            if k < asked[u]:
                for measure in (*measures, *self.measures[v]):
                    yield (of_u, measure), with_v_held.get(measure, 0) - estimated[of_u, measure]
            if k < asked[v]:
                slope = self._regression_slope(of_u, of_v, *of_parents)
                for measure in (m for j in self.effects[v] for m in self.measures[j]):
                    yield (of_v, measure), with_v_held[measure] * slope

    def _regression_slope(self, *contrasts: Contrast) -> float:
        """Regress the first cause on the others, and return the slope of the second."""
        values = self.sample.values
        scores = np.array([c.on_scale(values[:, c.cause]) / c.spread for c in contrasts])
        scores = self.sample.adjusted(scores)
        slope = np.linalg.lstsq(scores[1:].T, scores[0], rcond=None)[0][0]
        return float(slope * contrasts[0].spread / contrasts[1].spread)

    def unbounded(self) -> list[Unbounded]:
        """Where an effect is 0 throughout one of two compared groups, their ratio has no bound.

        Of n zeros, at most 3 / n could as well have been the smallest other value (Hanley and
        Lippman-Hand, 1983), and values below a limit are at most that. This gives the other bound.
        """
        table, unbounded = self.table, []
        for place, (contrast, measure) in enumerate(self.comparisons):
            if not (contrast.between and measure.variable.family.logged):
                continue
            j, causes = measure.effect, table.values[:, contrast.cause]
            observed = table.observed[:, j]
            values = np.where(observed, table.values[:, j] * table.hidden_sizes[:, j], 0)
            recorded = observed | np.isfinite(table.ceilings[:, j])
            groups = [values[recorded & (causes == category)] for category in contrast.between]
            if not all(map(len, groups)) or groups[0].any() == groups[1].any():
                continue
            empty = int(groups[0].any())
            most = measure.variable.limit or values[values > 0].min() * 3 / len(groups[empty])
            other_mean, cause = groups[1 - empty].mean(), contrast.variable
            text = (
                f"{measure.variable.name} is 0 in every row {cause.where(contrast.between[empty])}"
                f", so the ratio has no upper bound. Its mean goes from 0 there to "
                f"{other_mean:.2g} {cause.where(contrast.between[1 - empty])}."
            )
            least = np.log(other_mean / most)
            low, high = (-np.inf, -least) if empty else (least, np.inf)
            notice = Notice("unbounded_ratio", text, level="warning")
            unbounded.append(Unbounded(place, low, high, notice))
        return unbounded
