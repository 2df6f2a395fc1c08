"""How far an effect would move if an undecided edge ran the other way.

Turning an edge changes what must be held fixed for its two ends alone (Maathuis, Kalisch and
Bühlmann, 2009). Let D be the effects of u with v held, for an undecided edge u -> v. Were it
turned,

    u would have the effects D, and
    v would gain D times the slope of u on v.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._equations.equation import Equation
from hmrs._model.causal_model import CausalModel

from .slopes import Units, average_slopes


def shifts_if_turned(
    model: CausalModel,
    table: Table,
    equations: Mapping[int, Equation],
    descendants: Mapping[int, Sequence[int]],
    units: Sequence[Units],
    estimates: Mapping[tuple[int, int], float],
) -> np.ndarray:
    """Return the sums of the shifts down and of those up, for each pair of `estimates`."""
    shifts = {pair: np.zeros(2) for pair in estimates}
    for edge in model.edge_list:
        u, v = edge.cause, edge.effect
        if edge.decided or not (u in descendants or v in descendants):
            continue
        reached = [j for j in model.descendants([u]) if j not in (u, v)]
        used = {j: equations[j] for j in reached}
        held = dict(
            zip(reached, average_slopes(model, table, used, {u: reached}, units), strict=True)
        )
        slope = _slope(table, units, u, v, {*model.equations[u].parents, *equations[v].parents})
        moves = {(u, j): held.get(j, 0.0) - estimates[u, j] for j in descendants.get(u, ())}
        moves |= {(v, j): held[j] * slope for j in descendants.get(v, ())}
        for pair, move in moves.items():
            shifts[pair] += min(move, 0), max(move, 0)
    return np.reshape(list(shifts.values()), (-1, 2)).T


def _slope(table: Table, units: Sequence[Units], u: int, v: int, parents: set[int]) -> float:
    """Regress u on v and on the parents of both, each on its scale as a cause."""
    columns = [u, v, *sorted(parents - {u})]
    levels = np.array([units[j].level(table.values[:, j]) / units[j].cause_spread for j in columns])
    levels = table.adjusted(levels)
    slope = np.linalg.lstsq(levels[1:].T, levels[0], rcond=None)[0][0]
    return float(slope * units[u].cause_spread / units[v].cause_spread)
