"""The graph of one resample of a series, for the bootstrap."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._model.series.time_terms import Timing
from hmrs._model.series.window import amounts_behind

from .design import Design
from .plan import Stage, plan
from .stages.time import add_lags, choose_time_terms, recover_amounts


def graph_of_a_resample(design: Design, timing: Timing, rng: np.random.Generator) -> np.ndarray:
    """Return [cause, effect] at any lag, under the lags, trend and season of an earlier fit."""
    timing = timing.renumbered(design.columns)
    total, timing = timing.total, replace(timing, factor_proxy=None, total=None)

    def with_fitted_total(design: Design) -> Design:
        table = amounts_behind(design.table, total, timing, rng) if total else design.table
        return replace(design, table=table)

    substitutes: dict[object, Callable[[Design], Design]] = {
        recover_amounts: with_fitted_total,
        choose_time_terms: lambda design: replace(design, timing=timing),
        add_lags: lambda design: add_lags(design, lambda window: _resampled(window, rng)),
    }
    usual = plan(design)
    stages = (Stage(label, substitutes.get(run, run)) for label, run in usual.stages)
    design, graph = replace(usual, stages=tuple(stages)).run(design)
    p = len(design.columns)
    joined = np.zeros((p, p), bool)
    for cause, effect in graph.pairs:
        joined[design.columns[cause % p], design.columns[effect]] = cause % p != effect
    return joined


def _resampled(window: Table, rng: np.random.Generator) -> Table:
    """Draw whole units of a panel, and otherwise blocks of rows.

    Each row brings its past, so a block need only cover what memory the equations miss. Its length
    is the cube root of the rows' number (Hall, Horowitz and Jing, 1995).
    """
    order, n = window.roles.sequence, len(window)
    if window.groups_are_units:
        units = np.split(order, np.flatnonzero(np.diff(window.groups[order])) + 1)
        drawn = [units[k] for k in rng.integers(len(units), size=len(units))]
        table = window.take(np.concatenate(drawn))
        groups = np.repeat(np.arange(len(drawn)), list(map(len, drawn)))
        return replace(table, roles=replace(table.roles, groups=groups, units=groups))
    length = int(np.ceil(np.cbrt(n)))
    blocks = rng.integers(n, size=(-(-n // length), 1)) + np.arange(length)
    return window.take(rng.permutation(order[blocks.ravel()[:n] % n]))
