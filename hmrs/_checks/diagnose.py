"""Running every check on a fitted graph."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hmrs._data.measured_table import Table
from hmrs._data.row_roles import given_roles
from hmrs._data.validation import row_count
from hmrs._model.causal_model import CausalModel
from hmrs._model.equilibrium.system import Equilibrium
from hmrs._model.structure import Edge

from .check import Check
from .diagnostics import NO_SINGLE_MODEL, Diagnostics
from .of_equations.dependence import dependence_check, is_dependent
from .of_equations.left_over import left_over_check
from .of_equations.link import describe_link, link_checks
from .of_equations.residuals import as_statistics, describe_equation
from .of_equations.shifts import compare_shifts, has_experiments, means_of, shift_check
from .of_equations.variance import is_uneven, variance_check
from .of_table.computed_columns import IDENTITY_CHECK, identity_check
from .of_table.groups import GROUP_CHECK, group_check
from .of_table.missing_codes import CODE_CHECK, code_check
from .of_table.serial import SERIAL_CHECK, serial_check
from .of_table.times import time_check
from .opening import model_and_table
from .statistics import Measure, residual_scores

TABLE_CHECKS = (SERIAL_CHECK, IDENTITY_CHECK, CODE_CHECK, GROUP_CHECK)
# So many rows show any departure that is large enough to matter.
_MOST_ROWS = 50_000
_MORE_LAGS = "The lags in use leave some memory out. Raise --max-lag, or give a season's --period."


def diagnose(
    model: Any,
    X: Any,
    *,
    conditions: Any = None,
    sizes: Any = None,
    time: Any = None,
    units: Any = None,
    weights: Any = None,
    labels: pd.DataFrame | None = None,
) -> Diagnostics:
    """Check a fitted estimator against the table that it was fitted to.

    AdaptiveHMRS remembers its `conditions`, `sizes`, `time` and `units`, so only other rows need
    them. `labels` holds columns that the fit did not use, such as `LoadedTable.labels`: a further
    check then asks whether one of them explains the others. What was set aside as `outliers_` is
    left out.

    Examples
    --------
    >>> from hmrs import RefinedHMRS, diagnose, simulate
    >>> X = simulate(p=6, d=1, n=500, seed=0).X
    >>> diagnose(RefinedHMRS().fit(X), X).passed
    True
    """
    if labels is not None and len(labels := pd.DataFrame(labels)) != row_count(X):
        raise ValueError(f"labels has {len(labels):,} rows, and X has {row_count(X):,}.")
    roles = given_roles(conditions, sizes, time, units, weights)
    return check_model(*model_and_table(model, X, **roles), labels)[1]


def check_model(
    model: CausalModel,
    table: Table,
    labels: pd.DataFrame | None,
    dates: pd.DataFrame | None = None,
) -> tuple[CausalModel, Diagnostics]:
    """Return the model too, with no direction decided that the rows' order could explain."""
    if model.equilibrium:
        return model, _check_screen(model, model.equilibrium, table, labels)
    sample, names = table.take(slice(_MOST_ROWS)), model.names
    fitted, residuals, statistics = _describe(model, sample)
    index = pd.Index(names, name="variable", tupleize_cols=False)
    variables = pd.DataFrame(statistics, index=index)
    if model.log_moment_ratios:
        # H-MRS acted on the ratio at the step that placed each variable, so that one counts too.
        placed = np.exp(np.minimum(model.log_moment_ratios, 700))
        variables["moment_ratio"] = np.minimum(variables.moment_ratio, placed)
    variables = variables.assign(uneven=is_uneven, dependent=is_dependent)
    # Shares add up to their total, as the model knows. So their amounts are checked instead.
    closed = model.hidden and model.hidden.total
    recorded = sample.values if closed else sample.values * sample.hidden_sizes
    scores, values = residual_scores(residuals), np.where(sample.observed, recorded, np.nan)
    values, given = values[:, : table.p], sample.roles.sequence
    head, neighbours = sample.take(given), (scores[given], values[given])
    if len(sample) < len(table):
        head = table.take(table.roles.sequence[:_MOST_ROWS])
        neighbours = residual_scores(_describe(model, head)[1]), head.values[:, : table.p]
    if table.roles.time is None:
        dates = None if dates is None else dates.iloc[head.roles.positions]
        in_time, moved = time_check(*neighbours, names, dates)
        model = _undecided_among(model, moved)
    else:
        in_time = serial_check(*neighbours, names, _MORE_LAGS)
    families = [[k for k in (own.column, *own.parents) if k < table.p] for own in model.equations]
    checks: list[Check] = [
        *([NO_SINGLE_MODEL] if model.step == "vote" else []),
        variance_check(variables),
        dependence_check(variables),
        *(link_checks(variables, model.link) if model.link else []),
        left_over_check(residuals, names),
        in_time,
        identity_check(values, names, families),
        code_check(values, names),
    ]
    shifts = compare_shifts(model, table, means_of(table)) if has_experiments(model) else None
    checks += [] if shifts is None else [shift_check(shifts)]
    if labels is not None and labels.shape[1]:
        factors = pd.DataFrame(sample.roles.factors, columns=model.loadings.columns)
        checks.append(group_check(scores, labels.iloc[sample.roles.positions], names, factors))
    centres, left = (pd.DataFrame(array[given], columns=index) for array in (fitted, residuals))
    return model, Diagnostics(model.link, checks, variables, model.edges, centres, left, shifts)


def _check_screen(
    model: CausalModel, system: Equilibrium, table: Table, labels: pd.DataFrame | None
) -> Diagnostics:
    """Its equations claim nothing of single rows, so a residual is from its condition's mean."""
    means, names, rows = means_of(table), model.names, table.roles.sequence[:_MOST_ROWS]
    values, shifts = table.recorded[rows], compare_shifts(model, table, means)
    residuals = means.residuals.T[rows] / np.sqrt(means.covariance.diagonal())
    residuals[np.isnan(values)] = np.nan
    scores = residual_scores(residuals)
    checks = [shift_check(shifts), serial_check(scores, values, names), code_check(values, names)]
    if labels is not None and labels.shape[1]:
        checks.append(
            group_check(scores, labels.iloc[table.roles.positions[rows]], names, pd.DataFrame())
        )
    index = pd.Index(names, name="variable", tupleize_cols=False)
    statistics = [
        as_statistics(len(own.parents), Measure(), Measure()) | {"kind": kind, "form": own.form}
        for own, kind in zip(system.equations, table.kinds, strict=True)
    ]
    variables = pd.DataFrame(statistics, index).assign(uneven=False, dependent=False)
    fitted = (system.baseline + system.shifts(len(model.conditions)))[table.groups[rows]]
    centres, left = (pd.DataFrame(array, columns=index) for array in (fitted, residuals))
    return Diagnostics(
        None, checks, variables, model.edges, centres, left, shifts, by_experiments=True
    )


def _undecided_among(model: CausalModel, names: set[Hashable]) -> CausalModel:
    def is_doubted(edge: Edge) -> bool:
        both = names >= {model.variables[edge.cause].name, model.variables[edge.effect].name}
        return both and edge.evidence in ("collider", "shape")

    edges = (replace(own, evidence="none") if is_doubted(own) else own for own in model.edge_list)
    return replace(model, edge_list=tuple(edges)) if names else model


def _describe(model: CausalModel, table: Table) -> tuple[np.ndarray, np.ndarray, Any]:
    described = (
        describe_link(own, table, model.link) if model.link else describe_equation(own, table)
        for own in model.equations
    )
    fitted, residuals, statistics = zip(*described, strict=True)
    return np.array(fitted).T, np.array(residuals).T, statistics
