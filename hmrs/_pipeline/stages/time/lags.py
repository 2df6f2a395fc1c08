"""A series as a window, in which each row has its earlier rows beside it."""

import numpy as np

from hmrs._data.knowledge import Constraints
from hmrs._data.measured_table import Table
from hmrs._data.validation import FEWEST_ROWS
from hmrs._equations.terms import on_main_scale
from hmrs._model.series.time_terms import Timing
from hmrs._model.series.window import filled, window
from hmrs._notices import Message, Option
from hmrs._pipeline.linear_search import covariance_of

# Imputed cells weaken a test, so rows with a whole past are better while they are this fraction or
# more. A judgement.
FRACTION_KEPT = 0.4


def filled_window(table: Table, timing: Timing, first: int | None = None) -> Table:
    """Return the rows from step `first` on. Those after a lost row go, if enough are left."""
    rows = window(table, timing, first)
    recorded = rows.observed | np.isfinite(rows.ceilings)
    whole_past = recorded.reshape(len(rows), timing.depth + 1, table.p).any(axis=2).all(axis=1)
    if len(rows) > np.count_nonzero(whole_past) > len(rows) * FRACTION_KEPT:
        rows = rows.take(np.flatnonzero(whole_past))
    if min(len(rows), rows.observed.sum(axis=0).min()) < FEWEST_ROWS:
        raise ValueError(
            Message(
                f"Too few rows are left at lags up to {timing.depth}, where a step is "
                f"{timing.clock.in_words()}: each column needs {FEWEST_ROWS} values at each lag. "
                "Add rows, lower ",
                Option("max_lag"),
                ", or leave out the columns that are seldom measured.",
            )
        )
    return filled(rows)


def columns_by_lag(p: int, depth: int) -> np.ndarray:
    """Return, for each variable, its columns in a window: the present and then each lag."""
    return np.arange(p * (depth + 1)).reshape(-1, p).T


def lagged_constraints(prior: Constraints, table: Table) -> Constraints:
    """Extend prior knowledge to a window. A required edge is required at its strongest lag."""
    p, width = table.p, len(table.kinds)
    allowed, required, precedes = np.zeros((3, width, width), bool)
    allowed[:p, :p], precedes[:p, :p] = prior.allowed, prior.precedes
    possible = np.ones((p, p), bool) if prior.forbidden is None else ~prior.forbidden
    allowed[p:, :p] = np.tile(possible, (table.lags, 1))
    if prior.required.any():
        covariance = covariance_of(table.adjusted(on_main_scale(table)))
        columns = columns_by_lag(p, table.lags)
        for cause, effect in np.argwhere(prior.required):
            both = np.r_[columns[effect], columns[cause]]
            precision = np.linalg.inv(covariance[np.ix_(both, both)])
            partial = (precision[0] ** 2 / precision.diagonal())[table.lags + 1 :]
            required[columns[cause, partial.argmax()], effect] = True
    return Constraints(allowed, required, precedes | required)
