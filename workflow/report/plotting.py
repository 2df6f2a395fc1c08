"""What the benchmark's figures share: panels, and one look for each method."""

from collections.abc import Iterable
from math import ceil
from typing import Any
from zlib import crc32

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullFormatter, NullLocator

from ..planning.plan import Method
from .collect import Results

MOST_PANELS = 24
_MARKERS = "osD^v<>pP*h"


def panels(
    count: int, size: tuple[float, float], most_columns: int = 4, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    rows = ceil(count / most_columns)
    columns = ceil(count / rows)
    figure = Figure(figsize=(size[0] * columns + 1.6, size[1] * rows + 0.7))
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def look(method: Method) -> dict[str, Any]:
    """Return a method's colour and marker. On logs, the marker is hollow and the line dashed."""
    return {
        "color": method.colour,
        "marker": _MARKERS[crc32(method.base_name.encode()) % len(_MARKERS)],
        "markersize": 5,
        "markerfacecolor": "white" if method.on_logs else method.colour,
        "linestyle": "--" if method.on_logs else ":" if method.oracle else "-",
        "linewidth": 1.3,
    }


def add_legend(figure: Figure, results: Results) -> None:
    handles = [
        Line2D([], [], label=results.label(name), **look(method))
        for name, method in results.methods.items()
    ]
    columns = min(len(handles), int(figure.get_figwidth() / 2.2))
    figure.legend(handles=handles, loc="outside lower center", ncols=columns)


def log_x(axes: Axes, ticks: Iterable[int]) -> None:
    axes.set_xscale("log")
    values = sorted(set(ticks))
    axes.set_xticks(values, [f"{value:,}" for value in values])
    axes.xaxis.set_minor_locator(NullLocator())


def log_y(axes: Axes) -> None:
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())


def shortened(count: int) -> str:
    """Return a caption's remark on panels that were left out."""
    return f" The first {MOST_PANELS} of {count} panels are shown." if count > MOST_PANELS else ""
