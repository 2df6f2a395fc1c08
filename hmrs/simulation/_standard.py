"""The field's usual simulation (Zheng, Aragam, Ravikumar and Xing, 2018; Zheng et al., 2020)."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import numpy as np

from ._dataset import Dataset

# Each has the scale 1, as in the source. Their means and variances therefore differ.
_NOISE: dict[str, Callable[[np.random.Generator, int], np.ndarray]] = {
    "gaussian": lambda rng, n: rng.normal(size=n),
    "gumbel": lambda rng, n: rng.gumbel(size=n),
    "exponential": lambda rng, n: rng.exponential(size=n),
}
# As in the source.
_WEIGHT_SIZES = (0.5, 2.0)
_HIDDEN_UNITS = 100
# An arbitrary number, which keeps these draws apart from those of the other protocols.
_STREAM = 77

Mechanism = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class StandardProtocol:
    """The random graphs and mechanisms that most papers on causal discovery report.

    Each variable is Z_j = f_j(its parents) + noise. The table is exp(Z), after each column of Z
    is standardised, so that it is positive and its variances do not give the order away.

    Parameters
    ----------
    graph : {"er", "sf"} or sequence of (cause, effect)
        "er" (Erdős and Rényi) joins each pair with the chance 2d / (p - 1). In "sf", which is
        scale-free, each variable takes d earlier ones as parents, in proportion to 1 + their
        degrees. Both have about d p edges. A list of edges must be a DAG on p nodes.
    mechanism : {"linear", "mlp"}
        A weighted sum, or a network with one layer of 100 logistic units. Every weight has a
        size from U(0.5, 2) and a random sign.
    noise : {"gaussian", "gumbel", "exponential"}

    Examples
    --------
    >>> from hmrs import simulate
    >>> chain = StandardProtocol(graph=[("a", "b"), ("b", "c")], noise="gumbel")
    >>> int((simulate(p=3, d=1, n=100, protocol=chain).adjacency != 0).sum())
    2
    """

    graph: str | Sequence[Sequence[Hashable]] = "er"
    mechanism: str = "linear"
    noise: str = "gaussian"

    def __post_init__(self) -> None:
        choices = {"mechanism": ["linear", "mlp"], "noise": list(_NOISE)}
        for name, options in choices.items():
            if getattr(self, name) not in options:
                raise ValueError(f"{name} must be one of {options}, not {getattr(self, name)!r}.")
        if self.graph not in ("er", "sf"):
            listed_graph(self.graph)


STANDARD_PROTOCOLS = {
    "er_linear": StandardProtocol(),
    "sf_linear": StandardProtocol(graph="sf"),
    "er_mlp": StandardProtocol(mechanism="mlp"),
}


def listed_graph(pairs: object) -> np.ndarray:
    """Return a list of edges as a matrix whose nodes are in a causal order."""
    if not isinstance(pairs, list | tuple) or not pairs or not all(map(_is_pair, pairs)):
        raise ValueError(f"graph must be 'er', 'sf' or pairs of cause and effect, not {pairs!r}.")
    sorter: TopologicalSorter[Hashable] = TopologicalSorter()
    for cause, effect in pairs:
        sorter.add(effect, cause)
    try:
        place = {node: index for index, node in enumerate(sorter.static_order())}
    except CycleError as error:
        cycle = " -> ".join(map(str, error.args[1]))
        raise ValueError(f"graph has the cycle {cycle}. Drop one of its edges.") from None
    edges = np.zeros((len(place), len(place)), bool)
    for cause, effect in pairs:
        edges[place[cause], place[effect]] = True
    return edges


def _is_pair(edge: object) -> bool:
    is_two = isinstance(edge, list | tuple) and len(edge) == 2
    return is_two and all(isinstance(node, Hashable) for node in edge)  # type: ignore[attr-defined]


def draw_standard_model(
    p: int, d: int, n: int, seed: int, protocol: StandardProtocol, do: dict[int, float], n_do: int
) -> Dataset:
    """With `do`, `n_do` new rows are drawn from the mechanisms and scalings of the `n` rows."""
    rng = np.random.default_rng([_STREAM, seed])
    edges = _draw_graph(protocol.graph, p, d, rng)
    weights, latent = np.zeros((p, p)), np.zeros((n, p))
    mechanisms = []
    for node in range(p):
        parents = np.flatnonzero(edges[:, node])
        mechanism, weights[parents, node] = _draw_mechanism(protocol.mechanism, len(parents), rng)
        latent[:, node] = mechanism(latent[:, parents]) + _NOISE[protocol.noise](rng, n)
        mechanisms.append(mechanism)
    node_of_column = rng.permutation(p)
    with np.errstate(over="ignore", invalid="ignore"):
        means, deviations = latent.mean(axis=0), latent.std(axis=0)
    if not np.isfinite(deviations).all():
        raise ValueError(f"With p={p}, d={d} and seed {seed}, the values overflow. Lower d.")
    deviations[deviations == 0] = 1
    if do:
        if 0 in do.values():
            raise ValueError("Here causes act through their logs, so do needs values > 0.")
        log_values = {node_of_column[column]: np.log(value) for column, value in do.items()}
        latent = np.zeros((n_do, p))
        for node, mechanism in enumerate(mechanisms):
            noise = _NOISE[protocol.noise](rng, n_do)
            if node in log_values:
                latent[:, node] = means[node] + deviations[node] * log_values[node]
            else:
                latent[:, node] = mechanism(latent[:, edges[:, node]]) + noise
    X = np.ascontiguousarray(np.exp((latent - means) / deviations)[:, node_of_column])
    X[:, list(do)] = list(do.values())
    return Dataset(X, weights[np.ix_(node_of_column, node_of_column)], np.argsort(node_of_column))


def _draw_graph(graph: object, p: int, d: int, rng: np.random.Generator) -> np.ndarray:
    """Return the edges, each from a lower index to a higher."""
    if graph == "er":
        return np.triu(rng.random((p, p)) < 2 * d / max(p - 1, 1), k=1)
    if graph == "sf":
        edges, degrees = np.zeros((p, p), bool), np.zeros(p)
        for node in range(1, p):
            appeal = 1 + degrees[:node]
            parents = rng.choice(node, min(d, node), replace=False, p=appeal / appeal.sum())
            edges[parents, node] = True
            degrees[parents] += 1
            degrees[node] = len(parents)
        return edges
    edges = listed_graph(graph)
    if len(edges) != p:
        raise ValueError(f"The graph has {len(edges)} nodes, so p must be that, and not {p}.")
    return edges


def _draw_mechanism(
    kind: str, parent_count: int, rng: np.random.Generator
) -> tuple[Mechanism, np.ndarray]:
    """Return a function of the parents' columns, and the weights to report for their edges."""
    if kind == "linear" or parent_count == 0:
        weights = _draw_weights(rng, parent_count)
        return lambda parents: parents @ weights, weights
    inner = _draw_weights(rng, parent_count, _HIDDEN_UNITS)
    outer = _draw_weights(rng, _HIDDEN_UNITS)
    return lambda parents: _logistic(parents @ inner) @ outer, np.ones(parent_count)


def _draw_weights(rng: np.random.Generator, *shape: int) -> np.ndarray:
    sizes = rng.uniform(*_WEIGHT_SIZES, shape)
    return sizes * rng.choice([-1, 1], shape)


def _logistic(values: np.ndarray) -> np.ndarray:
    """Return 1 / (1 + exp(-x)), in a form that cannot overflow."""
    return (1 + np.tanh(values / 2)) / 2
