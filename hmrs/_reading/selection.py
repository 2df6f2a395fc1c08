"""Finding the columns that a flag names."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from hmrs._wording import suggest

from .grid import clean_name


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
        if (found := self.exactly(entry)) or not re.search(r"[*?]", entry):
            return found
        # Brackets stay literal, since they hold units in so many names.
        pattern = re.sub(r"(\\\*)+", ".*", re.escape(entry)).replace(r"\?", ".")
        return list(filter(re.compile(pattern, re.IGNORECASE).fullmatch, self._names))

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
