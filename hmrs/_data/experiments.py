"""Which conditions are controls, and which columns each of the others acted on."""

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from hmrs._notices import Option, refusal

from .knowledge import column_index
from .row_arguments import label_index, one_or_several

# What libraries add to a gene's name to number its guides, as in STAT1g2, STAT1_sg1 or STAT1-3.
_GUIDE = r"(?:[_.\- ]?(?:sg|g|guide)[_.\- ]?\d+|[_.\- ]\d+|[_.\- ](?:ko|kd))"
_REAGENT = re.compile(rf"(?:s[ghi][_.\-]?)?(.+?){_GUIDE}?", re.IGNORECASE)
_CONTROL = re.compile(
    r"(?:s[ghi][_.\-]?)?(?:(?:neg(?:ative)?.?)?(?:controls?|ctrl)|ntc?|non.?target(?:ing)?"
    r"(?:.?control)?|no.?target|scrambled?|safe.?harbou?r|untreated|unperturbed|observational|mock"
    rf"|vehicle|dmso|placebo|wt|wild.?type)(?:\d+|{_GUIDE})?",
    re.IGNORECASE,
)
_JOINS = r"\s*[+,;|&]\s*"


def is_usual_control(label: Hashable) -> bool:
    """Whether the label is a usual one for controls, such as NT, non-targeting or ctrl_2."""
    return isinstance(label, str) and all(map(_CONTROL.fullmatch, re.split(_JOINS, label.strip())))


def targets_named_by(
    labels: Sequence[Hashable], names: Sequence[Hashable]
) -> dict[Hashable, list[int]]:
    """Return the columns that each label names, as STAT1, sgSTAT1, STAT1_g2 or STAT1+JAK2 do.

    Only text counts, in its own case, since a batch's number or letter may be a column's by chance.
    """
    columns = {name: j for j, name in enumerate(names) if isinstance(name, str)}

    def columns_named(text: str) -> list[int]:
        without_guide = re.sub(rf"{_GUIDE}$", "", text, flags=re.IGNORECASE)
        reagent = _REAGENT.fullmatch(text)
        bare = reagent[1] if reagent else text
        for name in (text, without_guide, bare):
            if name in columns:
                return [columns[name]]
        return []

    def targets_of(label: Hashable) -> list[int]:
        if not isinstance(label, str):
            return []
        parts = re.split(_JOINS, label)
        return columns_named(label) or sorted({j for part in parts for j in columns_named(part)})

    return {label: targets_of(label) for label in labels}


def read_experiments(
    targets: Any, controls: Any, labels: tuple[Hashable, ...], names: Sequence[Hashable]
) -> tuple[dict[Hashable, list[int]] | None, tuple[Hashable, ...]]:
    """Return each label's targets, and the controls.

    Those are the labels that were named or are usual for controls. Failing that, they are the ones
    that `targets` leaves out, or else all without a target.
    """
    controls = one_or_several(controls)
    if controls and not labels:
        raise ValueError("controls names conditions, so it needs conditions: a label for each row.")
    named = [labels[label_index(label, labels, "controls", "the table")] for label in controls]
    if targets is None:
        targets_of = targets_named_by(labels, names)
        targets_of.update((label, []) for label in named)
        if not any(targets_of.values()):
            if named:
                raise refusal(
                    "controls are what experiments are compared with, but no label names a column. "
                    "Say what each experiment acted on, in ",
                    Option("targets"),
                    ".",
                )
            return None, ()
        omitted = []
    else:
        targets_of = _read_targets(targets, labels, names)
        listed = {label_index(label, labels, "targets", "the table") for label in targets}
        omitted = [label for place, label in enumerate(labels) if place not in listed]
    for label in named:
        if targets_of[label]:
            raise ValueError(f"{label!r} is a control and also has a target. Drop one of the two.")
    untargeted = [label for label in labels if not targets_of[label]]
    usual = [label for label in untargeted if label in named or is_usual_control(label)]
    return targets_of, tuple(usual or omitted or untargeted)


def _read_targets(
    targets: Any, labels: tuple[Hashable, ...], names: Sequence[Hashable]
) -> dict[Hashable, list[int]]:
    if not isinstance(targets, Mapping):
        raise ValueError(f"targets must be a dict such as {{'drug': ['akt']}}, not {targets!r}.")
    if targets and not labels:
        raise ValueError("targets names conditions, so it needs conditions: a label for each row.")
    columns = {name: index for index, name in enumerate(names)}
    targets_of: dict[Hashable, list[int]] = {label: [] for label in labels}
    for written, variables in targets.items():
        label = labels[label_index(written, labels, "targets", "the table")]
        indices = [column_index(name, columns, "targets") for name in one_or_several(variables)]
        targets_of[label] = sorted({*targets_of[label], *indices})
    return targets_of
