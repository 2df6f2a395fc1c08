"""The files that `hmrs fit --out` writes."""

import warnings
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hmrs._escaping import write_csv
from hmrs._progress import progress
from hmrs._storage.files import read_record

from ._analysis import Analysis
from ._folder import FIT_RECORD, MODEL_FILE, check_folder, refuse_taken, staged_folder

# A record that lists no files stands for these.
_FIRST_FILES = (
    *("edges.csv", "adjacency.csv", "bootstrap.csv", "report.html"),
    *("graph.graphml", "graph.dot", "graph.svg", "graph.png"),
)
_FILES = (
    *_FIRST_FILES,
    "effects.csv",
    "outliers.csv",
    "graph.gml",
    "graph.dagitty.txt",
    "hidden.csv",
    "memory.csv",
    "shifts.csv",
    MODEL_FILE,
)
# The columns of `edges_`, which are three unless the estimator weighs pairs.
_RECORDED = ("cause", "effect", "weight", "support", "agreement", "decided", "lag", "evidence")
# A wider matrix would take hundreds of megabytes to say what edges.csv does.
_MOST_MATRIX_COLUMNS = 5000


def check_out(folder: Path, sources: Iterable[Path | None]) -> None:
    check_folder(folder, FIT_RECORD, _FILES)
    for source in filter(None, sources):
        if source.resolve() in [(folder / name).resolve() for name in _FILES]:
            raise ValueError(f"--out would overwrite {source}. Name another folder.")
    if (folder / FIT_RECORD).exists():
        written = {*_FIRST_FILES, *read_record(folder / FIT_RECORD).get("files", ())}
        refuse_taken(folder, [name for name in _FILES if name not in written])


def write_outputs(analysis: Analysis, folder: Path) -> list[str]:
    """Write every file, and return what the user should be warned of."""
    # Imported here, since a fit without --out need not wait for matplotlib and networkx.
    from hmrs._reporting.drawing import to_dot
    from hmrs._reporting.exports import to_dagitty, to_gml, to_graphml, to_network
    from hmrs._reporting.fonts import drawing_cautions

    from ._page import graph_picture, report_page

    with warnings.catch_warnings(record=True) as caught, progress("Drawing the report"):
        warnings.simplefilter("default")
        graph = graph_picture(analysis)
        page = report_page(analysis, graph)

    names, edges, tables = list(analysis.table.data.columns), analysis.edges, _tables(analysis)
    network = to_network(names, edges, link=analysis.model.link, step=analysis.diagnostics.step)
    contents = {
        **{f"graph.{suffix}": content for suffix, content in graph.files.items()},
        "graph.dot": to_dot(names, edges, loadings=analysis.model.loadings).encode(),
        "graph.graphml": to_graphml(network),
        "graph.gml": to_gml(network).encode(),
        "graph.dagitty.txt": to_dagitty(network).encode(),
        "report.html": page.encode(),
    }
    written = sorted([*tables, *contents, MODEL_FILE])
    with staged_folder(folder, FIT_RECORD, _record(analysis) | {"files": written}) as staged:
        analysis.model.save(staged / MODEL_FILE)
        for name, table in tables.items():
            write_csv(table, staged / name)
        for name, content in contents.items():
            (staged / name).write_bytes(content)
    for name in set(_FILES).difference(written):
        (folder / name).unlink(missing_ok=True)
    return drawing_cautions(caught)


def _tables(analysis: Analysis) -> dict[str, pd.DataFrame]:
    names, tables = list(analysis.table.data.columns), {"edges.csv": analysis.edges}
    if analysis.effects is not None:
        tables["effects.csv"] = analysis.effects.totals
    if analysis.frequencies is not None:
        tables["bootstrap.csv"] = analysis.frequencies
    if len(analysis.outliers):
        tables["outliers.csv"] = analysis.outliers
    if analysis.diagnostics.shifts is not None:
        tables["shifts.csv"] = analysis.diagnostics.shifts
    if analysis.model.hidden:
        tables["hidden.csv"] = analysis.model.loadings.rename_axis("variable").reset_index()
    if analysis.model.dynamics.has_steps:
        loops = (edge for edge in analysis.model.edge_list if edge.cause == edge.effect)
        memory = [(names[edge.cause], edge.lag, edge.weight) for edge in loops]
        tables["memory.csv"] = pd.DataFrame(memory, columns=["variable", "lag", "weight"])
    if len(names) <= _MOST_MATRIX_COLUMNS:
        weights = np.zeros((len(names), len(names)))
        for edge in analysis.model.edge_list:
            if not edge.lag:
                weights[edge.cause, edge.effect] = edge.weight
        matrix = tables["adjacency.csv"] = pd.DataFrame(weights, columns=names)
        matrix.insert(0, "cause \\ effect", names, allow_duplicates=True)
    return tables


def _record(analysis: Analysis) -> dict[str, Any]:
    model, diagnostics = analysis.model, analysis.diagnostics
    recorded = _RECORDED if model.weighs_pairs else _RECORDED[:3]
    return {
        "hmrs": version("hmrs"),
        "options": analysis.options,
        "rows": len(analysis.table.data),
        "columns": model.names,
        "causal_order": model.order,
        "link": model.link,
        "edges": model.edges.filter(recorded).to_dict("records"),
        "passed": diagnostics.passed,
        "verdict": diagnostics.verdict,
        "notices": analysis.table.notices + analysis.notices + analysis.cautions,
        "left_out": analysis.table.left_out,
        "step": diagnostics.step,
        "kinds": {variable.name: variable.kind for variable in model.variables},
        "targets": analysis.targets,
        "checks": [
            check._asdict() | {"passed": bool(check.passed)} for check in diagnostics.checks
        ],
    }
