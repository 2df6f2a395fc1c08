"""Drawing a graph, and a table on it, under one of the regimes outside the paper's model."""

import numpy as np

from ._dataset import Dataset, Scalings
from ._forms import draw_form
from ._measurements import as_recorded, draw_design, draw_measured
from ._node import NodeDraws
from ._protocol import FORMS

# Within this range, squares and products of two values stay finite.
_LARGEST = 1e100
_WITH_ZEROS = ("counts", "hurdle", "count_series", "unrelated_counts")
_WANDERING = ("growth", "unrelated_series")


def draw_regime(
    p: int, d: int, n: int, seed: int, regime: str, scalings: Scalings, do: dict[int, float]
) -> Dataset:
    """An empty `scalings` is filled from this table, and a filled one is followed."""
    graph_seed, table_seed, *node_seeds = np.random.SeedSequence([seed, p, d]).spawn(p + 2)
    table_rng = np.random.default_rng(table_seed)
    graph = draw_parents(p, d, graph_seed)
    design = draw_design(regime, p, n, table_rng)
    columns, adjacency = np.empty((p, n)), np.zeros((p, p))
    for position, (node, parents) in enumerate(graph.items()):
        draws = NodeDraws(node_seeds[position], n, scalings.setdefault(node, []))
        with np.errstate(over="ignore"):
            if regime in FORMS:
                values, weights = draw_form(regime, columns[parents], draws)
            else:
                values, weights = draw_measured(regime, node, columns[parents], draws, design)
        check_range(values, regime, p, d, seed)
        columns[node], adjacency[parents, node] = do.get(node, values), weights
    X = np.ascontiguousarray(columns.T)
    X = X if do else as_recorded(regime, X, table_rng)
    return Dataset(X, adjacency, np.array(list(graph)), 0, design.conditions, design.targets)


def draw_parents(p: int, d: int, seeds: np.random.SeedSequence) -> dict[int, np.ndarray]:
    """Return each node's parents, causes first."""
    rng = np.random.default_rng(seeds)
    order = rng.permutation(p)
    return {
        node: rng.choice(order[:position], rng.integers(min(d, position) + 1), replace=False)
        for position, node in enumerate(order)
    }


def check_range(values: np.ndarray, regime: str, p: int, d: int, seed: int) -> None:
    least = 0 if regime in _WITH_ZEROS else 1 / _LARGEST
    if not least <= values.min() <= values.max() <= _LARGEST:
        raise ValueError(
            f"Under {regime!r} with p={p}, d={d} and seed {seed}, values grow or shrink by "
            f"more than {_LARGEST}. Lower {'n' if regime in _WANDERING else 'd'}."
        )
