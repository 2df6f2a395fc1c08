"""Figures of scores, times and memory against the size of the data, or against a setting."""

from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from hmrs._plotting import PAGE_WIDTH
from hmrs._reporting.exhibits import Picture

from .collect import CELL, Results
from .metrics import Metric, chosen_score, featured, metric_named
from .plotting import (
    add_legend,
    as_pictures,
    label_left_column,
    legend_height,
    line_panels,
    log_x,
    log_y,
    looks,
    method_handles,
    pages,
    panel_width,
    panels,
    wrapped,
)
from .score_figures import BARS, is_fraction
from .statistics import summarise_fits

_AXES = {"p": "Variables p", "n": "Rows n"}
_COST_ROW_HEIGHT = 2.4


def against_p(results: Results) -> list[Picture]:
    return _against(results, "p", featured(results, "shd", "seconds"))


def against_n(results: Results) -> list[Picture]:
    return _against(results, "n", featured(results, "skeleton_f1"))


def _series(results: Results, axis: str, metrics: list[Metric]) -> list[tuple[str, pd.DataFrame]]:
    """Return the titled groups of cells along which only `axis` varies."""
    rows = results.rows[results.rows.kind == "simulated"]
    fixed = [key for key in CELL if key != axis]
    summary = summarise_fits(rows, [*CELL, "method"], [metric.name for metric in metrics])
    series = [
        (f"{key[0]}, {fixed[1]}={key[1]:,}, {fixed[2]}={key[2]:,}", group.sort_values(axis))
        for key, group in summary.groupby(fixed, sort=False)
    ]
    varying = [(title, group) for title, group in series if group[axis].nunique() > 1]
    return varying or (series if axis == "p" and rows.n.nunique() == 1 else [])


def _against(results: Results, axis: str, metrics: list[Metric]) -> list[Picture]:
    series = _series(results, axis, metrics)
    if not series:
        return []
    pictures = []
    for metric in metrics:
        if results.rows[metric.name].isna().all():
            continue
        is_time, figures = metric.name == "seconds", []
        for figure, placed in line_panels(series, method_handles(results), sharey=True):
            for panel, (title, summary) in placed:
                _draw_lines(panel, results, summary, axis, metric, bars=not is_time)
                panel.set_title(wrapped(title, panel_width(panel)))
                label_left_column(panel, metric.label)
            figures.append(figure)
        caption = "Means of the fit alone." if is_time else BARS
        if (results.rows.status != "ok").any():
            caption += " A cross marks a mean that leaves out failed fits."
        name = f"{'time' if is_time else metric.name}_vs_{axis}"
        pictures += as_pictures(
            figures, name, f"{metric.label} against {axis}", caption, len(series)
        )
    return pictures


def _draw_lines(
    panel: Axes, results: Results, summary: pd.DataFrame, axis: str, metric: Metric, bars: bool
) -> None:
    styles = looks(results.plan.methods)
    for name, line in summary.groupby("method", sort=False):
        sizes, means = line[axis].to_numpy(), line[metric.name].to_numpy()
        panel.plot(sizes, means, **styles[name])
        if bars:
            margin = line[f"{metric.name}_ci"].fillna(0).to_numpy()
            panel.vlines(sizes, means - margin, means + margin, styles[name]["color"], lw=0.8)
    partial = summary[summary.timeout + summary.error > 0]
    panel.plot(partial[axis], partial[metric.name], "kx", markersize=9, markeredgewidth=0.7)
    log_x(panel, summary[axis])
    if is_fraction(results, metric):
        panel.set_ylim(0, 1.03)
    elif metric.name == "seconds" and summary.seconds.notna().any():
        log_y(panel)
    panel.set_xlabel(_AXES[axis])


def cost(results: Results) -> list[Picture]:
    score = chosen_score(results)
    # A reference keeps no memory.
    costs = ["seconds", "peak_mb"] if results.rows.peak_mb.notna().any() else ["seconds"]
    metrics = [metric_named(results, name) for name in dict.fromkeys([*costs, score.name])]
    columns = len(metrics)
    series = [(axis, *item) for axis in _AXES for item in _series(results, axis, metrics)]
    handles, figures = method_handles(results), []
    legend = legend_height(list(map(results.label, results.methods)), PAGE_WIDTH)
    for page in pages(series, _COST_ROW_HEIGHT, 1, legend):
        figure, axes = panels(columns * len(page), (PAGE_WIDTH, _COST_ROW_HEIGHT), columns, legend)
        for row, (axis, title, summary) in enumerate(page):
            for panel, metric in zip(axes[columns * row :], metrics, strict=False):
                _draw_lines(panel, results, summary, axis, metric, bars=False)
                panel.set(title=wrapped(title, panel_width(panel)), ylabel=metric.label)
            _mark_failures(axes[columns * row], results, summary, axis)
        add_legend(figure, handles)
        figures.append(figure)
    caption = (
        "Means over seeds. Memory is the peak of the whole process. The dashed line is the time "
        "limit. Above it stands the marker of each method that timed out (T), or that raised or "
        "ran out of memory (E)."
    )
    title = f"Time, memory and {score.label} against size"
    return as_pictures(figures, "cost", title, caption, len(series))


def _mark_failures(panel: Axes, results: Results, summary: pd.DataFrame, axis: str) -> None:
    limit, styles = results.plan.config["limits"]["seconds"], looks(results.plan.methods)
    panel.axhline(limit, color="black", linestyle="--", linewidth=0.8)
    for size, failed in summary[summary.timeout + summary.error > 0].groupby(axis):
        for place, row in enumerate(failed.itertuples(), start=1):
            point = size, limit * 3**place
            panel.plot(*point, **styles[row.method])
            letter = "T" if row.timeout else "E"
            panel.annotate(letter, point, (4, -2), textcoords="offset points", fontsize=6)
    if panel.get_yscale() == "log":
        low = panel.get_ylim()[0]
        panel.set_yticks([tick for tick in panel.get_yticks() if low <= tick <= limit])
        panel.minorticks_off()


def sweep(results: Results) -> list[Picture]:
    score = chosen_score(results)
    summary = summarise_fits(results.rows, [*CELL, "method"], [score.name])
    swept: dict[tuple[str, ...], list[str]] = {}
    for name, method in results.methods.items():
        if method.varies:
            swept.setdefault(tuple(method.varies), []).append(name)
    if not swept:
        return []
    # Here a line is a cell, and a panel is a method.
    lines: list[tuple[pd.DataFrame, dict[str, Any]]] = []
    marks = zip(cycle("os^DvPX"), cycle(["-", ":", "--"]))
    for (cell, group), (marker, dashes) in zip(
        summary.groupby(CELL, sort=False), marks, strict=False
    ):
        style: dict[str, Any] = {
            "marker": marker,
            "markersize": 4,
            "linestyle": dashes,
            "linewidth": 1.1,
        }
        style |= {"color": f"C{len(lines)}", "label": results.cell_label(cell)}
        lines.append((group.set_index("method"), style))
    handles, figures = [Line2D([], [], **style) for _, style in lines], []
    for figure, placed in line_panels(list(swept.items()), handles, sharey=True):
        for panel, ((_, setting), names) in placed:
            values = [str(results.methods[name].settings[setting]) for name in names]
            for group, style in lines:
                line = group.reindex(names)
                panel.errorbar(values, line[score.name], line[f"{score.name}_ci"], **style)
            title = results.methods[names[0]].label.rpartition(",")[0]
            panel.set(title=wrapped(title, panel_width(panel)), xlabel=setting)
            panel.tick_params(axis="x", labelrotation=60 if len("".join(values)) > 18 else 0)
            label_left_column(panel, score.label)
            if is_fraction(results, score):
                panel.set_ylim(0, 1.03)
        figures.append(figure)
    return as_pictures(figures, "sweep", f"{score.label} as one setting changes", BARS, len(swept))
