"""The largest effects, as a table in words and as a picture."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hmrs._checks.plots import BLUE, ORANGE, shortened
from hmrs._effects.wording import GIVEN, effect_in_words

from .exhibits import Picture, Table, plot_style

_MOST_SHOWN = 15


def effect_table(totals: pd.DataFrame, data: pd.DataFrame) -> Table:
    """`totals` is the result of `total_effects` on `data`."""
    rows = [
        (
            effect_in_words(effect, *(data[name].dropna().to_numpy() for name in effect[1:3])),
            "through others" if np.isnan(effect.weight) else "has a direct edge",
        )
        for effect in totals.head(_MOST_SHOWN).itertuples()
    ]
    title = "Total effects"
    if len(totals) > _MOST_SHOWN:
        title = f"The {_MOST_SHOWN} largest of {len(totals):,} total effects"
    note = (
        "A total effect adds up all paths from the cause, and is averaged over the rows. "
        f"{GIVEN} effects.csv has the numbers."
    )
    return Table("effects", title, pd.DataFrame(rows, columns=["Effect", "Route"]), note)


def effect_picture(totals: pd.DataFrame) -> Picture:
    shown = totals.head(_MOST_SHOWN)
    with plot_style():
        figure = Figure(figsize=(6.5, 0.9 + 0.27 * len(shown)))
        panel = figure.add_subplot()
        for place, effect in enumerate(shown.itertuples()):
            factor = effect.standardised / effect.estimate if effect.estimate else 0
            colour = BLUE if effect.estimate > 0 else ORANGE
            ends = [effect.low * factor, effect.high * factor]
            panel.plot(ends, [place] * 2, "-" if effect.decided else "--", color=colour)
            face = colour if effect.decided else "white"
            panel.plot(effect.standardised, place, "o", color=colour, markerfacecolor=face)
        pairs = zip(shown.cause, shown.effect, strict=True)
        labels = [f"{shortened(cause)} → {shortened(effect)}" for cause, effect in pairs]
        panel.set_yticks(range(len(shown)), labels)
        panel.axvline(0, color="black", linewidth=0.8)
        panel.set(ylim=(len(shown) - 0.5, -0.5), xlabel="standardised total effect")
        caption = (
            "Standard deviations of the effect for one of the cause, with 95% intervals. "
            "A hollow point rests on an undecided direction."
        )
        return Picture.of(figure, "effects", "The largest total effects", caption)
