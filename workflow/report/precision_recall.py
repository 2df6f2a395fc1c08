"""Precision-recall curves of the methods' rankings of the edges."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from hmrs._reporting.exhibits import Picture
from hmrs._storage.files import read_record
from hmrs._storage.records import decode_ranking, read_dataset

from .collect import CELL, Results
from .plotting import (
    as_pictures,
    label_left_column,
    line_panels,
    looks,
    method_handles,
    panel_width,
    wrapped,
)
from .stored import with_stored_graphs

# The middles of 200 equal steps, so that the mean of a curve approximates its area.
RECALLS = (np.arange(200) + 0.5) / 200
_POINTS_BETWEEN_MARKERS = 50


def precision_at_recalls(truth: np.ndarray, ranking: np.ndarray) -> np.ndarray:
    """Return the precision at the highest threshold that reaches each of `RECALLS`.

    The area under these steps is the average precision. The candidates are the ordered pairs of
    different variables, and those with equal scores enter together.
    """
    # Imported here, so that a report without these curves does not wait for it.
    from sklearn.metrics import precision_recall_curve

    pairs = ~np.eye(len(truth), dtype=bool)
    precision, recall, _ = precision_recall_curve(truth[pairs] != 0, ranking[pairs])
    # scikit-learn lists the lowest threshold first.
    return precision[::-1][np.searchsorted(recall[::-1], RECALLS)]


def precision_recall(results: Results) -> list[Picture]:
    finished = results.rows[(results.rows.status == "ok") & (results.rows.true_edges > 0)]
    rows = with_stored_graphs(finished)
    if rows.empty:
        return []
    cells = list(rows.groupby(CELL, sort=False))
    drawn = set(rows.method)
    handles = [
        handle
        for name, handle in zip(results.methods, method_handles(results), strict=True)
        if name in drawn
    ]
    chance = Line2D([], [], label="Chance", color="#999999", linewidth=0.6)
    figures = []
    for figure, placed in line_panels(cells, [*handles, chance], sharey=True):
        for panel, (cell, fits) in placed:
            _draw(panel, results, fits)
            panel.set_title(wrapped(results.cell_label(cell), panel_width(panel)))
        figures.append(figure)
    caption = (
        "The precision at each recall, averaged over the fits that finished. The area under a "
        "curve is the mean average precision. A method that gives no scores is ranked by its "
        "absolute weights, so its curve drops to chance where its edges run out."
    )
    if len(rows) < len(finished):
        caption += " Merged rows without a stored graph have no curve."
    return as_pictures(figures, "precision_recall", "Precision against recall", caption, len(cells))


def _draw(panel: Axes, results: Results, fits: pd.DataFrame) -> None:
    truths = {file: read_dataset(Path(file)).adjacency for file in fits.data_file.unique()}
    styles = looks(results.plan.methods)
    for number, (name, rows) in enumerate(fits.groupby("method", sort=False)):
        curves = [
            precision_at_recalls(truths[data_file], decode_ranking(read_record(Path(graph_file))))
            for data_file, graph_file in zip(rows.data_file, rows.graph_file, strict=True)
        ]
        # Staggered, so that the markers of equal curves do not hide each other.
        markers = (11 * number + 5) % _POINTS_BETWEEN_MARKERS, _POINTS_BETWEEN_MARKERS
        panel.plot(RECALLS, np.mean(curves, axis=0), markevery=markers, **styles[name])
    p = fits.p.iloc[0]
    density = np.mean([np.count_nonzero(truth) for truth in truths.values()]) / (p * (p - 1))
    panel.axhline(density, color="#999999", linewidth=0.6)
    panel.set(xlim=(0, 1), ylim=(0, 1.03), xlabel="Recall")
    panel.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])
    label_left_column(panel, "Precision")
