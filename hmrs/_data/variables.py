"""What is known about one variable apart from its equation."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

import numpy as np

from hmrs._families import MOST_CATEGORIES, family_of
from hmrs._families.family import Family
from hmrs._wording import some_of

from .knowledge import column_index


@dataclass(frozen=True)
class Variable:
    """A column's name, its kind and the range that was recorded for it.

    A censored one was recorded as `low` wherever it lay below `limit`. A categorical or ordinal one
    has `categories`. Where those were text, they are 1, 2 and so on, and stand for the `labels`. A
    binary one that a file had as text has the `words` for `low` and `high`.
    """

    name: Any
    kind: str
    low: float
    high: float
    limit: float | None = None
    categories: tuple[float, ...] = ()
    labels: tuple[str, ...] = ()
    words: tuple[str, str] | None = None

    @classmethod
    def of(
        cls, name: Hashable, kind: str, values: np.ndarray, labels: tuple[str, ...] = ()
    ) -> Self:
        family = family_of(kind)
        low = float(np.nanmin(values))
        limit = None
        if family.has_limit:
            limit = float(values[values > 0].min())
            if np.count_nonzero(values == low) == 1:
                # A smallest value that does not repeat is a measurement, and no floor.
                low = 0.0
        categories = np.unique(values[~np.isnan(values)]).tolist() if family.has_categories else []
        return cls(name, kind, low, float(np.nanmax(values)), limit, tuple(categories), labels)

    @property
    def family(self) -> Family:
        return family_of(self.kind)

    @property
    def levels(self) -> tuple[float, ...]:
        """The `categories`, under the name that saved models give them."""
        return self.categories

    def label(self, category: float) -> str:
        if self.words:
            return self.words[int(category == self.high)]
        return self.labels[int(category) - 1] if self.labels else f"{category:.15g}"

    def where(self, category: float) -> str:
        return f"where {self.name} is {self.label(category)}"

    def category(self, label: Any) -> float:
        """Return the value that is written so."""
        by_label = {self.label(value): value for value in self.categories or (self.low, self.high)}
        text = f"{label:.15g}" if isinstance(label, Real) else label
        if not isinstance(text, str) or text not in by_label:
            listed = some_of(map(repr, by_label), MOST_CATEGORIES)
            raise ValueError(f"{self.name!r} has no level {label!r}. Its levels are {listed}.")
        return by_label[text]

    def into_support(self, values: np.ndarray) -> np.ndarray:
        """Mend values that an equation carried beyond what is possible, as below zero."""
        return self.family.into_support(values, self.limit or self.low)

    def refuse_impossible(self, values: np.ndarray, whole: bool = True) -> None:
        """NaN is a gap. Without `whole`, a count may be an average such as 2.5."""
        if self.categories:
            possible = np.isin(values, self.categories)
            need = f"one of {some_of(map(self.label, self.categories), MOST_CATEGORIES)}"
        elif self.family.few_values:
            possible = np.isin(values, (self.low, self.high))
            need = f"{self.low:g} or {self.high:g}"
        else:
            possible, need = self.family.support(values, whole)
        impossible = values[~(possible | np.isnan(values))]
        if len(impossible):
            raise ValueError(
                f"{self.name!r} cannot be {impossible[0]:g}. In this model it is of the kind "
                f"{self.kind}, so each value must be {need}."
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
