"""Telling the user which kind each column was taken to be."""

from hmrs._families import KINDS, family_of
from hmrs._notices import Notice
from hmrs._pipeline.combinations import limit_notice
from hmrs._pipeline.design import Design
from hmrs._wording import some_of


def describe_kinds(design: Design) -> Design:
    variables, notices = design.in_users_order(design.variables), []
    for kind in sorted(set(design.table.kinds), key=KINDS.index):
        description = family_of(kind).description
        if description:
            names = some_of(variable.name for variable in variables if variable.kind == kind)
            notices.append(Notice("kinds", f"Columns taken as {description}: {names}."))
    if design.table.roles.typical_size and not any(v.family.counted for v in variables):
        notices.append(limit_notice("unused_sizes"))
    return design.with_notices(*notices)
