"""Total effects at equilibrium.

With T = (I - B)^-1, holding variable i one unit higher moves variable j by T[i, j] / T[i, i]. The
division takes out what a loop would have returned to i (Hyttinen, Eberhardt and Hoyer, 2012).
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hmrs._graphs.cycles import reachable
from hmrs._model.equilibrium.questions import system_of
from hmrs._model.equilibrium.system import level_scale, require_stable
from hmrs._model.structure import Edge, Structure
from hmrs._model.what_if import SLOPE_DRAWS, half_width


def effects_at_equilibrium(model: Structure, causes: Sequence[int], seed: int) -> pd.DataFrame:
    """Return the columns of `total_effects`, up to the weights, indexed by the pair's numbers."""
    system, rng, names = system_of(model), np.random.default_rng(seed), model.names
    require_stable(system.slopes, names)
    reaches, unit = reachable(system.slopes), np.eye(len(names), dtype=bool)
    starts, ends = np.nonzero(reaches & ~unit & np.isin(np.arange(len(names)), causes)[:, None])

    def totals(slopes: np.ndarray) -> np.ndarray:
        spread = np.linalg.inv(unit - slopes)
        return np.asarray(spread[starts, ends] / spread[starts, starts])

    draws = [totals(system.drawn_slopes(rng)) for _ in range(SLOPE_DRAWS)]
    centre = totals(system.slopes)
    reach = half_width(np.std(draws, axis=0, ddof=1), SLOPE_DRAWS, model.rows)
    shaky = np.zeros_like(reaches)
    for edge in (own for own in model.edge_list if not own.decided):
        shaky[np.ix_((reaches | unit)[:, edge.cause], (reaches | unit)[edge.effect])] = True
    # An undecided edge may as well run the other way, and then the effect is none.
    undecided, spreads = shaky[starts, ends], np.sqrt(system.covariance.diagonal())
    scales = np.array([level_scale(own.kind) for own in model.variables], object)
    columns = {
        "cause": [names[j] for j in starts],
        "effect": [names[j] for j in ends],
        "estimate": centre,
        "low": np.minimum(centre - reach, np.where(undecided, 0, np.inf)),
        "high": np.maximum(centre + reach, np.where(undecided, 0, -np.inf)),
        "cause_scale": scales[starts],
        "effect_scale": scales[ends],
        "standardised": centre * spreads[starts] / spreads[ends],
        "decided": ~undecided,
    }
    return pd.DataFrame(columns, pd.MultiIndex.from_arrays([starts, ends]))


def weight_reach(model: Structure, edge: Edge) -> float:
    """Return half the width of the 95% interval of an edge's weight."""
    system = system_of(model)
    if edge.cause in (own := system.equations[edge.effect]).parents:
        error = float(np.linalg.norm(own.errors[own.parents.index(edge.cause)]))
    else:
        pair = edge.cause, edge.effect
        error = max(push.error for push in system.pushes if (push.cause, push.variable) == pair)
    return float(half_width(np.asarray(error), model.rows, model.rows))
