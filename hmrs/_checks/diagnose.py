"""Running every check on a fitted graph."""

from typing import Any

import numpy as np
import pandas as pd

from .check import Check
from .computed_columns import IDENTITY_CHECK, identity_check
from .decisions import judge_directions
from .diagnostics import NO_SINGLE_MODEL, Diagnostics
from .equation_checks import (
    describe_equation,
    left_over_check,
    residual_checks,
    with_flags,
)
from .fitted import Fitted, open_fit
from .link import describe_link, link_checks, with_placed_ratios
from .missing_codes import CODE_CHECK, code_check
from .row_checks import GROUP_CHECK, SERIAL_CHECK, group_check, residual_scores, serial_check

# Released pickles look for Check and Diagnostics here.
__all__ = ["Check", "Diagnostics", "diagnose"]

TABLE_CHECKS = (SERIAL_CHECK, IDENTITY_CHECK, CODE_CHECK, GROUP_CHECK)
_MOST_ROWS = 50_000
_RUN = 100


def diagnose(
    model: Any,
    X: Any,
    *,
    conditions: Any = None,
    sizes: Any = None,
    labels: pd.DataFrame | None = None,
) -> Diagnostics:
    """Check a fitted estimator against the table that it was fitted to.

    `conditions` and `sizes` are those that AdaptiveHMRS was fitted with. `labels` holds columns
    that the fit did not use, such as `LoadedTable.labels`: a further check then asks whether one
    of them explains the others. What the estimator set aside as `outliers_` is left out.

    Examples
    --------
    >>> from hmrs import RefinedHMRS, diagnose, simulate
    >>> X = simulate(p=6, d=1, n=500, seed=0).X
    >>> diagnose(RefinedHMRS().fit(X), X).passed
    True
    """
    return diagnose_fit(open_fit(model, X, conditions, sizes), labels)


def diagnose_fit(fit: Fitted, labels: pd.DataFrame | None) -> Diagnostics:
    if labels is not None and len(labels := pd.DataFrame(labels)) != fit.all_rows:
        raise ValueError(f"labels has {len(labels):,} rows, and X has {fit.all_rows:,}.")
    fit = _thinned(fit)
    describe: Any = describe_link if fit.link else describe_equation
    fits, leftovers, rows = zip(*(describe(own, fit.table) for own in fit.equations), strict=True)
    fitted, residuals = np.array(fits).T, np.array(leftovers).T
    index = pd.Index(fit.names, name="variable", tupleize_cols=False)
    variables = with_flags(with_placed_ratios(pd.DataFrame(rows, index=index), fit.model))
    checks = [
        *([NO_SINGLE_MODEL] if getattr(fit.model, "step_", None) == "vote" else []),
        *residual_checks(variables),
        *(link_checks(variables, fit.link) if fit.link else []),
        left_over_check(residuals, fit.names),
        *_table_checks(fit, residuals, labels),
    ]
    frames = (pd.DataFrame(array, columns=index) for array in (fitted, residuals))
    return Diagnostics(fit.link, checks, variables, judge_directions(fit), *frames)


def _thinned(fit: Fitted) -> Fitted:
    """Keep evenly spread runs of rows, in which each row still has the one before it."""
    if len(fit.rows) <= _MOST_ROWS:
        return fit
    starts = np.linspace(0, len(fit.rows) - _RUN, _MOST_ROWS // _RUN).astype(int)
    return fit.take((starts[:, None] + np.arange(_RUN)).ravel())


def _table_checks(fit: Fitted, residuals: np.ndarray, labels: pd.DataFrame | None) -> list[Check]:
    """Look for the faults of a table that mislead every method."""
    scores, values = residual_scores(residuals), fit.recorded
    families = [[child, *own.parents] for child, own in enumerate(fit.equations)]
    checks = [
        serial_check(scores, values, fit.names),
        identity_check(values, fit.names, families),
        code_check(values, fit.names),
    ]
    if labels is not None and labels.shape[1]:
        checks.append(group_check(scores, labels.iloc[fit.rows], fit.names))
    return checks
