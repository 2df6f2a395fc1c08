"""Ranking columns by how much they vary, on a scale that does not favour large units."""

from collections.abc import Iterable

import numpy as np

from hmrs._reading.grid import Grid
from hmrs._reading.questions import Question

NOT_VARIABLE = "not among the most variable"

# Added to counts before the logarithm, so that 0 against 2 is no large change.
_PRIOR_COUNT = 5


def are_counts(table: np.ndarray) -> np.ndarray:
    """Mark the variables (the rows of `table`) that hold only whole numbers from 0 up."""
    return ~((table < 0) | (table > 2**53) | (np.floor(table) < table)).any(axis=1)


def variability(table: np.ndarray, totals: np.ndarray | None, logged: bool = False) -> np.ndarray:
    """Return the variance of each variable's logarithms. `totals` says that these are counts.

    Counts are scaled to one total, and the variance that counting alone gives is taken off.
    A variable with negative values is taken to be on a log scale already.
    """
    # The squares of larger values would overflow.
    table = np.where(np.isfinite(table), table.clip(-1e150, 1e150), np.nan)
    # A variable with no value at all has no variance.
    table[np.isnan(table).all(axis=1)] = 1
    if logged:
        return np.nanvar(table, axis=1)
    if totals is not None:
        depth = np.maximum(totals, 1) / max(totals.mean(), 1)
        scaled = np.maximum(table, 0) / depth
        mean = np.nanmean(scaled, axis=1)
        counting = mean * np.mean(1 / depth) / (mean + _PRIOR_COUNT) ** 2
        return np.nanvar(np.log(scaled + _PRIOR_COUNT), axis=1) - counting
    smallest = np.min(table, axis=1, keepdims=True, where=table > 0, initial=np.finfo(float).max)
    logs = np.log(np.where(table <= 0, smallest / 2, table))
    return np.nanvar(np.where((table < 0).any(axis=1, keepdims=True), table, logs), axis=1)


def least_variable(
    grid: Grid, names: list[str], scores: Iterable[np.ndarray], named: set[str], most: int
) -> list[int]:
    """Return the positions of the `names` that --most-variable cuts, or ask if over `most` stay.

    `scores` yields their `variability` in parts, and only if needed.
    A column that the user `named` always stays.
    """
    if (kept := grid.options.most_variable) is None and len(names) > most:
        raise Question(
            f"The table has {len(names):,} variables, and the limit for a table of this length is "
            f"{most:,}. Keep those that vary most with --most-variable N, or choose with "
            "--columns.",
            most_variable=min(100, most),
        )
    if kept is None or len(names) <= kept:
        return []
    stays = np.array([name in named for name in names])
    ranked = np.argsort(np.where(stays, -np.inf, -np.concatenate(list(scores))), kind="stable")
    kept = max(kept, stays.sum())
    grid.note(
        f"Kept the {kept:,} of {len(names):,} variables with the largest variance of logarithms"
        f"{'' if grid.totals is None else ', beyond what counting and depth explain'}."
    )
    return sorted(ranked[kept:].tolist())
