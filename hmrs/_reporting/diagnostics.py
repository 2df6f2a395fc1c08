"""Diagnostics as tables and pictures for a report."""

import numpy as np
import pandas as pd

from hmrs._checks.check import Check
from hmrs._checks.diagnostics import Diagnostics
from hmrs._checks.residual_plot import RESIDUAL_CAPTION
from hmrs._effects.wording import WEIGHT_MEANINGS
from hmrs._model.structure import DECISIVE_MARGIN
from hmrs._plotting import plot_style

from .exhibits import Picture, Table
from .scales import on_scale

# So many panels fit a page.
_MOST_PANELS, _MOST_HISTOGRAMS = 20, 8
_SHARES = {
    "support": "Support",
    "agreement": "Agreement",
    "frequency": "Bootstrap frequency",
    "reverse_frequency": "Found reversed",
}
_STATISTICS = {
    "r2_semilog": "R², semi-log",
    "r2_loglog": "R², log-log",
    "spread_ratio": "Spread ratio",
    "dependence": "Dependence (V)",
}
# Where a weight is a contrast, and no slope on a scale.
_CONTRASTS = {"level": "its most different level", "experiment": "the experiment"}


def edge_table(
    edges: pd.DataFrame, link: str | None, name: str = "edges", title: str = "Edges"
) -> Table:
    """`edges` is `Diagnostics.directions`, with or without intervals and bootstrap frequencies."""
    display = pd.DataFrame({"Cause": edges.cause, "Effect": edges.effect})
    if "lag" in edges and edges.lag.any():
        display["Lag"] = edges.lag
    display["Weight"] = [f"{weight:.3g}" for weight in edges.weight]
    if "weight_low" in edges:
        bounds = zip(edges.weight_low, edges.weight_high, strict=True)
        display["95% interval"] = [f"{low:.3g} to {high:.3g}" for low, high in bounds]
    if not link:
        scales = zip(edges.effect_scale, edges.cause_scale, strict=True)
        display["Slope of"] = [
            f"{on_scale('effect', effect)} on {_CONTRASTS.get(cause, on_scale('cause', cause))}"
            for effect, cause in scales
        ]
    display["Direction"] = np.where(edges.decided, "decided", "undecided")
    display["Evidence"] = edges.evidence.replace({"prior": "prior knowledge", "none": ""})
    notes = [WEIGHT_MEANINGS[link] if link else "A weight is a slope, averaged over the rows."]
    if np.isfinite(edges.margin.astype(float)).any():
        display["Direction margin"] = [f"{m:.1f}" if np.isfinite(m) else "" for m in edges.margin]
        notes.append(
            "The margin is the log likelihood lost by reversing the edge; below "
            f"{DECISIVE_MARGIN:g} the direction is undecided. Margins assume that the model fits."
        )
    if "support" in edges:
        notes.append(
            "Support is how firmly the pair is joined, and agreement how firmly it points this "
            "way. Neither is a probability."
        )
    for key, heading in _SHARES.items():
        if key in edges:
            display[heading] = [f"{share:.0%}" for share in edges[key]]
    note = " ".join(notes)
    return Table(name, title, display, note, edges)


def check_table(checks: list[Check], name: str = "checks", title: str = "Checks") -> Table:
    rows = [(c.name, "passed" if c.passed else "FAILED", c.detail) for c in checks]
    bold = {(row, 1) for row, check in enumerate(checks) if not check.passed}
    return Table(name, title, pd.DataFrame(rows, columns=["Check", "Result", "Detail"]), bold=bold)


def variable_table(diagnostics: Diagnostics) -> Table:
    variables = diagnostics.variables
    display = pd.DataFrame({"Variable": variables.index, "Parents": variables.parents.to_numpy()})
    for key, heading in _STATISTICS.items():
        if key in variables and not diagnostics.by_experiments:
            pairs = zip(variables[key].fillna(1), variables.parents, strict=True)
            display[heading] = [f"{value:z.2f}" if parents else "" for value, parents in pairs]
    if diagnostics.link:
        display["Moment ratio"] = [f"{ratio:.3g}" for ratio in variables.moment_ratio]
    else:
        display.insert(1, "Kind", variables.kind.to_numpy())
        display["Form"] = variables.form.to_numpy()
    return Table("variables", "Each variable's fit", display, numbers=variables.reset_index())


def residual_picture(
    diagnostics: Diagnostics, name: str = "residuals", title: str = "Residuals"
) -> Picture:
    scale = "on the log scale" if diagnostics.link else "as normal scores"
    caption = f"Residuals {scale} against fitted values, worst first. {RESIDUAL_CAPTION}"
    # Each panel takes a tenth of a second, and a wide table's many histograms say little.
    most = min(np.count_nonzero(diagnostics.variables.parents) + _MOST_HISTOGRAMS, _MOST_PANELS)
    with plot_style():
        return Picture.of(diagnostics.plot_residuals(most), name, title, caption)
