"""What the benchmark's figures share: a paper's sizes, and a different look for each method."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import cycle, product
from math import ceil
from textwrap import fill
from typing import Any, TypeVar

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullFormatter, NullLocator

from hmrs._plotting import COLUMN_WIDTH, PAGE_HEIGHT, PAGE_WIDTH, plot_style
from hmrs._reporting.exhibits import Picture

from ..planning.plan import Method
from .collect import Results

Item = TypeVar("Item")

MOST_PANELS = 24
SMALL_TEXT = 7
# In inches, for small text: a line with its spacing, and a character of average width.
LINE_HEIGHT, CHARACTER_WIDTH = 0.135, 0.058
_PAPER_STYLE = {
    "axes.titlesize": 8,
    "figure.constrained_layout.h_pad": 0.04,
    "font.size": 8,
    "legend.fontsize": SMALL_TEXT,
    "savefig.dpi": 160,
}
_MARKERS = "os^DvPX*<>ph"
_FILLS = ("full", "none", "left", "bottom", "right", "top")
_LINES = ("-", "--", ":", "-.")
# What a method's file gives when it names no colour.
_NO_COLOUR = "#000000"
# Paul Tol's and Okabe and Ito's colours, which readers with colour blindness can tell apart.
_SPARE_COLOURS = (
    *("#000000", "#CC3311", "#009988", "#EE3377", "#0077BB"),
    *("#EE7733", "#332288", "#999933", "#33BBEE", "#882255"),
)


@contextmanager
def paper_style() -> Iterator[None]:
    """Draw with text that is to be printed at the figure's size."""
    with plot_style(), rc_context(_PAPER_STYLE):  # type: ignore[arg-type]
        yield


def panels(
    count: int,
    size: tuple[float, float],
    most_columns: int = 4,
    legend_height: float = 0.3,
    **sharing: Any,
) -> tuple[Figure, list[Axes]]:
    """Return a figure as wide as a paper's column if panels of `size` inches fit, else its page."""
    rows = ceil(count / most_columns)
    columns = ceil(count / rows)
    width = COLUMN_WIDTH if size[0] * columns <= COLUMN_WIDTH else PAGE_WIDTH
    figure = Figure(figsize=(width, min(size[1] * rows + legend_height, PAGE_HEIGHT)))
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for spare in axes[count:]:
        spare.remove()
    for panel in axes[:count]:
        panel.tick_params(labelsize=SMALL_TEXT)
    return figure, axes[:count]


def pages(
    items: Sequence[Item], panel_height: float, columns: int, legend_height: float = 0.3
) -> list[Sequence[Item]]:
    """Divide the first `MOST_PANELS` items among figures that each fit a page."""
    per_page = columns * max(int((PAGE_HEIGHT - legend_height) / panel_height), 1)
    items = items[:MOST_PANELS]
    return [items[start : start + per_page] for start in range(0, len(items), per_page)]


def as_pictures(
    figures: Iterable[Figure], name: str, title: str, caption: str, panel_count: int
) -> list[Picture]:
    """Render the pages of a figure, as NAME, NAME_page2 and so on."""
    if panel_count > MOST_PANELS:
        caption += f" The first {MOST_PANELS} of {panel_count} panels are shown."
    pictures = [Picture.of(figure, name, title, caption.strip()) for figure in figures]
    return pictures[:1] + [
        replace(picture, name=f"{name}_page{page}", title=f"{title}, continued")
        for page, picture in enumerate(pictures[1:], start=2)
    ]


def wrapped(text: str, inches: float) -> str:
    """Break a title into lines of about that width."""
    return fill(text, int(inches / (1.1 * CHARACTER_WIDTH)), break_on_hyphens=False)


def looks(methods: Iterable[Method]) -> dict[str, dict[str, Any]]:
    """Return each method's style for `plot`. Up to 72 differ in their marker's shape or fill.

    The variants of a method share its colour and shape, and on logs it is hollow where it can be.
    """
    methods = list(methods)
    families = {method.base_name: method.colour for method in methods}
    unused = [colour for colour in _SPARE_COLOURS if colour not in families.values()]
    spare_colours = cycle(unused or _SPARE_COLOURS)
    colours = {
        family: next(spare_colours) if colour == _NO_COLOUR else colour
        for family, colour in families.items()
    }
    shapes = dict(zip(families, cycle(_MARKERS)))
    styles, taken = {}, set()
    for method, line in zip(methods, cycle(_LINES)):
        fills = _FILLS[1:] if method.on_logs else (_FILLS[0], *_FILLS[2:])
        wishes = [
            *product([shapes[method.base_name], *_MARKERS], fills),
            *product(_MARKERS, _FILLS),
        ]
        marker, filling = next((wish for wish in wishes if wish not in taken), wishes[0])
        taken.add((marker, filling))
        colour = colours[method.base_name]
        styles[method.name] = {
            "color": colour,
            "marker": marker,
            "markersize": 6 if marker == "*" else 4.5,
            "markeredgewidth": 0.8,
            "markerfacecolor": "white" if filling == "none" else colour,
            "markerfacecoloralt": "white",
            "fillstyle": "full" if filling == "none" else filling,
            "linestyle": line,
            "linewidth": 1.1,
        }
    return styles


def legend_height(labels: Sequence[str], width: float) -> float:
    return 0.15 + LINE_HEIGHT * 1.1 * ceil(len(labels) / _legend_columns(labels, width))


def _legend_columns(labels: Sequence[str], width: float) -> int:
    entry = 0.45 + CHARACTER_WIDTH * max(map(len, labels))
    return max(min(len(labels), int(width / entry)), 1)


def add_legend(figure: Figure, handles: Sequence[Line2D]) -> None:
    labels = [str(handle.get_label()) for handle in handles]
    columns = _legend_columns(labels, figure.get_figwidth())
    figure.legend(
        handles,
        labels,
        loc="outside lower center",
        ncols=columns,
        columnspacing=1,
        handlelength=2.6,
    )


def method_handles(results: Results) -> list[Line2D]:
    styles = looks(results.plan.methods)
    return [Line2D([], [], label=results.label(name), **style) for name, style in styles.items()]


def line_panels(
    items: Sequence[Item], handles: Sequence[Line2D], **sharing: Any
) -> Iterator[tuple[Figure, list[tuple[Axes, Item]]]]:
    """Yield pages with a legend, and with a panel for each item."""
    width = COLUMN_WIDTH if len(items) == 1 else PAGE_WIDTH
    legend = legend_height([str(handle.get_label()) for handle in handles], width)
    columns = 4 if len(items) % 4 == 0 else 3
    height = 2.4 if len(items) <= 2 else 2.0
    for page in pages(items, height, columns, legend):
        figure, axes = panels(len(page), (width, height), columns, legend, **sharing)
        add_legend(figure, handles)
        yield figure, list(zip(axes, page, strict=True))


def panel_width(panel: Axes) -> float:
    """Return about how many inches a panel's title may take."""
    grid = panel.get_gridspec()
    return (panel.figure.get_figwidth() - 0.5) / grid.ncols  # type: ignore[union-attr]


def label_left_column(panel: Axes, label: str) -> None:
    if panel.get_subplotspec().is_first_col():  # type: ignore[union-attr]
        panel.set_ylabel(label)


def log_x(axes: Axes, ticks: Iterable[int]) -> None:
    axes.set_xscale("log")
    values = sorted(set(ticks))
    labels = [f"{value:,}" for value in values]
    crowded = CHARACTER_WIDTH * sum(len(label) + 3 for label in labels) > panel_width(axes) - 0.2
    axes.set_xticks(values, labels, rotation=60 if crowded else 0)
    axes.xaxis.set_minor_locator(NullLocator())


def log_y(axes: Axes) -> None:
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
