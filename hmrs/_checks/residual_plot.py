"""Residual plots."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hmrs._plotting import BLUE, ORANGE, draw_points, panel_grid, plot_style, shortened

RESIDUAL_CAPTION = (
    "Under the model each cloud is a level band of even width. The lines follow the 10th, 50th "
    "and 90th percentiles. A variable without parents has a histogram. An orange panel failed a "
    "check."
)


def residual_figure(
    variables: pd.DataFrame, fitted: pd.DataFrame, residuals: pd.DataFrame, most: int
) -> Figure:
    failed = (variables.uneven | variables.dependent).to_numpy()
    worst = np.lexsort((-variables.dependence, variables.parents == 0, ~failed))[:most]
    with plot_style():
        figure, panels = panel_grid(len(worst))
        for panel, j in zip(panels, worst, strict=True):
            panel.set_title(shortened(variables.index[j]))
            rows = residuals.iloc[:, j].notna()
            x, y = (frame.iloc[:, j][rows].to_numpy(dtype=float) for frame in (fitted, residuals))
            if variables.parents.iloc[j] and len(y) > 1:
                _scatter(panel, x, y, ORANGE if failed[j] else BLUE)
            else:
                panel.hist(y, bins=25, color="#999999")
                panel.set(xlabel="residual (no parents)", ylabel="rows")
    return figure


def _scatter(panel: Axes, fitted: np.ndarray, residuals: np.ndarray, colour: str) -> None:
    draw_points(panel, fitted, residuals, colour)
    ranked = np.argsort(fitted)
    groups = np.array_split(ranked, int(np.clip(len(ranked) // 30, 2, 10)))
    middles = [np.median(fitted[group]) for group in groups]
    bands = [np.quantile(residuals[group], [0.1, 0.5, 0.9]) for group in groups]
    panel.plot(middles, bands, color="black", linewidth=0.9)
    panel.set(xlabel="fitted", ylabel="residual")
