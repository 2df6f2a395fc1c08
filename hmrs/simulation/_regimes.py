"""Drawing a graph, and a table on it, under one of the regimes outside the paper's model."""

import numpy as np

from ._dataset import Dataset, Scalings
from ._forms import draw_form
from ._measurements import as_recorded, draw_design, draw_measured
from ._node import NodeDraws
from ._protocol import FORMS

# Within this range, squares and products of two values stay finite.
_LARGEST = 1e100


def draw_regime(
    p: int, d: int, n: int, seed: int, regime: str, scalings: Scalings, do: dict[int, float]
) -> Dataset:
    """An empty `scalings` is filled from this table, and a filled one is followed."""
    graph_seed, table_seed, *node_seeds = np.random.SeedSequence([seed, p, d]).spawn(p + 2)
    graph_rng, table_rng = map(np.random.default_rng, (graph_seed, table_seed))
    order = graph_rng.permutation(p)
    design = draw_design(regime, p, n, table_rng)
    columns, adjacency = np.empty((p, n)), np.zeros((p, p))
    for position, node in enumerate(order):
        in_degree = graph_rng.integers(min(d, position) + 1)
        parents = graph_rng.choice(order[:position], in_degree, replace=False)
        draws = NodeDraws(node_seeds[position], n, scalings.setdefault(node, []))
        with np.errstate(over="ignore"):
            if regime in FORMS:
                values, weights = draw_form(regime, columns[parents], draws)
            else:
                values, weights = draw_measured(regime, node, columns[parents], draws, design)
        too_small = regime not in ("counts", "hurdle") and values.min() < 1 / _LARGEST
        if too_small or values.max() > _LARGEST:
            raise ValueError(
                f"Under {regime!r} with p={p}, d={d} and seed {seed}, values grow or shrink by "
                f"more than {_LARGEST}. Lower d."
            )
        columns[node], adjacency[parents, node] = do.get(node, values), weights
    X = np.ascontiguousarray(columns.T)
    X = X if do else as_recorded(regime, X, table_rng)
    return Dataset(X, adjacency, order, 0, design.conditions, design.targets)
