"""Columns with a few levels, such as a trial's arms or a rating, whose cells may be text."""

import re
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from hmrs._families import KINDS, MOST_CATEGORIES, family_of
from hmrs._wording import some_of

LEVELLED = ("categorical", "ordinal")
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
    """Return a text column's levels in order. A baseline such as "placebo" comes first."""
    found = sorted(set(cells.dropna().astype(str)))
    ordered = family_of(kind).ordered
    if isinstance(cells.dtype, pd.CategoricalDtype) and (cells.cat.ordered or not ordered):
        return tuple(own for own in map(str, cells.cat.categories) if own in found)
    if not ordered:
        # "low" is a baseline only beside nothing lower.
        return tuple(
            sorted(found, key=lambda k: (k.casefold() not in BASELINES, k.casefold() == "low"))
        )
    for words in (scale.split("|") for scale in _SCALES):
        if {own.casefold() for own in found}.issubset(words):
            return tuple(sorted(found, key=lambda own: words.index(own.casefold())))
    numbers = {own: float(m[0]) for own in found if (m := re.search(r"\d+(\.\d+)?", own))}
    if len(set(numbers.values())) < len(found):
        raise ValueError(
            f"The order of the levels of {name!r} is not known: {some_of(map(repr, found))}. Start "
            "each with its number, as in '1 poor', or take the column as categorical."
        )
    return tuple(sorted(found, key=numbers.__getitem__))


def text_levels(X: Any, kinds: Any) -> Labels:
    """Return the levels of the text columns that `kinds` names as categorical or ordinal."""
    if not isinstance(X, pd.DataFrame) or X.columns.has_duplicates:
        return {}
    named = dict.fromkeys(X, kinds) if isinstance(kinds, str) else kinds
    return {
        name: labels_of(name, X[name], kind)
        for name, kind in (named.items() if isinstance(named, Mapping) else ())
        if takes_categories(kind) and name in X and not pd.api.types.is_numeric_dtype(X[name])
    }


def with_codes(X: Any, labels: Labels) -> Any:
    """Put each label's number, from 1, in its place. A column of numbers has its codes already."""
    if not (labels and isinstance(X, pd.DataFrame)):
        return X
    X = X.copy(deep=False)
    for name, own in labels.items():
        if name in X and not pd.api.types.is_numeric_dtype(X[name].dtype):
            cells = X[name].astype(object)
            codes = pd.Index(own).get_indexer(cells.astype(str))
            if len(strangers := cells[(codes < 0) & cells.notna()]):
                raise ValueError(
                    f"{name!r} has no level {strangers.iloc[0]!r}. Its levels are "
                    f"{some_of(map(repr, own), MOST_CATEGORIES)}."
                )
            X[name] = np.where(cells.isna(), np.nan, codes + 1)
    return X
