"""A true graph beside each method's estimate."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from hmrs._reporting.exhibits import Picture
from hmrs._storage.files import read_record
from hmrs._storage.records import decode_arrows, decode_graph, read_dataset

from ..planning.plan import Cell
from .collect import Results
from .plotting import MOST_PANELS, panels

_MOST_NODES = 50
_MOST_TABLES = 3
_EDGE_LOOKS: dict[str, dict[str, Any]] = {
    "correct": {"color": "#222222", "linestyle": "-"},
    "reversed": {"color": "#CC3311", "linestyle": "-"},
    "undirected": {"color": "#33BBEE", "linestyle": "-"},
    "extra": {"color": "#EE7733", "linestyle": "--"},
    "missed": {"color": "#AAAAAA", "linestyle": ":"},
}


def graphs(results: Results) -> list[Picture]:
    """Draw the first real tables, and the first seed of the smallest and densest simulated cell."""
    cells = [cell for cell in results.plan.cells if cell.p <= _MOST_NODES]
    simulated = sorted((c for c in cells if c.kind == "simulated"), key=lambda c: (c.p, -c.d))
    chosen = simulated[:1] + [cell for cell in cells if cell.kind == "real"][:_MOST_TABLES]
    return [_picture(results, cell) for cell in chosen]


def _picture(results: Results, cell: Cell) -> Picture:
    seed = cell.seeds[0]
    rows = results.rows[results.rows.data_file == cell.data_file(seed)][: MOST_PANELS - 1]
    data = read_dataset(Path(cell.data_file(seed)))
    truth = data.adjacency != 0
    angles = np.pi / 2 - 2 * np.pi * np.argsort(data.order) / cell.p
    places = np.column_stack([np.cos(angles), np.sin(angles)])
    names = cell.source.get("columns") or list(map(str, range(cell.p)))

    figure, axes = panels(len(rows) + 1, (2.6, 3.0), 3 if len(rows) < 9 else 5)
    _draw(axes[0], "True graph", places, names, _classify(truth, truth, truth))
    for panel, row in zip(axes[1:], rows.itertuples(), strict=True):
        title, edges = f"{results.label(row.method)}: {row.status}", []
        if row.status == "ok":
            title = f"{results.label(row.method)}\nF1 {row.f1:.2f}, SHD {row.shd:.0f}"
            record = read_record(Path(row.graph_file))
            edges = _classify(truth, decode_graph(record) != 0, decode_arrows(record))
        _draw(panel, title, places, names, edges)
    handles = [Line2D([], [], label=kind, **style) for kind, style in _EDGE_LOOKS.items()]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
    name, caption = f"graphs_{cell.protocol}", f"{cell.protocol}, p={cell.p}, n={cell.n:,}"
    if cell.kind == "simulated":
        name, caption = "graphs", f"{caption}, d={cell.d}, seed {seed} (the first)"
    caption += ". Nodes run clockwise from the top in a true causal order, if there is one."
    return Picture.of(figure, name, "The true graph and the estimates", caption)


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
            places[cause], places[effect], arrowstyle=head, mutation_scale=9, shrinkA=3, shrinkB=3
        )
        arrow.set(linewidth=1, in_layout=False, **_EDGE_LOOKS[kind])
        panel.add_artist(arrow)
    panel.plot(*places.T, "o", color="#222222", markersize=3.5)
    for name, (x, y) in zip(names, places, strict=True):
        side = "center" if abs(x) < 0.2 else "left" if x > 0 else "right"
        panel.text(1.07 * x, 1.13 * y, name, ha=side, va="center", fontsize=7, in_layout=False)
    panel.set(title=title, xlim=(-1.4, 1.4), ylim=(-1.25, 1.25), aspect="equal")
    panel.axis("off")
