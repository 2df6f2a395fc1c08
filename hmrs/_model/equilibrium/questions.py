"""Samples, what-ifs, predictions and likelihoods of a model that is an equilibrium.

A change keeps each row's noise u = y - y B, alters the equations that it names, and solves them all
again. Setting a variable replaces its equation, and scaling multiplies it, so that a loop can still
work against the change.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._model.sampling import with_conditions
from hmrs._model.structure import Structure
from hmrs._model.what_if import (
    SLOPE_DRAWS,
    Intervention,
    direction_cautions,
    half_width,
    range_cautions,
)
from hmrs._wording import some_of

from .recording import Posterior, expected_values, levels_behind, record
from .system import Equilibrium, require_stable, settled

# A draw of the slopes moves all rows alike, so a sample of them shows by how much.
_ROWS_FOR_A_DRAW = 500
# Each row of counts needs matrices of its own, and so many give a ratio of means to about 1%.
_MOST_ROWS_BEHIND = 2000


def system_of(model: Structure) -> Equilibrium:
    assert model.equilibrium
    return model.equilibrium


def sample(
    model: Structure, roles: RowRoles, do: Mapping[int, float], rng: np.random.Generator
) -> np.ndarray:
    roles = with_conditions(model, roles, rng)
    system, change = system_of(model), Intervention(do, {})
    levels = _changed(model, system.slopes, _drawn_levels(model, roles, rng), change, checked=True)
    values = record(levels, model.variables, system.present, roles.log_sizes, rng)
    values[:, list(do)] = list(do.values())
    return values


def what_if(
    model: Structure, table: Table | None, mixed: bool, change: Intervention, drawn: int
) -> tuple[pd.DataFrame, list[str]]:
    """Average over the table or, without one, over so many drawn rows."""
    system, rng = system_of(model), np.random.default_rng(0)
    if table is None:
        roles = with_conditions(model, RowRoles.read(drawn), rng)
        levels, rows = _drawn_levels(model, roles, rng), 1 / (1 / model.rows + 1 / drawn)
    else:
        few = table.take(slice(_MOST_ROWS_BEHIND))
        roles, levels, rows = few.roles, _behind(model, few, few.recorded, mixed).draws, len(table)

    def values(own: np.ndarray) -> np.ndarray:
        return expected_values(own, model.variables, system.present, roles.log_sizes[: len(own)])

    logged = np.array([own.kind != "signed" for own in model.variables])
    changed = values(_changed(model, system.slopes, levels, change, checked=True))
    before, after = values(levels).mean(axis=0), changed.mean(axis=0)
    variance = (changed / np.where(logged, after, 1)).var(axis=0) / rows
    if table is not None:
        # The levels give the change, and the recorded values what it starts from.
        seen = pd.DataFrame(table.recorded).mean().fillna(pd.Series(before)).to_numpy()
        scaled = np.divide(seen, before, out=np.ones(len(seen)), where=logged)
        before, after = seen, np.where(logged, after * scaled, after + seen - before)
    draws = np.array(
        [
            values(_changed(model, own, levels[:_ROWS_FOR_A_DRAW], change)).mean(axis=0)
            for own in (system.drawn_slopes(rng) for _ in range(SLOPE_DRAWS))
        ]
    )
    variance += np.log(draws, out=draws, where=logged).var(axis=0, ddof=1)
    counted = np.array([own.kind == "count" for own in model.variables])
    variance += counted / (np.where(counted, after, 1) * rows + 1)
    after[list(change.do)], variance[list(change.do)] = list(change.do.values()), 0
    reach = half_width(variance**0.5, SLOPE_DRAWS, model.rows)
    low, high = (
        np.where(logged, after * np.exp(w.clip(max=300)), after + w) for w in (-reach, reach)
    )
    index = pd.Index(model.names, name="variable", tupleize_cols=False)
    answer = pd.DataFrame({"before": before, "after": after, "low": low, "high": high}, index)
    reached = model.reached([*change.do, *change.scale])
    cautions = range_cautions(model, changed, reached) + direction_cautions(model, reached)
    return answer, [*cautions, *_blind_spots(model, reached), *model.doubts]


def predict(model: Structure, table: Table, mixed: bool, j: int) -> np.ndarray:
    """Return the variable's mean, given its parents and all that it does not reach."""
    system, values = system_of(model), table.recorded.copy()
    values[:, sorted(set(model.reached([j])) - set(system.equations[j].parents))] = np.nan
    found = _behind(model, table, values, mixed)
    logged = [own.kind != "signed" for own in model.variables]
    levels = found.modes + found.variances / 2 * logged
    return expected_values(levels, model.variables, system.present, table.log_sizes)[:, j]


def score(model: Structure, table: Table, mixed: bool) -> float:
    return float(_behind(model, table, table.recorded, mixed).likelihoods.mean())


def _mean_levels(model: Structure, roles: RowRoles) -> np.ndarray:
    system = system_of(model)
    shifts = system.shifts(len(model.conditions))[roles.groups]
    return system.baseline + shifts + roles.exogenous @ system.batch_slopes.T


def _drawn_levels(model: Structure, roles: RowRoles, rng: np.random.Generator) -> np.ndarray:
    means = _mean_levels(model, roles)
    return (
        means + rng.standard_normal(means.shape) @ np.linalg.cholesky(system_of(model).covariance).T
    )


def _behind(model: Structure, table: Table, values: np.ndarray, mixed: bool) -> Posterior:
    """Conditions that are `mixed` are taken as one Gaussian, with their mean and covariance."""
    system = system_of(model)
    require_stable(system.slopes, model.names)
    means, covariance = _mean_levels(model, table.roles), system.covariance
    if mixed:
        shifts, shares = system.shifts(len(model.conditions)), [c.share for c in model.conditions]
        means += shares @ shifts - shifts[table.groups]
        covariance = covariance + np.cov(shifts.T, aweights=shares, ddof=0)
    return levels_behind(
        values, model.variables, system.present, table.log_sizes, means, covariance
    )


def _changed(
    model: Structure,
    slopes: np.ndarray,
    levels: np.ndarray,
    change: Intervention,
    checked: bool = False,
) -> np.ndarray:
    """Each equation is multiplied by `kept`, and has `added` to it."""
    kept, added = np.ones(len(slopes)), np.zeros(len(slopes))
    for j, value in change.do.items():
        if (signed := model.variables[j].kind == "signed") or value > 0:
            kept[j], added[j] = 0, value if signed else np.log(value)
        else:
            raise ValueError(
                f"What acts in this model is the level behind {model.names[j]!r}, which cannot be "
                "0. Set it to a small value, or scale it."
            )
    for j, factor in change.scale.items():
        if model.variables[j].kind == "signed":
            kept[j] = factor
        else:
            added[j] = np.log(factor)
    if checked:
        require_stable(slopes * kept, model.names)
    return settled(slopes * kept, (levels - levels @ slopes) * kept + added)


def _blind_spots(model: Structure, reached: list[int]) -> list[str]:
    """Say what a change may do that the slopes cannot show."""
    names, targets = model.names, {j for own in model.conditions for j in own.targets}
    slopeless = [
        f"{names[own.cause]} -> {names[own.effect]}"
        for own in model.edge_list
        if own.cause in reached and model.scales_of(own)[0] == "experiment"
    ]
    downstream = {own.effect for own in model.edge_list if own.cause in reached}
    untried = [names[j] for j in reached if j not in targets and j not in downstream]
    return [
        f"This leaves out {some_of(slopeless)}. Experiments show those effects, but the measured "
        "level does not carry them, so they have no slope."
    ] * bool(slopeless) + [
        f"No experiment acted on {some_of(untried)}, so what it does is largely unknown."
    ] * bool(untried)
