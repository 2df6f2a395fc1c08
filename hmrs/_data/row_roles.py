"""What a table's rows are: their conditions, sizes, times and units."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from .batches import Batches, batch_terms, describe_batches
from .experiments import read_experiments
from .row_arguments import (
    condition_columns,
    label_index,
    read_column,
    read_labels,
    read_sizes,
    read_weights,
    too_many_labels,
)
from .times import read_times

# A few new rows may each have their own labels. Far more would fill the memory with their terms. A
# judgement.
_MANY_LABELS = 200


@dataclass(frozen=True)
class RowRoles:
    """All that is known about the rows, beside their values.

    Attributes
    ----------
    positions : ndarray of shape (n,)
        Each row's place in the user's table.
    groups : ndarray of shape (n,)
        Each row's condition, as an index into `labels`. Without conditions it is 0.
    log_sizes : ndarray of shape (n,)
        The log of each row's size, such as a library's depth, over `typical_size`.
    factors : ndarray of shape (n, k)
        A draw of the hidden factors.
    exogenous : ndarray of shape (n, m)
        Terms that every equation has and that nothing causes, such as batches or a trend.
    units : ndarray of shape (n,)
        Each row's subject or run, as an index into `unit_labels`. Without units it is 0.
    time : ndarray of shape (n,), or None
        Dates or numbers.
    targets : dict or None
        For each label, the indices of the columns that it intervened on. None means unknown.
    controls : tuple
        The labels that experiments are compared with. Any other without a target is an experiment
        on something that was not measured.
    batch_codes : ndarray of shape (n, len(batches)), or None
        Each row's place among the labels of each further column of conditions.
    weights : ndarray of shape (n,), or None
        Survey weights, over the largest.
    copied : bool
        Whether the rows were drawn in proportion to such weights, so that some repeat.
    """

    positions: np.ndarray
    groups: np.ndarray
    log_sizes: np.ndarray
    factors: np.ndarray
    exogenous: np.ndarray
    units: np.ndarray
    time: np.ndarray | None = None
    unit_labels: tuple[Hashable, ...] = ()
    labels: tuple[Hashable, ...] = ()
    typical_size: float | None = None
    targets: dict[Hashable, list[int]] | None = None
    controls: tuple[Hashable, ...] = ()
    batches: tuple[Batches, ...] = ()
    batch_codes: np.ndarray | None = None
    weights: np.ndarray | None = None
    copied: bool = False

    @classmethod
    def read(
        cls,
        n: int,
        conditions: Any = None,
        sizes: Any = None,
        targets: Any = None,
        names: Sequence[Hashable] = (),
        time: Any = None,
        units: Any = None,
        controls: Any = None,
        weights: Any = None,
    ) -> Self:
        """Check the user's keywords. `names` are the columns that a target may be."""
        first, *further = condition_columns(conditions)
        groups, labels = read_labels(first, n, "conditions")
        typical_size = None
        log_sizes = np.zeros(n)
        if sizes is not None:
            sizes = read_sizes(sizes, n)
            typical_size = float(np.median(sizes))
            log_sizes = np.log(sizes / typical_size)
        targets, controls = read_experiments(targets, controls, labels, names)
        if time is not None:
            time = read_times(read_column(time, n, "time", "a date or number"))
        elif units is not None:
            raise ValueError(
                "units needs time, which orders each unit's rows. If they have no order, give "
                "the units as conditions."
            )
        units, unit_labels = read_labels(units, n, "units")
        roles = cls(
            positions=np.arange(n),
            groups=groups,
            log_sizes=log_sizes,
            factors=np.zeros((n, 0)),
            exogenous=np.zeros((n, 0)),
            units=units,
            time=time,
            unit_labels=unit_labels,
            labels=labels,
            typical_size=typical_size,
            targets=targets,
            controls=controls,
            weights=None if weights is None else read_weights(weights, n),
        )
        if not further:
            return roles
        batch_columns = [read_labels(column, n, "conditions") for column in further]
        batch_codes, batch_labels = zip(*batch_columns, strict=True)
        intercepts = len(labels) + sum(len(column) - 1 for column in batch_labels)
        if intercepts > max(n / 2, _MANY_LABELS):
            raise too_many_labels(intercepts, n)
        codes = np.column_stack(batch_codes)
        return roles.in_batches(describe_batches(groups, codes, batch_labels), codes)

    def in_batches(self, batches: tuple[Batches, ...], codes: np.ndarray) -> Self:
        return replace(
            self, batches=batches, batch_codes=codes, exogenous=batch_terms(batches, codes)
        )

    @property
    def sequence(self) -> np.ndarray:
        """The rows as they follow each other: by unit and time, or else as the user gave them."""
        if self.copied:
            firsts = np.unique(self.positions, return_index=True)[1]
            return firsts[replace(self.take(firsts), copied=False).sequence]
        if self.time is None:
            return np.argsort(self.positions)
        return np.lexsort((self.time, self.units))

    @property
    def copies(self) -> np.ndarray | float:
        """How often each row stands in the table. Their mean is the design effect."""
        return np.bincount(self.positions)[self.positions] if self.copied else 1.0

    def take(self, rows: np.ndarray | slice) -> Self:
        taken: dict[str, Any] = {
            name: field[rows] for name, field in vars(self).items() if isinstance(field, np.ndarray)
        }
        return replace(self, **taken)

    def in_terms_of(
        self,
        labels: tuple[Hashable, ...],
        typical_size: float | None,
        batches: tuple[Batches, ...] = (),
    ) -> Self:
        """Return the same roles, numbered and scaled as a fitted model has them.

        Rows whose batches are not given are taken to be of the average batch.
        """
        if (self.labels and not labels) or (self.typical_size and not typical_size):
            raise ValueError("Give only the conditions and sizes that the model was fitted with.")
        groups = _renumbered(self.groups, self.labels, labels)
        shift = 0.0
        if self.typical_size and typical_size:
            shift = np.log(self.typical_size / typical_size)
        roles = replace(
            self,
            groups=groups,
            labels=labels,
            log_sizes=self.log_sizes + shift,
            typical_size=typical_size,
            targets=None,
        )
        if self.batch_codes is None:
            terms = sum(len(column.with_terms) for column in batches)
            return replace(roles, exogenous=np.zeros((len(groups), terms))) if terms else roles
        if len(self.batches) != len(batches):
            raise ValueError(
                f"conditions has {len(self.batches) + 1} columns, and the model was fitted with "
                f"{len(batches) + 1}. Give the same ones, or only the first."
            )
        codes = [
            _renumbered(row_codes, given.labels, fitted.labels)
            for row_codes, given, fitted in zip(
                self.batch_codes.T, self.batches, batches, strict=True
            )
        ]
        return roles.in_batches(batches, np.column_stack(codes))

    def keywords(self, names: Sequence[Hashable]) -> dict[str, Any]:
        """Return the arguments of `fit` that give these roles."""
        given: dict[str, Any] = {}
        if self.labels:
            given["conditions"] = [self.labels[group] for group in self.groups]
        if self.batch_codes is not None:
            coded = zip(self.batches, self.batch_codes.T, strict=True)
            further = ([column.labels[code] for code in codes] for column, codes in coded)
            given["conditions"] = pd.DataFrame(dict(enumerate([given["conditions"], *further])))
        if self.typical_size:
            given["sizes"] = self.typical_size * np.exp(self.log_sizes)
        if self.time is not None:
            given["time"] = self.time
        if self.weights is not None:
            given["weights"] = self.weights
        if self.unit_labels:
            given["units"] = [self.unit_labels[unit] for unit in self.units]
        if self.targets is not None:
            given["targets"] = {
                label: [names[j] for j in columns] for label, columns in self.targets.items()
            }
            given["controls"] = list(self.controls)
        return given


def given_roles(
    conditions: Any, sizes: Any, time: Any, units: Any, weights: Any = None
) -> dict[str, Any]:
    """Return those of a public function's keywords on the rows that the caller gave."""
    roles = {
        "conditions": conditions,
        "sizes": sizes,
        "time": time,
        "units": units,
        "weights": weights,
    }
    return {name: value for name, value in roles.items() if value is not None}


def _renumbered(
    codes: np.ndarray, labels: tuple[Hashable, ...], model_labels: tuple[Hashable, ...]
) -> np.ndarray:
    """Turn indices into `labels` into indices into `model_labels`. Without labels they stay 0."""
    places = [label_index(label, model_labels, "conditions", "the model") for label in labels]
    return np.array(places or [0])[codes]
