"""The line's table, and its graph, which is stored in networkx's form of adjacency lists."""

import json
from pathlib import Path

import networkx as nx
import pandas as pd


def read(table: Path, graph: Path) -> tuple[pd.DataFrame, list[tuple[str, str]]]:
    line = nx.adjacency_graph(json.loads(graph.read_bytes()), directed=True, multigraph=False)
    return pd.read_csv(table), list(line.edges())
