"""What a table's rows are: their conditions, sizes, times and units."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from hmrs._wording import suggest

from .batches import Batches, batch_terms, describe_batches
from .experiments import is_usual_control, targets_named_by
from .knowledge import column_index
from .times import read_times

# A few new rows may each have their own labels. Far more would fill the memory with their terms.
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
        first, *further = _columns_of(conditions)
        groups, labels = _read_labels(first, n, "conditions")
        typical, log_sizes = None, np.zeros(n)
        if sizes is not None:
            typical = float(np.median(sizes := _read_sizes(sizes, n)))
            log_sizes = np.log(sizes / typical)
        targets, controls = _read_experiments(targets, controls, labels, names)
        if time is not None:
            time = read_times(_by_row(time, n, "time", "a date or number"))
        elif units is not None:
            raise ValueError(
                "units needs time, which orders each unit's rows. If they have no order, give "
                "the units as conditions."
            )
        units, unit_labels = _read_labels(units, n, "units")
        none = np.zeros((n, 0))
        by_row = np.arange(n), groups, log_sizes, none, none, units, time
        roles = cls(*by_row, unit_labels, labels, typical, targets, controls)
        if weights is not None:
            roles = replace(roles, weights=_read_weights(weights, n))
        if not further:
            return roles
        coded, named = zip(*(_read_labels(own, n, "conditions") for own in further), strict=True)
        if (most := len(labels) + sum(len(own) - 1 for own in named)) > max(n / 2, _MANY_LABELS):
            raise too_many_labels(most, n)
        codes = np.column_stack(coded)
        return roles.in_batches(describe_batches(groups, codes, named), codes)

    def in_batches(self, batches: tuple[Batches, ...], codes: np.ndarray) -> Self:
        return replace(
            self, batches=batches, batch_codes=codes, exogenous=batch_terms(batches, codes)
        )

    @property
    def sequence(self) -> np.ndarray:
        """The rows as they follow each other: by unit and time, or else as the user gave them."""
        if self.copied:
            return np.unique(self.positions, return_index=True)[1]
        if self.time is None:
            return np.argsort(self.positions)
        return np.lexsort((self.time, self.units))

    @property
    def copies(self) -> np.ndarray | float:
        """How often each row stands in the table. Their mean is the design effect."""
        return np.bincount(self.positions)[self.positions] if self.copied else 1.0

    def take(self, rows: np.ndarray | slice) -> Self:
        by_row = {name: own for name, own in vars(self).items() if isinstance(own, np.ndarray)}
        taken: dict[str, Any] = {name: own[rows] for name, own in by_row.items()}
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
        places = [_label_index(own, labels, "conditions", "the model") for own in self.labels]
        shift = np.log(self.typical_size / typical_size) if self.typical_size else 0  # type: ignore[operator]
        groups, log_sizes = np.array(places or [0])[self.groups], self.log_sizes + shift
        changed: dict[str, Any] = {"groups": groups, "log_sizes": log_sizes, "targets": None}
        roles = replace(self, labels=labels, typical_size=typical_size, **changed)
        if self.batch_codes is None:
            terms = sum(len(own.with_terms) for own in batches)
            return replace(roles, exogenous=np.zeros((len(groups), terms))) if terms else roles
        if len(self.batches) != len(batches):
            raise ValueError(
                f"conditions has {len(self.batches) + 1} columns, and the model was fitted with "
                f"{len(batches) + 1}. Give the same ones, or only the first."
            )
        codes = [
            np.array(
                [_label_index(k, theirs.labels, "conditions", "the model") for k in own.labels]
            )[at]
            for own, theirs, at in zip(self.batches, batches, self.batch_codes.T, strict=True)
        ]
        return roles.in_batches(batches, np.column_stack(codes))

    def keywords(self, names: Sequence[Hashable]) -> dict[str, Any]:
        """Return the arguments of `fit` that give these roles."""
        given: dict[str, Any] = {}
        if self.labels:
            given["conditions"] = [self.labels[group] for group in self.groups]
        if self.batch_codes is not None:
            coded = zip(self.batches, self.batch_codes.T, strict=True)
            further = ([own.labels[code] for code in codes] for own, codes in coded)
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
            given["targets"] = {k: [names[j] for j in hit] for k, hit in self.targets.items()}
            given["controls"] = list(self.controls)
        return given


def given_roles(
    conditions: Any, sizes: Any, time: Any, units: Any, weights: Any = None
) -> dict[str, Any]:
    """Return those of a public function's keywords on the rows that the caller gave."""
    roles = {"conditions": conditions, "sizes": sizes, "time": time, "units": units}
    return {name: own for name, own in (roles | {"weights": weights}).items() if own is not None}


def too_many_labels(labels: int, n: int) -> ValueError:
    return ValueError(
        f"conditions has {labels:,} labels for {n:,} rows, which leaves too little to compare "
        "within them. Give batches or experiments, not identifiers."
    )


def _columns_of(conditions: Any) -> list[Any]:
    if getattr(conditions, "ndim", 1) != 2:
        return [conditions]
    if not conditions.shape[1]:
        raise ValueError("conditions is a table without columns. Give it one or more, or None.")
    return [column for _, column in pd.DataFrame(conditions).items()]


def _read_labels(given: Any, n: int, name: str) -> tuple[np.ndarray, tuple[Hashable, ...]]:
    if given is None:
        return np.zeros(n, np.intp), ()
    groups, found = pd.factorize(_by_row(given, n, name, "a label"))
    if blank := np.count_nonzero(groups < 0):
        raise ValueError(
            f"{name} has no label for {blank:,} of {n:,} rows, the first being row "
            f"{np.argmin(groups)} (from 0). Label those rows, or drop them."
        )
    # Sorted, so that the order of the rows cannot matter.
    order = np.argsort([str(label) for label in found])
    return np.argsort(order)[groups], tuple(found[order].tolist())


def _read_sizes(sizes: Any, n: int) -> np.ndarray:
    values = _numbers_by_row(sizes, n, "sizes")
    if len(bad := np.flatnonzero(~(np.isfinite(values) & (values > 0)))):
        raise ValueError(
            f"sizes must be numbers above 0, and {len(bad):,} are not, the first in row {bad[0]} "
            "(from 0). Mend or drop those rows."
        )
    return values


def _read_weights(weights: Any, n: int) -> np.ndarray | None:
    """Equal weights are none."""
    values = _numbers_by_row(weights, n, "weights")
    if len(bad := np.flatnonzero(~(np.isfinite(values) & (values >= 0)))):
        raise ValueError(
            f"weights must be numbers from 0 up, and {len(bad):,} are not, the first in row "
            f"{bad[0]} (from 0). Mend or drop those rows."
        )
    if not values.any():
        raise ValueError("Every weight is 0. Give weights above 0, or none.")
    # Rounded, so that their scale cannot move a row across a boundary.
    values = (values / values.max()).round(10)
    return None if values.min() == 1 else values


def _numbers_by_row(given: Any, n: int, name: str) -> np.ndarray:
    """What is no number becomes NaN, for the caller to refuse."""
    values = pd.to_numeric(_by_row(given, n, name, "a number"), errors="coerce")
    return values.to_numpy(float, na_value=np.nan)


def _by_row(given: Any, n: int, name: str, each: str) -> pd.Series:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise ValueError(f"{name} needs {each} for each row, such as table['x'], not {given!r}.")
    if getattr(given, "ndim", 1) != 1:
        raise ValueError(f"{name} needs {each} for each row. Give one column, not a table.")
    if len(series := pd.Series(list(given))) != n:
        raise ValueError(f"{name} needs {each} for each of the {n:,} rows, not {len(series):,}.")
    return series


def _read_experiments(
    targets: Any, controls: Any, labels: tuple[Hashable, ...], names: Sequence[Hashable]
) -> tuple[dict[Hashable, list[int]] | None, tuple[Hashable, ...]]:
    """Return each label's targets, and the controls.

    Those are the labels that were named or are usual for controls. Failing that, they are the ones
    that `targets` leaves out, or else all without a target.
    """
    named = [
        labels[_label_index(k, labels, "controls", "the table")] for k in _listed(controls, labels)
    ]
    if targets is None:
        found = targets_named_by(labels, names)
        found.update((label, []) for label in named)
        if not any(found.values()):
            if named:
                raise ValueError(
                    "controls are what experiments are compared with, but no label names a column. "
                    "Say what each experiment acted on, in targets (--targets)."
                )
            return None, ()
        omitted = []
    else:
        found = _read_targets(targets, labels, names)
        listed = {_label_index(label, labels, "targets", "the table") for label in targets}
        omitted = [label for place, label in enumerate(labels) if place not in listed]
    if clash := [label for label in named if found[label]]:
        raise ValueError(f"{clash[0]!r} is a control and also has a target. Drop one of the two.")
    idle = [label for label in labels if not found[label]]
    usual = [label for label in idle if label in named or is_usual_control(label)]
    return found, tuple(usual or omitted or idle)


def _listed(controls: Any, labels: tuple[Hashable, ...]) -> list[Hashable]:
    several = isinstance(controls, Iterable) and not isinstance(controls, str)
    listed = list(controls) if several else [] if controls is None else [controls]
    if listed and not labels:
        raise ValueError("controls names conditions, so it needs conditions: a label for each row.")
    return listed


def _read_targets(
    targets: Any, labels: tuple[Hashable, ...], names: Sequence[Hashable]
) -> dict[Hashable, list[int]]:
    if not isinstance(targets, Mapping):
        raise ValueError(f"targets must be a dict such as {{'drug': ['akt']}}, not {targets!r}.")
    if targets and not labels:
        raise ValueError("targets names conditions, so it needs conditions: a label for each row.")
    columns = {name: index for index, name in enumerate(names)}
    found: dict[Hashable, list[int]] = {label: [] for label in labels}
    for label, hit in targets.items():
        own = found[labels[_label_index(label, labels, "targets", "the table")]]
        several = isinstance(hit, Iterable) and not isinstance(hit, str)
        named = hit if several else [] if hit is None else [hit]
        own[:] = sorted({*own, *(column_index(name, columns, "targets") for name in named)})
    return found


def _label_index(label: Hashable, labels: tuple[Hashable, ...], source: str, owner: str) -> int:
    if label in labels:
        return labels.index(label)
    # A label read from a file is text, where the table's own may be a number.
    if str(label) not in (texts := list(map(str, labels))):
        hint = suggest(str(label), texts)
        raise ValueError(f"{source} names the condition {label!r}, which {owner} lacks. {hint}")
    return texts.index(str(label))
