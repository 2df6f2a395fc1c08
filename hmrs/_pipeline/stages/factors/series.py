"""Hidden factors in a series, such as rain or load, which move many variables at once."""

from dataclasses import replace

import numpy as np

from hmrs._data.measured_table import Table
from hmrs._equations.terms import Basis
from hmrs._families import positive
from hmrs._model.series.time_terms import FactorProxy
from hmrs._model.series.window import with_factor_proxy
from hmrs._pipeline.combinations import limit_notice
from hmrs._pipeline.design import Design
from hmrs._pipeline.linear_search import LinearSearch, ridge_inverse
from hmrs._pipeline.options import is_auto
from hmrs._pipeline.search import SearchProblem
from hmrs._search.factors import most_factors

from .finder import FactorFinder

# With fewer rows for each earlier value, the past explains too much by chance to leave a factor.
_ROWS_FOR_A_LAG = 3


def add_factors_over_time(design: Design) -> Design:
    """Find the factors in the innovations: each row, less all that its past predicts."""
    table, timing, p = design.table, design.timing, design.table.p
    assert timing
    linear = LinearSearch(table, design.constraints)
    present, past = linear.scaled[:p], linear.scaled[p:]
    innovations = present - present @ past.T @ ridge_inverse(past) @ past
    count = design.options.hidden
    if (
        is_auto(count)
        and most_factors(p)
        and linear.degrees_of_freedom < _ROWS_FOR_A_LAG * len(past)
    ):
        count = 0
        design = design.with_notices(limit_notice("factors_off_in_time"))
    problem = SearchProblem(_as_table(innovations, table), design.prior, None)
    finder = FactorFinder(problem, count, linear.best.inflation * table.design_effect)
    if not finder.count:
        return replace(design, factors=finder, linear_search=linear)
    factors, hidden, weights = finder.as_terms()
    columns = zip(table.values.T[:p], table.kinds, strict=False)
    bases = tuple(Basis.of(values, kind, table.log_sizes) for values, kind in columns)
    spreads = np.array([basis.spread if basis.transformed else 1 for basis in bases])
    timing = replace(
        timing, factor_proxy=FactorProxy(bases, weights * spreads[:, None]) if table.lags else None
    )
    hidden = hidden.take(np.arange(len(table.kinds)) % p)
    table = with_factor_proxy(table.with_factors(factors, hidden), timing)
    linear = LinearSearch(table, design.constraints)
    return replace(design, table=table, timing=timing, factors=finder, linear_search=linear)


def _as_table(innovations: np.ndarray, window: Table) -> Table:
    """Return a complete table whose logarithms are the innovations."""
    values = np.exp(innovations.T.clip(-300, 300))
    roles = replace(window.roles, exogenous=window.roles.exogenous[:, :0])
    kinds = (positive.FAMILY.kind,) * window.p
    return Table(values, np.ones(values.shape, bool), window.ceilings[:, : window.p], kinds, roles)
