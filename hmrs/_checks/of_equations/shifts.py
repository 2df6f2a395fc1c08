"""The shifts that a graph predicts for each experiment, beside those that were measured."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from hmrs._checks.check import CheckDefinition, Finding
from hmrs._data.coordinates import Coordinates
from hmrs._data.measured_table import Table
from hmrs._data.variables import Variable
from hmrs._model.structure import Structure
from hmrs._search.screens.means import Means, measure_means
from hmrs._search.screens.shifts import BEYOND_DOUBT, Shifts
from hmrs._wording import some_of


def means_of(model: Structure, table: Table) -> Means:
    """They are of the coordinates. Only the conditions that have rows count, in their order."""
    groups = np.unique(table.groups, return_inverse=True)[1]
    coordinates = Coordinates(model.variables)
    values = coordinates.encode(table.recorded)
    return measure_means(values, coordinates.kinds, groups, table.log_sizes, table.roles.exogenous)


def compare_shifts(
    model: Structure, table: Table, means: Means, predicted: np.ndarray
) -> pd.DataFrame:
    """Return a row for each experiment with a measured target, and each variable or category.

    `predicted` has the graph's shifts under every condition of the model. In the result, it and
    `measured`, with its standard `error`, are changes in the variable's mean on its main scale.
    `missed` marks a difference that is beyond doubt, and over half of the larger of the two.
    """
    present, coordinates = np.unique(table.groups), Coordinates(model.variables)
    names = [_name(model.variables[j], category) for j, category in coordinates.keys]
    conditions = [model.conditions[group] for group in present]
    hits = np.array([np.isin(coordinates.owners, condition.targets) for condition in conditions])
    shifts = Shifts.of(means, hits, np.array([condition.control for condition in conditions]))
    tried = np.flatnonzero(hits.any(axis=1) & (len(present) > 1))
    measured, baseline_variances = shifts.sizes[tried], shifts.baseline_variances
    predicted = predicted[present]
    if not shifts.controls.any():
        # The measured shifts are then from the median condition, and so must these be.
        predicted = predicted - np.nanmedian(np.where(shifts.untargeted, predicted, np.nan), axis=0)
    predicted = predicted[tried]
    errors = np.sqrt((shifts.variances[tried] + baseline_variances) * table.design_effect)
    off = np.abs(measured - predicted)
    missed = (off / errors) ** 2 / 2 > BEYOND_DOUBT * shifts.threshold
    missed &= off > np.maximum(np.abs(measured), np.abs(predicted)) / 2
    columns = {
        "condition": [conditions[k].label for k in tried for _ in names],
        "variable": names * len(tried),
        "is_target": hits[tried].ravel(),
        "measured": measured.ravel(),
        "error": errors.ravel(),
        "predicted": predicted.ravel(),
        "missed": missed.ravel(),
    }
    return pd.DataFrame(columns)


def _name(variable: Variable, category: float | None) -> Hashable:
    return variable.name if category is None else f"{variable.name}={variable.label(category)}"


def shift_check(compared: pd.DataFrame) -> Finding:
    missed = compared[compared.missed]
    if missed.empty:
        return Finding(True, "No experiment's shift is far from what the graph predicts.")
    missed = missed.iloc[np.argsort(-(missed.measured - missed.predicted).abs() / missed.error)]
    named = (
        f"{row.variable} under {row.condition} ({row.measured:+.2f}, not {row.predicted:+z.2f})"
        for row in missed.itertuples()
    )
    return Finding(
        False,
        f"These shifts are far from what the graph predicts: {some_of(named, 5, '; ')}. There may "
        "be feedback, a curved effect, or a reagent that acts beside its target.",
    )


CHECK = CheckDefinition(
    "Experiments explained",
    applies=lambda fit: fit.shifts is not None,
    run=lambda fit: shift_check(fit.shifts),
)
