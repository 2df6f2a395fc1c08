"""Drawing a table whose rows or columns are linked by time, a hidden cause or an experiment."""

import numpy as np

from ._dataset import Dataset
from ._equilibria import draw_hidden, draw_screen, draw_sparse_counts
from ._protocol import SCREENS, SERIES, UNRELATED
from ._regimes import check_range, draw_parents
from ._series import draw_series
from ._table import TableDraws

_OVER_TIME = (*SERIES, "unrelated_series")


def draw_linked(p: int, d: int, n: int, seed: int, regime: str, do: dict[int, float]) -> Dataset:
    _check_settable(regime, do)
    graph_seed, table_seed = np.random.SeedSequence([seed, p, d]).spawn(2)
    graph = draw_parents(p, 0 if regime in UNRELATED else d, graph_seed)
    order, edges = np.array(list(graph)), np.zeros((p, p), bool)
    for node, parents in graph.items():
        edges[parents, node] = True
    draws = TableDraws(table_seed, p)
    # check_range reports what overflows.
    with np.errstate(over="ignore", invalid="ignore"):
        if regime in _OVER_TIME:
            data = draw_series(regime, edges, order, n, draws)
        elif regime in SCREENS:
            data = draw_screen(regime, edges, order, n, draws, do)
        elif regime == "unrelated_counts":
            data = draw_sparse_counts(order, n, draws)
        else:
            data = draw_hidden(regime, edges, order, n, draws, do)
    check_range(data.X, regime, p, d, seed)
    data.X[:, list(do)] = list(do.values())
    return data


def _check_settable(regime: str, do: dict[int, float]) -> None:
    if do and regime in _OVER_TIME:
        raise ValueError(
            f"do is not defined under {regime!r}: in a series, an effect depends on when it is "
            "set and for how long. Work it out from the data set's lagged_adjacency."
        )
    if do and regime == "shares":
        raise ValueError(
            "do is not defined under 'shares': one share cannot be set without moving the others. "
            "Use 'size', which has the same graph and weights."
        )
    if 0 in do.values() and regime != "unrelated_counts":
        raise ValueError(f"Under {regime!r} causes act through their logs, so do needs values > 0.")
