"""The shifts that the graph predicts for each experiment, beside those that were measured."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from hmrs._plotting import BLUE, ORANGE, plot_style, shortened

from .exhibits import Picture

# So many names fit a page.
_MOST_EXPERIMENTS, _MOST_VARIABLES = 20, 40
_COLOURS = LinearSegmentedColormap.from_list("shifts", [ORANGE, "white", BLUE])


def shift_picture(compared: pd.DataFrame, order: Sequence[Hashable]) -> Picture:
    """`compared` is `Diagnostics.shifts`, and `order` names the variables, causes first.

    The clearest experiments and variables are shown.
    """
    (across, conditions), (down, variables) = (
        compared[key].factorize() for key in ("condition", "variable")
    )

    def grid(values: pd.Series) -> np.ndarray:
        cells = np.zeros((len(variables), len(conditions)))
        cells[down, across] = values
        return cells

    clarity = grid((compared.measured / compared.error) ** 2)
    rows = np.argsort(-clarity.sum(axis=1), kind="stable")[:_MOST_VARIABLES]
    columns = np.argsort(-clarity.sum(axis=0), kind="stable")[:_MOST_EXPERIMENTS]
    # The targets then lie on a diagonal, with what they move below it.
    place = {name: k for k, name in enumerate(order)}
    # A category, such as "arm=low", is not in the order, and comes last.
    rows = rows[np.argsort([place.get(variables[j], len(place) + j) for j in rows])]
    hits = grid(compared.is_target)[np.ix_(rows, columns)]
    first_hits = np.where(hits.any(axis=0), hits.argmax(axis=0), len(rows))
    columns = columns[np.argsort(first_hits, kind="stable")]
    measured, predicted, targets, missed = (
        grid(compared[key])[np.ix_(rows, columns)]
        for key in ("measured", "predicted", "is_target", "missed")
    )
    caption = (
        "Each cell is the change in a variable's logarithm under one experiment, or in its value "
        "if it is signed, or in a category's share. A dot marks the target, and a cross a shift "
        "that the graph misses. The graph was fitted to these same rows. shifts.csv has the "
        "numbers"
        + ("." if measured.size == len(compared) else " of all experiments and variables.")
    )
    # A few huge shifts would leave the rest without colour.
    reach = max(np.quantile(np.abs(measured), 0.98), 1e-9)
    with plot_style():
        figure = Figure(figsize=(3.5 + 0.4 * max(len(columns), 6), 1.8 + 0.19 * len(rows)))
        panels = figure.subplots(1, 2, sharey=True)
        for panel, title, cells in zip(
            panels, ("measured", "predicted"), (measured, predicted), strict=True
        ):
            image = panel.imshow(cells, cmap=_COLOURS, vmin=-reach, vmax=reach, aspect="auto")
            panel.plot(*np.nonzero(targets.T), ".", color="black", markersize=4)
            panel.set_xticks(
                range(len(columns)), [shortened(conditions[k]) for k in columns], rotation=90
            )
            panel.set(title=title, xlabel="experiment")
            panel.grid(False)
        panels[1].plot(*np.nonzero(missed.T), "x", color="black", markersize=5)
        panels[0].set_yticks(range(len(rows)), [shortened(variables[j]) for j in rows])
        figure.colorbar(image, ax=panels, label="shift", extend="both", shrink=0.7)
        return Picture.of(figure, "shifts", "Shifts, measured and predicted", caption)
