"""A graph in the formats that other tools read, with the columns' names as its nodes."""

from collections.abc import Mapping, Sequence
from math import isinf
from typing import Any
from xml.etree import ElementTree

import networkx as nx
import pandas as pd

from hmrs._escaping import printable

_GRAPHML = "http://graphml.graphdrawing.org/xmlns"
_GRAPHML_TYPES = {bool: "boolean", int: "long", float: "double", str: "string"}


def to_network(names: Sequence[str], edges: pd.DataFrame, **about: str | None) -> nx.DiGraph:
    """Put each column of `edges` on the edges. What has no value is left off.

    A pair that is joined at several lags has an edge for each.
    """
    graph_type = nx.MultiDiGraph if edges.duplicated(["cause", "effect"]).any() else nx.DiGraph
    network = graph_type(**_present(about))
    network.add_nodes_from(names)
    for edge in edges.to_dict("records"):
        network.add_edge(edge.pop("cause"), edge.pop("effect"), **_present(edge))
    return network


def _present(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if not pd.isna(value)}


def to_graphml(network: nx.DiGraph) -> bytes:
    """networkx writes Python's `inf` and `True`, where the schema wants `INF` and `true`."""
    root = ElementTree.Element("graphml", xmlns=_GRAPHML)
    graph = ElementTree.Element("graph", edgedefault="directed")
    keys: dict[tuple[str, str], str] = {}

    def describe(element: ElementTree.Element, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            if (element.tag, name) not in keys:
                key = keys[element.tag, name] = f"d{len(keys)}"
                declaration = {"attr.name": name, "attr.type": _GRAPHML_TYPES[type(value)]}
                ElementTree.SubElement(root, "key", {"id": key, "for": element.tag, **declaration})
            data = ElementTree.SubElement(element, "data", key=keys[element.tag, name])
            data.text = _as_xml(value)

    describe(graph, network.graph)
    for name in network:
        describe(ElementTree.SubElement(graph, "node", id=printable(name)), {"label": name})
    for cause, effect, values in network.edges(data=True):
        ends = {"source": printable(cause), "target": printable(effect)}
        describe(ElementTree.SubElement(graph, "edge", ends), values)
    root.append(graph)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"


def _as_xml(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and isinf(value):
        return "INF" if value > 0 else "-INF"
    return printable(str(value))


def to_gml(network: nx.DiGraph) -> str:
    """networkx writes a name's quotes and non-ASCII letters as character references."""
    return "".join(f"{line}\n" for line in nx.generate_gml(network))


def to_dagitty(network: nx.DiGraph) -> str:
    """Every name is quoted. DoWhy and pgmpy take only arrows, so undecided edges are those too.

    A DAG has no cycle, so an earlier value is a node of its own, such as "a(t-1)".
    """

    def quoted(name: str, lag: int = 0) -> str:
        text = printable(name).translate(str.maketrans({'"': '\\"', "\n": " "}))
        if lag:
            return f'"{text}(t-{lag})"'
        # dagitty keeps each backslash, but one at the end would take the closing quote.
        return f'"{text} "' if text.endswith("\\") else f'"{text}"'

    edges = [(quoted(a, lag), quoted(b)) for a, b, lag in network.edges(data="lag", default=0)]
    nodes = dict.fromkeys([*map(quoted, network), *(cause for cause, _ in edges)])
    return "\n".join(["dag {", *nodes, *(f"{a} -> {b}" for a, b in edges), "}\n"])
