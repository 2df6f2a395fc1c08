"""A table of numbers while rows and columns are still being taken out of it."""

from dataclasses import dataclass, field

import numpy as np

from hmrs._wording import some_of


@dataclass
class NumericTable:
    """`values` has a row for each of `names`, and a column for each of the grid's `rows`.

    `sizes` covers all of the grid's rows.
    """

    names: list[str]
    values: np.ndarray
    rows: np.ndarray
    left_out: dict[str, str]
    limits: dict[str, float | None] = field(default_factory=dict)
    sizes: np.ndarray | None = None

    def leave_out(self, reasons: dict[int, str]) -> None:
        if reasons:
            self.left_out.update({self.names[j]: reason for j, reason in reasons.items()})
            self.names = [name for j, name in enumerate(self.names) if j not in reasons]
            self.values = np.delete(self.values, list(reasons), axis=0)

    def keep_rows(self, kept: np.ndarray) -> None:
        if not kept.all():
            self.values, self.rows = self.values.compress(kept, axis=1), self.rows[kept]

    def tally(self, cells: np.ndarray) -> str:
        """List the columns that have marked cells, those with most first."""
        counts = cells.sum(axis=1)
        worst = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        return some_of((f"{self.names[j]!r} ({counts[j]:,})" for j in worst), 12)

    def require_columns(self) -> None:
        if len(self.names) < 2:
            reasons = some_of(f"{name!r} ({why})" for name, why in self.left_out.items())
            raise ValueError(
                f"A graph needs 2 usable columns, and the table has {len(self.names)}. "
                + (f"Left out: {reasons}. " if reasons else "")
                + "Check --columns, --delimiter and --decimal."
            )
