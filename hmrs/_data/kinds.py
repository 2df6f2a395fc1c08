"""The kinds of column, and what is known about one variable apart from its equation."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, Self, get_args

import numpy as np

from hmrs._wording import some_of

from .knowledge import column_index
from .levels import LEVELLED, MOST_LEVELS

Kind = Literal[
    "positive", "signed", "binary", "count", "hurdle", "censored", "categorical", "ordinal"
]
KINDS: tuple[Kind, ...] = get_args(Kind)
CONTINUOUS = ("positive", "signed", "censored")
# Kinds with a few possible values, and all that have no logarithm.
STEPPED = ("binary", *LEVELLED)
UNLOGGED = ("signed", *STEPPED)
# A value at the end of a column is piled up if it repeats this many times more than those beside
# it.
PILE = 5


@dataclass(frozen=True)
class Variable:
    """A column's name, its kind and the range that was recorded for it.

    A censored one was recorded as `low` wherever it lay below `limit`. A categorical or ordinal one
    has `levels`. Where those were text, they are 1, 2 and so on, and stand for the `labels`. A
    binary one that a file had as text has the `words` for `low` and `high`.
    """

    name: Any
    kind: Kind
    low: float
    high: float
    limit: float | None = None
    levels: tuple[float, ...] = ()
    labels: tuple[str, ...] = ()
    words: tuple[str, str] | None = None

    @classmethod
    def of(
        cls, name: Hashable, kind: Kind, values: np.ndarray, labels: tuple[str, ...] = ()
    ) -> Self:
        low, limit = float(np.nanmin(values)), None
        if kind == "censored":
            limit = float(values[values > 0].min())
            # A smallest value that does not repeat is a measurement, and no floor.
            low *= bool(np.count_nonzero(values == low) > 1)
        levels = np.unique(values[~np.isnan(values)]).tolist() if kind in LEVELLED else []
        return cls(name, kind, low, float(np.nanmax(values)), limit, tuple(levels), labels)

    def label(self, level: float) -> str:
        if self.words:
            return self.words[int(level == self.high)]
        return self.labels[int(level) - 1] if self.labels else f"{level:.15g}"

    def where(self, level: float) -> str:
        return f"where {self.name} is {self.label(level)}"

    def level(self, label: Any) -> float:
        """Return the level that is written so."""
        known = {self.label(own): own for own in self.levels or (self.low, self.high)}
        written = (
            label
            if isinstance(label, str)
            else f"{label:.15g}"
            if isinstance(label, Real)
            else None
        )
        if written not in known:
            listed = some_of(map(repr, known), MOST_LEVELS)
            raise ValueError(f"{self.name!r} has no level {label!r}. Its levels are {listed}.")
        return known[written]

    def possible(self, values: np.ndarray) -> np.ndarray:
        """An equation on the raw scale can carry a positive variable to zero or below."""
        if self.kind not in ("positive", "censored") or values.min() > 0:
            return values
        return np.where(values > 0, values, (self.limit or self.low) / 2)

    def refuse_impossible(self, values: np.ndarray, whole: bool = True) -> None:
        """NaN is a gap. Without `whole`, a count may be an average such as 2.5."""
        possible, need = {
            "positive": (values > 0, "above 0"),
            "signed": (np.isfinite(values), "finite"),
            "binary": (np.isin(values, (self.low, self.high)), f"{self.low:g} or {self.high:g}"),
        }.get(self.kind, (values >= 0, "0 or more"))
        if self.levels:
            possible, need = (
                np.isin(values, self.levels),
                f"one of {some_of(map(self.label, self.levels), MOST_LEVELS)}",
            )
        if self.kind == "count" and whole:
            possible, need = possible & (values == np.round(values)), "a whole number, 0 or more"
        if len(bad := values[~(possible | np.isnan(values))]):
            raise ValueError(
                f"{self.name!r} cannot be {bad[0]:g}. In this model it is of the kind {self.kind}, "
                f"so each value must be {need}."
            )


def read_kinds(kinds: Any, names: Sequence[Hashable]) -> dict[int, Any]:
    """Return the kinds that the user gave, by column index."""
    if kinds is None:
        return {}
    if isinstance(kinds, str):
        return dict.fromkeys(range(len(names)), kinds)
    if not isinstance(kinds, Mapping):
        raise ValueError(f"kinds must be a dict such as {{'reads': 'count'}}, not {kinds!r}.")
    columns = {name: index for index, name in enumerate(names)}
    return {column_index(name, columns, "kinds"): kind for name, kind in kinds.items()}
