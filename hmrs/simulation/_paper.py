"""The paper's model, and small departures from it."""

from dataclasses import replace

import numpy as np

from ._dataset import Dataset, Scalings
from ._protocol import NOISE, UNIFORM_SD, Protocol

# A node's log is linear in its parents' values, so a chain can overflow. One that leaves this
# range is redrawn. The range and the numbers of tries are judgements.
_VALUE_RANGE = (1e-6, 1e6)
_MAX_TRIES = 1000
_MAX_STARTS = 20


def draw_paper_model(
    p: int, d: int, n: int, seed: int, protocol: Protocol, scalings: Scalings
) -> Dataset:
    """`scalings` gets each variable's seed and intercept, for `set_in_paper_model`."""
    # Rarely, an early node must take a parent so large that no weight keeps it in range.
    for start in range(_MAX_STARTS):
        data = _draw(p, d, n, np.random.SeedSequence([seed, p, d, start]), protocol, scalings)
        if data is not None:
            return replace(data, redraws=data.redraws + start * _MAX_TRIES)
    raise ValueError(
        f"No data set with p={p}, d={d}, n={n} and seed {seed} stayed within {list(_VALUE_RANGE)}. "
        "Lower d, weight_size or noise_scale."
    )


def _draw(
    p: int, d: int, n: int, seeds: np.random.SeedSequence, protocol: Protocol, scalings: Scalings
) -> Dataset | None:
    """Draw node by node. Return None if a node stays out of range however it is redrawn."""
    shared, *node_seeds = seeds.spawn(p + 1)
    rng = np.random.default_rng(shared)
    order = rng.permutation(p)
    hidden_effects = _hidden_effects(rng, protocol, p, n)
    columns, adjacency = np.empty((p, n)), np.zeros((p, p))
    children, redraws = np.zeros(p), 0

    for position, (node, node_seed) in enumerate(zip(order, node_seeds, strict=True)):
        structure_seed, noise_seed = node_seed.spawn(2)
        structure, noise = map(np.random.default_rng, (structure_seed, noise_seed))
        earlier = order[:position]
        in_degree = int(structure.integers(min(d, position) + 1))
        appeal = (1 + children[earlier]) ** 2 if protocol.graph == "hubs" else np.ones(position)
        disturbance = _draw_noise(noise, protocol, n) + hidden_effects.get(node, 0.0)
        for _ in range(_MAX_TRIES):
            parents = earlier[:0]
            if in_degree:
                parents = structure.choice(earlier, in_degree, False, appeal / appeal.sum())
            weights = _draw_weights(structure, protocol, in_degree)
            intercept = structure.uniform(0.5, 2)
            logs = intercept + disturbance
            # Summed term by term: a BLAS product may round differently from machine to machine.
            for parent, weight in zip(parents, weights, strict=True):
                logs += weight * _as_predictor(columns[parent], protocol)
            if np.log(_VALUE_RANGE[0]) <= logs.min() and logs.max() <= np.log(_VALUE_RANGE[1]):
                break
            redraws += 1
        else:
            return None
        columns[node] = np.exp(logs)
        adjacency[parents, node] = weights
        children[parents] += 1
        scalings[node] = [noise_seed, intercept]

    if protocol.measurement_error:
        columns *= rng.lognormal(0, protocol.measurement_error, (p, n))
    if protocol.unit_decades:
        columns *= 10 ** rng.uniform(-protocol.unit_decades, protocol.unit_decades, (p, 1))
    return Dataset(np.ascontiguousarray(columns.T), adjacency, order, redraws)


def set_in_paper_model(
    data: Dataset, n: int, protocol: Protocol, scalings: Scalings, do: dict[int, float]
) -> Dataset:
    """Run the equations that were drawn for `data` again. Nothing is redrawn to stay in range."""
    if protocol.hidden_share or protocol.unit_decades:
        raise ValueError("do needs a protocol without hidden_share and unit_decades.")
    X = np.ones((n, len(data.order)))
    for node in data.order:
        (stream, intercept), parents = scalings[node], np.flatnonzero(data.adjacency[:, node])
        signal = _as_predictor(X[:, parents], protocol) @ data.adjacency[parents, node]
        noise = _draw_noise(np.random.default_rng(stream), protocol, n)
        X[:, node] = do.get(node, np.exp(intercept + signal + noise))
    return replace(data, X=X)


def draw_as_released(p: int, d: int, n: int, seed: int) -> Dataset:
    rng = np.random.RandomState(seed)
    order = rng.permutation(p)
    edges: list[tuple[int, int]] = []
    for position in range(1, p):
        in_degree = rng.randint(min(d, position) + 1)
        if in_degree:
            parents = rng.choice(order[:position], in_degree, replace=False)
            edges += [(parent, order[position]) for parent in parents]
    intercepts, scales = rng.uniform(0.5, 2, p), rng.uniform(0.1, 0.3, p)
    adjacency = np.zeros((p, p))
    for edge in edges:
        adjacency[edge] = rng.uniform(-0.3, 0.3)
    X = np.empty((n, p))
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        for node, noise in zip(order, rng.uniform(-0.5, 0.5, (n, p)).T, strict=True):
            effect = sum(adjacency[k, node] * X[:, k] for k in np.flatnonzero(adjacency[:, node]))
            X[:, node] = np.exp(intercepts[node] + effect + scales[node] * noise)
    return Dataset(X, adjacency, order)


def _as_predictor(values: np.ndarray, protocol: Protocol) -> np.ndarray:
    return values if protocol.link == "semilog" else np.log(values)


def _draw_noise(rng: np.random.Generator, protocol: Protocol, n: int) -> np.ndarray:
    return rng.uniform(*protocol.noise_scale) * UNIFORM_SD * NOISE[protocol.noise](rng, n)


def _draw_weights(rng: np.random.Generator, protocol: Protocol, count: int) -> np.ndarray:
    return rng.uniform(*protocol.weight_size, count) * rng.choice([-1, 1], count)


def _hidden_effects(
    rng: np.random.Generator, protocol: Protocol, p: int, n: int
) -> dict[int, np.ndarray]:
    """Draw unobserved root nodes, and return what they add to each child's log value."""
    effects: dict[int, np.ndarray] = {}
    for _ in range(round(protocol.hidden_share * p) if p > 1 else 0):
        children, weights = rng.choice(p, 2, replace=False), _draw_weights(rng, protocol, 2)
        values = np.exp(rng.uniform(0.5, 2) + _draw_noise(rng, protocol, n))
        for child, weight in zip(children, weights, strict=True):
            effects[child] = effects.get(child, 0.0) + weight * _as_predictor(values, protocol)
    return effects
