"""Residual plots."""

from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hmrs._reporting.exhibits import plot_style

RESIDUAL_CAPTION = (
    "Under the model each cloud is a level band of even width. The lines follow the 10th, 50th "
    "and 90th percentiles. A variable without parents has a histogram. An orange panel failed a "
    "check."
)
BLUE, ORANGE = "#0072B2", "#D55E00"
_MOST_POINTS = 1500


def shortened(name: object) -> str:
    text = str(name)
    return text if len(text) <= 30 else text[:29] + "…"


def residual_figure(
    variables: pd.DataFrame, fitted: pd.DataFrame, residuals: pd.DataFrame, most: int
) -> Figure:
    failed = (variables.uneven | variables.dependent).to_numpy()
    shown = np.lexsort((-variables.dependence, variables.parents == 0, ~failed))[:most]
    with plot_style():
        figure, panels = panel_grid(len(shown))
        for panel, j in zip(panels, shown, strict=True):
            panel.set_title(shortened(variables.index[j]))
            rows = residuals.iloc[:, j].notna()
            x, y = (frame.iloc[:, j][rows].to_numpy(dtype=float) for frame in (fitted, residuals))
            if variables.parents.iloc[j] and len(y) > 1:
                _scatter(panel, x, y, ORANGE if failed[j] else BLUE)
            else:
                panel.hist(y, bins=25, color="#999999")
                panel.set(xlabel="residual (no parents)", ylabel="rows")
    return figure


def panel_grid(count: int) -> tuple[Figure, list[Axes]]:
    columns = min(count, 4)
    rows = ceil(count / columns)
    figure = Figure(figsize=(2.7 * columns, 2.1 * rows))
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def draw_points(panel: Axes, x: np.ndarray, y: np.ndarray, colour: str) -> None:
    # Evenly spaced ranks, so that the extremes are among the points drawn.
    drawn = np.argsort(x)[np.unique(np.linspace(0, len(x) - 1, _MOST_POINTS).astype(int))]
    panel.scatter(x[drawn], y[drawn], s=5, color=colour, alpha=0.35, linewidths=0)


def _scatter(panel: Axes, fitted: np.ndarray, residuals: np.ndarray, colour: str) -> None:
    draw_points(panel, fitted, residuals, colour)
    ranked = np.argsort(fitted)
    groups = np.array_split(ranked, int(np.clip(len(ranked) // 30, 2, 10)))
    middles = [np.median(fitted[group]) for group in groups]
    bands = [np.quantile(residuals[group], [0.1, 0.5, 0.9]) for group in groups]
    panel.plot(middles, bands, color="black", linewidth=0.9)
    panel.set(xlabel="fitted", ylabel="residual")
