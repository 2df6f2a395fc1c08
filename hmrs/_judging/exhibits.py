"""Diagnostics as tables and pictures for a report."""

import numpy as np
import pandas as pd

from hmrs._reporting.exhibits import Picture, Table, plot_style

from .check import Check
from .diagnostics import Diagnostics
from .directions import BARELY
from .effect_words import WEIGHT_MEANINGS
from .plots import RESIDUAL_CAPTION

_SHARES = {"frequency": "Bootstrap frequency", "reverse_frequency": "Found reversed"}


def edge_table(edges: pd.DataFrame, link: str, name: str = "edges", title: str = "Edges") -> Table:
    """`edges` is `Diagnostics.directions`, with or without intervals and bootstrap frequencies."""
    shown = pd.DataFrame({"Cause": edges.cause, "Effect": edges.effect})
    shown["Weight"] = [f"{weight:.3g}" for weight in edges.weight]
    if "weight_low" in edges:
        bounds = zip(edges.weight_low, edges.weight_high, strict=True)
        shown["95% interval"] = [f"{low:.3g} to {high:.3g}" for low, high in bounds]
    shown["Direction"] = [
        "prior knowledge" if margin == np.inf else "decided" if decided else "undecided"
        for margin, decided in zip(edges.margin, edges.decided, strict=True)
    ]
    shown["Direction margin"] = [f"{m:.1f}" if np.isfinite(m) else "" for m in edges.margin]
    for key, heading in _SHARES.items():
        if key in edges:
            shown[heading] = [f"{share:.0%}" for share in edges[key]]
    note = (
        f"{WEIGHT_MEANINGS[link]} The margin is the log likelihood lost by reversing the edge; "
        f"below {BARELY:g} the direction is undecided. Margins assume that the model fits."
    )
    return Table(name, title, shown, note, edges)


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
