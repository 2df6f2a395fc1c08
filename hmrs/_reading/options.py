"""What the user may say about a file, and the limits on its size."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

MOST_BYTES = 4 * 2**30
MOST_ROWS = 20_000_000
MOST_COLUMNS = 5_000
MOST_CELLS = 200_000_000
# The layout and the number format are worked out from this many rows.
SAMPLE_ROWS = 500
NONPOSITIVE_ACTIONS = ("drop-rows", "drop-columns", "floor")


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the flag of `hmrs fit` with the same name. None means: work it out."""

    columns: Sequence[str] = ()
    exclude: Sequence[str] = ()
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: int | None = None
    sheet: str | None = None
    skip_lines: Sequence[int] = ()
    missing: Sequence[str] = ()
    text_as_missing: bool = False
    max_missing: float = 0.5
    nonpositive: str | None = None

    def __post_init__(self) -> None:
        for name in ("columns", "exclude", "missing", "skip_lines"):
            given = getattr(self, name)
            items: Any = (
                [given] if isinstance(given, str | Real) else [] if given is None else given
            )
            object.__setattr__(self, name, list(map(int if name == "skip_lines" else str, items)))
        if self.sheet is not None:
            object.__setattr__(self, "sheet", str(self.sheet))
        for flag, valid, expected in (
            ("decimal", self.decimal in (None, ".", ","), "'.' or ','"),
            ("header", self.header is None or self.header >= 0, "a line number, or 0 for none"),
            ("max-missing", 0 <= self.max_missing <= 1, "a share from 0 to 1"),
            ("nonpositive", self.nonpositive in (None, *NONPOSITIVE_ACTIONS), NONPOSITIVE_ACTIONS),
        ):
            if not valid:
                raise ValueError(f"--{flag} must be {expected}.")


def check_size(rows: int = 0, columns: int = 0, size: int = 0) -> None:
    for count, most, unit, remedy in (
        (size, MOST_BYTES, "bytes", "Save fewer rows or columns."),
        (columns, MOST_COLUMNS, "columns", "Save fewer, or transpose it if samples are columns."),
        (rows, MOST_ROWS, "rows", "Save a sample of the rows."),
        (rows * columns, MOST_CELLS, "cells", "Save fewer rows or columns."),
    ):
        if count > most:
            raise ValueError(f"The table has {count:,} {unit}, and the limit is {most:,}. {remedy}")
