"""A table of numbers while rows and columns are still being taken out of it."""

from dataclasses import dataclass, field

import numpy as np

from hmrs._notices import Notice, Option, refusal
from hmrs._reading.grid import Grid
from hmrs._wording import some_of


@dataclass
class NumericTable:
    """`values` has a row for each of `names`, and a column for each of the grid's `rows`.

    `sizes` covers all of the grid's rows.
    """

    grid: Grid
    names: list[str]
    values: np.ndarray
    rows: np.ndarray
    limits: dict[str, float | None] = field(default_factory=dict)
    sizes: np.ndarray | None = None

    def __post_init__(self) -> None:
        self._require_columns()

    @property
    def is_annotation(self) -> np.ndarray:
        """Mark the columns that the file keeps apart from its measurements, but the user named."""
        return np.array([name in self.grid.not_measured for name in self.names])

    def listed(self, marked: np.ndarray) -> str:
        return some_of(repr(self.names[j]) for j in np.flatnonzero(marked))

    def leave_out(self, reasons: dict[int, Notice]) -> None:
        if reasons:
            self.grid.left_out |= {self.names[j]: reason for j, reason in reasons.items()}
            self.names = [name for j, name in enumerate(self.names) if j not in reasons]
            self.values = np.delete(self.values, list(reasons), axis=0)
            self._require_columns()

    def _require_columns(self) -> None:
        if len(self.names) < 2:
            listed = some_of(f"{name!r} ({why})" for name, why in self.grid.left_out.items())
            raise refusal(
                f"A graph needs 2 usable columns, and the table has {len(self.names)}. ",
                f"Left out: {listed}. " if listed else "",
                "Check ",
                Option("columns"),
                ", ",
                Option("delimiter"),
                " and ",
                Option("decimal"),
                ".",
            )

    def drop_rows(self, lost: np.ndarray) -> None:
        if lost.any():
            self.values, self.rows = self.values.compress(~lost, axis=1), self.rows[~lost]

    def tally(self, cells: np.ndarray) -> str:
        """List the columns that have marked cells, those with most first."""
        counts = cells.sum(axis=1)
        worst = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        return some_of((f"{self.names[j]!r} ({counts[j]:,})" for j in worst), 12)
