"""Checks on the table that an estimator is given."""

from collections import Counter
from collections.abc import Hashable, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from hmrs._notices import refusal
from hmrs._wording import some_of

# Two rows fit any line.
MIN_ROWS = 3
# With fewer rows than this, no noise shape is fitted and nothing is tested. A judgement.
FEWEST_ROWS = 10
_AS_CATEGORIES = "AdaptiveHMRS takes a few levels, with kinds={name: 'categorical'} or 'ordinal'."
_AS_MEASURED = "or use AdaptiveHMRS, which takes them as they are."


def check_table(
    X: Any, *, positive: bool = True, gaps: bool = False
) -> tuple[np.ndarray, list[Hashable], np.ndarray]:
    """Return `X` as floats, its column names (indices, for an array) and their lows and highs.

    With `gaps`, NaN may stand for a missing value. The result may share memory with `X`.
    Unusable input raises ValueError. Some messages carry the words that scikit-learn's own
    estimators use, which its checks and its users look for.
    """
    values, names = as_floats(X)
    if not names:
        raise ValueError(
            f"X has no columns: 0 feature(s) (shape={values.shape}) while a minimum of 1 is "
            "required. Give one column for each variable."
        )
    n = len(values)
    if n < MIN_ROWS:
        raise ValueError(f"X has {n} rows (n_samples={n}). At least {MIN_ROWS} are needed.")

    low, high = _by_column(np.minimum, values), _by_column(np.maximum, values)
    if not (np.isfinite(low).all() and np.isfinite(high).all()):
        if not gaps:
            remedy = f"Drop or impute those rows, {_AS_MEASURED}"
            refuse_cells(np.isnan(values), names, "missing values (NaN)", remedy)
        refuse_cells(np.isinf(values), names, "infinite values", "Drop those rows.")
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        empty = [repr(names[j]) for j in np.flatnonzero(np.isnan(low))]
        if empty:
            raise ValueError(f"X has no values in {_columns(empty)}. Drop what is empty.")
    if positive and (low <= 0).any():
        culprit = "Negative values in data" if low.min() < 0 else "Zeros"
        remedy = f"{culprit} have no logarithm: drop those rows or columns, {_AS_MEASURED}"
        refuse_cells(values <= 0, names, "zero or negative values", remedy)
    if (low == high).any():
        constant = [repr(names[j]) for j in np.flatnonzero(low == high)]
        raise ValueError(f"X is constant in {_columns(constant)}. Drop what does not vary.")
    return values, names, np.array([low, high])


def _by_column(extreme: np.ufunc, values: np.ndarray) -> np.ndarray:
    """numpy is slow along short rows, so those of a long table are first joined in hundreds."""
    n, p = values.shape
    rest = n % 100
    if values.flags.c_contiguous and n > 100 * p:
        joined = extreme.reduce(values[rest:].reshape(-1, 100 * p))
        values = np.vstack([joined.reshape(100, p), values[:rest]])
    return extreme.reduce(values)


def row_count(X: Any) -> int:
    return (np.shape(X) or (0,))[0]


def check_whole_numbers(**values_and_least: tuple[Any, int]) -> None:
    for name, (value, least) in values_and_least.items():
        if not isinstance(value, Integral) or value < least:
            raise ValueError(f"{name} must be a whole number >= {least}, not {value!r}.")


def as_floats(X: Any) -> tuple[np.ndarray, list[Hashable]]:
    if hasattr(X, "var_names") and hasattr(X, "to_df"):  # AnnData
        X = X.to_df()
    if isinstance(X, pd.DataFrame):
        _refuse_repeated_names(list(X.columns))
        return _frame_as_floats(X), list(X.columns)
    values = _array_as_floats(X.toarray() if sparse.issparse(X) else X)
    return values, list(range(values.shape[1]))


def refuse_cells(bad: np.ndarray, names: Sequence[Hashable], cause: str, remedy: str) -> None:
    """Raise a ValueError that names the columns in which `bad` marks any cell."""
    counts = bad.sum(axis=0)
    culprits = [f"{names[j]!r} ({counts[j]} of {len(bad)} rows)" for j in np.flatnonzero(counts)]
    if culprits:
        raise refusal(f"X has {cause} in {_columns(culprits)}. ", remedy)


def _columns(labels: list[str]) -> str:
    return f"column{'s' if len(labels) > 1 else ''} {some_of(labels, 10)}"


def _refuse_repeated_names(names: list[Hashable]) -> None:
    repeated = [repr(name) for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise ValueError(f"X repeats the name of {_columns(repeated)}. Give each its own name.")


def _array_as_floats(X: Any) -> np.ndarray:
    array = np.asarray(X)
    if array.ndim != 2:
        raise ValueError(
            f"X has {array.ndim} dimensions. Give a 2-D table: a row for each sample "
            "and a column for each variable."
        )
    if array.dtype.kind not in "iuf":
        return _frame_as_floats(pd.DataFrame(array))
    floats = array.astype(float, copy=False)
    return np.where(X.mask, np.nan, floats) if np.ma.is_masked(X) else floats


def _frame_as_floats(frame: pd.DataFrame) -> np.ndarray:
    if all(dtype.kind in "iuf" for dtype in frame.dtypes):
        return frame.to_numpy(dtype=float, na_value=np.nan)
    return np.column_stack([_column_as_floats(name, column) for name, column in frame.items()])


def _column_as_floats(name: Hashable, column: pd.Series) -> np.ndarray:
    if column.dtype.kind == "c":
        raise ValueError(
            f"Column {name!r} holds {column.dtype} values. Complex data not supported: drop it, "
            "or give its real part."
        )
    if column.dtype.kind not in "biufOSU" or isinstance(column.dtype, pd.CategoricalDtype):
        raise ValueError(
            f"Column {name!r} holds {column.dtype} values, not real numbers. Drop or convert it. "
            f"{_AS_CATEGORIES}"
        )
    try:
        return column.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"Column {name!r} is not numeric ({error}). Drop or convert it. {_AS_CATEGORIES}"
        ) from error
