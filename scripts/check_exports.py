"""Load a folder of `hmrs fit --out` with DoWhy and pgmpy, which hmrs does not depend on.

    python -m venv /tmp/tools && /tmp/tools/bin/pip install dowhy pgmpy pydot
    hmrs simulate --out demo && hmrs fit demo/data.csv --out demo/graph
    /tmp/tools/bin/python scripts/check_exports.py demo/graph demo/data.csv

Each tool must see the nodes and edges of fit.json, and DoWhy must estimate an effect on them.
"""

import json
import sys
from pathlib import Path

import networkx as nx
import pandas as pd
from dowhy import CausalModel
from pgmpy.base import DAG


def main(folder: Path, table: Path) -> int:
    record = json.loads((folder / "fit.json").read_text(encoding="utf-8"))
    nodes = set(record["columns"])
    edges = {(edge["cause"], edge["effect"]) for edge in record["edges"]}
    if not edges:
        sys.exit(f"The graph in {folder} has no edge, so there is no effect to estimate.")
    cause, effect = min(edges)
    data = pd.read_csv(table)[record["columns"]].dropna()
    gml, dagitty = folder / "graph.gml", folder / "graph.dagitty.txt"

    def with_dowhy(file: Path) -> nx.DiGraph:
        model = CausalModel(data, [cause], [effect], graph=str(file))
        estimand = model.identify_effect(proceed_when_unidentifiable=True)
        slope = model.estimate_effect(estimand, "backdoor.linear_regression", effect_modifiers=[])
        print(f"DoWhy's linear effect of {cause} on {effect}: {slope.value:.4g}")
        return model._graph._graph

    graphs = {
        "DoWhy, GML": with_dowhy(gml),
        "DoWhy, dagitty": with_dowhy(dagitty),
        "pgmpy, GML": DAG(nx.read_gml(gml)),
        "pgmpy, dagitty": DAG.from_dagitty(dagitty.read_text(encoding="utf-8")),
    }
    same = {name: (set(g.nodes), set(g.edges)) == (nodes, edges) for name, g in graphs.items()}
    for name, agrees in same.items():
        print(f"{name}: {'the same graph' if agrees else 'ANOTHER GRAPH'}")
    return int(not all(same.values()))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(main(*map(Path, sys.argv[1:])))
