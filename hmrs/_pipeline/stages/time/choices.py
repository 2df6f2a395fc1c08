"""Choosing the terms that time offers: baselines, a season, growth rates, a trend and the depth."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from hmrs._data.knowledge import Constraints
from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._data.timeline import LOST, Clock, Timeline
from hmrs._data.validation import FEWEST_ROWS
from hmrs._families.distribution import parameter_cost
from hmrs._model.series.time_terms import Timing
from hmrs._notices import Message, Option
from hmrs._pipeline.linear_search import LinearSearch
from hmrs._pipeline.options import is_auto
from hmrs._pipeline.search import Parents

from .autoregression import Autoregressions, lags_of_itself
from .lags import FRACTION_KEPT, filled_window, lagged_constraints
from .panels import without_baseline_bias

# A year of months.
_DEEPEST = 12
# A lag costs each unit a row, and at most a fifth of its rows should go that way.
_ROWS_FOR_A_LAG = 5
# In a short unit, each further lag takes much of the power of the test for a unit root.
_ROWS_FOR_A_TESTED_LAG = 20
# The search keeps a cell for each pair of a window's columns. These bound its memory, when the
# depth is chosen and when the user asks for one.
_MOST_COLUMNS, _MOST_ON_REQUEST = 2000, 10_000
# One row goes to the lag and one to the baseline, and two must be left to compare.
SHORTEST_UNIT = 4
# A visit's baseline is a mean over the units, so it needs several. It is also a term of every
# equation, so there cannot be many. Both are judgements.
_UNITS_FOR_VISITS, _MOST_VISITS = 10, 60


def choose_timing(table: Table, prior: Constraints, max_lag: Any, period: Any) -> Timing:
    """Each series alone proposes a season, a trend and growth, and a graph has the last word.

    The trials are compared on the same rows: those that have a past at the deepest lag.
    """
    plain = _with_baselines(table)
    deepest = deepest_tried(table.roles, plain) if is_auto(max_lag) else int(max_lag)
    _refuse_too_long(table, plain, deepest, period)
    may_grow = 0 < deepest <= plain.length - SHORTEST_UNIT
    timing = plain = replace(plain, depth=deepest)

    @cache
    def bare_window(depth: int, growth: tuple[int, ...]) -> Table:
        first = depth + (may_grow and depth == deepest)
        return filled_window(table, replace(plain, depth=depth, growth=growth), first)

    def window_of(trial: Timing) -> Table:
        return _with_curves(bare_window(trial.depth, trial.growth), trial)

    def alone(trial: Timing, parents: Parents | None = None) -> Autoregressions:
        return Autoregressions(window_of(trial), trial, parents)

    def with_graph(trial: Timing) -> tuple[Timing, LinearSearch]:
        if not trial.visits:
            trial = replace(trial, trend=alone(trial).trend())
        window = window_of(trial)
        constraints = lagged_constraints(prior, window)
        return trial, LinearSearch(without_baseline_bias(window, constraints), constraints)

    # A trend that was left in would pass for a long season, and for a unit root.
    straight_trend = 0 if timing.visits else 1
    if period is not None and not timing.visits:
        given = None if is_auto(period) else float(period)
        steps, harmonics = alone(replace(timing, trend=straight_trend)).season(given)
        timing = replace(timing, period=steps, harmonics=harmonics)
    trials = [with_graph(timing)]
    if may_grow:
        # With few lags, a growth rate that swings would make its level seem to return.
        tested = min(deepest, max(timing.length // _ROWS_FOR_A_TESTED_LAG, 1))
        lags = lags_of_itself(bare_window(tested, ()), tested)
        growth = alone(replace(timing, trend=straight_trend, depth=tested), lags).unit_roots()
        if growth:
            # Only a trial: levels that wander together, as two prices of one good do, are kept.
            trials.append(with_graph(replace(timing, growth=tuple(growth))))
    inflation = min(linear.best.inflation for _, linear in trials)
    scores = [round(linear.score(linear.best, inflation), 3) for _, linear in trials]
    timing, linear = trials[int(np.argmax(scores))]
    if is_auto(period) and timing.period:
        seasonless = replace(timing, period=None, harmonics=0)
        if not alone(seasonless, linear.best.parents).has_season(timing.period, timing.harmonics):
            timing = seasonless
    if timing.trend:
        timing = replace(timing, trend=alone(replace(timing, trend=0), linear.best.parents).trend())
    return replace(timing, depth=_depth_that_pays(linear)) if is_auto(max_lag) else timing


def deepest_tried(roles: RowRoles, timing: Timing) -> int:
    """Return the depth that `max_lag="auto"` sets out from."""
    timeline, n, p = Timeline.of(roles, timing.clock), len(roles.groups), len(timing.typical)
    limits = timing.length // _ROWS_FOR_A_LAG, n // (2 * FEWEST_ROWS), _MOST_COLUMNS // p - 1
    deepest = max(min(_DEEPEST, *limits), 1)
    for lag in range(1, deepest + 1):
        needed = FEWEST_ROWS if lag == 1 else max(FEWEST_ROWS, FRACTION_KEPT * n)
        if np.count_nonzero(timeline.earlier(lag) != LOST) <= needed:
            return lag - 1
    return deepest


def _refuse_too_long(table: Table, timing: Timing, depth: int, period: Any) -> None:
    if depth >= len(table) or table.p * depth > _MOST_ON_REQUEST:
        text = (
            f"{len(table):,} rows of {table.p:,} columns cannot bear lags up to {depth:,}. Add "
            "rows, choose fewer columns, or lower "
        )
        raise ValueError(Message(text, Option("max_lag"), "."))
    if period is not None and not is_auto(period) and period > timing.span:
        raise ValueError(
            f"The times span {timing.span:,.0f} steps of {timing.clock.in_words()}, which is less "
            f"than one season of {period:g}. Give a shorter period, counted in those steps."
        )


def _with_curves(window: Table, timing: Timing) -> Table:
    """Add a trend and a season to a window that has neither."""
    roles = window.roles
    assert roles.time is not None
    curves = replace(timing, visits=()).curves(timing.clock.elapsed(roles.time))
    return replace(window, roles=replace(roles, exogenous=np.hstack([roles.exogenous, curves])))


def _with_baselines(table: Table) -> Timing:
    """Return the clock, with a baseline for each unit and each visit that can bear one."""
    roles = table.roles
    assert roles.time is not None
    clock = Clock.of(roles)
    lengths, elapsed = Timeline.of(roles, clock).lengths, clock.elapsed(roles.time)
    # Of the unit that a typical row is in.
    length = int(np.median(np.repeat(lengths, lengths)))
    medians = np.quantile(table.values, 0.5, axis=0, method="lower")
    timing = Timing(clock, float(elapsed.max()), length, medians)
    if len(lengths) > 1 and length >= SHORTEST_UNIT:
        timing = replace(timing, units=tuple(map(str, roles.unit_labels)))
    visits = np.unique(np.round(elapsed)).astype(int).tolist()
    if len(visits) <= min(_MOST_VISITS, len(table) / _UNITS_FOR_VISITS):
        timing = replace(timing, visits=tuple(visits))
    return timing


def _depth_that_pays(linear: LinearSearch) -> int:
    """Each doubling of the depth must earn the cost of a parameter, beyond what its terms cost.

    A cause may act in both directions from its middle, which no line shows. So the distance of
    each earlier value from its mean is tried on the residuals too.
    """
    graph, p, scaled, table = linear.best, linear.p, linear.scaled, linear.table
    penalty, n = linear.penalty(graph.inflation), linear.effective_n(graph.inflation)
    worth, residuals = np.zeros(table.lags + 1), np.empty((p, scaled.shape[1]))
    for effect, parents in enumerate(graph.parents):
        causes = scaled[list(parents)]
        slopes = np.linalg.lstsq(causes.T, scaled[effect], rcond=None)[0]
        residuals[effect] = scaled[effect] - slopes @ causes
        for cause in parents:
            worth[cause // p] += max(linear.gain(graph, cause, effect) - penalty, 0)
            worth[cause // p] += 1e9 * linear.constraints.required[cause, effect]
    distances = table.adjusted(np.abs(scaled))
    # Each product has its own variance, since noise may grow with an earlier value.
    gains = (distances @ residuals.T) ** 2 / np.maximum(distances**2 @ residuals.T**2, 1e-300) / 2
    net_gains = np.maximum(gains * n / len(table) - penalty, 0) * linear.constraints.allowed[:, :p]
    worth += net_gains.reshape(len(worth), -1).sum(axis=1)
    costs = parameter_cost(n) * np.log2(1 + np.arange(len(worth)))
    return int(np.argmax((worth.cumsum() - costs).round(3)))
