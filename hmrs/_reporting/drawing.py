"""A graph as DOT, and as a picture laid out by Graphviz."""

import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from html import escape
from tempfile import TemporaryFile
from textwrap import wrap
from typing import Any

import pandas as pd
import pygraphviz

from hmrs._escaping import printable

GRAPH_CAPTION = (
    "Arrows run from cause to effect: blue for a positive weight, orange for a negative one. "
    "A dashed line without an arrowhead joins two variables whose direction is undecided."
)
FREQUENCY_CAPTION = " Thicker lines returned more often in the bootstrap."
SLOPELESS_CAPTION = " A dark arrow is an experiment's effect that the cause's level does not carry."
FACTOR_CAPTION = " A dashed oval is a hidden factor. Grey lines give its largest loadings."
# A factor bears on every variable, and lines to them all would hide the graph.
_MOST_FACTOR_LINES, _FAINT = 12, 0.1
_FACTOR_LINE = 'color="#BBBBBB", fontcolor="#777777", fontsize=9, fontname="Helvetica"'
# Beyond this many edges the layered layout takes minutes, and is no longer easier to read.
_MOST_LAYERED_EDGES = 250
# A larger bitmap takes too much memory to draw or open. The SVG has no such limit.
_MOST_PNG_INCHES = 40
# About the width of the report's page.
_PAGE_POINTS = 1000


def to_dot(
    names: Sequence[str],
    edges: pd.DataFrame,
    fills: Mapping[str, str] | None = None,
    legend: Mapping[str, str] | None = None,
    loadings: pd.DataFrame | None = None,
) -> str:
    """`edges` has cause, effect and weight, and may have decided, frequency and lag.

    Names appear only in quoted labels, so none can be taken for DOT's syntax or for HTML.
    """
    number = {name: index for index, name in enumerate(names)}
    lines = [
        "digraph hmrs {",
        '  graph [pad=0.2, nodesep=0.3, ranksep=0.45, fontname="Helvetica", overlap=false];',
        '  node [shape=box, style="rounded,filled", fillcolor="#F4F6F8", fontname="Helvetica"];',
    ]
    if legend:
        cells = "".join(f'<td bgcolor="{fill}">{escape(key)}</td>' for key, fill in legend.items())
        lines.append(f'  label=<<table border="0" cellpadding="6"><tr>{cells}</tr></table>>;')
    for name, index in number.items():
        fill = f', fillcolor="{fills[name]}"' if fills else ""
        lines.append(f'  n{index} [label="{_label(name)}"{fill}];')
    # A pair's lags share one arrow, which has the colour of the strongest.
    pairs: dict[tuple[int, int], list[dict[str, Any]]] = {}
    for edge in edges.to_dict("records"):
        pairs.setdefault((number[edge["cause"]], number[edge["effect"]]), []).append(edge)
    timed = "lag" in edges and edges.lag.any()
    for (cause, effect), by_lag in pairs.items():
        edge = max(by_lag, key=lambda lagged: abs(lagged["weight"]))
        look = edge_look(
            edge["weight"],
            any(lagged.get("decided", True) for lagged in by_lag),
            edge.get("frequency", 0.35),
            signed=edge.get("cause_scale") != "experiment",
        )
        if timed:
            lags = ", ".join(map(str, sorted(lagged["lag"] for lagged in by_lag)))
            look += f', label=" {lags}", fontsize=10, fontname="Helvetica"'
        lines.append(f"  n{cause} -> n{effect} [{look}];")
    if loadings is not None:
        lines += _factor_lines(loadings, number)
    return "\n".join([*lines, "}\n"])


def _factor_lines(loadings: pd.DataFrame, number: Mapping[str, int]) -> Iterator[str]:
    for index, (name, column) in enumerate(loadings.items()):
        yield f'  h{index} [label="{name}", shape=ellipse, style=dashed];'
        sizes = column.abs()
        for variable in sizes[sizes > _FAINT * sizes.max()].nlargest(_MOST_FACTOR_LINES).index:
            label = f"{column[variable]:.2f}"
            yield f'  h{index} -> n{number[variable]} [{_FACTOR_LINE}, label="{label}"];'


def edge_look(weight: float, decided: bool, frequency: float, signed: bool = True) -> str:
    colour = "#0072B2" if weight > 0 else "#D55E00"
    if not signed:
        colour = "#444444"
    style = "solid" if decided else "dashed, arrowhead=none"
    width = 0.7 + 1.8 * frequency
    return f'color="{colour}", style={style}, penwidth={width:.2f}, tooltip="{weight:.4g}"'


def _label(name: str) -> str:
    lines = wrap(printable(name), 22, break_on_hyphens=False) or [""]
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return "\\n".join(line.translate(escapes) for line in lines)


def render(dot: str) -> dict[str, bytes]:
    """Return the picture as "svg" and "png"."""
    graph = pygraphviz.AGraph(string=dot)
    if graph.number_of_edges() > _MOST_LAYERED_EDGES:
        program = "sfdp"
    else:
        program = "dot"
        # Otherwise unconnected nodes and separate parts would make one very long row.
        # Graphviz loses the edges' labels when it packs.
        if not any(edge.attr["label"] for edge in graph.edges_iter()):
            graph.graph_attr.update(pack="true", packmode="graph")
    with _without_font_chatter():
        svg = graph.draw(format="svg", prog=program)
        if _width(svg) > _PAGE_POINTS:
            # A page scrolls down but shrinks what is wide, so take the narrower of two layouts.
            graph.graph_attr["rankdir"] = "LR"
            sideways = graph.draw(format="svg", prog=program)
            if _width(sideways) < 0.8 * _width(svg):
                svg = sideways
            else:
                graph.graph_attr["rankdir"] = "TB"
        graph.graph_attr.update(dpi="110", size=f"{_MOST_PNG_INCHES},{_MOST_PNG_INCHES}")
        return {"svg": svg, "png": graph.draw(format="png", prog=program)}


def _width(svg: bytes) -> float:
    return float(re.findall(rb'<svg width="([0-9.]+)pt"', svg)[0])


@contextmanager
def _without_font_chatter() -> Iterator[None]:
    """The wheel's Fontconfig complains of newer system settings. Pass on everything else."""
    with TemporaryFile() as captured:
        original = os.dup(2)
        os.dup2(captured.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(original, 2)
            os.close(original)
            captured.seek(0)
            for line in captured.read().decode(errors="replace").splitlines():
                if line.strip() and not line.startswith("Fontconfig warning"):
                    print(line, file=sys.stderr)
