"""What the user may say about a file, and the limits on its size."""

import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from hmrs._notices import Option, refusal

# The limits keep a wrong or hostile file from filling the memory of an ordinary machine.
MOST_BYTES = 4 * 2**30
MOST_ROWS = 20_000_000
MOST_CELLS = 200_000_000
# A file may be wider than a fit, since its columns may be samples, or be chosen from.
MOST_COLUMNS = 200_000
# The search keeps matrices with a cell for each pair of variables.
MOST_VARIABLES = 10_000
# A layout shows in this many rows and columns, so its heuristics look no further.
SAMPLE_ROWS = 500
SAMPLE_COLUMNS = 500
# Instruments write thousands of lines of settings above a table.
LONGEST_PREAMBLE = 10_000
# Work on whole columns goes in blocks of this size, which bounds its temporary arrays.
CELLS_AT_ONCE = 1_000_000
# Files are streamed in pieces that are large enough to make each call's overhead vanish.
BYTES_AT_ONCE = 2**22
NONPOSITIVE_ACTIONS = ("drop-rows", "drop-columns", "floor")


@dataclass(frozen=True)
class ReadOptions:
    """Each field but `as_measured` is the flag of `hmrs fit` with that name. None: work it out."""

    columns: Sequence[str] = ()
    exclude: Sequence[str] = ()
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: int | None = None
    sheet: str | None = None
    skip_lines: Sequence[int | str] = ()
    missing: Sequence[str] = ()
    text_as_missing: bool = False
    max_missing: float = 0.5
    nonpositive: str | None = None
    as_measured: bool = False
    below_limit: Sequence[str] = ()
    condition: str | Sequence[str] | None = None
    size: str | None = None
    kind: Sequence[str] = ()
    transpose: bool | None = None
    long: Sequence[str] = ()
    log_values: str | None = None
    most_variable: int | None = None
    layer: str | None = None
    member: str | None = None
    platform: str | None = None
    no_compensation: bool = False
    time: str | None = None
    unit: str | None = None
    weights: str | None = None

    def __post_init__(self) -> None:
        for name in ("columns", "exclude", "missing", "below_limit", "skip_lines", "kind", "long"):
            object.__setattr__(self, name, _as_list(getattr(self, name)))
        for name in (
            "sheet",
            "size",
            "log_values",
            "layer",
            "platform",
            "time",
            "unit",
            "weights",
        ):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, str(getattr(self, name)))
        most = self.most_variable
        can_keep = most is None or (isinstance(most, Integral) and 2 <= most <= MOST_VARIABLES)
        requirements = (
            ("decimal", self.decimal in (None, ".", ","), "'.' or ','"),
            ("header", self.header is None or self.header >= 0, "a line number, or 0 for none"),
            ("max_missing", 0 <= self.max_missing <= 1, "a share from 0 to 1"),
            ("nonpositive", self.nonpositive in (None, *NONPOSITIVE_ACTIONS), NONPOSITIVE_ACTIONS),
            ("skip_lines", all(self.skipped), "lines or ranges, such as 7, 7-9 or 7- for the rest"),
            ("log_values", self.log_values in (None, "2", "e", "10"), "2, e or 10"),
            ("long", len(self.long) in (0, 3), "three columns: the sample, the name and the value"),
            ("most_variable", can_keep, f"a whole number from 2 to {MOST_VARIABLES:,}"),
        )
        for name, valid, expected in requirements:
            if not valid:
                raise refusal(Option(name), f" must be {expected}.")
        if self.long and self.transpose:
            raise refusal(Option("long"), " must be given without ", Option("transpose"), ".")
        if self.unit and not self.time:
            raise refusal(
                Option("unit"),
                " must be given with ",
                Option("time"),
                ". Rows with no order take ",
                Option("condition"),
                ".",
            )

    @property
    def conditions(self) -> list[str]:
        """The first may label experiments, and the rest are batches."""
        return _as_list(self.condition)

    @property
    def skipped(self) -> list[range]:
        return [_line_range(str(entry)) for entry in self.skip_lines]

    @property
    def missing_words(self) -> set[str]:
        return {word.strip().lower() for word in self.missing}

    @property
    def limit_words(self) -> set[str]:
        return {word.strip().lower() for word in self.below_limit}

    @property
    def kinds(self) -> dict[str, str]:
        entries = (entry.rpartition("=") for entry in self.kind)
        return {name.strip(): kind for name, _, kind in entries}


def _as_list(given: Any) -> list[str]:
    if isinstance(given, Mapping):
        return [f"{name}={text}" for name, value in given.items() for text in _as_list(value)]
    if given is None:
        return []
    if isinstance(given, str | Real):
        return [str(given)]
    return list(map(str, given))


def _line_range(text: str) -> range:
    """Read 7, 7-9 or 7-. Anything else gives an empty range."""
    match = re.fullmatch(r"(\d+)(?:\.0|(-)(\d*))?", text.strip())
    if not match:
        return range(0)
    first, dash, last = match.groups()
    if dash and not last:
        return range(int(first), sys.maxsize)
    return range(int(first), int(last or first) + 1)


def check_file_size(rows: int = 0, columns: int = 0, size: int = 0, more_cells: int = 0) -> None:
    _check(size, MOST_BYTES, "bytes", "Save fewer rows or columns.")
    _check(columns, MOST_COLUMNS, "columns", "Save fewer.")
    _check(rows, MOST_ROWS, "rows", "Save a sample of the rows.")
    _check(rows * columns + more_cells, MOST_CELLS, "cells", "Save fewer rows or columns.")


def check_size(rows: int, columns: int) -> None:
    """Refuse a table that could not be fitted whole."""
    _check(columns, MOST_VARIABLES, "columns", "Use fewer.")
    check_file_size(rows, columns)


def _check(count: int, most: int, unit: str, remedy: str) -> None:
    if count > most:
        raise ValueError(f"The table has {count:,} {unit}, and the limit is {most:,}. {remedy}")
