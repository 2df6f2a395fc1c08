"""Reading the arguments that give a label or a number for each row."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from hmrs._wording import suggest


def read_column(given: Any, n: int, name: str, each: str) -> pd.Series:
    """Check that the argument `name` has `each`, such as "a label", for each of n rows."""
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise ValueError(f"{name} needs {each} for each row, such as table['x'], not {given!r}.")
    if getattr(given, "ndim", 1) != 1:
        raise ValueError(f"{name} needs {each} for each row. Give one column, not a table.")
    column = pd.Series(list(given))
    if len(column) != n:
        raise ValueError(f"{name} needs {each} for each of the {n:,} rows, not {len(column):,}.")
    return column


def condition_columns(conditions: Any) -> list[Any]:
    if getattr(conditions, "ndim", 1) != 2:
        return [conditions]
    if not conditions.shape[1]:
        raise ValueError("conditions is a table without columns. Give it one or more, or None.")
    return [column for _, column in pd.DataFrame(conditions).items()]


def read_labels(given: Any, n: int, name: str) -> tuple[np.ndarray, tuple[Hashable, ...]]:
    """Return each row's index among the distinct labels, and those labels."""
    if given is None:
        return np.zeros(n, np.intp), ()
    groups, labels = pd.factorize(read_column(given, n, name, "a label"))
    blank = np.count_nonzero(groups < 0)
    if blank:
        raise ValueError(
            f"{name} has no label for {blank:,} of {n:,} rows, the first being row "
            f"{np.argmin(groups)} (from 0). Label those rows, or drop them."
        )
    # Sorted, so that the order of the rows cannot matter.
    order = np.argsort([str(label) for label in labels])
    return np.argsort(order)[groups], tuple(labels[order].tolist())


def too_many_labels(labels: int, n: int) -> ValueError:
    return ValueError(
        f"conditions has {labels:,} labels for {n:,} rows, which leaves too little to compare "
        "within them. Give batches or experiments, not identifiers."
    )


def label_index(label: Hashable, labels: tuple[Hashable, ...], source: str, owner: str) -> int:
    """Find a label that the argument `source` names among those of `owner`, or refuse it."""
    if label in labels:
        return labels.index(label)
    # A label read from a file is text, where the table may hold a number.
    texts = list(map(str, labels))
    if str(label) not in texts:
        hint = suggest(str(label), texts)
        raise ValueError(f"{source} names the condition {label!r}, which {owner} lacks. {hint}")
    return texts.index(str(label))


def one_or_several(given: Any) -> list[Any]:
    """Return a list of what was given as None, as one item or as several."""
    if given is None:
        return []
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [given]


def read_sizes(sizes: Any, n: int) -> np.ndarray:
    return _read_numbers(sizes, n, "sizes", allow_zero=False)


def read_weights(weights: Any, n: int) -> np.ndarray | None:
    """Return survey weights over the largest, or None if they are all equal."""
    values = _read_numbers(weights, n, "weights", allow_zero=True)
    if not values.any():
        raise ValueError("Every weight is 0. Give weights above 0, or none.")
    # Rounded, so that their scale cannot move a row across a boundary.
    values = (values / values.max()).round(10)
    return None if values.min() == 1 else values


def _read_numbers(given: Any, n: int, name: str, allow_zero: bool) -> np.ndarray:
    column = pd.to_numeric(read_column(given, n, name, "a number"), errors="coerce")
    values = column.to_numpy(float, na_value=np.nan)
    in_range = values >= 0 if allow_zero else values > 0
    bad = np.flatnonzero(~(np.isfinite(values) & in_range))
    if len(bad):
        expected = "from 0 up" if allow_zero else "above 0"
        raise ValueError(
            f"{name} must be numbers {expected}, and {len(bad):,} are not, the first in row "
            f"{bad[0]} (from 0). Mend or drop those rows."
        )
    return values
