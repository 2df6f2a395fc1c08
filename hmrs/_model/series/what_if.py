"""What each variable's mean would be at each step, if a change were made and kept up.

Paths are drawn without the change, and then followed again with it and with the same noise. A
variable that is scaled is held at that multiple of the path that it would have taken. The long run
is the step at which the response has stopped moving.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import tee

import numpy as np
import pandas as pd

from hmrs._data.row_roles import RowRoles
from hmrs._data.variables import UNLOGGED
from hmrs._equations.equation import Equation
from hmrs._model.sampling import with_conditions
from hmrs._model.structure import Structure
from hmrs._model.what_if import Intervention, direction_cautions, half_width, range_cautions
from hmrs._wording import some_of

from .paths import Moment, levels_of, onward, settled, shifted, timing_of, with_units
from .window import growth_of

# The paths with and without the change share their noise, so a few give their ratio well.
PATHS, _PATHS_FOR_A_DRAW, _DRAWS = 2000, 100, 30
# A response has settled once a step moves it by this share of its peak. A memory of 0.97 does so
# within the most steps.
_SETTLED, _MOST_STEPS = 1e-3, 150


def drawn_start(model: Structure, rng: np.random.Generator) -> tuple[Moment, RowRoles, np.ndarray]:
    """Return paths from all over the fitted span, their roles and their times."""
    roles = with_units(model, with_conditions(model, RowRoles.read(PATHS), rng), np.arange(PATHS))
    elapsed = np.round(timing_of(model).span * rng.random(PATHS))
    return settled(model, roles, elapsed, rng), roles, elapsed


def what_if_over_time(
    model: Structure,
    start: tuple[Moment, RowRoles, np.ndarray],
    change: Intervention,
    steps: int | None,
    rng: np.random.Generator,
) -> tuple[pd.DataFrame, list[str]]:
    """Return the long run, or with `steps` each step up to there and then the long run."""
    first, logged = (
        start[0],
        np.array([v.kind not in UNLOGGED for v in model.variables]),
    )
    reached = model.reached([*change.do, *change.scale])
    equations, wanted = {j: model.equations[j] for j in reached}, 0 if steps is None else steps + 1

    def shifts(usual: np.ndarray, changed: np.ndarray) -> np.ndarray:
        """Of the means: the log of their ratio or, if they may be 0 or less, their difference."""
        was, now = usual.mean(axis=0), changed.mean(axis=0)
        return np.where(
            logged, np.log(np.maximum(now, 1e-300) / np.maximum(was, 1e-300)), now - was
        )

    few, course, moved, held = [], [], first, slice(_PATHS_FOR_A_DRAW)
    usual, again = tee(onward(model, *start, rng))
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        for moment, moved in zip(
            usual, _follow(model, equations, first, again, change), strict=True
        ):
            few.append(Moment(moment.table.take(held), moment.levels[held]))
            course.append(shifts(moment.levels, moved.levels))
            moving = _still_moving(np.array(course), timing_of(model).depth)
            if len(course) >= wanted and (not moving.any() or len(course) >= _MOST_STEPS):
                break
        shown, outset = (
            [*range(wanted), len(course) - 1],
            Moment(first.table.take(held), first.levels[held]),
        )

        def course_of(own: Mapping[int, Equation]) -> np.ndarray:
            followed = _follow(model, own, outset, iter(few), change)
            pairs = zip(few, followed, strict=True)
            return np.array([shifts(a.levels, b.levels) for a, b in pairs])[shown]

        draws = [
            course_of({j: e.with_drawn_slopes(rng) for j, e in equations.items()})
            for _ in range(_DRAWS)
        ]
        before, centre = first.levels.mean(axis=0), np.array(course)[shown]
        variance = np.var(draws, axis=0, ddof=1) + _variance_of_means(model, first, logged)
        reach = half_width(np.nan_to_num(variance, nan=np.inf) ** 0.5, _DRAWS, model.rows)
        turned = _shifts_if_turned(model, equations, change, course_of)
        ends = (
            centre,
            centre - reach + np.minimum(turned, 0),
            centre + reach + np.maximum(turned, 0),
        )
        found = np.array([np.where(logged, before * np.exp(own), before + own) for own in ends])
    found[:, -1, moving] = np.nan
    for j, own in enumerate(model.variables):
        if own.kind == "binary":
            found[..., j] = found[..., j].clip(own.low, own.high)
        found[..., j] = change.do.get(j, found[..., j])
    names = pd.Index(model.names, tupleize_cols=False)
    index = pd.MultiIndex.from_product(
        [names, [*range(wanted), np.inf]], names=["variable", "step"]
    )
    columns = dict(zip(("after", "low", "high"), (own.T.ravel() for own in found), strict=True))
    answer = pd.DataFrame({"before": np.repeat(before, len(shown)), **columns}, index)
    cautions = range_cautions(model, moved.table.values, reached) + direction_cautions(
        model, reached
    )
    if moving.any():
        cautions.append(
            f"There is no long run for {some_of(names[moving])}: the response is still moving "
            f"after {len(course)} steps. Ask for some steps instead."
        )
    return answer.droplevel("step") if steps is None else answer, [*cautions, *model.doubts]


def _follow(
    model: Structure,
    equations: Mapping[int, Equation],
    last: Moment,
    usual: Iterator[Moment],
    change: Intervention,
) -> Iterator[Moment]:
    """Yield each of the `usual` steps as it would be under the change."""
    growth, p = timing_of(model).growth, len(model.variables)
    for moment in usual:
        table = moment.table
        values = shifted(last.table, table.roles)
        values[:, :p] = table.values[:, :p]
        for j, equation in equations.items():
            own = model.variables[j]
            if j in change.do or j in change.scale:
                level = np.asarray(change.do.get(j, moment.levels[:, j] * change.scale.get(j, 1)))
                values[:, j] = (
                    growth_of(level, last.levels[:, j], own.kind) if j in growth else level
                )
            else:
                values[:, j] = own.into_support(equation.respond(table, values))
        yield (
            last := Moment(
                replace(table, values=values), levels_of(model, values[:, :p], last.levels)
            )
        )


def _still_moving(course: np.ndarray, depth: int) -> np.ndarray:
    """Compare the last two stretches of steps, so that the paths' noise averages out."""
    stretch = max(depth + 1, len(course) // 4)
    if len(course) <= 2 * stretch:
        return np.ones(course.shape[1], bool)
    drift = course[-stretch:].mean(axis=0) - course[-2 * stretch : -stretch].mean(axis=0)
    return ~(np.abs(drift) <= _SETTLED * stretch * np.abs(course).max(axis=0))


def _variance_of_means(model: Structure, paths: Moment, logged: np.ndarray) -> np.ndarray:
    """About a trend, n rows of memory r give a mean as n (1 - r) / (1 + r) independent ones would.

    A level that wanders has no mean to miss. The paths add an error of their own, at the first
    step and at the last.
    """
    table, p, means = paths.table, paths.table.p, paths.levels.mean(axis=0)
    units = np.where(logged & (means > 0), means, 1)[:, None]
    now = table.adjusted(paths.levels.T / units)
    last = table.adjusted(table.values.T[p : 2 * p] / units) if table.lags else 0 * now
    now[list(timing_of(model).growth)] = 0
    memory = ((now * last).sum(axis=1) / np.maximum((now**2).sum(axis=1), 1e-300)).clip(0, 0.99)
    of_rows = now.var(axis=1) * (1 + memory) / (1 - memory) / model.rows
    return of_rows + (paths.levels.T / units).var(axis=1) * 2 / PATHS


def _shifts_if_turned(
    model: Structure,
    equations: Mapping[int, Equation],
    change: Intervention,
    course_of: Callable[[Mapping[int, Equation]], np.ndarray],
) -> np.ndarray | float:
    """Return how the course would differ, if undecided edges out of the change ran inward."""
    changed = {*change.do, *change.scale}
    held = {own.effect for own in model.edge_list if own.cause in changed and not own.decided}
    if not (held := held - changed):
        return 0.0
    return course_of({j: e for j, e in equations.items() if j not in held}) - course_of(equations)
