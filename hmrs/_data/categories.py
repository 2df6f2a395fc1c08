"""Columns with a few categories, such as a trial's arms or a rating, whose cells may be text."""

import re
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from hmrs._families import KINDS, MOST_CATEGORIES, family_of
from hmrs._wording import some_of

# Labels that usually name the reference category.
BASELINES = {
    *("no", "n", "false", "off", "absent", "neg", "negative", "low", "before", "pre", "baseline"),
    *("control", "ctrl", "placebo", "untreated", "vehicle", "dmso", "mock", "sham", "healthy"),
    *("normal", "wt", "wild type", "wild-type", "wildtype", "nein", "non", "none", "nil", "-"),
}
_SCALES = (
    "none|placebo|control|very low|low|mid|medium|moderate|high|very high",
    "none|absent|normal|minimal|mild|moderate|severe|very severe|critical",
    "never|rarely|seldom|sometimes|often|usually|very often|always",
    "very bad|very poor|terrible|bad|poor|fair|average|ok|good|very good|excellent",
    "strongly disagree|disagree|neutral|neither agree nor disagree|agree|strongly agree",
    "very dissatisfied|dissatisfied|neutral|satisfied|very satisfied",
    "small|medium|large",
    "0|i|ii|iii|iv|v",
)
Labels = dict[Hashable, tuple[str, ...]]


def takes_categories(kind: object) -> bool:
    """Whether a kind that the user named, rightly or not, is one with categories."""
    return isinstance(kind, str) and kind in KINDS and family_of(kind).has_categories


def labels_of(name: Hashable, cells: pd.Series, kind: str) -> tuple[str, ...]:
    """Return a text column's categories in order. A baseline such as "placebo" comes first."""
    labels = sorted(set(cells.dropna().astype(str)))
    ordered = family_of(kind).ordered
    if isinstance(cells.dtype, pd.CategoricalDtype) and (cells.cat.ordered or not ordered):
        return tuple(label for label in map(str, cells.cat.categories) if label in labels)
    if not ordered:
        # "low" is a baseline only beside nothing lower.
        return tuple(
            sorted(
                labels,
                key=lambda label: (label.casefold() not in BASELINES, label.casefold() == "low"),
            )
        )
    for words in (scale.split("|") for scale in _SCALES):
        if {label.casefold() for label in labels}.issubset(words):
            return tuple(sorted(labels, key=lambda label: words.index(label.casefold())))
    numbers = {}
    for label in labels:
        number = re.search(r"\d+(\.\d+)?", label)
        if number:
            numbers[label] = float(number[0])
    if len(set(numbers.values())) < len(labels):
        raise ValueError(
            f"The order of the levels of {name!r} is not known: {some_of(map(repr, labels))}. "
            "Start each with its number, as in '1 poor', or take the column as categorical."
        )
    return tuple(sorted(labels, key=numbers.__getitem__))


def text_categories(X: Any, kinds: Any) -> Labels:
    """Return the categories of the text columns that `kinds` names as categorical or ordinal."""
    if not isinstance(X, pd.DataFrame) or X.columns.has_duplicates:
        return {}
    if isinstance(kinds, str):
        kinds = dict.fromkeys(X, kinds)
    if not isinstance(kinds, Mapping):
        return {}
    return {
        name: labels_of(name, X[name], kind)
        for name, kind in kinds.items()
        if takes_categories(kind) and name in X and not pd.api.types.is_numeric_dtype(X[name])
    }


def with_codes(X: Any, labels: Labels) -> Any:
    """Put each label's number, from 1, in its place. A column of numbers has its codes already."""
    if not (labels and isinstance(X, pd.DataFrame)):
        return X
    X = X.copy(deep=False)
    for name, categories in labels.items():
        if name in X and not pd.api.types.is_numeric_dtype(X[name].dtype):
            cells = X[name].astype(object)
            codes = pd.Index(categories).get_indexer(cells.astype(str))
            unknown = cells[(codes < 0) & cells.notna()]
            if len(unknown):
                raise ValueError(
                    f"{name!r} has no level {unknown.iloc[0]!r}. Its levels are "
                    f"{some_of(map(repr, categories), MOST_CATEGORIES)}."
                )
            X[name] = np.where(cells.isna(), np.nan, codes + 1)
    return X
