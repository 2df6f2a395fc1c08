"""Where a table's rows and cells stand in the file."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from hmrs._wording import some_of


@dataclass(frozen=True)
class Places:
    """`rows` names each row as the user sees it, and its own name says what that is: line, row...

    Where a file was reshaped, `lines` has each variable's line (transposed), or the line of each
    of its cells (long format, with 0 for none), and `unit` says what the file calls a line.
    """

    rows: pd.Index
    lines: dict[str, Any] = field(default_factory=dict)
    unit: str = "line"

    def of_rows(self, rows: np.ndarray) -> str:
        return f"{self.rows.name} {some_of(self.rows[rows], 5)}"

    def of_cell(self, row: int, column: str) -> str:
        label = self.rows[row]
        in_row = f"{self.rows.name} {repr(label) if isinstance(label, str) else label}"
        lines = self.lines.get(column, 0)
        if np.ndim(lines) and lines[row]:
            return f"{self.unit} {lines[row]} ({column!r} of {in_row})"
        if not np.ndim(lines) and lines:
            return f"{self.unit} {lines} ({column!r}), {in_row}"
        return f"{in_row}, column {column!r}"

    def take(self, rows: np.ndarray, columns: Iterable[str]) -> "Places":
        kept = {name: self.lines[name] for name in columns if name in self.lines}
        lines = {name: line[rows] if np.ndim(line) else line for name, line in kept.items()}
        return replace(self, rows=self.rows[rows], lines=lines)
