"""Batches and experiments: which conditions acted on which variable."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from hmrs._data.experiments import targets_named_by
from hmrs._data.row_roles import RowRoles
from hmrs._data.validation import FEWEST_ROWS
from hmrs._notices import Notice, Option
from hmrs._pipeline.design import Design
from hmrs._wording import counted, some_of


def mark_targets(design: Design) -> Design:
    """A variable that was set in nearly every row gets no parents, since none could act."""
    table, roles = design.table, design.table.roles
    names = design.in_users_order(design.names)
    design = design.with_notices(*_batch_notices(roles, names))
    if roles.targets is None:
        return design
    if any(roles.targets.values()):
        design = design.with_notices(*_target_notices(roles, names, design.options.targets_given))
    targets = list(roles.targets.values())
    targeted = [
        tuple(group for group, columns in enumerate(targets) if column in columns)
        for column in design.columns
    ]
    sizes = np.bincount(table.groups, minlength=len(targets))
    free_rows = np.array([len(table) - sizes[list(groups)].sum() for groups in targeted])
    always_set = free_rows < FEWEST_ROWS
    allowed = design.constraints.allowed & (~always_set | design.constraints.required)
    return replace(
        design,
        constraints=replace(design.constraints, allowed=allowed),
        targeted=[() if always_set[node] else groups for node, groups in enumerate(targeted)],
    )


def _batch_notices(roles: RowRoles, names: Sequence[Hashable]) -> list[Notice]:
    notices = [
        Notice(
            "confounded_batches",
            f"Some of the batches {some_of(batches.labels, 4)} follow from the other conditions, "
            "so their shifts cannot be told from those conditions' own.",
        )
        for batches in roles.batches
        if batches.confounded
    ]
    named = (targets_named_by(batches.labels, names).values() for batches in roles.batches)
    if not any((roles.targets or {}).values()) and any(map(any, named)):
        text = (
            "Labels in a later column of conditions name variables, but are taken as batches. If "
            "they are experiments, put that column first."
        )
        notices.append(Notice("experiments_as_batches", text))
    return notices


def _target_notices(roles: RowRoles, names: Sequence[Hashable], given: bool) -> list[Notice]:
    """Say what each label was taken for."""
    assert roles.targets is not None
    targets = {label: [names[j] for j in columns] for label, columns in roles.targets.items()}
    notices = []
    if not given:
        experiments = some_of(
            label if hit == [label] else f"{label} ({some_of(hit)})"
            for label, hit in targets.items()
            if hit
        )
        notices.append(
            Notice(
                "targets_from_labels",
                f"These labels name columns, and are taken as experiments on them: {experiments}. "
                "If that is wrong, give the targets, or an empty set of them, with ",
                Option("targets"),
                ".",
            )
        )
    if roles.controls:
        text = f"Experiments are compared with these conditions: {some_of(roles.controls)}."
        notices.append(Notice("controls", text, " To name controls, use ", Option("controls"), "."))
    else:
        text = "There are no controls, so each experiment is compared with the others."
        notices.append(Notice("no_controls", text))
    unmeasured = [
        label for label, hit in targets.items() if not hit and label not in roles.controls
    ]
    if unmeasured:
        text = (
            f"{counted(len(unmeasured), 'condition')} with no measured target may shift any "
            f"variable, and can give no edge: {some_of(unmeasured)}."
        )
        notices.append(Notice("unmeasured_targets", text))
    return notices
