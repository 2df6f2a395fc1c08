"""Deciding whether a column's decimal mark is a point or a comma."""

from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from .labels import names_a_date
from .numbers import is_number, marks_that_fit, undecorated
from .options import SAMPLE_ROWS


@dataclass(frozen=True)
class _Evidence:
    """The mark that a column shows, and a cell that reads differently under each mark."""

    mark: str | None = None
    ambiguous: str | None = None
    has_bare_integers: bool = False


class DecimalMarks:
    def __init__(self, texts: dict[str, pa.ChunkedArray], delimiter: str | None) -> None:
        self._delimiter = delimiter
        self._evidence = {name: _weigh(cells) for name, cells in texts.items()}
        # A workbook's real numbers say nothing of how its text was typed.
        self._in_file = {
            found.mark
            for name, found in self._evidence.items()
            if found.mark and delimiter and not names_a_date(name)
        }

    def of(self, name: str, notices: list[str]) -> str:
        own = self._evidence[name]
        if own.mark or not own.ambiguous or names_a_date(name):
            return own.mark or "."
        written = "," if "," in own.ambiguous else "."
        if len(self._in_file) == 1:
            (mark,) = self._in_file
        else:
            mark = "" if self._in_file else self._usual_mark(written, own.has_bare_integers)
        # Grouped thousands come mixed with smaller whole numbers; fixed decimals do not.
        if not mark or (mark == written and own.has_bare_integers):
            raise ValueError(
                f"In column {name!r}, the mark in {own.ambiguous!r} could separate thousands or "
                "decimals. Name the decimal mark: --decimal . or --decimal ,"
            )
        if (mark, written) != (".", ".") or self._delimiter == ";":
            role = "decimals" if mark == written else "thousands"
            notices.append(
                f"In {name!r}, took the mark in {own.ambiguous!r} to separate {role}. "
                "--decimal overrides that."
            )
        return mark

    def _usual_mark(self, written: str, has_bare_integers: bool) -> str:
        if written == ",":
            return "." if self._delimiter == "," and has_bare_integers else ""
        return "" if self._delimiter == ";" else "."


def _weigh(cells: pa.ChunkedArray) -> _Evidence:
    sample = cells[:SAMPLE_ROWS].to_pylist()
    if len(cells) > SAMPLE_ROWS:
        later = cells[SAMPLE_ROWS:]
        for mark in ",.":
            sample += later.filter(pc.match_substring(later, mark))[:SAMPLE_ROWS].to_pylist()
    votes, ambiguous, bare = {".": 0, ",": 0}, None, False
    for cell in map(undecorated, sample):
        if len(fits := marks_that_fit(cell)) == 1:
            votes[fits[0]] += 1
        elif fits and ("." in cell or "," in cell):
            ambiguous = ambiguous or cell
        elif fits:
            bare = True
    if sum(map(is_number, sample)) < sum(map(bool, sample)) / 10:
        # The odd number in a column of text says nothing of the file's style.
        return _Evidence()
    winner = max(votes, key=votes.__getitem__)
    return _Evidence(winner if votes[winner] else None, ambiguous, bare)
