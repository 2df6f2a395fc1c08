"""The columns that the user's flags name, and the role that this gives each."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

from hmrs._data.experiments import targets_named_by
from hmrs._data.knowledge import matching_names
from hmrs._wording import some_of, suggest

from .grid import Grid, clean_name

# What --size takes besides a column's name.
TOTAL, NONE = "total", "none"
# And --time: the rows are even steps, in the file's order.
ROW = "row"
NOT_SELECTED = "not selected"


class Names:
    """Looks names up exactly, then in any case, then as a pattern with * and ?."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = list(names)
        self._folded: dict[str, list[str]] = defaultdict(list)
        for name in self._names:
            self._folded[name.casefold()].append(name)

    def entries(self, asked: Sequence[str]) -> list[str]:
        """Split the entries that list several names, with commas between."""
        return [
            part.strip()
            for entry in map(clean_name, asked)
            for part in ([entry] if self.find(entry) else entry.split(","))
        ]

    def exactly(self, entry: str) -> list[str]:
        alike = self._folded.get(entry.casefold(), [])
        return [entry] if entry in alike else alike if len(alike) == 1 else []

    def find(self, entry: str) -> list[str]:
        return self.exactly(entry) or matching_names(entry, self._names)

    def one(self, entry: str, flag: str) -> str:
        if not (found := self.exactly(clean_name(entry))):
            raise self._absent(entry, flag)
        return found[0]

    def matching(self, asked: Sequence[str], flag: str) -> list[str]:
        found = []
        for entry in self.entries(asked):
            if not (names := self.find(entry)):
                raise self._absent(entry, flag)
            found += names
        return list(dict.fromkeys(found))

    def spelled_out(self, asked: Sequence[str]) -> set[str]:
        """Return the names that were given in full, and not by a pattern."""
        return {name for entry in self.entries(asked) for name in self.exactly(entry)}

    def _absent(self, entry: str, flag: str) -> ValueError:
        return ValueError(f"{flag}: there is no column {entry!r}. {suggest(entry, self._names)}")


@dataclass(frozen=True)
class Roles:
    """`variables` may still prove to be labels, except those that the user `named` in full."""

    variables: list[str]
    named: set[str]
    excluded: set[str]
    conditions: list[str]
    size: str | None
    # The reason for each column that is not among `variables`.
    others: dict[str, str]
    time: str | None = None
    unit: str | None = None
    weights: str | None = None


def assign_roles(grid: Grid) -> Roles:
    options, known = grid.options, Names([*grid.columns, *grid.unread])
    conditions = list(dict.fromkeys(known.one(own, "--condition") for own in options.conditions))
    size = None
    is_keyword = options.size in (TOTAL, NONE) and not known.exactly(options.size)
    if options.size is not None and not is_keyword:
        size = known.one(options.size, "--size")
    by_row = options.time is None or (options.time == ROW and not known.exactly(ROW))
    time = None if by_row else known.one(str(options.time), "--time")
    unit = None if options.unit is None else known.one(options.unit, "--unit")
    weights = None if options.weights is None else known.one(options.weights, "--weights")
    flags = [("condition", name) for name in conditions]
    flags += [
        (k, name)
        for k, name in (("size", size), ("time", time), ("unit", unit), ("weights", weights))
        if name
    ]
    for (first, one), (second, other) in combinations(flags, 2):
        if one == other:
            raise ValueError(f"--{first} and --{second} both name {one!r}. Drop one of them.")
    wanted = known.matching(options.columns, "--columns") or list(grid.columns)
    excluded = set(known.matching(options.exclude, "--exclude"))
    named = known.spelled_out(options.columns) | (
        known.spelled_out(list(options.kinds)) & set(wanted)
    )
    named -= excluded
    if absent := [
        repr(name) for name in known.entries(list(options.kinds)) if not known.find(name)
    ]:
        grid.note(f"--kind matches no column: {some_of(absent)}.")
    for name, count in Counter(own.rpartition("=")[0].strip() for own in set(options.kind)).items():
        if count > 1:
            grid.note(f"--kind names {name!r} twice, so the last is used: {options.kinds[name]}.")
    for name in (*(name for _, name in flags), *sorted(named)):
        if name in grid.unread:
            raise ValueError(f"{name!r} cannot be used: {grid.unread[name]}. Name another column.")

    chosen = set(wanted) - excluded
    others = {name: NOT_SELECTED for name in grid.columns if name not in chosen} | grid.unread
    others |= {name: f"the {flag}" for flag, name in flags}
    variables = [name for name in wanted if name not in others]
    return Roles(variables, named, excluded, conditions, size, others, time, unit, weights)


def likely_targets(grid: Grid, names: Sequence[str]) -> set[str]:
    """Return those of `names` that the labels of the first condition name, as guides do genes."""
    found = Names(grid.columns).exactly(clean_name(next(iter(grid.options.conditions), "")))
    if not (grid.options.conditions and found):
        return set()
    labels = grid.labels(found[0]).unique().tolist()
    return {names[j] for hit in targets_named_by(labels, names).values() for j in hit}
