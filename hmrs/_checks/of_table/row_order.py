"""The check that the order of the rows explains nothing that the model has left out."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special

from hmrs._checks.check import ALPHA, CheckDefinition, Finding, with_sizes
from hmrs._checks.statistics import clear_sizes, residual_scores
from hmrs._data.row_roles import RowRoles
from hmrs._notices import ColumnName, Message, Option, joined
from hmrs._wording import some_of

from .serial import BY_ROW, SERIAL, is_sorted, serial_check, serial_correlation

if TYPE_CHECKING:
    from hmrs._checks.inspection import Inspection

# Most lagged causes act within so many steps.
_LAGS = 3
# The work of comparing each column with every other's past grows with the square of their number.
_MOST_COLUMNS = 2000
_MORE_LAGS = Message(
    "The lags in use leave some memory out. Raise ",
    Option("max_lag"),
    ", or give a season's ",
    Option("period"),
    ".",
)


def _run(fit: "Inspection") -> Finding:
    scores, values, positions = fit.in_sequence
    if fit.table.roles.time is not None:
        return serial_check(scores, values, fit.names, _MORE_LAGS)
    dates = None if fit.dates is None else fit.dates.iloc[positions]
    return unused_time_check(scores, values, fit.names, dates)


def unused_time_check(
    scores: np.ndarray, values: np.ndarray, names: Sequence[Hashable], dates: pd.DataFrame | None
) -> Finding:
    """Check a fit that was not given the time.

    `dates` has the rows' times and then perhaps their units, in columns that the fit did not use.
    Without it, the rows are taken in their order.
    """
    remedy = BY_ROW
    by_time = in_file = serial_check(scores, values, names)
    if dates is not None:
        units = dates.iloc[:, 1] if dates.shape[1] > 1 else None
        order = RowRoles.read(len(dates), time=dates.iloc[:, 0], units=units).sequence
        scores, values = scores[order], values[order]
        remedy = Message("Add ", time_options(list(dates)), ".")
        by_time = serial_check(scores, values, names, remedy)
    for serial in (by_time, in_file):
        if not serial.passed:
            return serial._replace(confounded=frozenset(names))

    # Sorting by a column leaves a smooth trend in the other columns' residuals.
    is_sorted_by_column = dates is None and any(map(is_sorted, values.T))
    findings = [] if is_sorted_by_column else [_lead_check(scores, names)]
    if dates is not None:
        findings.append(_drift_check(values, names, dates.columns[0]))
    failed = [finding for finding in findings if not finding.passed]
    if not failed:
        return by_time
    confounded = frozenset(name for finding in failed for name in finding.confounded)
    return Finding(
        False, joined(" ", [*(finding.detail for finding in failed), remedy]), confounded
    )


def time_options(columns: Sequence[str]) -> Message:
    """Return the options that name a column of times and, if there is one, a column of units."""
    roles = zip(("time", "units"), columns, strict=False)
    return joined(" ", [Option(role, ColumnName(name)) for role, name in roles])


def _lead_check(scores: np.ndarray, names: Sequence[Hashable]) -> Finding:
    pairs = _lagged_pairs(scores)
    leads = (f"{names[i]} leads {names[j]} by {lag} ({r:.2f})" for (lag, i, j), r in pairs.items())
    detail = f"Earlier rows predict what the graph leaves unexplained: {some_of(leads, 4)}."
    return Finding(not pairs, detail, frozenset(names[k] for _, *ends in pairs for k in ends))


def _drift_check(values: np.ndarray, names: Sequence[Hashable], time: Hashable) -> Finding:
    tests = {
        name: serial_correlation(series[np.isfinite(series)], detrend=False)
        for name, series in zip(names, residual_scores(values).T, strict=True)
    }
    sizes = clear_sizes(tests, SERIAL, ALPHA)
    detail = (
        f"The column {time!r} explains part of these, each of which follows its last value: "
        f"{with_sizes(sizes)}. Series that drift look related even when they are not."
    )
    return Finding(len(sizes) < 2, detail, frozenset(sizes.index))


def _lagged_pairs(scores: np.ndarray) -> dict[tuple[int, int, int], float]:
    """Return the clear correlations of one residual with another's earlier one, by (lag, i, j)."""
    n, p = scores.shape
    if p > _MOST_COLUMNS or n <= 3 * _LAGS:
        return {}
    scores = np.nan_to_num(scores - np.nanmean(scores, axis=0)).astype(np.float32)
    scores /= np.maximum(np.linalg.norm(scores, axis=0), 1e-7)
    by_chance = -special.ndtri(ALPHA / (2 * _LAGS * p * p)) / np.sqrt(n)
    pairs = {}
    for lag in range(1, _LAGS + 1):
        correlations = scores[:-lag].T @ scores[lag:]
        np.fill_diagonal(correlations, 0)
        for i, j in np.argwhere(np.abs(correlations) > max(SERIAL, by_chance)).tolist():
            pairs[lag, i, j] = float(correlations[i, j])
    return pairs


CHECK = CheckDefinition("Independent rows", applies=lambda fit: True, run=_run, of_table=True)
