"""How each variable responds, step by step, when one of its causes is raised and kept so.

Each edge's average slope gives a linear system, x(t) = sum over the lags l of x(t - l) W(l). The
cause's own equation is set aside, and its level is held at 1 from step 0 on (Lütkepohl, New
Introduction to Multiple Time Series Analysis, 2005, section 2.3). The long run solves x = x sum W.
For a growth rate, a level that is held is one jump, and the response is added up to a level again.
Intervals follow from the errors of the slopes, by the delta method.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hmrs._data.measured_table import Table
from hmrs._equations.equation import Equation
from hmrs._model.causal_model import CausalModel
from hmrs._model.series.paths import timing_of
from hmrs._model.structure import Edge
from hmrs._model.what_if import SLOPE_DRAWS, half_width
from hmrs._progress import progress

from .slopes import Units, average_slopes

# Steps shown beyond twice the deepest lag, which covers a path of two edges.
_FURTHER_STEPS = 6
# An average slope over so many rows is far surer than the slope itself.
_AVERAGED_ROWS = 1000
# The share of each draw's departure at which the derivative is taken.
_SMALL = 1e-4


def effects_over_time(
    model: CausalModel, table: Table, causes: Sequence[int], units: Sequence[Units], seed: int
) -> tuple[pd.DataFrame, dict[Edge, np.ndarray]]:
    """Return the responses by cause, effect and step, and each edge's weight with its interval."""
    sample, rng = table.take(slice(_AVERAGED_ROWS)), np.random.default_rng(seed)
    equations = [replace(own, under_intervention={}) for own in model.equations]
    slopes, weights = _slopes(model, sample, equations, units)
    draws = []
    with progress("Estimating effects", SLOPE_DRAWS) as advance:
        for _ in range(SLOPE_DRAWS):
            draws.append(
                _slopes(model, sample, [own.with_drawn_slopes(rng) for own in equations], units)
            )
            advance()
    drawn_slopes, drawn_weights = (np.array(own) for own in zip(*draws, strict=True))
    reach = half_width((drawn_weights - weights).std(axis=0, ddof=1), SLOPE_DRAWS, model.rows)
    bounds = {
        own: own.weight + reach[model.parent_of(own), own.effect] * np.array([0, -1, 1])
        for own in model.edge_list
    }
    noises = _noise_variances(table, slopes, units)
    turned = [_turned(slopes, own, noises) for own in model.edge_list if not own.decided]
    systems = np.array([slopes, *(slopes + _SMALL * (drawn_slopes - slopes)), *turned])
    parts = [_of_cause(model, cause, systems, units, bounds) for cause in causes]
    return pd.concat(
        [own for own in parts if len(own)] or [_of_cause(model, 0, systems, units, bounds)[:0]],
        ignore_index=True,
    ), bounds


def _slopes(
    model: CausalModel, table: Table, equations: Sequence[Equation], units: Sequence[Units]
) -> tuple[np.ndarray, np.ndarray]:
    """Return the direct slopes on the scales of `units`, and the weights, as [parent, effect]."""
    slopes, weights = np.zeros((2, len(table.kinds), table.p))
    unrolled = replace(model, variables=model.variables * (table.lags + 1))
    for own in equations:
        if len(parents := own.parents):
            j, children = own.column, {k: [own.column] for k in own.specification.parents}
            slopes[parents, j] = average_slopes(unrolled, table, {j: own}, children, units)
            weights[parents, j] = own.weights(table)
    return slopes, weights


def _noise_variances(table: Table, slopes: np.ndarray, units: Sequence[Units]) -> np.ndarray:
    levels = table.adjusted(
        np.array([own.level(x) for own, x in zip(units, table.values.T, strict=True)])
    )
    return (levels[: table.p] - slopes.T @ levels).var(axis=1)


def _turned(slopes: np.ndarray, edge: Edge, noises: np.ndarray) -> np.ndarray:
    """Return the system with the same joint law, in which the edge u -> v runs from v to u."""
    u, v, turned = edge.cause, edge.effect, slopes.copy()
    forward = slopes[u, v]
    back = forward * noises[u] / max(forward**2 * noises[u] + noises[v], 1e-300)
    turned[u, v] = 0
    turned[:, v] += forward * slopes[:, u]
    turned[:, u] -= back * turned[:, v]
    turned[v, u] = back
    return turned


def _responses(systems: np.ndarray, grows: np.ndarray, steps: int) -> np.ndarray:
    """Hold variable 0 of each [system, lag, cause, effect]. Return [system, step, variable]."""
    systems, p = systems.copy(), systems.shape[-1]
    systems[..., 0] = 0
    at_once, push = np.linalg.inv(np.eye(p) - systems[:, 0]), np.eye(p)[0]
    course: list[np.ndarray] = []
    for step in range(steps):
        earlier = zip(course[::-1], systems.swapaxes(0, 1)[1:], strict=False)
        inflow = sum(
            (x @ w for x, w in earlier),
            push * (step == 0 or not grows[0]) * np.ones((len(systems), 1, 1)),
        )
        course.append(inflow @ at_once)
    found = np.concatenate(course, axis=1)
    found = np.where(grows, found.cumsum(axis=1), found)
    # After one jump in a growth rate this is the sum over all steps, and otherwise the last one.
    total = np.linalg.pinv(np.eye(p) - systems.sum(axis=1))[:, :1]
    endless = np.where(np.abs(total) > 1e-12, np.nan, 0)
    last = np.where(grows, total, 0) if grows[0] else np.where(grows, endless, total)
    return np.concatenate(
        [found, last if _is_stable(systems[0], at_once[0]) else last * np.nan], axis=1
    )


def _is_stable(system: np.ndarray, at_once: np.ndarray) -> bool:
    """Whether every eigenvalue of the companion matrix lies inside the unit circle."""
    p, depth = len(at_once), len(system) - 1
    if not depth:
        return True
    companion = np.eye(p * depth, k=p)
    companion[:, :p] = np.vstack(list(system[1:])) @ at_once
    return bool(np.abs(np.linalg.eigvals(companion)).max() < 1)


def _of_cause(
    model: CausalModel,
    cause: int,
    systems: np.ndarray,
    units: Sequence[Units],
    bounds: dict[Edge, np.ndarray],
) -> pd.DataFrame:
    timing, p = timing_of(model), len(model.variables)
    effects = [j for j in model.reached([cause]) if j != cause]
    # Turning an edge opens paths through what the cause does not reach now.
    opened = [
        own.cause for own in model.edge_list if not own.decided and own.effect in (cause, *effects)
    ]
    nodes = [cause, *effects, *sorted(set(model.reached(opened)) - {cause, *effects})]
    by_lag = systems.reshape(len(systems), -1, p, p)[:, :, nodes][..., nodes]
    steps = 2 * timing.depth + _FURTHER_STEPS if timing.depth else 1
    found = _responses(by_lag, np.isin(nodes, timing.growth), steps)[..., 1 : 1 + len(effects)]
    (centre,), nudged, turned = np.split(found.swapaxes(1, 2), [1, 1 + SLOPE_DRAWS])
    reach = half_width(((nudged - centre) / _SMALL).std(axis=0, ddof=1), SLOPE_DRAWS, model.rows)
    shifts = np.nan_to_num(turned - centre)
    down, up = (extreme(shifts, 0).sum(axis=0) for extreme in (np.minimum, np.maximum))
    direct = {(own.effect, own.lag): ends for own, ends in bounds.items() if own.cause == cause}
    rows = [(j, step) for j in effects for step in [*range(steps), np.inf]]
    spreads = [units[cause].cause_spread / units[j].effect_spread for j, _ in rows]
    weights = np.reshape([direct.get(row, [np.nan] * 3) for row in rows], (-1, 3)).T  # type: ignore[arg-type]
    return pd.DataFrame(
        {
            "cause": [model.names[cause]] * len(rows),
            "effect": [model.variables[j].name for j, _ in rows],
            "estimate": centre.ravel(),
            "low": (centre - reach + down).ravel(),
            "high": (centre + reach + up).ravel(),
            "cause_scale": units[cause].as_cause,
            "effect_scale": [units[j].as_effect for j, _ in rows],
            "standardised": centre.ravel() * spreads,
            "decided": np.repeat((up - down < 1e-9).all(axis=1), steps + 1),
            **dict(zip(("weight", "weight_low", "weight_high"), weights, strict=True)),
            "step": [step for _, step in rows],
        }
    )
