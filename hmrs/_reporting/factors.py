"""The loadings of hidden factors, as a picture."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hmrs._plotting import BLUE, ORANGE, plot_style, shortened

from .exhibits import Picture

# So many names fit half a page.
_MOST_VARIABLES = 30


def loading_picture(loadings: pd.DataFrame) -> Picture:
    largest = np.argsort(-loadings.abs().max(axis=1).to_numpy(), kind="stable")[:_MOST_VARIABLES]
    display, places = loadings.iloc[largest], range(len(largest))
    caption = (
        "A loading is the change in a variable's logarithm for one standard deviation of the "
        "factor. For a signed or two-valued variable, it is in standard deviations. Other mixtures "
        "of several factors would fit as well. hidden.csv has the numbers"
        + ("." if len(display) == len(loadings) else f" of all {len(loadings):,} variables.")
    )
    with plot_style():
        figure = Figure(figsize=(2.5 + 2.5 * display.shape[1], 1 + 0.2 * len(display)))
        panels = figure.subplots(1, display.shape[1], sharex=True, sharey=True, squeeze=False)[0]
        for panel, (name, loading) in zip(panels, display.items(), strict=True):
            panel.barh(places, loading, 0.7, color=np.where(loading > 0, BLUE, ORANGE))
            panel.axvline(0, color="black", linewidth=0.8)
            panel.set(title=name, xlabel="loading", ylim=(len(display) - 0.5, -0.5))
        panels[0].set_yticks(places, map(shortened, display.index))
        return Picture.of(figure, "factors", "Hidden factors", caption)
