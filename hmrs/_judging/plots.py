"""Residual plots."""

from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hmrs._reporting.exhibits import plot_style

RESIDUAL_CAPTION = (
    "Residuals against fitted values on the log scale, worst first. Under the model each cloud is "
    "a level band of even width. The lines follow the 10th, 50th and 90th percentiles. A variable "
    "without parents has a histogram. An orange panel failed a check."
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
    columns = min(len(shown), 4)
    with plot_style():
        figure = Figure(figsize=(2.7 * columns, 2.1 * ceil(len(shown) / columns)))
        for place, j in enumerate(shown, start=1):
            panel = figure.add_subplot(ceil(len(shown) / columns), columns, place)
            panel.set_title(shortened(variables.index[j]))
            colour = ORANGE if failed[j] else BLUE
            if variables.parents.iloc[j]:
                _scatter(
                    panel, fitted.iloc[:, j].to_numpy(), residuals.iloc[:, j].to_numpy(), colour
                )
            else:
                panel.hist(residuals.iloc[:, j], bins=25, color="#999999")
                panel.set(xlabel="residual (no parents)", ylabel="rows")
    return figure


def _scatter(panel: Axes, fitted: np.ndarray, residuals: np.ndarray, colour: str) -> None:
    ranked = np.argsort(fitted)
    # Evenly spaced ranks, so that the extremes are among the points drawn.
    drawn = ranked[np.unique(np.linspace(0, len(ranked) - 1, _MOST_POINTS).astype(int))]
    panel.scatter(fitted[drawn], residuals[drawn], s=5, color=colour, alpha=0.35, linewidths=0)
    groups = np.array_split(ranked, int(np.clip(len(ranked) // 30, 2, 10)))
    middles = [np.median(fitted[group]) for group in groups]
    bands = [np.quantile(residuals[group], [0.1, 0.5, 0.9]) for group in groups]
    panel.plot(middles, bands, color="black", linewidth=0.9)
    panel.set(xlabel="fitted", ylabel="residual")
