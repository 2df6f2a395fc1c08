"""Recognising DAGs and CPDAGs, which gadjid assumes and does not check."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter

import numpy as np

Pair = tuple[int, int]


def topological_order(graph: np.ndarray) -> list[int] | None:
    """Return the nodes with causes first, or None if `graph` has a cycle or an undirected edge."""
    parents = {j: np.flatnonzero(column).tolist() for j, column in enumerate(graph.T)}
    try:
        return list(TopologicalSorter(parents).static_order())
    except CycleError:
        return None


def is_cpdag(graph: np.ndarray) -> bool:
    """Say whether a boolean matrix is the CPDAG of some DAG."""
    dag = _extend(graph)
    return dag is not None and np.array_equal(cpdag_of(dag), graph)


def cpdag_of(dag: np.ndarray) -> np.ndarray:
    """Leave undirected each edge of a boolean DAG that is not `compelled`."""
    graph = dag | dag.T
    edges = edge_list(dag)
    for cause, effect in compelled(edges, firm=edges):
        graph[effect, cause] = False
    return graph


def edge_list(graph: np.ndarray) -> list[Pair]:
    return [(cause, effect) for cause, effect in np.argwhere(graph).tolist()]


def compelled(
    edges: Sequence[Pair], firm: Iterable[Pair], directed: Iterable[Pair] = ()
) -> set[Pair]:
    """Return the v-structures among a DAG's `firm` edges, those `directed`, and what follows.

    What follows is by the first three rules of Meek (1995).
    """
    # A node counts as adjacent to itself.
    adjacent, firm_causes, causes, effects = (defaultdict[int, set[int]](set) for _ in range(4))
    for a, b in edges:
        adjacent[a] |= {a, b}
        adjacent[b] |= {a, b}
    for a, b in firm:
        firm_causes[b].add(a)

    def follows(a: int, b: int) -> bool:
        """Whether b -> a would make a new v-structure or a cycle."""
        # Rule 1: c -> a, with c not adjacent to b.
        if causes[a] - adjacent[b]:
            return True
        # Rule 2: a -> c -> b.
        if effects[a] & causes[b]:
            return True
        # Rule 3: a - c -> b and a - d -> b, with c not adjacent to d.
        flanks = (adjacent[a] & causes[b]) - causes[a] - effects[a] - {a}
        return any(flanks - adjacent[c] for c in flanks)

    arrows: set[Pair] = set()
    new = set(directed)
    for b, parents in firm_causes.items():
        new.update((a, b) for a in parents if parents - adjacent[a])
    while new:
        arrows |= new
        for a, b in new:
            effects[a].add(b)
            causes[b].add(a)
        new = {edge for edge in edges if edge not in arrows and follows(*edge)}
    return arrows


def _extend(graph: np.ndarray) -> np.ndarray | None:
    """Direct the undirected edges without a new v-structure or a cycle (Dor and Tarsi, 1992)."""
    dag = graph & ~graph.T
    rest = graph.copy()
    adjacent = graph | graph.T | np.eye(len(graph), dtype=bool)
    waiting = list(range(len(graph)))
    while waiting:
        stuck = []
        for node in waiting:
            outgoing = rest[node]
            incoming = rest[:, node]
            if (outgoing & ~incoming).any() or not adjacent[outgoing][:, incoming].all():
                stuck.append(node)
                continue
            dag[:, node] |= incoming
            rest[node] = rest[:, node] = False
        if len(stuck) == len(waiting):
            return None
        waiting = stuck
    return dag
