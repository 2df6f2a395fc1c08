"""Figures of scores, times and memory."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from hmrs._reporting.exhibits import Picture

from .collect import CELL, Results
from .plotting import MOST_PANELS, add_legend, log_x, log_y, look, panels, shortened
from .standings import standings
from .statistics import margins, summarise_cells, summarise_fits
from .tables import METRICS, spread_note

_BARS = "Bars are 95% intervals over seeds."
_AXES = {"p": "Variables p", "n": "Rows n"}
_MOST_GROUPS = 6
_SKELETON: dict[str, Any] = {
    "label": "Skeleton F1",
    **{"marker": "D", "markersize": 4, "linestyle": "", "color": "black", "mfc": "white"},
}
_CPDAG: dict[str, Any] = {
    "label": "F1 of the true CPDAG (oracle)",
    **{"linestyle": "--", "linewidth": 0.9, "color": "#555555"},
}


def overview(results: Results) -> list[Picture]:
    groups = list(standings(results).groupby("data", sort=False))[:_MOST_GROUPS]
    if not groups:
        return []
    height = 0.6 + 0.2 * max(len(group) for _, group in groups)
    figure, axes = panels(len(groups), (4.4, height), 2)
    for panel, (data, group) in zip(axes, groups, strict=True):
        ranked = group.sort_values("f1", na_position="first")
        places, methods = range(len(ranked)), [results.methods[name] for name in ranked.method]
        colours = [method.colour for method in methods]
        panel.barh(places, ranked.f1, 0.7, xerr=margins(ranked, "f1"), color=colours)
        panel.plot(ranked.skeleton_f1, places, **_SKELETON)
        panel.axvline(ranked.cpdag_f1.iloc[0], **_CPDAG)
        labels = [
            results.label(row.method) + (" *" if row.timeout + row.error else "")
            for row in ranked.itertuples()
        ]
        panel.set_yticks(places, labels)
        panel.set(title=f"The {data}", xlim=(0, 1.03), ylim=(-0.7, len(ranked) - 0.3), xlabel="F1")
        panel.grid(axis="y", visible=False)
    looks = [_SKELETON, _CPDAG] if results.rows.cpdag_f1.notna().any() else [_SKELETON]
    handles = [Line2D([], [], **style) for style in looks]
    figure.legend(handles=handles, loc="outside lower center", ncols=2)
    caption = f"Bars are mean F1 on directed edges.{spread_note(results)}"
    if (results.rows.status != "ok").any():
        caption += " A star marks a mean that leaves out failed fits."
    return [Picture.of(figure, "overview", "The methods, best first", caption)]


def by_method(results: Results) -> list[Picture]:
    summary = summarise_cells(results, ["f1"])
    cells = list(summary.assign(margin=margins(summary, "f1")).groupby(CELL, sort=False))
    size = 2.0, 0.6 + 0.16 * len(results.methods)
    columns = 5 if len(cells) > 12 else 4
    figure, axes = panels(min(len(cells), MOST_PANELS), size, columns, sharey=True)
    for panel, (cell, summary) in zip(axes, cells, strict=False):
        panel.axvline(results.rows.groupby(CELL).cpdag_f1.mean()[cell], **_CPDAG)
        for row in summary.itertuples():
            place, style = (
                list(results.methods).index(row.method),
                look(results.methods[row.method]),
            )
            panel.errorbar(row.f1, place, xerr=np.nan_to_num(row.margin), **style)
            if failed := row.timeout + row.error:
                left = 0.62 if row.f1 < 0.5 else 0
                panel.text(left, place, f"{failed} failed", va="center", fontsize=7)
        title = results.cell_label(cell).replace(" (", "\n(")
        panel.set(title=title, xlim=(-0.04, 1.04), xlabel="F1")
    axes[0].set_yticks(range(len(results.methods)), list(map(results.label, results.methods)))
    axes[0].set_ylim(len(results.methods) - 0.4, -0.6)
    caption = "Mean F1 on directed edges." + spread_note(results)
    if results.rows.cpdag_f1.notna().any():
        caption += " The dashed line is the true CPDAG (oracle)."
    if results.rows.seed.nunique() > 1:
        caption += f" {_BARS}"
    if any(method.on_logs for method in results.methods.values()):
        caption += " Hollow markers are methods on log values."
    caption += shortened(len(cells))
    return [Picture.of(figure, "f1_by_method", "F1 of each method", caption)]


def against_p(results: Results) -> list[Picture]:
    return _against(results, "p", {"f1": "f1", "shd": "shd", "time": "seconds"})


def against_n(results: Results) -> list[Picture]:
    return _against(results, "n", {"f1": "f1", "skeleton_f1": "skeleton_f1"})


def _series(results: Results, axis: str, metrics: list[str]) -> list[tuple[str, pd.DataFrame]]:
    """Return the titled groups of cells along which only `axis` varies."""
    rows = results.rows[results.rows.kind == "simulated"]
    fixed = [key for key in CELL if key != axis]
    summary = summarise_fits(rows, [*CELL, "method"], metrics)
    series = [
        (f"{key[0]}, {fixed[1]}={key[1]:,}, {fixed[2]}={key[2]:,}", group.sort_values(axis))
        for key, group in summary.groupby(fixed, sort=False)
    ]
    varying = [(title, group) for title, group in series if group[axis].nunique() > 1]
    return varying or (series if axis == "p" and rows.n.nunique() == 1 else [])


def _against(results: Results, axis: str, metrics: dict[str, str]) -> list[Picture]:
    series = _series(results, axis, list(metrics.values()))
    pictures = []
    for name, metric in metrics.items() if series else ():
        size = (2.4, 3.0) if len(series) > 2 else (4.0, 4.0)
        figure, axes = panels(min(len(series), MOST_PANELS), size, sharey=True)
        for panel, (title, summary) in zip(axes, series, strict=False):
            _draw_lines(panel, results, summary, axis, metric, bars=metric != "seconds")
            panel.set_title(title)
        add_legend(figure, results)
        caption = "Means of the fit alone." if metric == "seconds" else _BARS
        if (results.rows.status != "ok").any():
            caption += " A cross marks a mean that leaves out failed fits."
        title = f"{METRICS[metric][0]} against {axis}"
        pictures.append(
            Picture.of(figure, f"{name}_vs_{axis}", title, caption + shortened(len(series)))
        )
    return pictures


def _draw_lines(
    panel: Axes, results: Results, summary: pd.DataFrame, axis: str, metric: str, bars: bool
) -> None:
    for name, line in summary.groupby("method", sort=False):
        half_widths = line[f"{metric}_ci"].fillna(0) if bars else None
        panel.errorbar(line[axis], line[metric], half_widths, **look(results.methods[name]))
        partial = line[line.timeout + line.error > 0]
        panel.plot(partial[axis], partial[metric], "kx", markersize=9)
    log_x(panel, summary[axis])
    if metric.endswith("f1"):
        panel.set_ylim(0, 1.02)
    elif metric == "seconds" and summary[metric].notna().any():
        log_y(panel)
    panel.set(xlabel=_AXES[axis], ylabel=METRICS[metric][0])


def cost(results: Results) -> list[Picture]:
    metrics = ["seconds", "peak_mb", "f1"]
    series = [(axis, *item) for axis in _AXES for item in _series(results, axis, metrics)]
    series = series[: MOST_PANELS // len(metrics)]
    if not series:
        return []
    figure, axes = panels(len(metrics) * len(series), (3.3, 3.6), len(metrics))
    for row, (axis, title, summary) in enumerate(series):
        for column, metric in enumerate(metrics):
            panel = axes[row * len(metrics) + column]
            _draw_lines(panel, results, summary, axis, metric, bars=False)
            panel.set_title(title)
            panel.tick_params(axis="x", labelrotation=30)
        _mark_failures(axes[row * len(metrics)], results, summary, axis)
    add_legend(figure, results)
    caption = (
        "Means over seeds. Memory is the peak of the whole process. The dashed line is the time "
        "limit. Above it, T marks a method that timed out, and E one that raised or ran out of "
        "memory."
    )
    return [Picture.of(figure, "cost", "Time, memory and F1 against size", caption)]


def _mark_failures(panel: Axes, results: Results, summary: pd.DataFrame, axis: str) -> None:
    limit = results.plan.config["limits"]["seconds"]
    panel.axhline(limit, color="black", linestyle="--", linewidth=0.8)
    for size, failed in summary[summary.timeout + summary.error > 0].groupby(axis):
        for place, row in enumerate(failed.itertuples(), start=1):
            height, colour = limit * 2.2**place, results.methods[row.method].colour
            # Text does not stretch the axes, but a blank point does.
            panel.plot(size, height)
            letter = "T" if row.timeout else "E"
            panel.text(size, height, letter, color=colour, weight="bold", ha="center", va="center")
    if panel.get_yscale() == "log":
        low = panel.get_ylim()[0]
        panel.set_yticks([tick for tick in panel.get_yticks() if low <= tick <= limit])
        panel.minorticks_off()


def sweep(results: Results) -> list[Picture]:
    summary = summarise_fits(results.rows, [*CELL, "method"], ["f1"])
    swept: dict[tuple[str, ...], list[str]] = {}
    for name, method in results.methods.items():
        if method.varies:
            swept.setdefault(tuple(method.varies), []).append(name)
    if not swept:
        return []
    figure, axes = panels(len(swept), (2.9, 2.6), 3, sharey=True)
    for panel, ((_, setting), names) in zip(axes, swept.items(), strict=True):
        method = results.methods[names[0]]
        values = [str(results.methods[name].settings[setting]) for name in names]
        for number, (cell, group) in enumerate(summary.groupby(CELL, sort=False)):
            line = group.set_index("method").reindex(names)
            style = {"marker": "os^Dv"[number % 5], "linestyle": ["-", ":", "--"][number % 3]}
            label = results.cell_label(cell)
            panel.errorbar(values, line.f1, line.f1_ci, label=label, **dict(look(method), **style))
        panel.set(title=method.label.rpartition(",")[0], xlabel=setting, ylabel="F1", ylim=(0, 1))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return [Picture.of(figure, "sweep", "F1 as one setting changes", _BARS)]
