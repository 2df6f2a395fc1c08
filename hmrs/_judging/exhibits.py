"""Diagnostics as tables and pictures for a report."""

import pandas as pd

from hmrs._reporting.exhibits import Picture, Table, plot_style

from .diagnose import WEIGHT_MEANINGS, Check, Diagnostics
from .directions import BARELY
from .plots import RESIDUAL_CAPTION

_EDGE_HEADINGS = {
    "cause": "Cause",
    "effect": "Effect",
    "weight": "Weight",
    "margin": "Direction margin",
    "decided": "Direction",
    "frequency": "Bootstrap frequency",
    "reverse_frequency": "Found reversed",
}


def edge_table(edges: pd.DataFrame, link: str, name: str = "edges", title: str = "Edges") -> Table:
    """`edges` is `Diagnostics.directions`, with or without bootstrap frequencies."""
    shown = edges.assign(
        weight=[f"{weight:.3g}" for weight in edges.weight],
        margin=[f"{m:.1f}" if m < float("inf") else "prior knowledge" for m in edges.margin],
        decided=["favoured" if decided else "barely decided" for decided in edges.decided],
        **{key: [f"{share:.0%}" for share in edges[key]] for key in edges if "frequency" in key},
    )
    note = (
        f"{WEIGHT_MEANINGS[link]} The margin is the log likelihood lost by reversing the edge; "
        f"below {BARELY:g} the data barely decide. Margins assume that the model fits."
    )
    return Table(name, title, shown.rename(columns=_EDGE_HEADINGS), note, edges)


def check_table(checks: list[Check], name: str = "checks", title: str = "Checks") -> Table:
    rows = [(c.name, "passed" if c.passed else "FAILED", c.detail) for c in checks]
    bold = {(row, 1) for row, check in enumerate(checks) if not check.passed}
    return Table(name, title, pd.DataFrame(rows, columns=["Check", "Result", "Detail"]), bold=bold)


def variable_table(diagnostics: Diagnostics) -> Table:
    variables = diagnostics.variables
    shown = pd.DataFrame({"Variable": variables.index, "Parents": variables.parents.to_numpy()})
    for heading, key in (
        ("R², semi-log", "r2_semilog"),
        ("R², log-log", "r2_loglog"),
        ("Spread ratio", "spread_ratio"),
        ("Dependence (V)", "dependence"),
    ):
        pairs = zip(variables[key].fillna(1), variables.parents, strict=True)
        shown[heading] = [f"{value:z.2f}" if parents else "" for value, parents in pairs]
    shown["Moment ratio"] = [f"{ratio:.3g}" for ratio in variables.moment_ratio]
    return Table("variables", "Each variable's fit", shown, numbers=variables.reset_index())


def residual_picture(
    diagnostics: Diagnostics, name: str = "residuals", title: str = "Residuals"
) -> Picture:
    with plot_style():
        return Picture.of(diagnostics.plot_residuals(), name, title, RESIDUAL_CAPTION)
