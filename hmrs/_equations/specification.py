"""The form of an equation, before anything is fitted."""

from typing import NamedTuple

import numpy as np

from hmrs._data.measured_table import Table

from .terms import Term

# In place of a parent's number, where the conditions are the groups that a slope varies between.
BY_CONDITION = -1


class Specification(NamedTuple):
    """Each parent's term, and the response's scale. With `joint`, it is a curve of the terms' sum.

    Each pair in `varying` is a parent whose slope differs between groups, and what makes those
    groups: another parent with a few values, or BY_CONDITION.
    """

    terms: tuple[tuple[int, Term], ...]
    scale: str
    joint: bool = False
    varying: tuple[tuple[int, int], ...] = ()

    @property
    def parents(self) -> tuple[int, ...]:
        return tuple(parent for parent, _ in self.terms)

    def without(self, parent: int) -> "Specification":
        terms = tuple(term for term in self.terms if term[0] != parent)
        varying = tuple(pair for pair in self.varying if parent not in pair)
        return Specification(terms, self.scale, self.joint and len(terms) > 1, varying)

    def renumbered(self, columns: np.ndarray) -> "Specification":
        def number(column: int) -> int:
            return BY_CONDITION if column == BY_CONDITION else int(columns[column])

        terms = tuple((number(parent), term) for parent, term in self.terms)
        varying = tuple((number(parent), number(by)) for parent, by in self.varying)
        return self._replace(terms=terms, varying=varying)


class ConditionEffects(NamedTuple):
    """How an equation differs between conditions.

    If it is `shifted`, each condition has an intercept. Otherwise only the `soft` interventions
    have one. Under the `hard` interventions, its parents do not act.
    """

    shifted: bool = False
    hard: tuple[int, ...] = ()
    soft: tuple[int, ...] = ()

    def intercepts(self, table: Table) -> tuple[np.ndarray, int]:
        """Return the number of each row's intercept, and how many there are."""
        if self.shifted:
            return table.groups, table.group_count
        numbers = np.zeros(table.group_count, np.intp)
        numbers[list(self.soft)] = np.arange(1, len(self.soft) + 1)
        return numbers[table.groups], len(self.soft) + 1
