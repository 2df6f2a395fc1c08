"""The part of a large graph that a picture can show."""

from collections.abc import Sequence

import networkx as nx
import pandas as pd

# A larger picture takes minutes to lay out, and cannot be read.
_MOST_NODES, _MOST_EDGES = 300, 1000
# So many names fit a page.
_EXCERPT_NODES = 40


def drawable_part(names: Sequence[str], edges: pd.DataFrame) -> tuple[list[str], pd.DataFrame, str]:
    """Return the nodes and edges to draw, and a sentence for the caption if they are not all."""
    if len(names) <= _MOST_NODES and len(edges) <= _MOST_EDGES:
        return list(names), edges, ""
    network = nx.Graph()
    network.add_nodes_from(names)
    network.add_edges_from(zip(edges.cause, edges.effect, strict=True))
    hubs = sorted(names, key=network.degree, reverse=True)
    chosen: dict[str, None] = {}
    for hub in hubs:
        if len(chosen) >= _EXCERPT_NODES:
            break
        if hub not in chosen:
            chosen |= dict.fromkeys(nx.single_source_shortest_path_length(network, hub))
    nodes = list(chosen)[:_EXCERPT_NODES]
    inside = edges[edges.cause.isin(nodes) & edges.effect.isin(nodes)]
    remark = (
        f" The graph is too large to draw, so this shows {len(nodes)} of its {len(names):,} "
        f"variables, starting from {hubs[0]}, which has the most edges. The exports have them all."
    )
    return nodes, inside, remark
