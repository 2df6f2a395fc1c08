"""What the graph of a screen rests on, and where its weights are not to be relied on."""

from collections.abc import Hashable, Sequence

import numpy as np

from hmrs._model.equilibrium.system import Equilibrium, runaways
from hmrs._model.structure import Edge
from hmrs._notices import Notice
from hmrs._search.screens.shifts import Shifts
from hmrs._wording import counted, some_of


def source_notices(reason: str, shifts: Shifts, rows_trusted: bool) -> list[Notice]:
    notices = [Notice("screen", f"The graph comes from the experiments' shifts, since {reason}.")]
    untried = np.count_nonzero(~shifts.targets)
    if untried:
        text = (
            f"No experiment acted on {counted(untried, 'variable')}. An edge from a target may run "
            "through those. "
        )
        if rows_trusted:
            text += "Their own edges come from correlations within conditions, and are undecided."
        else:
            text += (
                "Their own effects are left out, since the correlations within conditions fail to "
                "predict the experiments."
            )
        notices.append(Notice("untried_variables", text))
    return notices


def equilibrium_warnings(
    system: Equilibrium, edges: Sequence[Edge], names: Sequence[Hashable]
) -> list[Notice]:
    def listed(some: Sequence[Edge]) -> str:
        return some_of(sorted(f"{names[edge.cause]} -> {names[edge.effect]}" for edge in some))

    texts = {}
    slopeless = [edge for edge in edges if edge.cause not in system.equations[edge.effect].parents]
    if slopeless:
        texts["no_slope"] = (
            f"The measured level of the cause does not carry {counted(len(slopeless), 'edge')}: "
            f"{listed(slopeless)}. Such a weight is the shift under the experiment, and what-if "
            "leaves it out."
        )
    direct = {(push.cause, push.variable) for push in system.pushes}
    partly = [e for e in edges if (e.cause, e.effect) in direct and e not in slopeless]
    if partly:
        texts["contradicted_slope"] = (
            f"Experiments on the cause do not follow the slope of {listed(partly)}, which comes "
            "from other experiments. Do not rely on such a weight, nor on a what-if through it."
        )
    loop = runaways(system.slopes)
    if loop:
        texts["unstable_feedback"] = (
            f"The feedback among {some_of(names[j] for j in loop)} has no stable equilibrium, so "
            "the model gives no effects. Its weights are not to be relied on."
        )
    return [Notice(code, text, level="warning") for code, text in texts.items()]
