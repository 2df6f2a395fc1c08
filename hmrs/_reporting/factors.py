"""The loadings of hidden factors, as a picture."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hmrs._plotting import BLUE, ORANGE, plot_style, shortened

from .exhibits import Picture

# So many names fit half a page.
_MOST_SHOWN = 30


def loading_picture(loadings: pd.DataFrame) -> Picture:
    largest = np.argsort(-loadings.abs().max(axis=1).to_numpy(), kind="stable")[:_MOST_SHOWN]
    shown, places = loadings.iloc[largest], range(len(largest))
    caption = (
        "A loading is the change in a variable's logarithm for one standard deviation of the "
        "factor. For a signed or two-valued variable, it is in standard deviations. Other mixtures "
        "of several factors would fit as well. hidden.csv has the numbers"
        + ("." if len(shown) == len(loadings) else f" of all {len(loadings):,} variables.")
    )
    with plot_style():
        figure = Figure(figsize=(2.5 + 2.5 * shown.shape[1], 1 + 0.2 * len(shown)))
        panels = figure.subplots(1, shown.shape[1], sharex=True, sharey=True, squeeze=False)[0]
        for panel, (name, own) in zip(panels, shown.items(), strict=True):
            panel.barh(places, own, 0.7, color=np.where(own > 0, BLUE, ORANGE))
            panel.axvline(0, color="black", linewidth=0.8)
            panel.set(title=name, xlabel="loading", ylim=(len(shown) - 0.5, -0.5))
        panels[0].set_yticks(places, map(shortened, shown.index))
        return Picture.of(figure, "factors", "Hidden factors", caption)
