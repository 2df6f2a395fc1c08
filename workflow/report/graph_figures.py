"""A true graph beside each method's estimate."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from hmrs._reporting.exhibits import Picture
from hmrs._storage.files import read_record
from hmrs._storage.records import decode_arrows, decode_graph, read_dataset

from ..planning.plan import Cell
from .collect import CELL, Results
from .metrics import Metric, brief_digits, featured
from .plotting import MOST_PANELS, as_pictures, panel_width, panels, wrapped
from .statistics import with_interval
from .stored import with_stored_graphs

# Beyond this, the names around a circle overlap.
_MOST_NODES = 50
_MOST_TABLES = 3
# With the true graph, three rows of three.
_ESTIMATES_ON_A_PAGE = 8
# The kinds differ in dashes, width or arrowhead, so that they need no colour.
_EDGE_LOOKS: dict[str, dict[str, Any]] = {
    "correct": {"color": "#222222", "linestyle": "-", "linewidth": 0.7},
    "reversed": {"color": "#CC3311", "linestyle": (0, (3, 1, 1, 1)), "linewidth": 1.4},
    "undirected": {"color": "#33BBEE", "linestyle": "-", "linewidth": 1.4},
    "extra": {"color": "#EE7733", "linestyle": (0, (5, 3)), "linewidth": 0.7},
    "missed": {"color": "#888888", "linestyle": ":", "linewidth": 0.7},
}


def graphs(results: Results) -> list[Picture]:
    """Draw the first real tables, and the first seed of the smallest and densest simulated cell."""
    stored = with_stored_graphs(results.rows)
    drawable = set(stored[CELL].itertuples(index=False, name=None))
    cells = [
        cell
        for cell in results.plan.cells
        if cell.p <= _MOST_NODES and (cell.protocol, cell.p, cell.d, cell.n) in drawable
    ]
    simulated = [cell for cell in cells if cell.kind == "simulated"]
    simulated.sort(key=lambda cell: (cell.p, -cell.d))
    chosen = simulated[:1] + [cell for cell in cells if cell.kind == "real"][:_MOST_TABLES]
    return [picture for cell in chosen for picture in _pictures(results, cell, stored)]


def _pictures(results: Results, cell: Cell, stored: pd.DataFrame) -> list[Picture]:
    rows = stored[(stored[CELL] == [getattr(cell, key) for key in CELL]).all(axis="columns")]
    seed = rows.seed.iloc[0]
    rows = rows[rows.seed == seed]
    figures = [
        _page(results, cell, rows[start : start + _ESTIMATES_ON_A_PAGE])
        for start in range(0, min(len(rows), MOST_PANELS), _ESTIMATES_ON_A_PAGE)
    ]
    name = f"graphs_{cell.protocol}"
    caption = f"{results.marked(cell.protocol)}, p={cell.p}, n={cell.n:,}"
    if cell.kind == "simulated":
        name, caption = "graphs", f"{caption}, d={cell.d}, seed {seed} (the first)"
    caption += ". Nodes run clockwise from the top in a true causal order, if there is one."
    return as_pictures(figures, name, "The true graph and the estimates", caption, len(rows))


def _page(results: Results, cell: Cell, rows: pd.DataFrame) -> Figure:
    data = read_dataset(Path(rows.data_file.iloc[0]))
    truth = data.adjacency != 0
    angles = np.pi / 2 - 2 * np.pi * np.argsort(data.order) / cell.p
    places = np.column_stack([np.cos(angles), np.sin(angles)])
    names = cell.source.get("columns") or list(map(str, range(cell.p)))

    figure, axes = panels(len(rows) + 1, (2.2, 2.45 if len(rows) > 1 else 3.2), 3)
    _draw(axes[0], "True graph", places, names, _classify(truth, truth, truth))
    metrics = featured(results, "shd")
    for panel, row in zip(axes[1:], rows.to_dict("records"), strict=True):
        outcome, edges = row["status"], []
        if row["status"] == "ok":
            outcome = ", ".join(_score_text(metric, row[metric.name]) for metric in metrics)
            record = read_record(Path(row["graph_file"]))
            edges = _classify(truth, decode_graph(record) != 0, decode_arrows(record))
        lines = [
            wrapped(text, panel_width(panel)) for text in (results.label(row["method"]), outcome)
        ]
        _draw(panel, "\n".join(lines), places, names, edges)
    handles = [Line2D([], [], label=kind, **style) for kind, style in _EDGE_LOOKS.items()]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), handlelength=3)
    return figure


def _score_text(metric: Metric, value: float) -> str:
    number = with_interval(value, digits=0 if metric.is_count else brief_digits(metric))
    # A title may wrap between scores, but not between a name and its number.
    return f"{metric.label}\N{NO-BREAK SPACE}{number}"


def _classify(
    truth: np.ndarray, estimate: np.ndarray, arrows: np.ndarray
) -> list[tuple[int, int, str]]:
    kinds = {
        "missed": truth & ~estimate & (truth.T | ~estimate.T),
        "extra": estimate & ~truth & ~truth.T,
        "undirected": truth & estimate & ~arrows,
        "reversed": arrows & truth.T & ~truth,
        "correct": arrows & truth,
    }
    return [(i, j, kind) for kind, marks in kinds.items() for i, j in np.argwhere(marks).tolist()]


def _draw(
    panel: Axes, title: str, places: np.ndarray, names: list[str], edges: list[tuple[int, int, str]]
) -> None:
    for cause, effect, kind in edges:
        head = "-" if kind == "undirected" else "-|>"
        arrow = FancyArrowPatch(
            places[cause], places[effect], arrowstyle=head, mutation_scale=7, shrinkA=2, shrinkB=2
        )
        arrow.set(capstyle="butt", in_layout=False, **_EDGE_LOOKS[kind])
        panel.add_artist(arrow)
    panel.plot(*places.T, "o", color="#222222", markersize=2.5)
    for name, (x, y) in zip(names, places, strict=True):
        side = "center" if abs(x) < 0.2 else "left" if x > 0 else "right"
        panel.text(1.07 * x, 1.13 * y, name, ha=side, va="center", fontsize=5.5, in_layout=False)
    # With a fixed aspect, the layout would cut off long titles.
    panel.set(title=title, xlim=(-1.4, 1.4), ylim=(-1.25, 1.25))
    panel.axis("off")
