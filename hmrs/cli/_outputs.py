"""The files that `hmrs fit --out` writes."""

import re
import warnings
from importlib.metadata import version
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd
import yaml

from hmrs._reporting.escaping import printable, write_csv
from hmrs._reporting.exhibits import Picture, Table, render_page

from ._analysis import Analysis
from ._folder import check_folder, staged_folder

_RECORD = "fit.json"
_FILES = (
    *("edges.csv", "adjacency.csv", "bootstrap.csv", "report.html"),
    *("graph.graphml", "graph.dot", "graph.svg", "graph.png"),
)
_NOTABLE_FREQUENCY = 0.3


def check_out(folder: Path, source: Path) -> None:
    check_folder(folder, _RECORD, _FILES)
    if source.resolve() in [(folder / name).resolve() for name in _FILES]:
        raise ValueError(f"--out would overwrite {source}. Name another folder.")


def write_outputs(analysis: Analysis, folder: Path) -> list[str]:
    """Write every file, and return what the user should be warned of."""
    # Imported here, since a fit without --out need not wait for matplotlib.
    from hmrs._reporting.drawing import FREQUENCY_CAPTION, GRAPH_CAPTION, render, to_dot

    names, edges = list(analysis.table.data.columns), analysis.edges
    dot = to_dot(names, edges)
    caption = GRAPH_CAPTION + ("" if analysis.frequencies is None else FREQUENCY_CAPTION)
    graph = Picture("graph", "The estimated graph", caption, render(dot))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        page = _page(analysis, graph)

    adjacency = pd.DataFrame(analysis.model.adjacency_, columns=names)
    adjacency.insert(0, "cause \\ effect", names, allow_duplicates=True)
    with staged_folder(folder, _RECORD, _record(analysis)) as staged:
        write_csv(edges, staged / "edges.csv")
        write_csv(adjacency, staged / "adjacency.csv")
        if analysis.frequencies is not None:
            write_csv(analysis.frequencies, staged / "bootstrap.csv")
        nx.write_graphml(_network(analysis), staged / "graph.graphml")
        graph.save(staged)
        (staged / "graph.dot").write_text(dot, encoding="utf-8")
        (staged / "report.html").write_text(page, encoding="utf-8")
    if analysis.frequencies is None:
        (folder / "bootstrap.csv").unlink(missing_ok=True)
    no_glyph = "Some letters may show as boxes in PNG pictures. graph.svg and the tables have them."
    messages = (str(warning.message) for warning in caught)
    return sorted({no_glyph if re.search("Glyph|not support", text) else text for text in messages})


def _network(analysis: Analysis) -> nx.DiGraph:
    network = nx.DiGraph(link=analysis.model.link_)
    network.add_nodes_from((name, {"label": name}) for name in analysis.table.data.columns)
    for edge in analysis.edges.to_dict("records"):
        network.add_edge(edge.pop("cause"), edge.pop("effect"), **edge)
    return network


def _options(analysis: Analysis) -> dict[str, Any]:
    """Return what decides the result. Folders are left out, since reports get passed on."""
    unrelated = ("command", "out", "jobs", "file", "prior")
    options = {key: value for key, value in analysis.arguments.items() if key not in unrelated}
    prior = analysis.model.prior_knowledge
    return {
        "file": printable(analysis.source.name),
        **options,
        **({"prior": prior} if prior else {}),
    }


def _record(analysis: Analysis) -> dict[str, Any]:
    model, diagnostics = analysis.model, analysis.diagnostics
    return {
        "hmrs": version("hmrs"),
        "options": _options(analysis),
        "rows": len(analysis.table.data),
        "columns": model.variable_names_,
        "causal_order": model.causal_order_.tolist(),
        "link": model.link_,
        "edges": model.edges_.to_dict("records"),
        "passed": diagnostics.passed,
        "verdict": diagnostics.verdict,
        "notices": analysis.table.notices + analysis.cautions,
        "left_out": analysis.table.left_out,
    }


def _page(analysis: Analysis, graph: Picture) -> str:
    from hmrs._judging import exhibits

    diagnostics, table = analysis.diagnostics, analysis.table
    left_out = pd.DataFrame(list(table.left_out.items()), columns=["Column", "Reason"])
    return render_page(
        "fit.html.j2",
        title=f"The graph of {printable(analysis.source.name)}",
        summary=analysis.summary,
        cautions=analysis.cautions,
        diagnostics=diagnostics,
        graph=graph,
        edges=exhibits.edge_table(analysis.edges, diagnostics.link),
        other_edges=_other_edges(analysis),
        checks=exhibits.check_table(diagnostics.checks),
        residuals=exhibits.residual_picture(diagnostics),
        variables=exhibits.variable_table(diagnostics),
        notices=table.notices,
        left_out=Table("left_out", "Columns that were not used", left_out),
        version=version("hmrs"),
        options=yaml.safe_dump(_options(analysis), sort_keys=False, allow_unicode=True),
    )


def _other_edges(analysis: Analysis) -> Table | None:
    if analysis.frequencies is None:
        return None
    in_graph = set(zip(analysis.edges.cause, analysis.edges.effect, strict=True))
    rows = [
        (cause, effect, f"{share:.0%}")
        for cause, effect, share in analysis.frequencies.itertuples(index=False)
        if share >= _NOTABLE_FREQUENCY and (cause, effect) not in in_graph
    ]
    title = f"Edges outside the graph that {_NOTABLE_FREQUENCY:.0%} or more of the resamples had"
    shown = pd.DataFrame(rows, columns=["Cause", "Effect", "Bootstrap frequency"])
    return Table("other_edges", title, shown) if rows else None
