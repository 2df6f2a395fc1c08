"""What the graph of a screen rests on, and where its weights are not to be relied on."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from hmrs._data.coordinates import Coordinates
from hmrs._data.variables import Variable
from hmrs._model.equilibrium.linear_system import Equilibrium, on_unstable_loops
from hmrs._model.structure import Edge
from hmrs._notices import Notice
from hmrs._pipeline.design import Design
from hmrs._wording import counted, some_of


def source_notices(reason: str, design: Design, rows_trusted: bool) -> list[Notice]:
    assert design.experiments
    is_target = design.experiments.shifts.targets[: design.table.p]
    few_valued = design.experiments.few_valued
    notices = [Notice("screen", f"The graph comes from the experiments' shifts, since {reason}.")]
    untried = np.count_nonzero(~is_target & ~few_valued)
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
    contrasted = sorted(map(str, compress(design.names, few_valued & ~is_target)))
    if contrasted:
        text = (
            f"No experiment acted on {some_of(contrasted)}. Any edge out of such a column comes "
            "from how its groups of rows differ within conditions, and is undecided."
        )
        notices.append(Notice("contrasts", text))
    return notices


def equilibrium_warnings(
    system: Equilibrium, edges: Sequence[Edge], variables: Sequence[Variable]
) -> list[Notice]:
    owners = Coordinates(variables).owners.tolist()
    names = [variable.name for variable in variables]

    def listed(some: Sequence[Edge]) -> str:
        return some_of(sorted(f"{names[edge.cause]} -> {names[edge.effect]}" for edge in some))

    texts = {}
    sloped = {
        (owners[parent], owners[effect])
        for effect, equation in enumerate(system.equations)
        for parent in equation.parents
    }
    slopeless = [edge for edge in edges if (edge.cause, edge.effect) not in sloped]
    if slopeless:
        texts["no_slope"] = (
            f"The measured level of the cause does not carry {counted(len(slopeless), 'edge')}: "
            f"{listed(slopeless)}. Such a weight is the shift under the experiment, and what-if "
            "leaves it out."
        )
    direct = {(shift.cause, owners[shift.variable]) for shift in system.direct_shifts}
    partly = [e for e in edges if (e.cause, e.effect) in direct and e not in slopeless]
    if partly:
        texts["contradicted_slope"] = (
            f"Experiments on the cause do not follow the slope of {listed(partly)}, which comes "
            "from other experiments. Do not rely on such a weight, nor on a what-if through it."
        )
    loop = dict.fromkeys(names[owners[k]] for k in on_unstable_loops(system.slopes))
    if loop:
        texts["unstable_feedback"] = (
            f"The feedback among {some_of(loop)} has no stable equilibrium, so "
            "the model gives no effects. Its weights are not to be relied on."
        )
    return [Notice(code, text, level="warning") for code, text in texts.items()]
