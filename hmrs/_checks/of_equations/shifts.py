"""The shifts that a graph predicts for each experiment, beside those that were measured."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hmrs._checks.check import Check
from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._model.structure import Structure
from hmrs._search.screens.means import Means, measure_means
from hmrs._search.screens.shifts import BEYOND_DOUBT, Shifts
from hmrs._wording import some_of

SHIFT_CHECK = "Experiments explained"
# The same noise serves every condition, so these few rows give a shift to about 1%.
_ROWS_FOR_A_CONDITION = 500


def has_experiments(model: Structure) -> bool:
    """Whether targets were known. Those that were sought come with no controls to compare with."""
    compared = model.equilibrium or any(own.control for own in model.conditions)
    return bool(compared and not model.timing and any(own.targets for own in model.conditions))


def means_of(table: Table) -> Means:
    """Only the conditions that have rows count, in their order."""
    groups = np.unique(table.groups, return_inverse=True)[1]
    return measure_means(
        table.recorded, table.kinds, groups, table.log_sizes, table.roles.exogenous
    )


def compare_shifts(model: Structure, table: Table, means: Means) -> pd.DataFrame:
    """Return a row for each experiment with a measured target, and each variable.

    `measured`, its standard `error` and `predicted` are changes in the variable's level. `missed`
    marks a difference that is beyond doubt, and over half of the larger of the two.
    """
    present, p = np.unique(table.groups), table.p
    conditions = [model.conditions[group] for group in present]
    hits = np.array([np.isin(np.arange(p), own.targets) for own in conditions])
    shifts = Shifts.of(means, hits, np.array([own.control for own in conditions]))
    tried = np.flatnonzero(hits.any(axis=1) & (len(present) > 1))
    measured, doubt = shifts.sizes[tried], shifts.baseline_variances
    if model.equilibrium:
        predicted = model.equilibrium.shifts(len(model.conditions))[present]
    else:
        predicted = _simulated_shifts(model)[present]
    if not shifts.controls.any():
        # The measured shifts are then from the median condition, and so must these be.
        predicted = predicted - np.nanmedian(np.where(shifts.untargeted, predicted, np.nan), axis=0)
    predicted, errors = predicted[tried], np.sqrt(shifts.variances[tried] + doubt)
    off = np.abs(measured - predicted)
    missed = (off / errors) ** 2 / 2 > BEYOND_DOUBT * shifts.bar
    missed &= off > np.maximum(np.abs(measured), np.abs(predicted)) / 2
    columns = {
        "condition": [conditions[k].label for k in tried for _ in range(p)],
        "variable": model.names * len(tried),
        "is_target": hits[tried].ravel(),
        "measured": measured.ravel(),
        "error": errors.ravel(),
        "predicted": predicted.ravel(),
        "missed": missed.ravel(),
    }
    return pd.DataFrame(columns)


def shift_check(compared: pd.DataFrame) -> Check:
    missed = compared[compared.missed]
    if missed.empty:
        return Check(
            SHIFT_CHECK, True, "No experiment's shift is far from what the graph predicts."
        )
    missed = missed.iloc[np.argsort(-(missed.measured - missed.predicted).abs() / missed.error)]
    named = (
        f"{own.variable} under {own.condition} ({own.measured:+.2f}, not {own.predicted:+z.2f})"
        for own in missed.itertuples()
    )
    return Check(
        SHIFT_CHECK,
        False,
        f"These shifts are far from what the graph predicts: {some_of(named, 5, '; ')}. There may "
        "be feedback, a curved effect, or a reagent that acts beside its target.",
    )


def _simulated_shifts(model: Structure) -> np.ndarray:
    """Draw each condition with only its targets' equations changed, as the graph would have it."""
    count, rows, p = len(model.conditions), _ROWS_FOR_A_CONDITION, len(model.variables)
    control = next(k for k, own in enumerate(model.conditions) if own.control)
    groups, rng = np.repeat(np.arange(count), rows), np.random.default_rng(0)
    roles = model.in_own_terms(RowRoles.read(len(groups)))
    table = Table.of(np.full((len(groups), p), np.inf, order="F"), model.variables, roles)
    if hidden := model.hidden:
        factors = rng.standard_normal((rows, len(hidden.names)))
        table = table.with_factors(np.tile(factors, (count, 1)), hidden)
    for j in model.order:
        hit = np.array([j in own.targets for own in model.conditions])[groups]
        seen = replace(table, roles=replace(table.roles, groups=np.where(hit, groups, control)))
        drawn = model.equations[j].quantile(seen, table.values, np.tile(rng.random(rows), count))
        table.values[:, j] = model.variables[j].into_support(drawn).clip(-1e100, 1e100)
    values = table.values
    for j, own in enumerate(model.variables):
        if own.limit:
            values[values[:, j] < own.limit, j] = 0
    levels = measure_means(
        values, table.kinds, groups, table.log_sizes, np.zeros((len(groups), 0))
    ).levels
    return levels - levels[control]
