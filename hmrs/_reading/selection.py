"""The columns that the user's options name, and the role that this gives each."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

from hmrs._data.experiments import targets_named_by
from hmrs._data.knowledge import matching_names
from hmrs._notices import Notice, Option, joined, refusal
from hmrs._wording import some_of, suggest

from .grid import Grid, clean_name
from .reasons import NOT_SELECTED, Reasons

# What `size` takes besides a column's name.
TOTAL, NONE = "total", "none"
# And `time`: the rows are even steps, in the file's order.
ROW = "row"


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

    def one(self, entry: str, option: str) -> str:
        matches = self.exactly(clean_name(entry))
        if not matches:
            raise self._absent(entry, option)
        return matches[0]

    def matching(self, asked: Sequence[str], option: str) -> list[str]:
        matches = []
        for entry in self.entries(asked):
            names = self.find(entry)
            if not names:
                raise self._absent(entry, option)
            matches += names
        return list(dict.fromkeys(matches))

    def spelled_out(self, asked: Sequence[str]) -> set[str]:
        """Return the names that were given in full, and not by a pattern."""
        return {name for entry in self.entries(asked) for name in self.exactly(entry)}

    def _absent(self, entry: str, option: str) -> ValueError:
        return refusal(
            Option(option), f": there is no column {entry!r}. {suggest(entry, self._names)}"
        )


@dataclass(frozen=True)
class Roles:
    """`variables` may still prove to be labels, except those that the user `named` in full."""

    variables: list[str]
    named: set[str]
    excluded: set[str]
    conditions: list[str]
    size: str | None
    # The reason for each column that is not among `variables`.
    others: Reasons
    time: str | None = None
    unit: str | None = None
    weights: str | None = None


def assign_roles(grid: Grid) -> Roles:
    options, columns = grid.options, Names([*grid.columns, *grid.unread])
    conditions = list(dict.fromkeys(columns.one(name, "condition") for name in options.conditions))
    size = _column_for("size", options.size, columns, keywords=(TOTAL, NONE))
    time = _column_for("time", options.time, columns, keywords=(ROW,))
    unit = _column_for("unit", options.unit, columns)
    weights = _column_for("weights", options.weights, columns)
    single = {"size": size, "time": time, "unit": unit, "weights": weights}
    roles = [("condition", name) for name in conditions]
    roles += [(option, name) for option, name in single.items() if name]
    for (first, one), (second, other) in combinations(roles, 2):
        if one == other:
            both = joined(" and ", [Option(first), Option(second)])
            raise refusal(both, f" both name {one!r}. Drop one of them.")

    wanted = columns.matching(options.columns, "columns") or list(grid.columns)
    excluded = set(columns.matching(options.exclude, "exclude"))
    with_kinds = columns.spelled_out(list(options.kinds)) & set(wanted)
    named = (columns.spelled_out(options.columns) | with_kinds) - excluded
    _note_unused_kinds(grid, columns)
    for name in (*(name for _, name in roles), *sorted(named)):
        if name in grid.unread:
            raise ValueError(f"{name!r} cannot be used: {grid.unread[name]}. Name another column.")

    chosen = set(wanted) - excluded
    others = {name: NOT_SELECTED for name in grid.columns if name not in chosen} | grid.unread
    others |= {name: Notice("role", f"the {option}") for option, name in roles}
    variables = [name for name in wanted if name not in others]
    return Roles(variables, named, excluded, conditions, size, others, time, unit, weights)


def _column_for(
    option: str, entry: str | None, columns: Names, keywords: tuple[str, ...] = ()
) -> str | None:
    """Return the column that an option names. A column wins over a keyword of the same name."""
    if entry is None or (entry in keywords and not columns.exactly(entry)):
        return None
    return columns.one(entry, option)


def _note_unused_kinds(grid: Grid, columns: Names) -> None:
    kinds = grid.options.kinds
    absent = [repr(name) for name in columns.entries(list(kinds)) if not columns.find(name)]
    if absent:
        grid.note("unused_option", Option("kind"), f" matches no column: {some_of(absent)}.")
    mentions = Counter(entry.rpartition("=")[0].strip() for entry in set(grid.options.kind))
    for name, count in mentions.items():
        if count > 1:
            grid.note(
                "unused_option",
                Option("kind"),
                f" names {name!r} twice, so the last is used: {kinds[name]}.",
            )


def likely_targets(grid: Grid, names: Sequence[str]) -> set[str]:
    """Return those of `names` that the labels of the first condition name, as guides do genes."""
    if not grid.options.conditions:
        return set()
    matches = Names(grid.columns).exactly(clean_name(grid.options.conditions[0]))
    if not matches:
        return set()
    labels = grid.labels(matches[0]).unique().tolist()
    return {names[j] for hit in targets_named_by(labels, names).values() for j in hit}
