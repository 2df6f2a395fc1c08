"""Figures that set the methods side by side: over groups of data, and in each cell."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hmrs._plotting import COLUMN_WIDTH, PAGE_WIDTH
from hmrs._reporting.exhibits import Picture

from .collect import CELL, Results
from .leaderboard import leaderboard
from .metrics import Metric, chosen_score, featured
from .plotting import (
    CHARACTER_WIDTH,
    LINE_HEIGHT,
    as_pictures,
    looks,
    pages,
    panels,
    wrapped,
)
from .statistics import margins, summarise_cells
from .tables import spread_note

BARS = "Bars are 95% intervals over seeds."
# In inches. A narrower panel has no room for its title.
_NARROWEST_PANEL = 1.15
_SKELETON: dict[str, Any] = {
    "label": "Skeleton F1",
    "marker": "D",
    "markersize": 3.5,
    "linestyle": "",
    "color": "black",
    "markerfacecolor": "white",
}
_CPDAG: dict[str, Any] = {
    "label": "F1 of the true CPDAG (oracle)",
    "linestyle": "--",
    "linewidth": 0.9,
    "color": "#555555",
}


def is_fraction(results: Results, metric: Metric) -> bool:
    """Say whether the metric's axis should run from 0 to 1. A low cost needs a finer one."""
    values = results.rows[metric.name].dropna()
    return bool(metric.higher_is_better and values.between(0, 1).all())


def overview(results: Results) -> list[Picture]:
    score = chosen_score(results)
    groups = [group for _, group in leaderboard(results).groupby("data", sort=False)]
    groups = [group for group in groups if group[score.name].notna().any()]
    if not groups:
        return []
    further_title_lines = max(_overview_title(group).count("\n") for group in groups)
    height = 0.6 + LINE_HEIGHT * 1.15 * (max(map(len, groups)) + further_title_lines)
    figures = [_overview_page(results, page, height) for page in pages(groups, height, 2)]
    caption = f"Bars are the means of {score.label}.{spread_note(results)}"
    if (results.rows.status != "ok").any():
        caption += " A star marks a mean that leaves out failed fits."
    return as_pictures(figures, "overview", "The methods, best first", caption, len(groups))


def _overview_title(group: pd.DataFrame) -> str:
    return wrapped(f"The {group.data.iloc[0]}", 1.6)


def _overview_page(results: Results, groups: Sequence[pd.DataFrame], height: float) -> Figure:
    score, styles = chosen_score(results), looks(results.plan.methods)
    figure, axes = panels(len(groups), (COLUMN_WIDTH, height), 2)
    for panel, group in zip(axes, groups, strict=True):
        ranked = group.sort_values(
            score.name, ascending=bool(score.higher_is_better), na_position="first"
        )
        places = range(len(ranked))
        colours = [styles[name]["color"] for name in ranked.method]
        errors = margins(ranked, score.name)
        panel.barh(places, ranked[score.name], 0.7, xerr=errors, color=colours, alpha=0.8)
        if score.name == "f1":
            panel.plot(ranked.skeleton_f1, places, **_SKELETON)
            panel.axvline(ranked.cpdag_f1.iloc[0], **_CPDAG)
        for place in np.flatnonzero(ranked[score.name].isna()):
            panel.text(0, place, " n/a", va="center", fontsize=6)
        labels = [
            results.label(row.method) + (" *" if row.timeout + row.error else "")
            for row in ranked.itertuples()
        ]
        panel.set_yticks(places, labels)
        panel.set_title(_overview_title(group))
        panel.set(ylim=(-0.7, len(ranked) - 0.3), xlabel=score.label)
        if is_fraction(results, score):
            panel.set_xlim(0, 1.03)
        panel.grid(axis="y", visible=False)
    if score.name == "f1":
        marks = [_SKELETON, _CPDAG] if results.rows.cpdag_f1.notna().any() else [_SKELETON]
        figure.legend(
            handles=[Line2D([], [], **mark) for mark in marks], loc="outside lower center", ncols=2
        )
    return figure


def by_method(results: Results) -> list[Picture]:
    return [
        picture
        for metric in featured(results)
        if results.rows[metric.name].notna().any()
        for picture in _by_method(results, metric)
    ]


def _by_method(results: Results, metric: Metric) -> list[Picture]:
    summary = summarise_cells(results, [metric.name])
    summary = summary.assign(mean=summary[metric.name], margin=margins(summary, metric.name))
    cells = list(summary.groupby(CELL, sort=False))
    names_width = 0.2 + CHARACTER_WIDTH * max(len(results.label(name)) for name in results.methods)
    columns = int(np.clip((PAGE_WIDTH - names_width) // _NARROWEST_PANEL, 1, 4))
    height = 0.75 + LINE_HEIGHT * len(results.methods)
    figures = [
        _by_method_page(results, metric, page, (names_width, height), columns)
        for page in pages(cells, height, columns, legend_height=0)
    ]
    caption = f"The means of {metric.label}.{spread_note(results)}"
    if metric.name == "f1" and results.rows.cpdag_f1.notna().any():
        caption += " The dashed line is the true CPDAG (oracle)."
    if results.rows.seed.nunique() > 1:
        caption += f" {BARS}"
    name, title = f"{metric.name}_by_method", f"{metric.label} of each method"
    return as_pictures(figures, name, title, caption, len(cells))


def _by_method_page(
    results: Results,
    metric: Metric,
    cells: Sequence[tuple[Any, pd.DataFrame]],
    size: tuple[float, float],
    columns: int,
) -> Figure:
    names_width, height = size
    panel_size = names_width + _NARROWEST_PANEL, height
    figure, axes = panels(len(cells), panel_size, columns, legend_height=0, sharey=True)
    title_width = (figure.get_figwidth() - names_width) / min(len(cells), columns)
    styles, fraction = looks(results.plan.methods), is_fraction(results, metric)
    places = {name: place for place, name in enumerate(results.methods)}
    ceilings = results.rows.groupby(CELL).cpdag_f1.mean()
    for panel, (cell, summary) in zip(axes, cells, strict=True):
        if metric.name == "f1":
            panel.axvline(ceilings[cell], **_CPDAG)
        heights = summary.method.map(places)
        low, high = summary["mean"] - summary.margin, summary["mean"] + summary.margin
        colours = [styles[name]["color"] for name in summary.method]
        panel.hlines(heights, low.fillna(summary["mean"]), high.fillna(summary["mean"]), colours)
        for row, place in zip(summary.itertuples(), heights, strict=True):
            panel.plot(row.mean, place, **styles[row.method])
            failures = row.timeout + row.error
            if failures:
                on_right = row.mean < (0.5 if fraction else summary["mean"].mean())
                panel.annotate(
                    f"{failures} failed",
                    (0.98 if on_right else 0.02, place),
                    xycoords=panel.get_yaxis_transform(),
                    ha="right" if on_right else "left",
                    va="center",
                    fontsize=6,
                )
        panel.set(title=wrapped(results.cell_label(cell), title_width), xlabel=metric.label)
        if fraction:
            panel.set_xlim(-0.04, 1.04)
            panel.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])
    axes[0].set_yticks(range(len(places)), list(map(results.label, places)))
    axes[0].set_ylim(len(places) - 0.4, -0.6)
    return figure
