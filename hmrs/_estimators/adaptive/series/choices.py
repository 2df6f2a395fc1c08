"""Choosing the terms that time offers: levels, a season, growth rates, a trend and the depth."""

from dataclasses import replace
from functools import cache
from numbers import Integral, Real
from typing import Any

import numpy as np

from hmrs._data.knowledge import Constraints
from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._data.timeline import LOST, Clock, Timeline
from hmrs._data.validation import FEWEST_ROWS
from hmrs._families.distribution import parameter_cost
from hmrs._model.series.timing import Timing
from hmrs._model.series.window import filled, window

from .lines import Lines, Parents, on_window
from .own_past import OwnPast, own_lags_up_to
from .panels import without_level_bias

# A year of months. A lag costs each unit a row, so at most a fifth of its rows go that way.
_DEEPEST, _ROWS_FOR_A_LAG = 12, 5
# In a short unit, each further lag takes much of the power of the test for a wandering level.
_ROWS_FOR_A_TESTED_LAG = 20
# The search keeps a cell for each pair of a window's columns.
_MOST_COLUMNS, _MOST_ON_REQUEST = 2000, 10_000
# Drawn cells weaken a test, so whole rows are better while they are this share or more.
_SHARE_KEPT = 0.4
# One row goes to the lag and one to the level, and two must be left to compare.
SHORTEST_UNIT = 4
# A visit's level is a mean over the units, and is a term of every equation.
_UNITS_FOR_VISITS, _MOST_VISITS = 10, 60


def check_settings(max_lag: Any, period: Any, timed: bool) -> None:
    def is_auto(setting: Any) -> bool:
        return isinstance(setting, str) and setting == "auto"

    def reaches(setting: Any, kind: Any, least: int) -> bool:
        is_number = isinstance(setting, kind) and not isinstance(setting, bool)
        return is_number and least <= setting < np.inf

    if not (is_auto(max_lag) or reaches(max_lag, Integral, 0)):
        raise ValueError(f"max_lag must be 'auto' or a whole number from 0, not {max_lag!r}.")
    if not (is_auto(period) or period is None or reaches(period, Real, 2)):
        raise ValueError(
            f"period must be 'auto', None or a number of steps from 2, not {period!r}."
        )
    for name, setting in (("max_lag", max_lag), ("period", period)):
        if setting and not (timed or is_auto(setting)):
            raise ValueError(f"{name} counts steps in time. Give fit each row's time, or drop it.")


def prepared(table: Table, timing: Timing, first: int | None = None) -> Table:
    """Return the filled window. Rows that follow a lost one go, if enough are left."""
    rows = window(table, timing, first)
    recorded = rows.observed | np.isfinite(rows.ceilings)
    whole = recorded.reshape(len(rows), timing.depth + 1, table.p).any(axis=2).all(axis=1)
    if len(rows) > np.count_nonzero(whole) > len(rows) * _SHARE_KEPT:
        rows = rows.take(np.flatnonzero(whole))
    if min(len(rows), rows.observed.sum(axis=0).min()) < FEWEST_ROWS:
        raise ValueError(
            f"Too few rows are left at lags up to {timing.depth}, where a step is "
            f"{timing.clock.in_words()}: each column needs {FEWEST_ROWS} values at each lag. Add "
            "rows, lower max_lag (--max-lag), or leave out the columns that are seldom measured."
        )
    return filled(rows)


def choose_timing(table: Table, known: Constraints, max_lag: Any, period: Any) -> Timing:
    """Each series proposes a season, a trend and growth on its own, and a graph has the last word.

    The trials are compared on the same rows: those that have a past at the deepest lag.
    """
    plain = _with_levels(table)
    deepest = deepest_tried(table.roles, plain) if max_lag == "auto" else int(max_lag)
    if deepest >= len(table) or table.p * deepest > _MOST_ON_REQUEST:
        raise ValueError(
            f"{len(table):,} rows of {table.p:,} columns cannot bear lags up to {deepest:,}. Add "
            "rows, choose fewer columns, or lower max_lag (--max-lag)."
        )
    if period not in ("auto", None) and period > plain.span:
        raise ValueError(
            f"The times span {plain.span:,.0f} steps of {plain.clock.in_words()}, which is less "
            f"than one season of {period:g}. Give a shorter period, counted in those steps."
        )
    may_grow = 0 < deepest <= plain.length - SHORTEST_UNIT
    timing = plain = replace(plain, depth=deepest)

    @cache
    def bare_window(depth: int, growth: tuple[int, ...]) -> Table:
        first = depth + (may_grow and depth == deepest)
        return prepared(table, replace(plain, depth=depth, growth=growth), first)

    def own_past(trial: Timing, parents: Parents | None = None) -> OwnPast:
        return OwnPast(_with_curves(bare_window(trial.depth, trial.growth), trial), trial, parents)

    def with_graph(trial: Timing) -> tuple[Timing, Lines]:
        trial = trial if trial.visits else replace(trial, trend=own_past(trial).trend())
        rows = _with_curves(bare_window(trial.depth, trial.growth), trial)
        constraints = on_window(known, rows)
        return trial, Lines(without_level_bias(rows, constraints), constraints)

    # A trend that was left in would pass for a long season, and for a wandering level.
    line = int(not timing.visits)
    if period is not None and not timing.visits:
        given = None if period == "auto" else float(period)
        found, harmonics = own_past(replace(timing, trend=line)).season(given)
        timing = replace(timing, period=found, harmonics=harmonics)
    trials = [with_graph(timing)]
    tested = min(deepest, max(timing.length // _ROWS_FOR_A_TESTED_LAG, 1))
    # With few lags, a growth rate that swings would make its level seem to return.
    lags = own_lags_up_to(bare_window(tested, ()), tested)
    if may_grow and (
        growth := own_past(replace(timing, trend=line, depth=tested), lags).wandering()
    ):
        # Levels that wander together, as two prices of one good do, are better kept.
        trials.append(with_graph(replace(timing, growth=tuple(growth))))
    inflation = min(lines.best.inflation for _, lines in trials)
    timing, lines = max(trials, key=lambda own: round(own[1].score(own[1].best, inflation), 3))

    parents, seasonless = lines.best.parents, replace(timing, period=None, harmonics=0)
    if period == "auto" and timing.period:
        confirmed = own_past(seasonless, parents).has_season(timing.period, timing.harmonics)
        timing = timing if confirmed else seasonless
    if timing.trend:
        timing = replace(timing, trend=own_past(replace(timing, trend=0), parents).trend())
    return replace(timing, depth=_depth_that_pays(lines)) if max_lag == "auto" else timing


def _with_curves(rows: Table, timing: Timing) -> Table:
    """Add a trend and a season to a window that has neither."""
    assert rows.roles.time is not None
    curves = replace(timing, visits=()).curves(timing.clock.elapsed(rows.roles.time))
    return replace(
        rows, roles=replace(rows.roles, exogenous=np.hstack([rows.roles.exogenous, curves]))
    )


def _with_levels(table: Table) -> Timing:
    roles = table.roles
    assert roles.time is not None
    clock = Clock.of(roles)
    lengths, elapsed = Timeline.of(roles, clock).lengths, clock.elapsed(roles.time)
    # Of the unit that a typical row is in.
    length = int(np.median(np.repeat(lengths, lengths)))
    typical = np.quantile(table.values, 0.5, axis=0, method="lower")
    timing = Timing(clock, float(elapsed.max()), length, typical)
    if len(lengths) > 1 and length >= SHORTEST_UNIT:
        timing = replace(timing, units=tuple(map(str, roles.unit_labels)))
    visits = np.unique(np.round(elapsed)).astype(int).tolist()
    if len(visits) <= min(_MOST_VISITS, len(table) / _UNITS_FOR_VISITS):
        timing = replace(timing, visits=tuple(visits))
    return timing


def deepest_tried(roles: RowRoles, timing: Timing) -> int:
    """Return the depth that `max_lag="auto"` sets out from."""
    line, n, p = Timeline.of(roles, timing.clock), len(roles.groups), len(timing.typical)
    limits = timing.length // _ROWS_FOR_A_LAG, n // (2 * FEWEST_ROWS), _MOST_COLUMNS // p - 1
    for lag in range(1, (most := max(min(_DEEPEST, *limits), 1)) + 1):
        reaching = np.count_nonzero(line.earlier(lag) != LOST)
        if reaching <= max(FEWEST_ROWS, _SHARE_KEPT * n * (lag > 1)):
            return lag - 1
    return most


def _depth_that_pays(lines: Lines) -> int:
    """Each doubling of the depth must earn the cost of a parameter, beyond what its terms cost.

    A cause may act in both directions from its middle, which no line shows. So the distance of
    each earlier value from its mean is tried on the residuals too.
    """
    fit, p, levels = lines.best, lines.p, lines.levels
    penalty, rows = lines.penalty(fit.inflation), lines.counted(fit.inflation)
    worth, residuals = np.zeros(lines.table.lags + 1), np.empty((p, levels.shape[1]))
    for effect, own in enumerate(fit.parents):
        causes = levels[list(own)]
        residuals[effect] = (
            levels[effect] - np.linalg.lstsq(causes.T, levels[effect], rcond=None)[0] @ causes
        )
        for cause in own:
            worth[cause // p] += max(lines.gain(fit, cause, effect) - penalty, 0)
            worth[cause // p] += 1e9 * lines.constraints.required[cause, effect]
    distances = lines.table.adjusted(np.abs(levels))
    # Each product's own variance, since noise may grow with an earlier value.
    gains = (distances @ residuals.T) ** 2 / np.maximum(distances**2 @ residuals.T**2, 1e-300) / 2
    bends = (
        np.maximum(gains * rows / len(lines.table) - penalty, 0) * lines.constraints.allowed[:, :p]
    )
    worth += bends.reshape(len(worth), -1).sum(axis=1)
    costs = parameter_cost(rows) * np.log2(1 + np.arange(len(worth)))
    return int(np.argmax((worth.cumsum() - costs).round(3)))
