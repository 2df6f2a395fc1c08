"""The largest effects, as a table in words and as a picture."""

import shlex
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hmrs._data.variables import UNLOGGED
from hmrs._effects.slopes import spread
from hmrs._effects.wording import GIVEN, Words, effect_in_words
from hmrs._model.causal_model import CausalModel
from hmrs._model.equilibrium.system import runaways
from hmrs._plotting import BLUE, ORANGE, plot_style, shortened

from .exhibits import Picture, Table

_MOST_SHOWN = 15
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
    shown = totals[np.isfinite(totals.estimate)].head(_MOST_SHOWN)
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
        labels = [
            f"{_at(own['cause'], own.get('level'))} → {_at(own['effect'], own.get('effect_level'))}"
            for own in shown.to_dict("records")
        ]
        panel.set_yticks(range(len(shown)), labels)
        panel.axvline(0, color="black", linewidth=0.8)
        panel.set(ylim=(max(len(shown), 1) - 0.5, -0.5), xlabel="standardised total effect")
        caption = (
            "Standard deviations of the effect for one of the cause, with 95% intervals. "
            "A hollow point rests on an undecided direction."
        )
        return Picture.of(figure, "effects", "The largest total effects", caption)


def _at(name: object, level: str | None) -> str:
    return shortened(name if level is None else f"{name}={level}")


def _example(model: CausalModel, cause: str, level: Any, values: pd.Series) -> tuple[str, Any]:
    """Choose a change: to a level, to the upper quartile or else to the largest value."""
    variable, quartile = (
        model.variables[model.index(cause, "report")],
        values.quantile(0.75, "higher"),
    )
    if variable.categories:
        return "set", level
    if variable.words:
        return "set", variable.words[1]
    # One value for rows of every size would raise the small ones and lower the large ones.
    if model.hidden and variable.kind not in UNLOGGED:
        return "scale", _FACTOR
    return "set", float(
        f"{quartile:.3g}"
    ) if variable.low < quartile < variable.high else variable.high


def what_if_picture(model: CausalModel, totals: pd.DataFrame, data: pd.DataFrame) -> Picture | None:
    """Change the cause of the largest effect."""
    cause, level = totals.loc[totals.decided.idxmax()].reindex(["cause", "level"])
    # Holding a variable can take away the brake of a loop.
    if model.equilibrium and runaways(model.equilibrium.slopes * [k != cause for k in model.names]):
        return None
    how, value = _example(model, cause, level, data[cause])
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        # Its cautions go into the caption.
        answer = (
            model.what_if(do={cause: value})
            if how == "set"
            else model.what_if(scale={cause: value})
        )
    spreads: dict[str, float] = {}
    for name in [cause, *totals.effect[totals.cause == cause].unique()[:_MOST_SHOWN]]:
        own, values = model.variables[model.index(name, "report")], data[name].dropna()
        if own.kind == "categorical":
            spreads |= {f"{name}={own.label(k)}": (values == k).std() for k in own.categories}
        else:
            spreads[name] = spread(values)
    shown = answer.loc[list(spreads)]
    shifts = shown.sub(shown.before, axis=0).div(pd.Series(spreads), axis=0)
    written = value if isinstance(value, str) else f"{value:.15g}"
    variable = model.variables[model.index(cause, "report")]
    own_rows = len(variable.categories) if variable.kind == "categorical" else 1
    with plot_style():
        figure = Figure(figsize=(6.5, 1 + 0.3 * len(shown)))
        panel, places = figure.add_subplot(), range(len(shown))
        colours = [*["#777777"] * own_rows, *np.where(shifts.after[own_rows:] > 0, BLUE, ORANGE)]
        panel.barh(places, shifts.after, 0.6, color=colours)
        panel.hlines(places, shifts.low, shifts.high, color="black")
        labels = [
            f"{shortened(k)}: {own.before:.3g} → {own.after:.3g}" for k, own in shown.iterrows()
        ]
        panel.set_yticks(places, labels)
        panel.axvline(0, color="black", linewidth=0.8)
        panel.set(
            ylim=(len(shown) - 0.5, -0.5), xlabel="change in the mean, in standard deviations"
        )
        command = f"hmrs what-if FOLDER --{how}={shlex.quote(f'{cause}={written}')}"
        caption = [
            "Each mean before and after, with a 95% interval for after.",
            *(own for own in answer.attrs["cautions"] if own not in model.doubts),
        ]
        title = f"What if {cause} were {written}{' times as large' * (how == 'scale')}"
        return replace(Picture.of(figure, "what_if", title, " ".join(caption)), command=command)
