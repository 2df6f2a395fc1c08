"""What the user's flags make of each column."""

from dataclasses import dataclass

from .grid import Grid
from .options import ReadOptions
from .selection import Names

# What --size takes besides a column's name.
TOTAL, NONE = "total", "none"


@dataclass(frozen=True)
class Roles:
    """`variables` may still prove to be labels, except those that the user `named` in full."""

    variables: list[str]
    named: set[str]
    excluded: set[str]
    condition: str | None
    size: str | None
    # The reason for each column that is not among `variables`.
    others: dict[str, str]


def assign_roles(grid: Grid, options: ReadOptions) -> Roles:
    known = Names([*grid.columns, *grid.unread])
    condition = size = None
    if options.condition is not None:
        condition = known.one(options.condition, "--condition")
    if options.size is not None and (
        options.size not in (TOTAL, NONE) or known.exactly(options.size)
    ):
        size = known.one(options.size, "--size")
    if size and size == condition:
        raise ValueError(f"--condition and --size both name {size!r}. Drop one of them.")
    wanted = known.matching(options.columns, "--columns") or list(grid.columns)
    excluded = set(known.matching(options.exclude, "--exclude"))
    named = known.spelled_out(options.columns) | (options.kinds.keys() & set(wanted))
    named -= excluded
    for name in (condition, size, *sorted(named)):
        if name in grid.unread:
            raise ValueError(f"{name!r} cannot be used: {grid.unread[name]}. Name another column.")

    chosen = set(wanted) - excluded
    others = {name: "not selected" for name in grid.columns if name not in chosen} | grid.unread
    others |= {condition: "the condition"} if condition else {}
    others |= {size: "the size"} if size else {}
    variables = [name for name in wanted if name not in others]
    return Roles(variables, named, excluded, condition, size, others)
