"""The report on the financial study."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hmrs._checks.diagnose import Check, Diagnostics
from hmrs._reporting import diagnostics as exhibits
from hmrs._reporting.drawing import FREQUENCY_CAPTION, GRAPH_CAPTION, render, to_dot
from hmrs._reporting.exhibits import Picture, Table
from hmrs._storage.files import read_record

from ...report.content import Content
from ..paper.printed import CITATION
from .table import CATEGORIES, SOURCE

_PRINTED_OUT_DEGREES = {"Interest Expense": 15, "Equity Capital": 13}
_PRINTED_EDGES = 35
# Appendix F's colours, lightened so that the names stay legible.
_FILLS = {
    "Assets": "#A9CDF0",
    "Liabilities": "#F4A9A3",
    "Equity": "#B5DFA4",
    "Income": "#FFD08A",
    "Expenses": "#D3B8EA",
    "Valuation": "#8FDCD5",
}


@dataclass
class _Fit:
    record: dict[str, Any]
    diagnostics: Diagnostics

    @property
    def label(self) -> str:
        return self.record["label"]

    @property
    def edges(self) -> pd.DataFrame:
        return self.diagnostics.directions


def financial_content(files: list[Path]) -> Content:
    fits = {record["variant"]: _load(record) for record in map(read_record, files)}
    counts = pd.DataFrame(fits["hmrs"].record["counts"].items(), columns=["Step", "Rows"])
    degrees = _out_degrees(list(fits.values()))
    tables, graphs, residuals = [Table("rows", "Rows at each step", counts), degrees], [], []
    tables += [_under_a_size(fit) for fit in fits.values() if fit.record.get("loadings")]
    for name, fit in fits.items():
        diagnostics = fit.diagnostics
        tables += [
            exhibits.check_table(diagnostics.checks, f"checks_{name}", f"{fit.label}: checks"),
            exhibits.edge_table(
                fit.edges, diagnostics.link, f"edges_{name}", f"{fit.label}: edges"
            ),
        ]
        graphs.append(_graph(name, fit))
        title = f"{fit.label}: residuals"
        residuals.append(exhibits.residual_picture(diagnostics, f"residuals_{name}", title))

    warned = [(fit.label, text) for fit in fits.values() for text in fit.record["warnings"]]
    warnings = Table("warnings", "Warnings", pd.DataFrame(warned, columns=["Estimator", "Warning"]))
    calls = [(fit.label, fit.record["estimator"], fit.record["resamples"]) for fit in fits.values()]
    methods = pd.DataFrame(calls, columns=["Estimator", "Call", "Bootstrap resamples"])
    findings = [
        f"The table has {counts.Rows.iloc[-1]:,} companies and {len(CATEGORIES)} variables. "
        f"The paper reports {_PRINTED_EDGES} edges, with Equity Capital as the source "
        f"and the hubs {_hubs(pd.Series(_PRINTED_OUT_DEGREES))}.",
        *map(_finding, fits.values()),
    ]
    sources = [Table("methods", "Estimators", methods, f"The data are from {SOURCE}.")]
    return Content(
        findings,
        degrees,
        tables,
        graphs + residuals,
        [warnings] if warned else [],
        sources=sources,
        citations=[CITATION, f"Financial sheets, {SOURCE}"],
    )


def _load(record: dict[str, Any]) -> _Fit:
    diagnostics = Diagnostics(
        record["link"],
        [Check(*check) for check in record["checks"]],
        pd.DataFrame.from_dict(record["variables"], orient="index"),
        pd.DataFrame(record["edges"]).astype({"margin": float}),
        *(pd.DataFrame(record[key], dtype=float) for key in ("fitted", "residuals")),
    )
    return _Fit(record, diagnostics)


def _hubs(degrees: pd.Series) -> str:
    largest = degrees.nlargest(2, keep="all")
    return ", ".join(f"{name} ({count})" for name, count in largest.items()) or "none"


def _finding(fit: _Fit) -> str:
    order, edges = fit.record["order"], fit.edges
    if "frequency" not in edges:
        decided = edges[edges.decided]
        return (
            f"{fit.label}: {len(edges)} edges, of which {len(decided)} have a decided direction. "
            f"Among those, the largest out-degrees are {_hubs(decided.cause.value_counts())}. "
            + fit.diagnostics.verdict
        )
    return (
        f"{fit.label}: {len(edges)} edges, of which {np.count_nonzero(edges.frequency >= 0.5)} "
        f"return in at least half of the resamples. The order runs from {order[0]} to {order[-1]}. "
        f"The largest out-degrees are {_hubs(edges.cause.value_counts())}. "
        + fit.diagnostics.verdict
    )


def _out_degrees(fits: list[_Fit]) -> Table:
    display = pd.DataFrame({"Category": CATEGORIES}).rename_axis("Variable")
    display["Paper"] = [_PRINTED_OUT_DEGREES.get(name, "") for name in display.index]
    for fit in fits:
        display[fit.label] = fit.edges.cause.value_counts().reindex(display.index, fill_value=0)
    display.loc["All edges"] = ["", _PRINTED_EDGES, *(len(fit.edges) for fit in fits)]
    note = (
        "The paper gives two out-degrees, in Appendix F. The largest-ratio order is not "
        "Algorithm 1: it takes the largest moment ratio at each step, and not the smallest."
    )
    return Table("out_degrees", "Outgoing edges", display.reset_index(), note)


def _under_a_size(fit: _Fit) -> Table:
    edges, (loadings,) = fit.edges, fit.record["loadings"].values()
    counts = {
        "Edges": pd.concat([edges.cause, edges.effect]).value_counts(),
        "Decided edges out": edges.cause[edges.decided].value_counts(),
    }
    display = pd.DataFrame(
        {key: count.reindex(list(loadings), fill_value=0) for key, count in counts.items()}
    )
    display.insert(0, "Loading", [f"{loading:.2f}" for loading in loadings.values()])
    note = "A loading is the change in the logarithm for one standard deviation of the size."
    return Table("size", fit.label, display.rename_axis("Variable").reset_index(), note)


def _graph(name: str, fit: _Fit) -> Picture:
    fills = {variable: _FILLS[category] for variable, category in CATEGORIES.items()}
    dot = to_dot(list(CATEGORIES), fit.edges, fills, legend=_FILLS)
    caption = f"Boxes are coloured by category, as in Appendix F. {GRAPH_CAPTION}"
    caption += FREQUENCY_CAPTION if "frequency" in fit.edges else ""
    return Picture(f"graph_{name}", fit.label, caption, render(dot))
