"""Means with 95% intervals, over seeds and over paired differences."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from .collect import CELL, Results


def summarise(rows: pd.DataFrame, by: list[str], metrics: Sequence[str]) -> pd.DataFrame:
    """Return each metric's mean, its count as `_count`, and its t interval's half-width as `_ci`.

    Missing values, such as a failed fit's, are left out of the means.
    """
    groups = rows.groupby(by, sort=False)
    summary = {}
    for metric in metrics:
        values = groups[metric]
        count = values.count()
        summary[metric] = values.mean()
        summary[f"{metric}_ci"] = values.sem() * stdtrit(np.maximum(count - 1, 1), 0.975)
        summary[f"{metric}_count"] = count
    return pd.DataFrame(summary).reset_index()


def summarise_fits(rows: pd.DataFrame, by: list[str], metrics: Sequence[str]) -> pd.DataFrame:
    """Summarise, and count the fits that ended as `ok`, `timeout` and `error`."""
    statuses = {status: rows.status == status for status in ("ok", "timeout", "error")}
    counts = rows[by].assign(**statuses).groupby(by, sort=False).sum().reset_index()
    return summarise(rows, by, metrics).merge(counts, on=by)


def summarise_cells(results: Results, metrics: Sequence[str]) -> pd.DataFrame:
    """Summarise each method in each cell. `_spread` is the deviation among a table's halves."""
    summary = summarise_fits(results.rows, [*CELL, "method"], metrics)
    if results.subsamples.empty:
        return summary
    spreads = results.subsamples.groupby(["protocol", "method"])[list(metrics)].std()
    return summary.join(spreads.add_suffix("_spread"), on=["protocol", "method"])


def margins(summary: pd.DataFrame, metric: str) -> pd.Series:
    """Return what follows ±: the interval over seeds, or else the spread over subsamples."""
    columns = summary.reindex(columns=[f"{metric}_ci", f"{metric}_spread"])
    return columns.iloc[:, 0].fillna(columns.iloc[:, 1])


def paired_differences(rows: pd.DataFrame, reference: str, metrics: Sequence[str]) -> pd.DataFrame:
    """Summarise `reference` minus each other method, on the data sets that both finished."""
    data_set = [*CELL, "seed"]
    of_reference = rows[rows.method == reference][[*data_set, *metrics]]
    of_others = rows[rows.method != reference][[*data_set, "method", *metrics]]
    pairs = of_others.merge(of_reference, on=data_set, suffixes=(" of the other", ""))
    for metric in metrics:
        pairs[metric] -= pairs[f"{metric} of the other"]
    return summarise(pairs, [*CELL, "method"], metrics)


def with_interval(mean: float, half_width: float = np.nan, digits: int = 3) -> str:
    if np.isnan(mean):
        return "n/a"
    return f"{mean:z.{digits}f}" + ("" if np.isnan(half_width) else f" ± {half_width:.{digits}f}")
