"""Simulated data sets with known graphs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

import numpy as np

__all__ = ["Dataset", "Protocol", "simulate", "simulate_released_draws"]

_VALUE_RANGE = (1e-6, 1e6)
_MAX_TRIES = 1000
_MAX_STARTS = 20
_UNIFORM_SD = 12**-0.5

# Each shape has mean 0 and variance 1.
_NOISE: dict[str, Callable[[np.random.Generator, int], np.ndarray]] = {
    "uniform": lambda rng, n: rng.uniform(-0.5, 0.5, n) / _UNIFORM_SD,
    "gaussian": lambda rng, n: rng.standard_normal(n),
    "laplace": lambda rng, n: rng.laplace(0, 0.5**0.5, n),
    "exponential": lambda rng, n: rng.standard_exponential(n) - 1,
    "student": lambda rng, n: rng.standard_t(4, n) / 2**0.5,
}


@dataclass(frozen=True)
class Protocol:
    """How data are drawn. The defaults are those of the paper's Section 5.1.

    Parameters
    ----------
    noise : {"uniform", "gaussian", "laplace", "exponential", "student"}
        The shape of the noise on log X, with the variance of U(-0.5, 0.5). "student" is t(4).
    noise_scale : (low, high)
        Each node's noise is multiplied by one uniform draw from this range.
    link : {"semilog", "loglog"}
        Whether weights multiply the parents' values or their logarithms.
    weight_size : (low, high)
        The range of absolute weights. Signs are random.
    graph : {"uniform", "hubs"}
        With "hubs", a node is drawn as a parent in proportion to (1 + its children) squared.
    unit_decades : float
        Each finished column is multiplied by 10 ** U(-unit_decades, unit_decades).
    hidden_share : float
        Adds round(hidden_share * p) unobserved causes, each of two observed nodes.
    measurement_error : float
        The standard deviation of Gaussian error on the observed log values.
    """

    noise: str = "uniform"
    noise_scale: tuple[float, float] = (1.0, 1.0)
    link: str = "semilog"
    weight_size: tuple[float, float] = (0.0, 0.3)
    graph: str = "uniform"
    unit_decades: float = 0.0
    hidden_share: float = 0.0
    measurement_error: float = 0.0

    def __post_init__(self) -> None:
        choices = {"noise": _NOISE, "link": ("semilog", "loglog"), "graph": ("uniform", "hubs")}
        for name, options in choices.items():
            self._require(name, getattr(self, name) in list(options), f"one of {list(options)}")
        for name in ("noise_scale", "weight_size"):
            pair = getattr(self, name)
            numeric = isinstance(pair, list | tuple) and len(pair) == 2 and all(map(_is_size, pair))
            valid = numeric and pair[0] <= pair[1] and pair[1] > 0
            self._require(name, valid, "(low, high) with 0 <= low <= high and high > 0")
            object.__setattr__(self, name, (float(pair[0]), float(pair[1])))
        for name, most in (("unit_decades", 100), ("hidden_share", 10), ("measurement_error", 10)):
            value = getattr(self, name)
            self._require(name, _is_size(value) and value <= most, f"a number from 0 to {most}")
            object.__setattr__(self, name, float(value))

    def _require(self, name: str, valid: bool, expected: str) -> None:
        if not valid:
            raise ValueError(f"{name} must be {expected}, not {getattr(self, name)!r}.")


def _is_size(value: Any) -> bool:
    return isinstance(value, Real) and 0 <= float(value) < np.inf


_PROTOCOLS = {"paper": Protocol(), "released": Protocol(noise_scale=(0.1, 0.3))}


@dataclass(frozen=True)
class Dataset:
    """A table and the graph behind it.

    Attributes
    ----------
    X : ndarray of shape (n, p)
    adjacency : ndarray of shape (p, p)
        [i, j] is the weight of i -> j, in the units before any rescaling.
    order : ndarray of shape (p,)
        Column indices, causes first.
    redraws : int
        How often a node was redrawn because its values left [1e-6, 1e6]. After 1,000 tries
        at one node the whole graph is drawn anew, which counts as 1,000.
    """

    X: np.ndarray
    adjacency: np.ndarray
    order: np.ndarray
    redraws: int = 0


def simulate(p: int, d: int, n: int, seed: int = 0, protocol: str | Protocol = "paper") -> Dataset:
    """Draw `n` rows of `p` variables, each with up to `d` parents.

    `protocol` is "paper", "released" or a `Protocol`. The result depends on the arguments alone.
    Each node has its own random streams, so one seed gives the same graph at every `n`, and
    under every noise, apart from redrawn nodes.

    Examples
    --------
    >>> simulate(p=5, d=2, n=100, seed=1).X.shape
    (100, 5)
    """
    _check_sizes(p, d, n, seed)
    protocol = _as_protocol(protocol)
    # Rarely, an early node must take a parent so large that no weight keeps it in range.
    for start in range(_MAX_STARTS):
        if data := _draw(p, d, n, np.random.SeedSequence([seed, p, d, start]), protocol):
            return replace(data, redraws=data.redraws + start * _MAX_TRIES)
    raise ValueError(
        f"No data set with p={p}, d={d}, n={n} and seed {seed} stayed within {list(_VALUE_RANGE)}. "
        "Lower d, weight_size or noise_scale."
    )


def _draw(
    p: int, d: int, n: int, seeds: np.random.SeedSequence, protocol: Protocol
) -> Dataset | None:
    """Draw node by node. Return None if a node stays out of range however it is redrawn."""
    shared, *node_seeds = seeds.spawn(p + 1)
    rng = np.random.default_rng(shared)
    order = rng.permutation(p)
    hidden_effects = _hidden_effects(rng, protocol, p, n)
    columns, adjacency = np.empty((p, n)), np.zeros((p, p))
    children, redraws = np.zeros(p), 0

    for position, (node, node_seed) in enumerate(zip(order, node_seeds, strict=True)):
        structure, noise = map(np.random.default_rng, node_seed.spawn(2))
        earlier = order[:position]
        in_degree = int(structure.integers(min(d, position) + 1))
        appeal = (1 + children[earlier]) ** 2 if protocol.graph == "hubs" else np.ones(position)
        disturbance = _draw_noise(noise, protocol, n) + hidden_effects.get(node, 0.0)
        for _ in range(_MAX_TRIES):
            parents = earlier[:0]
            if in_degree:
                parents = structure.choice(earlier, in_degree, False, appeal / appeal.sum())
            weights = _draw_weights(structure, protocol, in_degree)
            logs = structure.uniform(0.5, 2) + disturbance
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

    if protocol.measurement_error:
        columns *= rng.lognormal(0, protocol.measurement_error, (p, n))
    if protocol.unit_decades:
        columns *= 10 ** rng.uniform(-protocol.unit_decades, protocol.unit_decades, (p, 1))
    return Dataset(np.ascontiguousarray(columns.T), adjacency, order, redraws)


def simulate_released_draws(p: int, d: int, n: int, seed: int = 42) -> Dataset:
    """Draw the very data set that the paper's released code draws for `seed`.

    Nothing is redrawn, so the values may overflow to infinity or underflow to zero.
    """
    _check_sizes(p, d, n, seed)
    rng = np.random.RandomState(seed)
    order = rng.permutation(p)
    edges: list[tuple[int, int]] = []
    for position in range(1, p):
        if in_degree := rng.randint(min(d, position) + 1):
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


def _check_sizes(p: int, d: int, n: int, seed: int) -> None:
    for name, value, least in (("p", p, 1), ("d", d, 0), ("n", n, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or value < least:
            raise ValueError(f"{name} must be a whole number >= {least}, not {value!r}.")


def _as_protocol(protocol: str | Protocol) -> Protocol:
    if isinstance(protocol, Protocol):
        return protocol
    if protocol not in list(_PROTOCOLS):
        raise ValueError(f"Unknown protocol {protocol!r}. Use {list(_PROTOCOLS)} or a Protocol.")
    return _PROTOCOLS[protocol]


def _as_predictor(values: np.ndarray, protocol: Protocol) -> np.ndarray:
    return values if protocol.link == "semilog" else np.log(values)


def _draw_noise(rng: np.random.Generator, protocol: Protocol, n: int) -> np.ndarray:
    return rng.uniform(*protocol.noise_scale) * _UNIFORM_SD * _NOISE[protocol.noise](rng, n)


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
