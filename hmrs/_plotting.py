"""The style of every plot, and the pieces that several share."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import ceil
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BLUE, ORANGE = "#0072B2", "#D55E00"
# In inches: a column of a two-column paper, and the text of a page, less room for a caption.
COLUMN_WIDTH, PAGE_WIDTH, PAGE_HEIGHT = 3.25, 6.5, 8.0
# More would only blacken a small panel.
_MOST_POINTS = 1500
_PLOT_STYLE = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "figure.constrained_layout.h_pad": 0.08,
    "figure.constrained_layout.use": True,
    "font.size": 9,
    "grid.color": "#E6E6E6",
    "legend.frameon": False,
    # TrueType. Publishers refuse the default, Type 3.
    "pdf.fonttype": 42,
    "savefig.dpi": 130,
    # A name with two dollar signs is not a formula.
    "text.parse_math": False,
}


@contextmanager
def plot_style() -> Iterator[None]:
    """Draw in the project's style, whatever the user's own matplotlibrc says."""
    import matplotlib.style

    with matplotlib.style.context(["default", _PLOT_STYLE]):
        yield


def shortened(name: object) -> str:
    text = str(name)
    return text if len(text) <= 30 else text[:29] + "…"


def panel_grid(count: int) -> tuple["Figure", list["Axes"]]:
    from matplotlib.figure import Figure

    columns = min(count, 4)
    rows = ceil(count / columns)
    figure = Figure(figsize=(2.7 * columns, 2.1 * rows))
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def draw_points(panel: "Axes", x: np.ndarray, y: np.ndarray, colour: str) -> None:
    # Evenly spaced ranks, so that the extremes are among the points drawn.
    drawn = np.argsort(x)[np.unique(np.linspace(0, len(x) - 1, _MOST_POINTS).astype(int))]
    panel.scatter(x[drawn], y[drawn], s=5, color=colour, alpha=0.35, linewidths=0)
