"""report.html, and the picture of the graph."""

from importlib.metadata import version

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

_NOTABLE_FREQUENCY = 0.3
_STEPS = {
    "link": "One link for all variables",
    "forms": "A form for each variable",
    "vote": "A vote among fits that assume different things",
}


def graph_picture(analysis: Analysis) -> Picture:
    names, edges, remark = drawable_part(list(analysis.table.data.columns), analysis.edges)
    caption = GRAPH_CAPTION + ("" if analysis.frequencies is None else FREQUENCY_CAPTION) + remark
    caption += FACTOR_CAPTION if analysis.model.hidden else ""
    caption += SLOPELESS_CAPTION if "experiment" in set(edges.get("cause_scale", ())) else ""
    caption += LAG_CAPTION if "lag" in edges and edges.lag.any() else ""
    dot = to_dot(names, edges, loadings=analysis.model.loadings.loc[names])
    return Picture("graph", "The estimated graph", caption, render(dot))


def report_page(analysis: Analysis, graph: Picture) -> str:
    diagnostics, table = analysis.diagnostics, analysis.table
    left_out = pd.DataFrame(list(table.left_out.items()), columns=["Column", "Reason"])
    totals = pd.DataFrame() if analysis.effects is None else analysis.effects.totals
    model, in_time = analysis.model, len(totals) and "step" in totals
    responses, totals = totals, last_steps(totals) if in_time else totals
    data = with_codes(table.data, {own.name: own.labels for own in model.variables if own.labels})
    in_order = [model.variables[j].name for j in model.order]
    return render_page(
        "fit.html.j2",
        title=f"The graph of {analysis.options['file']}",
        summary=analysis.summary,
        cautions=analysis.cautions + analysis.table_faults,
        diagnostics=diagnostics,
        graph=graph,
        effects=effect_table(totals, data, table.words) if len(totals) else None,
        effect_picture=effect_picture(totals) if len(totals) else None,
        what_if=response_picture(responses)
        if in_time
        else what_if_picture(model, totals, data)
        if len(totals)
        else None,
        over_time=graph_over_time(model) if model.timing and model.timing.depth else None,
        edges=exhibits.edge_table(analysis.edges, diagnostics.link),
        curves=curve_picture(analysis.model, analysis.rows),
        factors=loading_picture(analysis.model.loadings) if analysis.model.hidden else None,
        steps=_steps(analysis),
        other_edges=_other_edges(analysis),
        checks=exhibits.check_table(diagnostics.checks),
        residuals=None if model.equilibrium else exhibits.residual_picture(diagnostics),
        shifts=None if diagnostics.shifts is None else shift_picture(diagnostics.shifts, in_order),
        variables=exhibits.variable_table(diagnostics),
        choices=analysis.notices,
        notices=table.notices,
        left_out=Table("left_out", "Columns that are not in the graph", left_out),
        version=version("hmrs"),
        options=yaml.safe_dump(analysis.options, sort_keys=False, allow_unicode=True),
    )


def _steps(analysis: Analysis) -> list[tuple[str, str]]:
    """Return AdaptiveHMRS's steps, each with what became of it."""
    if not analysis.model.weighs_pairs or analysis.model.equilibrium:
        return []
    if analysis.model.timing:
        fates = ["did not suit this table", "gave the answer", "was not needed"]
        return list(
            zip(list(_STEPS.values())[1:], fates[analysis.model.step == "forms" :], strict=False)
        )
    answered = list(_STEPS).index(analysis.model.step)
    fates = ["did not suit this table"] * answered + ["gave the answer"] + ["was not needed"] * 2
    return list(zip(_STEPS.values(), fates, strict=False))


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
