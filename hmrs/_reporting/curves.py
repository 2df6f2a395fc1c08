"""Each curved edge, as a curve over its points."""

import numpy as np
from matplotlib.axes import Axes

from hmrs._data.measured_table import Table
from hmrs._model.causal_model import CausalModel
from hmrs._plotting import BLUE, draw_points, panel_grid, plot_style, shortened

from .exhibits import Picture
from .scales import on_scale

# Each panel takes time to draw, and few readers look through more.
_MOST_PANELS = 48


def curve_picture(model: CausalModel, table: Table) -> Picture | None:
    curved = [(equation, parent) for equation in model.equations for parent in equation.curved]
    if not curved:
        return None
    caption = (
        "Each curve is the fitted effect of one cause, with the other causes held at their "
        "medians. The points are the rows, adjusted in the same way."
    )
    if len(curved) > _MOST_PANELS:
        caption += f" These are the first {_MOST_PANELS} of {len(curved):,} curved edges."
    with plot_style():
        figure, panels = panel_grid(min(len(curved), _MOST_PANELS))
        for panel, (equation, parent) in zip(panels, curved, strict=False):
            _draw(panel, *equation.partial_residuals(table, parent))
            effect = on_scale(shortened(model.names[equation.column]), equation.scale)
            panel.set(xlabel=shortened(model.parent_name(parent)), ylabel=effect)
        return Picture.of(figure, "curves", "Curved edges", caption)


def _draw(panel: Axes, x: np.ndarray, y: np.ndarray, grid: np.ndarray, curve: np.ndarray) -> None:
    draw_points(panel, x, y, BLUE)
    panel.plot(grid, curve, color="black", linewidth=1.3)
    positive = x[x > 0]
    if x.min() >= 0 and positive.max() > 20 * np.quantile(positive, 0.02):
        # Plain numbers, since the style does not typeset formulas.
        if x.min() > 0:
            panel.set_xscale("log")
        else:
            panel.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(positive.min())))
        panel.xaxis.set_major_formatter("{x:g}")
        panel.xaxis.set_minor_formatter("")
