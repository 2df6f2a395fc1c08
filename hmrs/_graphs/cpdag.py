"""Recognising DAGs and CPDAGs, which gadjid assumes and does not check."""

from graphlib import CycleError, TopologicalSorter

import numpy as np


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


def cpdag_of(
    dag: np.ndarray, known: np.ndarray | None = None, firm: np.ndarray | None = None
) -> np.ndarray:
    """Keep the v-structures of a boolean DAG, any `known` arrows, and what Meek's rules add.

    With `firm`, only the v-structures among those edges count.
    """
    adjacent = dag | dag.T
    apart = ~adjacent & ~np.eye(len(dag), dtype=bool)
    arrows = np.zeros_like(dag)
    firm = dag if firm is None else firm
    for cause, effect in np.argwhere(firm):
        arrows[cause, effect] = (firm[:, effect] & apart[cause]).any()
    if known is not None:
        arrows |= known
    changed = True
    while changed:
        changed = False
        for a, b in np.argwhere(dag & ~arrows):
            flanks = np.flatnonzero(adjacent[a] & ~arrows[a] & ~arrows[:, a] & arrows[:, b])
            if (
                (arrows[:, a] & apart[b]).any()
                or (arrows[a] & arrows[:, b]).any()
                or apart[np.ix_(flanks, flanks)].any()
            ):
                arrows[a, b] = changed = True
    return adjacent & ~arrows.T


def _extend(graph: np.ndarray) -> np.ndarray | None:
    """Direct the undirected edges without a new v-structure or a cycle (Dor and Tarsi)."""
    dag, rest = graph & ~graph.T, graph.copy()
    close = graph | graph.T | np.eye(len(graph), dtype=bool)
    waiting = list(range(len(graph)))
    while waiting:
        stuck = []
        for node in waiting:
            outgoing, incoming = rest[node], rest[:, node]
            if (outgoing & ~incoming).any() or not close[outgoing][:, incoming].all():
                stuck.append(node)
                continue
            dag[:, node] |= incoming
            rest[node] = rest[:, node] = False
        if len(stuck) == len(waiting):
            return None
        waiting = stuck
    return dag
