"""What was chosen and assumed about time, in sentences."""

from collections.abc import Hashable, Sequence
from itertools import compress

import numpy as np

from hmrs._data.row_roles import RowRoles
from hmrs._data.timeline import Timeline
from hmrs._equations.terms import on_main_scale
from hmrs._model.series.time_terms import Timing
from hmrs._notices import Notice
from hmrs._pipeline.combinations import limit_notice
from hmrs._pipeline.design import Design
from hmrs._pipeline.stages.factors.notices import composition_warning
from hmrs._wording import counted, some_of

from .choices import SHORTEST_UNIT, deepest_tried

NO_STRUCTURE = Notice(
    "no_time_structure",
    "No lag, trend or season was found in the order of time, so the rows are taken as independent.",
)


def step_notice(timing: Timing, roles: RowRoles) -> Notice:
    timeline = Timeline.of(roles, timing.clock)
    sentences = [f"One step is {timing.clock.in_words()}."]
    if timeline.uneven:
        sentences.append(
            f"The rows are unevenly spaced: {counted(timeline.uneven, 'interval')} went to the "
            "nearest whole number of steps, and at least one."
        )
    if timing.clock.open_days:
        sentences.append("Weekends are no gaps.")
    if timeline.holidays:
        days = counted(timeline.holidays, "day")
        sentences.append(f"Nor are holidays, taken to be the {days} left out.")
    if timeline.lost:
        steps = counted(timeline.lost, "step")
        sentences.append(f"No row stands at {steps}. Each is a gap, and shortens no lag.")
    sentences.append(f"Unless told otherwise, lags up to {deepest_tried(roles, timing)} are tried.")
    return Notice("time_step", " ".join(sentences))


def time_notices(design: Design) -> list[Notice]:
    """Describe the terms of a finished design, and what they cannot show."""
    timing, linear = design.timing, design.linear_search
    assert timing
    assert linear
    in_users_order = timing.renumbered(np.argsort(design.columns))
    notes = _terms(in_users_order, design.in_users_order(design.names))
    if linear.best.inflation > 1:
        notes["inflation"] = (
            f"Terms outside the graph are {linear.best.inflation:.2g} times as strong as chance "
            "makes them. So the rows count as fewer by that factor, for the edges and for the "
            "intervals."
        )
    return [
        *(Notice(code, text) for code, text in notes.items()),
        *(Notice(code, text, level="warning") for code, text in _limits(design, timing).items()),
        *_what_is_off(design, timing),
    ]


def _what_is_off(design: Design, timing: Timing) -> list[Notice]:
    roles, notices = design.original.roles, []
    if design.total:
        parts = np.isin(np.arange(design.table.p), design.total.parts)
        names = design.in_users_order(design.names)
        notices.append(composition_warning(np.array(design.in_users_order(list(parts))), names))
    if timing.units and timing.depth:
        few_valued = [family for family in design.table.families if family.few_values]
        if any(not family.has_categories for family in few_valued):
            notices.append(limit_notice("uncorrected_lags"))
        if any(family.has_categories for family in few_valued):
            notices.append(limit_notice("uncorrected_categories"))
    if roles.targets and any(roles.targets.values()):
        notices.append(limit_notice("unused_targets" if timing.units else "shifts_off_in_time"))
    return notices


def _terms(timing: Timing, names: Sequence[Hashable]) -> dict[str, str]:
    notes = {"lags": "No lag is used."}
    if timing.depth:
        notes["lags"] = f"Lags reach back {counted(timing.depth, 'step')}."
    notes["growth"] = "Every variable is taken as a level, and none as a growth rate."
    if timing.growth:
        growing = some_of(names[j] for j in timing.growth)
        notes["growth"] = (
            f"These wander, so their equations are of growth from step to step: {growing}."
        )
        if len(timing.growth) < len(names):
            notes["growth"] += " The others are taken as levels."
    if timing.units:
        visits = f", and so has each of the {len(timing.visits)} visits" if timing.visits else ""
        notes["baselines"] = f"Each of the {len(timing.units):,} units has its own level{visits}."
        if timing.depth:
            notes["baselines"] += " The weights of lags are corrected for the bias that this gives."
    elif timing.visits:
        notes["baselines"] = f"Each of the {len(timing.visits)} visits has its own level."
    if not timing.visits:
        trend = ("no", "its own straight", "its own curved")[min(timing.trend, 2)]
        season = f"a season of {timing.period:.4g} steps" if timing.period else "no season"
        if timing.period and timing.clock.dated:
            season += f" ({timing.clock.in_words(timing.period)})"
        notes["trend_and_season"] = f"Each variable has {trend} trend, and {season}."
    return notes


def _limits(design: Design, timing: Timing) -> dict[str, str]:
    roles, window, warnings = design.original.roles, design.table, {}
    if len(roles.unit_labels) > 1 and not timing.units:
        warnings["short_units"] = (
            f"Most units have under {SHORTEST_UNIT} rows, too few for a level of their own. "
            "Lasting differences between units can then pass for lagged edges."
        )
    present = on_main_scale(window.take_columns(np.arange(window.p)))
    absorbed = window.adjusted(present).std(axis=1) < 1e-6 * present.std(axis=1)
    if absorbed.any():
        warnings["absorbed_columns"] = (
            "The units' levels and the terms of time explain all of "
            f"{some_of(compress(design.names, absorbed))}, so no edge of theirs can be seen. To "
            "study a unit's traits, fit one row for each unit."
        )
    return warnings
