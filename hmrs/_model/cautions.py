"""Why a what-if may be wrong. Each function returns one notice, or none."""

from collections.abc import Hashable, Sequence

import numpy as np

from hmrs._notices import Notice, Option
from hmrs._wording import some_of

from .rows import Intervention, Rows
from .structure import Structure

# A fitted table has hardly a row outside its range. This share, a judgement, is plainly more.
_OUTSIDE = 0.01
# A smaller arm excuses no more than one of this size does, which is a tenth of the rows.
_FEWEST_IN_AN_ARM = 30


def beyond_the_data(
    model: Structure, before: Rows, after: Rows, intervention: Intervention, reached: Sequence[int]
) -> list[Notice]:
    tolerated, departures = _outside_by_chance(model, before, intervention), []
    for j in reached:
        variable = model.variables[j]
        if variable.family.few_values:
            continue
        low, high, values = (
            0 if variable.limit else variable.low,
            variable.high,
            after.as_modelled(j),
        )
        share = 1 - np.mean((low <= values) & (values <= high))
        if share > tolerated:
            departures.append(
                f"{variable.name} leaves {low:.3g} to {high:.3g} in {share:.0%} of rows"
            )
    if not departures:
        return []
    text = (
        f"This goes beyond the range of the data: {some_of(departures, 5, '; ')}. The equations "
        "are untested there, and a semi-log one soon explodes. The intervals do not allow for that."
    )
    return [Notice("beyond_the_data", text, level="warning")]


def _outside_by_chance(model: Structure, before: Rows, intervention: Intervention) -> float:
    """Setting an arm goes nowhere new. But 3 / n of further rows may pass the range of its n."""
    if not all(model.variables[j].family.few_values for j in intervention.targets):
        return _OUTSIDE
    in_arm = [before.chances(j, float(value)) for j, value in intervention.do.items()]
    arm_size = np.prod(in_arm, axis=0).mean() * model.rows
    return max(_OUTSIDE, 3 / max(arm_size, _FEWEST_IN_AN_ARM))


def undecided_directions(model: Structure, reached: Sequence[int]) -> list[Notice]:
    """Turning an edge into any changed variable would change the answer."""
    names, changed = model.names, set(reached)
    undecided = [edge for edge in model.edge_list if not edge.decided and edge.effect in changed]
    if not undecided:
        return []
    pairs = some_of(f"{names[edge.cause]} -> {names[edge.effect]}" for edge in undecided)
    text = (
        f"This rests on directions that are undecided, and takes them as {pairs}. If one runs the "
        "other way, the answer is wrong. An experiment or prior knowledge can settle them."
    )
    return [Notice("undecided_directions", text, level="warning")]


def no_long_run(moving: Sequence[Hashable], steps: int) -> list[Notice]:
    if not moving:
        return []
    text = (
        f"There is no long run for {some_of(moving)}: the response is still moving after "
        f"{steps} steps. Ask for some "
    )
    return [Notice("no_long_run", text, Option("steps"), " instead.", level="warning")]
