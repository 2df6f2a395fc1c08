"""The largest effects, as a table in words and as a picture."""

import shlex
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hmrs._data.variables import Variable
from hmrs._effects.wording import GIVEN, Words, effect_in_words
from hmrs._model.causal_model import CausalModel
from hmrs._model.responses.scales import spread
from hmrs._plotting import BLUE, ORANGE, plot_style, shortened

from .exhibits import Picture, Table
from .scales import pair_label

# So many rows fit half a page.
_MOST_EFFECTS = 15
# The example's change: plain to see, and within the range of most columns.
_FACTOR = 1.25


def effect_table(totals: pd.DataFrame, data: pd.DataFrame, words: Words | None = None) -> Table:
    """`totals` is the result of `total_effects` on `data`."""

    def values(name: str) -> np.ndarray:
        return data[name].dropna().to_numpy()

    rows = [
        (
            effect_in_words(effect, values(effect.cause), values(effect.effect), words),
            "through others" if np.isnan(effect.weight) else "has a direct edge",
        )
        for effect in totals.head(_MOST_EFFECTS).itertuples()
    ]
    title = "Total effects"
    if len(totals) > _MOST_EFFECTS:
        title = f"The {_MOST_EFFECTS} largest of {len(totals):,} total effects"
    note = (
        "A total effect adds up all paths from the cause, and is averaged over the rows. "
        f"{GIVEN} effects.csv has the numbers."
    )
    return Table("effects", title, pd.DataFrame(rows, columns=["Effect", "Route"]), note)


def effect_picture(totals: pd.DataFrame) -> Picture:
    largest = totals[np.isfinite(totals.estimate)].head(_MOST_EFFECTS)
    with plot_style():
        figure = Figure(figsize=(6.5, 0.9 + 0.27 * len(largest)))
        panel = figure.add_subplot()
        for place, effect in enumerate(largest.itertuples()):
            factor = effect.standardised / effect.estimate if effect.estimate else 0
            colour = BLUE if effect.estimate > 0 else ORANGE
            ends = [effect.low * factor, effect.high * factor]
            panel.plot(ends, [place] * 2, "-" if effect.decided else "--", color=colour)
            face = colour if effect.decided else "white"
            panel.plot(effect.standardised, place, "o", color=colour, markerfacecolor=face)
        labels = [pair_label(row) for row in largest.to_dict("records")]
        panel.set_yticks(range(len(largest)), labels)
        panel.axvline(0, color="black", linewidth=0.8)
        panel.set(ylim=(max(len(largest), 1) - 0.5, -0.5), xlabel="standardised total effect")
        caption = (
            "Standard deviations of the effect for one of the cause, with 95% intervals. "
            "A hollow point rests on an undecided direction."
        )
        return Picture.of(figure, "effects", "The largest total effects", caption)


def _example(
    model: CausalModel, variable: Variable, category: Any, values: pd.Series
) -> tuple[str, Any]:
    """Choose a change: to a category, to the upper quartile or else to the largest value."""
    if variable.categories:
        return "set", category
    if variable.words:
        return "set", variable.words[1]
    # One value for rows of every size would raise the small ones and lower the large ones.
    if model.hidden and variable.family.logged:
        return "scale", _FACTOR
    quartile = values.quantile(0.75, "higher")
    if variable.low < quartile < variable.high:
        return "set", float(f"{quartile:.3g}")
    return "set", variable.high


def _spreads(variable: Variable, values: pd.Series) -> dict[str, float]:
    """Return the spread behind each of the variable's rows in a what-if."""
    if variable.family.ordered:
        return {variable.name: spread(values)}
    return {
        f"{variable.name}={variable.label(category)}": (values == category).std()
        for category in variable.categories
    }


def what_if_picture(model: CausalModel, totals: pd.DataFrame, data: pd.DataFrame) -> Picture | None:
    """Change the cause of the largest effect."""
    cause, category = totals.loc[totals.decided.idxmax()].reindex(["cause", "level"])
    # Holding a variable can take away the brake of a loop.
    if not model.dynamics.is_stable(held=[model.index(cause, "report")]):
        return None
    variables = {variable.name: variable for variable in model.variables}
    how, value = _example(model, variables[cause], category, data[cause])
    # Its cautions go into the caption.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        if how == "set":
            answer = model.what_if(do={cause: value})
        else:
            answer = model.what_if(scale={cause: value})
    spreads = _spreads(variables[cause], data[cause].dropna())
    cause_rows = len(spreads)
    for name in totals.effect[totals.cause == cause].unique()[:_MOST_EFFECTS]:
        spreads |= _spreads(variables[name], data[name].dropna())
    means = answer.loc[list(spreads)]
    shifts = means.sub(means.before, axis=0).div(pd.Series(spreads), axis=0)
    written = value if isinstance(value, str) else f"{value:.15g}"
    with plot_style():
        figure = Figure(figsize=(6.5, 1 + 0.3 * len(means)))
        panel, places = figure.add_subplot(), range(len(means))
        colours = np.where(shifts.after > 0, BLUE, ORANGE).tolist()
        colours[:cause_rows] = ["#777777"] * cause_rows
        panel.barh(places, shifts.after, 0.6, color=colours)
        panel.hlines(places, shifts.low, shifts.high, color="black")
        labels = [
            f"{shortened(name)}: {row.before:.3g} → {row.after:.3g}"
            for name, row in means.iterrows()
        ]
        panel.set_yticks(places, labels)
        panel.axvline(0, color="black", linewidth=0.8)
        panel.set(
            ylim=(len(means) - 0.5, -0.5), xlabel="change in the mean, in standard deviations"
        )
        command = f"hmrs what-if FOLDER --{how}={shlex.quote(f'{cause}={written}')}"
        caption = [
            "Each mean before and after, with a 95% interval for after.",
            *(caution for caution in answer.attrs["cautions"] if caution not in model.doubts),
        ]
        title = f"What if {cause} were {written}" + (" times as large" if how == "scale" else "")
        return replace(Picture.of(figure, "what_if", title, " ".join(caption)), command=command)
