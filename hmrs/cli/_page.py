"""report.html, and the picture of the graph."""

from importlib.metadata import version
from typing import Any

import pandas as pd
import yaml

from hmrs._data.categories import with_codes
from hmrs._reporting import diagnostics as exhibits
from hmrs._reporting.curves import curve_picture
from hmrs._reporting.drawing import (
    FACTOR_CAPTION,
    FREQUENCY_CAPTION,
    GRAPH_CAPTION,
    SLOPELESS_CAPTION,
    render,
    to_dot,
)
from hmrs._reporting.effects import effect_picture, effect_table, what_if_picture
from hmrs._reporting.excerpt import drawable_part
from hmrs._reporting.exhibits import Picture, Table, render_page
from hmrs._reporting.factors import loading_picture
from hmrs._reporting.over_time import LAG_CAPTION, graph_over_time, last_steps, response_picture
from hmrs._reporting.shifts import shift_picture

from ._analysis import Analysis

# An edge that so many resamples have is worth a look. It is a judgement.
_NOTABLE_FREQUENCY = 0.3
_STEPS = {
    "link": "One link for all variables",
    "forms": "A form for each variable",
    "vote": "A vote among fits that assume different things",
}


def graph_picture(analysis: Analysis) -> Picture:
    names, edges, remark = drawable_part(list(analysis.table.data.columns), analysis.edges)
    caption = GRAPH_CAPTION + ("" if analysis.frequencies is None else FREQUENCY_CAPTION) + remark
    if analysis.model.hidden:
        caption += FACTOR_CAPTION
    if "experiment" in set(edges.get("cause_scale", ())):
        caption += SLOPELESS_CAPTION
    if "lag" in edges and edges.lag.any():
        caption += LAG_CAPTION
    dot = to_dot(names, edges, loadings=analysis.model.loadings.loc[names])
    return Picture("graph", "The estimated graph", caption, render(dot))


def report_page(analysis: Analysis, graph: Picture) -> str:
    model, diagnostics, table = analysis.model, analysis.diagnostics, analysis.table
    dynamics = model.dynamics
    left_out = pd.DataFrame(list(table.left_out.items()), columns=["Column", "Reason"])

    in_order = [model.variables[j].name for j in model.order]
    return render_page(
        "fit.html.j2",
        title=f"The graph of {analysis.options['file']}",
        summary=analysis.summary,
        cautions=analysis.cautions + analysis.table_faults,
        diagnostics=diagnostics,
        graph=graph,
        **_effect_exhibits(analysis),
        over_time=graph_over_time(model) if dynamics.lags else None,
        edges=exhibits.edge_table(analysis.edges, diagnostics.link),
        curves=curve_picture(analysis.model, analysis.rows),
        factors=loading_picture(analysis.model.loadings) if analysis.model.hidden else None,
        steps=_steps(analysis),
        other_edges=_other_edges(analysis),
        checks=exhibits.check_table(diagnostics.checks),
        residuals=exhibits.residual_picture(diagnostics) if dynamics.explains_rows else None,
        shifts=None if diagnostics.shifts is None else shift_picture(diagnostics.shifts, in_order),
        variables=exhibits.variable_table(diagnostics),
        choices=analysis.notices,
        notices=table.notices,
        left_out=Table("left_out", "Columns that are not in the graph", left_out),
        version=version("hmrs"),
        options=yaml.safe_dump(analysis.options, sort_keys=False, allow_unicode=True),
    )


def _effect_exhibits(analysis: Analysis) -> dict[str, Any]:
    if analysis.effects is None or analysis.effects.totals.empty:
        return {"effects": None, "effect_picture": None, "what_if": None}
    model, totals = analysis.model, analysis.effects.totals
    labels = {variable.name: variable.labels for variable in model.variables if variable.labels}
    data = with_codes(analysis.table.data, labels)
    what_if: Picture | None
    if "step" in totals:
        what_if, totals = response_picture(totals), last_steps(totals)
    else:
        what_if = what_if_picture(model, totals, data)
    return {
        "effects": effect_table(totals, data, analysis.table.words),
        "effect_picture": effect_picture(totals),
        "what_if": what_if,
    }


def _steps(analysis: Analysis) -> list[tuple[str, str]]:
    """Return the steps that AdaptiveHMRS tries in turn, each with what became of it."""
    model = analysis.model
    if not model.weighs_pairs or model.step not in _STEPS:
        return []
    # One link is not tried on a series.
    steps = [step for step in _STEPS if step != "link" or not model.dynamics.has_steps]
    answered = steps.index(model.step)
    return [
        *((_STEPS[step], "did not suit this table") for step in steps[:answered]),
        (_STEPS[model.step], "gave the answer"),
        *((_STEPS[step], "was not needed") for step in steps[answered + 1 :]),
    ]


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
    frame = pd.DataFrame(rows, columns=["Cause", "Effect", "Bootstrap frequency"])
    return Table("other_edges", title, frame) if rows else None
