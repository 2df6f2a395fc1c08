"""Running every check on a fitted graph."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import pandas as pd

from hmrs._data.measured_table import Table
from hmrs._data.row_roles import given_roles
from hmrs._data.validation import row_count
from hmrs._model.causal_model import CausalModel
from hmrs._notices import Notice

from .check import Check
from .checklist import CHECKS
from .diagnostics import Diagnostics
from .inspection import Inspection
from .model_and_table import model_and_table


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
    """Check a fitted graph and its equations against a table.

    Parameters
    ----------
    model : fitted estimator or CausalModel
        An estimator leaves out the cells that it set aside as `outliers_`. A `CausalModel` knows
        nothing of single rows, so give it those cells as NaN.
    X : array or DataFrame
        Usually the table of the fit.
    conditions, sizes, time, units, weights : optional
        As for `AdaptiveHMRS.fit`, which remembers those of the table that it was fitted to. Other
        rows need them, and so does a `CausalModel`.
    labels : DataFrame, optional
        Columns that the fit did not use, such as `LoadedTable.labels`. A further check then asks
        whether one of them explains the others.

    Returns
    -------
    Diagnostics
        Each check that applies, and the verdict that they add up to.

    Examples
    --------
    >>> from hmrs import RefinedHMRS, diagnose, simulate
    >>> X = simulate(p=6, d=1, n=500, seed=0).X
    >>> diagnose(RefinedHMRS().fit(X), X).passed
    True
    """
    if labels is not None:
        labels = pd.DataFrame(labels)
        if len(labels) != row_count(X):
            raise ValueError(f"labels has {len(labels):,} rows, and X has {row_count(X):,}.")
    roles = given_roles(conditions, sizes, time, units, weights)
    unchecked, table = model_and_table(model, X, checked=False, **roles)
    _, diagnostics = check_model(unchecked, table, labels)
    checks = [check._replace(detail=str(check.detail)) for check in diagnostics.checks]
    return replace(diagnostics, checks=checks)


def check_model(
    model: CausalModel,
    table: Table,
    labels: pd.DataFrame | None = None,
    dates: pd.DataFrame | None = None,
) -> tuple[CausalModel, Diagnostics]:
    """Run each check that applies, and return the model as the findings leave it.

    A failure becomes one of its `doubts`, and no direction stays decided that one could explain.
    """
    fit = Inspection(model, table, labels, dates)
    findings = {check.name: check.run(fit) for check in CHECKS if check.applies(fit)}
    for finding in findings.values():
        model = _undecided_among(model, finding.confounded)
    order, columns = fit.sample.rows.roles.sequence, fit.variables.index
    diagnostics = Diagnostics(
        link=model.link,
        checks=[Check(name, finding.passed, finding.detail) for name, finding in findings.items()],
        variables=fit.variables,
        directions=model.edges,
        fitted=pd.DataFrame(fit.sample.fitted[order], columns=columns),
        residuals=pd.DataFrame(fit.sample.residuals[order], columns=columns),
        shifts=fit.shifts,
        by_experiments=not fit.explains_rows,
    )
    # A vote comes with its doubt.
    if not (diagnostics.passed or model.doubts):
        doubt = Notice("failed_checks", diagnostics.verdict, level="warning")
        model = replace(model, doubts=(doubt,))
    return model, diagnostics


def _undecided_among(model: CausalModel, confounded: frozenset[Hashable]) -> CausalModel:
    """Prior knowledge, time and experiments still decide: they do not rest on the residuals."""
    if not confounded:
        return model
    names, edges = model.names, []
    for edge in model.edge_list:
        ends = {names[edge.cause], names[edge.effect]}
        is_doubted = ends <= confounded and edge.evidence in ("collider", "shape")
        edges.append(replace(edge, evidence="none") if is_doubted else edge)
    return replace(model, edge_list=tuple(edges))
