"""Values that are not plain amounts: logarithms, cells below a limit, and standard scores."""

import numpy as np

from hmrs._notices import Option, refusal
from hmrs._reading.numbers import are_counts
from hmrs._wording import some_of

from .numeric_table import NumericTable

_BASES = {"2": 2.0, "e": np.e, "10": 10.0}
# No measurement is this large, so a logarithm that leads beyond it is none.
_LARGEST = 1e100
# Standard scores are often published with two decimals or one.
_ROUNDING = 0.02


def undo_logs(table: NumericTable, log_base: str) -> None:
    base, values, annotation = _BASES[log_base], table.values, table.is_annotation
    binary = ((values == 0) | (values == 1) | np.isnan(values)).all(axis=1) & ~annotation
    binary &= table.grid.options.as_measured
    logged = ~(binary | annotation)
    too_large = np.isfinite(values) & (np.abs(values) > np.log(_LARGEST) / np.log(base))
    too_large = too_large & logged[:, None]
    if too_large.any():
        raise refusal(
            Option("log_values"),
            f": some values are too far from 0 to be logarithms, in {table.tally(too_large)}. "
            "Drop the option, or leave those columns out with ",
            Option("exclude"),
            ".",
        )
    zeros = np.count_nonzero((values == 0)[logged])
    shifted = zeros > values.size / 100 and not (values < 0)[logged].any()
    whole = are_counts(values) & logged
    np.power(base, values, out=values, where=logged[:, None])
    notice = f"Took the values as logarithms to base {log_base}, and undid them."
    if binary.any():
        notice += f" Columns of 0 and 1 stay as they are: {table.listed(binary)}."
    if annotation.any():
        notice += f" Annotation stays as it is: {table.listed(annotation)}."
    if shifted:
        notice += " Many were 0, as in log(x + 1), and are now 1. The unlogged file is better."
    elif 0 < whole.sum() < logged.sum():
        notice += f" That includes whole numbers, which may be none: {table.listed(whole)}."
    table.grid.note("undid_logs", notice)


def zero_below_limits(table: NumericTable, below: dict[str, np.ndarray]) -> None:
    """Put 0 in each cell below a limit, which until now held that limit, and record the limits."""
    accounts, several = [], []
    for name, column in zip(table.names, table.values, strict=True):
        if name in below and below[name][table.rows].any():
            cells = below[name][table.rows]
            stated = np.unique(column[cells & np.isfinite(column)])
            limit = table.limits[name] = float(stated[-1]) if len(stated) else None
            column[cells] = 0
            accounts.append(f"{name!r} ({cells.sum():,}{f' below {limit:g}' if limit else ''})")
            if len(stated) > 1:
                several.append(repr(name))
    if accounts:
        table.grid.note(
            "below_limit",
            f"Read cells as below a detection limit, and wrote 0 for them: {some_of(accounts, 12)}."
            + (
                f" The largest of several limits is used for {some_of(several)}." if several else ""
            ),
        )


def standard_scores_notice(table: NumericTable) -> str:
    """Return a notice if most columns have mean 0 and standard deviation 1, or else ""."""
    if share_standardised(table.values) <= 1 / 2:
        return ""
    return (
        "The values look standardised, with mean 0 and standard deviation 1. That hides where "
        "zero was, so logarithms cannot help to tell cause from effect. If you have the original "
        "values, use those."
    )


def share_standardised(values: np.ndarray) -> float:
    """Return the share of an array's rows that have mean 0 and standard deviation 1."""
    signed = values[(values < 0).any(axis=1)]
    with np.errstate(over="ignore", invalid="ignore"):
        centred = np.abs(np.nanmean(signed, axis=1)) < _ROUNDING
        # Programs differ on whether they divide by n or by n - 1.
        scaled = np.abs(np.nanstd(signed, axis=1) - 1) < _ROUNDING + 1 / values.shape[1]
    return np.count_nonzero(centred & scaled) / len(values)
