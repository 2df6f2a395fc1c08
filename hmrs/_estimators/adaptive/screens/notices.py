"""What was made of a table's experiments, in sentences."""

from collections.abc import Hashable, Sequence

import numpy as np

from hmrs._data.experiments import targets_named_by
from hmrs._data.row_roles import RowRoles
from hmrs._model.equilibrium.system import runaways
from hmrs._search.screens.shifts import Shifts
from hmrs._wording import counted, some_of

from .answer import ScreenAnswer

Names = Sequence[Hashable]


def label_notices(roles: RowRoles, names: Names, targets_given: bool) -> list[str]:
    """Say what each label was taken for."""
    said = [
        f"Some of the batches {some_of(own.labels, 4)} follow from the other conditions, so their "
        "shifts cannot be told from those conditions' own."
        for own in roles.batches
        if own.confounded
    ]
    targets = roles.targets or {}
    if not any(targets.values()):
        later = (targets_named_by(own.labels, names).values() for own in roles.batches)
        misplaced = (
            "Labels in a later column of conditions name variables, but are taken as batches. If "
            "they are experiments, put that column first."
        )
        return said + [misplaced] * any(map(any, later))
    if not targets_given:
        pairs = (
            f"{k} ({some_of(names[j] for j in hit)})" if [k] != [names[j] for j in hit] else k
            for k, hit in targets.items()
            if hit
        )
        said.append(
            f"These labels name columns, and are taken as experiments on them: {some_of(pairs)}. "
            "If that is wrong, give the targets (--targets), or an empty set of them."
        )
    said.append(
        f"Experiments are compared with these conditions: {some_of(roles.controls)}. To name "
        "controls, use controls=... (--control)."
        if roles.controls
        else "There are no controls, so each experiment is compared with the others."
    )
    if unmeasured := [k for k, hit in targets.items() if not hit and k not in roles.controls]:
        said.append(
            f"{counted(len(unmeasured), 'condition')} with no measured target may shift any "
            f"variable, and can give no edge: {some_of(unmeasured)}."
        )
    return said


def shift_cautions(shifts: Shifts, names: Names, feedback: bool) -> list[str]:
    """`names` are in the order of the shifts' columns."""
    cautions = []
    if still := sorted(str(names[j]) for j in np.flatnonzero(shifts.targets & ~shifts.moved)):
        cautions.append(
            f"The mean of {counted(len(still), 'target')} did not clearly move in "
            f"{'its' if len(still) == 1 else 'their'} own experiments: {some_of(still)}. The "
            "reagent may have failed, or have changed activity and not the measured level."
        )
    pairs = sorted(" and ".join(sorted(str(names[j]) for j in own)) for own in shifts.both_ways())
    if pairs and not feedback:
        cautions.append(
            f"Experiments show both directions between {some_of(pairs, separator='; ')}. A graph "
            "without cycles keeps the stronger one. To allow both, use feedback=True "
            "(--feedback)."
        )
    return cautions


def unexplained_cautions(pairs: list[tuple[int, int]], names: Names) -> list[str]:
    named = some_of(sorted(f"{names[a]} shifts {names[b]}" for a, b in pairs), separator="; ")
    return [f"No path of the graph accounts for these experiments: {named}."] * bool(pairs)


def answer_notices(answer: ScreenAnswer, reason: str, shifts: Shifts) -> list[str]:
    said = [f"The graph comes from the experiments' shifts, since {reason}."]
    if others := np.count_nonzero(~shifts.targets):
        said.append(
            f"No experiment acted on {counted(others, 'variable')}. An edge from a target may run "
            "through those. "
            + (
                "Their own edges come from correlations within conditions, and are undecided."
                if answer.rows_trusted
                else "Their own effects are left out, since the correlations within "
                "conditions fail to predict the experiments."
            )
        )
    return said


def answer_cautions(answer: ScreenAnswer, names: Names) -> list[str]:
    equations, cautions = answer.system.equations, []
    slopeless = [e for e in answer.edges if e.cause not in equations[e.effect].parents]
    if slopeless:
        named = some_of(sorted(f"{names[e.cause]} -> {names[e.effect]}" for e in slopeless))
        cautions.append(
            f"The measured level of the cause does not carry {counted(len(slopeless), 'edge')}: "
            f"{named}. Such a weight is the shift under the experiment, and what-if leaves it out."
        )
    pushed = {(own.cause, own.variable) for own in answer.system.pushes}
    if partly := [e for e in answer.edges if (e.cause, e.effect) in pushed and e not in slopeless]:
        named = some_of(sorted(f"{names[e.cause]} -> {names[e.effect]}" for e in partly))
        cautions.append(
            f"Experiments on the cause do not follow the slope of {named}, which comes from other "
            "experiments. Do not rely on such a weight, nor on a what-if through it."
        )
    if loop := runaways(answer.system.slopes):
        cautions.append(
            f"The feedback among {some_of(names[j] for j in loop)} has no stable equilibrium, so "
            "the model gives no effects. Its weights are not to be relied on."
        )
    return cautions
