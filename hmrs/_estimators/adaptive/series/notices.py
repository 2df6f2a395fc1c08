"""What was chosen and assumed about time, in sentences."""

from collections.abc import Hashable, Sequence
from itertools import compress

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._data.timeline import Timeline
from hmrs._equations.terms import on_main_scale
from hmrs._model.series.timing import Timing
from hmrs._wording import counted, some_of

from .choices import SHORTEST_UNIT, deepest_tried

NO_STRUCTURE = (
    "No lag, trend or season was found in the order of time, so the rows are taken as independent."
)


def step_notices(timing: Timing, roles: RowRoles) -> list[str]:
    line, found = Timeline.of(roles, timing.clock), [f"One step is {timing.clock.in_words()}."]
    if line.uneven:
        found.append(
            f"The rows are unevenly spaced: {counted(line.uneven, 'interval')} went to the "
            "nearest whole number of steps, and at least one."
        )
    if timing.clock.open_days:
        found.append("Weekends are no gaps.")
    if line.holidays:
        found.append(f"Nor are holidays, taken to be the {counted(line.holidays, 'day')} left out.")
    if line.lost:
        found.append(
            f"No row stands at {counted(line.lost, 'step')}. Each is a gap, and shortens no lag."
        )
    found.append(f"Unless told otherwise, lags up to {deepest_tried(roles, timing)} are tried.")
    return [" ".join(found)]


def term_notices(timing: Timing, names: Sequence[Hashable], inflation: float) -> list[str]:
    depth = (
        f"Lags reach back {counted(timing.depth, 'step')}." if timing.depth else "No lag is used."
    )
    growing = some_of(names[j] for j in timing.growth)
    others = " The others are taken as levels." * (len(timing.growth) < len(names))
    found = [
        depth,
        f"These wander, so their equations are of growth from step to step: {growing}.{others}"
        if growing
        else "Every variable is taken as a level, and none as a growth rate.",
    ]
    if timing.units:
        visits = f", and so has each of the {len(timing.visits)} visits" * bool(timing.visits)
        corrected = " The weights of lags are corrected for the bias that this gives." * bool(
            timing.depth
        )
        found.append(
            f"Each of the {len(timing.units):,} units has its own level{visits}.{corrected}"
        )
    elif timing.visits:
        found.append(f"Each of the {len(timing.visits)} visits has its own level.")
    if not timing.visits:
        trend = ("no", "its own straight", "its own curved")[min(timing.trend, 2)]
        season = "no season"
        if timing.period:
            season = f"a season of {timing.period:.4g} steps"
            season += f" ({timing.clock.in_words(timing.period)})" * timing.clock.dated
        found.append(f"Each variable has {trend} trend, and {season}.")
    if inflation > 1:
        found.append(
            f"Terms outside the graph are {inflation:.2g} times as strong as chance makes them. So "
            "the rows count as fewer by that factor, for the edges and for the intervals."
        )
    return found


def level_cautions(timing: Timing, roles: RowRoles, kinds: Sequence[str]) -> list[str]:
    found = []
    if len(roles.unit_labels) > 1 and not timing.units:
        found.append(
            f"Most units have under {SHORTEST_UNIT} rows, too few for a level of their own. "
            "Lasting differences between units can then pass for lagged edges."
        )
    if timing.units and timing.depth and "binary" in kinds:
        found.append(
            "In a panel, the lagged weights on a binary variable are not corrected for the units' "
            "levels. Its own memory is then too low."
        )
    if timing.units and roles.targets and any(roles.targets.values()):
        found.append("In a panel, a condition may shift every variable, so targets is not used.")
    return found


def absorbed_cautions(table: Table, names: Sequence[Hashable]) -> list[str]:
    """`table` is the window, and `names` are in its order."""
    levels = on_main_scale(table.take_columns(np.arange(table.p)))
    gone = table.adjusted(levels).std(axis=1) < 1e-6 * levels.std(axis=1)
    caution = (
        f"The units' levels and the terms of time explain all of {some_of(compress(names, gone))}, "
        "so no edge of theirs can be seen. To study a unit's traits, fit one row for each unit."
    )
    return [caution] if gone.any() else []
