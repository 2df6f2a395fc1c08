"""Hidden factors in a series, such as rain or load, which move many variables at once."""

from dataclasses import replace

import numpy as np

from hmrs._data.knowledge import Constraints
from hmrs._data.measured_table import Table
from hmrs._data.variables import Kind
from hmrs._equations.terms import Basis
from hmrs._estimators.adaptive.forms import Design
from hmrs._estimators.adaptive.hidden import FactorFinder
from hmrs._model.series.timing import Echo, Timing
from hmrs._model.series.window import with_echo

from .lines import Lines
from .panels import ridge_inverse

# With fewer rows for each earlier value, the past explains too much by chance to leave a factor.
_ROWS_FOR_A_LAG = 3


def with_factors(
    lines: Lines, timing: Timing, known: Constraints, setting: int | str
) -> tuple[Table, Timing, FactorFinder]:
    """Find the factors in what is new in each row: its levels, less all that its past predicts."""
    table, p = lines.table, lines.p
    present, past = lines.levels[:p], lines.levels[p:]
    news = present - present @ past.T @ ridge_inverse(past) @ past
    if setting == "auto" and lines.rows < _ROWS_FOR_A_LAG * len(past):
        setting = 0
    roles = replace(table.roles, exogenous=table.roles.exogenous[:, :0])
    cells = np.exp(news.T.clip(-300, 300)), np.ones(news.T.shape, bool), table.ceilings[:, :p]
    kinds: list[Kind] = ["positive"] * p
    task = Design(Table(*cells, tuple(kinds), roles), known, None)
    finder = FactorFinder(task, setting, lines.best.inflation)
    if not finder.count:
        return table, timing, finder
    factors, hidden, weights = finder.as_terms()
    columns = zip(table.values.T[:p], table.kinds, strict=False)
    bases = tuple(Basis.of(values, kind, table.log_sizes) for values, kind in columns)
    units = np.array([own.spread if own.transformed else 1 for own in bases])
    timing = replace(timing, echo=Echo(bases, weights * units[:, None]) if table.lags else None)
    hidden = replace(hidden, total=None).take(np.arange(len(table.kinds)) % p)
    return with_echo(table.with_factors(factors, hidden), timing), timing, finder
