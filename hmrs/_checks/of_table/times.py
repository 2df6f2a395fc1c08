"""The check that the order of time explains nothing, for a fit that was not given it."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd
from scipy import special

from hmrs._checks.check import LEVEL, Check, with_sizes
from hmrs._checks.statistics import clear_sizes, residual_scores
from hmrs._data.row_roles import RowRoles
from hmrs._wording import flag, some_of

from .serial import BY_ROW, SERIAL, SERIAL_CHECK, is_sorted, serial_check, serial_correlation

# Most lagged causes act within so many steps. The products grow with the square of the columns.
_LAGS, _MOST_COLUMNS = 3, 2000


def time_check(
    scores: np.ndarray, values: np.ndarray, names: Sequence[Hashable], dates: pd.DataFrame | None
) -> tuple[Check, set[Hashable]]:
    """Return the check, and the variables between which time could explain an edge.

    `dates` has the rows' times and then perhaps their units, in columns that the fit did not use.
    Without it, the rows are taken in their order.
    """
    remedy = BY_ROW
    check = in_file = serial_check(scores, values, names)
    if dates is not None:
        order = RowRoles.read(
            len(dates),
            **dict(zip(("time", "units"), (own for _, own in dates.items()), strict=False)),
        ).sequence
        scores, values, remedy = scores[order], values[order], f"Add {flags_for(list(dates))}."
        check = serial_check(scores, values, names, remedy)
    if not (check.passed and in_file.passed):
        return in_file if check.passed else check, set(names)
    findings, moved = [], set()
    # Sorting by a column leaves a smooth trend in the other columns' residuals.
    by_key = dates is None and any(map(is_sorted, values.T))
    if not by_key and (pairs := _lagged_pairs(scores)):
        shown = (
            f"{names[i]} leads {names[j]} by {lag} ({r:.2f})" for (lag, i, j), r in pairs.items()
        )
        findings.append(
            f"Earlier rows predict what the graph leaves unexplained: {some_of(shown, 4)}."
        )
        moved = {names[k] for _, *ends in pairs for k in ends}
    if dates is not None:
        own = zip(names, residual_scores(values).T, strict=True)
        tests = {name: serial_correlation(x[np.isfinite(x)], detrend=False) for name, x in own}
        if len(sizes := clear_sizes(tests, SERIAL, LEVEL)) >= 2:
            findings.append(
                f"The column {dates.columns[0]!r} explains part of these, each of which follows "
                f"its last value: {with_sizes(sizes)}. Series that drift look related even "
                "when they are not."
            )
            moved |= set(sizes.index)
    return Check(SERIAL_CHECK, False, " ".join([*findings, remedy])) if findings else check, moved


def flags_for(columns: Sequence[Hashable]) -> str:
    return " ".join(map(flag, ("--time", "--unit"), columns))


def _lagged_pairs(scores: np.ndarray) -> dict[tuple[int, int, int], float]:
    """Return the clear correlations of one residual with another's earlier one, by (lag, i, j)."""
    n, p = scores.shape
    found: dict[tuple[int, int, int], float] = {}
    if p > _MOST_COLUMNS or n <= 3 * _LAGS:
        return {}
    scores = np.nan_to_num(scores - np.nanmean(scores, axis=0)).astype(np.float32)
    scores /= np.maximum(np.linalg.norm(scores, axis=0), 1e-7)
    bar = max(SERIAL, -special.ndtri(LEVEL / (2 * _LAGS * p * p)) / np.sqrt(n))
    for lag in range(1, _LAGS + 1):
        correlations = scores[:-lag].T @ scores[lag:] * ~np.eye(p, dtype=bool)
        found |= {
            (lag, i, j): float(correlations[i, j])
            for i, j in np.argwhere(np.abs(correlations) > bar).tolist()
        }
    return found
