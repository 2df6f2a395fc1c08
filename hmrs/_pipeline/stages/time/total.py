"""Fitting the total behind a series whose columns are parts of one.

This is stochastic EM (Celeux and Diebolt, 1985): a sparse graph of straight lines is searched on
the amounts, the totals are drawn given that graph, and those give the next amounts.
"""

from dataclasses import replace

import numpy as np

from hmrs._data.composition import Composition
from hmrs._data.knowledge import Constraints
from hmrs._data.measured_table import Table
from hmrs._equations.imputation import fill_gaussian
from hmrs._model.series.time_terms import Timing
from hmrs._model.series.total import Total, main_scale
from hmrs._model.series.window import amounts_behind, window
from hmrs._pipeline.linear_search import LinearSearch

from .choices import choose_timing
from .lags import lagged_constraints

# The cost of an edge in each round, over its usual cost. Edges start out dear, or false ones would
# explain the errors of the first totals, and keep them. They stay dear, since the draws would
# strengthen an edge that came by chance.
_STRICTNESS = (20, 8, 3, 2, 2)
# Each graph's slopes are fitted again to so many draws.
_DRAWS = 3
# However dear the edges, so many rows count, or a short series would start with none.
_FEWEST_ROWS = 50


def fit_total(
    table: Table, composition: Composition, prior: Constraints, max_lag: int | str, period: object
) -> tuple[Total, Table]:
    """Return the total, and the table of the amounts. It starts from parts that are unrelated."""
    scaled, rng = main_scale(table), np.random.default_rng(0)
    centres = np.nanmean(scaled, axis=1)
    spreads = np.sqrt(np.nanvar(scaled, axis=1) + 1e-12)
    parts = tuple(np.flatnonzero(composition.parts).tolist())
    total = Total(parts, composition.total, np.diag(1 / spreads), centres)
    first_guess = fill_gaussian(amounts_behind(table, total, None, rng), rng)
    timing = choose_timing(first_guess, prior, max_lag, period)
    # A growth rate is a line in the last value, and a first guess of the depth may be too low.
    depth = max(timing.depth + bool(timing.growth), int(max_lag != 0 and timing.matters))
    timing, order = replace(timing, depth=depth, growth=()), list(range(table.p))
    for strictness in _STRICTNESS:
        for draw in range(_DRAWS):
            lines = _lines(amounts_behind(table, total, timing, rng), timing, prior)
            if not draw:
                most = max(lines.degrees_of_freedom / _FEWEST_ROWS, 1)
                order, parents, _ = lines.search(min(strictness, most), order)
            total = replace(total, whitening=_whitening(lines, parents))
    return total, amounts_behind(table, total, timing)


def _lines(amounts: Table, timing: Timing, prior: Constraints) -> LinearSearch:
    """An open cell is put at its column's mean, which only the totals' equations see."""
    rows = window(amounts, timing)
    scaled = main_scale(rows)
    scaled = np.nan_to_num(scaled - np.nanmean(scaled, axis=1, keepdims=True))
    constraints = lagged_constraints(replace(prior, required=np.zeros_like(prior.required)), rows)
    return LinearSearch(rows, constraints, scaled)


def _whitening(lines: LinearSearch, parents: list[tuple[int, ...]]) -> np.ndarray:
    covariance, p = lines.covariance, lines.p
    weights = np.eye(len(covariance), p)
    for effect, causes in enumerate(map(list, parents)):
        slopes = np.linalg.solve(covariance[np.ix_(causes, causes)], covariance[causes, effect])
        weights[causes, effect] = -slopes
    deviations = np.sqrt(np.einsum("kj,kl,lj->j", weights, covariance, weights))
    return weights / deviations
