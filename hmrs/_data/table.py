"""A table as it was measured."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

KINDS = ("positive", "signed", "binary", "count", "hurdle", "censored")
CONTINUOUS = ("positive", "signed", "censored")


@dataclass(frozen=True)
class Measured:
    """The values of a table, with what is known about its columns and rows.

    Attributes
    ----------
    values : ndarray of shape (n, p)
        Cells that are not `observed` hold a draw from the model.
    observed : ndarray of shape (n, p)
        False for a gap, a cell below a limit and a cell that was set aside.
    ceilings : ndarray of shape (n, p)
        The limit that a censored cell lies below; infinite elsewhere.
    kinds : tuple of str
    groups : ndarray of shape (n,)
        Each row's condition, from 0 to `group_count` - 1.
    log_sizes : ndarray of shape (n,)
        The log of each row's size, such as a library's depth, less that of a typical row.
    """

    values: np.ndarray
    observed: np.ndarray
    ceilings: np.ndarray
    kinds: tuple[str, ...]
    groups: np.ndarray
    group_count: int
    log_sizes: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray, kinds: tuple[str, ...]) -> "Measured":
        """Wrap a table that has no limits, conditions or sizes."""
        n, ceilings = len(values), np.broadcast_to(np.inf, values.shape)
        return cls(values, ~np.isnan(values), ceilings, kinds, np.zeros(n, np.intp), 1, np.zeros(n))

    def __len__(self) -> int:
        return len(self.values)

    def take(self, rows: np.ndarray | slice) -> "Measured":
        by_row = ("values", "observed", "ceilings", "groups", "log_sizes")
        return replace(self, **{name: getattr(self, name)[rows] for name in by_row})

    def take_columns(self, columns: np.ndarray) -> "Measured":
        return replace(
            self,
            values=self.values[:, columns],
            observed=self.observed[:, columns],
            ceilings=self.ceilings[:, columns],
            kinds=tuple(self.kinds[j] for j in columns),
        )

    @cached_property
    def information(self) -> np.ndarray:
        """The share of a complete column's information that each column holds, roughly."""
        below = np.isfinite(self.ceilings).mean(axis=0)
        # A cell below a limit still says much, unless most of the column is there.
        return np.maximum(self.observed.mean(axis=0) + below - below**2, 0.05)


def tied_share(values: np.ndarray) -> float:
    """Return the share of values that repeat the commonest one."""
    return (np.unique(values, return_counts=True)[1].max(initial=1) - 1) / max(len(values), 1)


def untied(values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Spread each repeated value over the stretch that would round to it. Signs are kept."""
    distinct, repeats = np.unique(values, return_counts=True)
    if len(distinct) in (1, len(values)):
        return values
    which = np.searchsorted(distinct, values)
    gaps = np.diff(distinct)
    widths = np.minimum(np.r_[gaps[0], gaps], np.r_[gaps, gaps[-1]]) * (repeats > 1)
    if distinct[0] >= 0:
        widths = np.minimum(widths, distinct)
    return values + widths[which] * (rng.random(len(values)) - 0.5)
