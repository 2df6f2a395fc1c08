"""A series in pictures: its graph over time, and each effect step by step."""

from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from hmrs._model.causal_model import CausalModel
from hmrs._plotting import BLUE, ORANGE, panel_grid, plot_style, shortened

from .exhibits import Picture
from .scales import pair_label

LAG_CAPTION = " This is the summary graph: a number is a lag in steps, and 0 means within a row."
# So many rows, or panels, fit a page.
_MOST_VARIABLES, _MOST_PANELS = 40, 12
# In inches: a variable's row, its name, and the room that an arrow leaves to a point's centre.
_ROW_HEIGHT, _MARGIN, _CLEARANCE = 0.4, 0.5, 0.1


def graph_over_time(model: CausalModel) -> Picture:
    """Draw a row for each variable and a column for each lag, with the edges into the present."""
    timing, degrees = model.timing, np.zeros(len(model.variables))
    assert timing
    for edge in model.edges_between:
        degrees[[edge.cause, edge.effect]] += 1
    busiest = np.argsort(-degrees, kind="stable")[:_MOST_VARIABLES]
    # Without an edge within a row, the causal order is arbitrary.
    order = range(len(degrees)) if all(edge.lag for edge in model.edge_list) else model.order
    row = {j: place for place, j in enumerate(k for k in order if k in busiest)}
    width = min(3.2 + 1.3 * timing.depth, 9)
    with plot_style():
        figure = Figure(figsize=(width, 0.9 + _ROW_HEIGHT * len(row)))
        panel = figure.add_subplot()
        across, down = np.meshgrid(-np.arange(timing.depth + 1), range(len(row)))
        panel.scatter(across, down, s=45, color="#F4F6F8", edgecolors="#555555", zorder=3)
        left, right = -timing.depth - 0.2, 0.15 * timing.depth + 0.35
        lag_width = (width - _MARGIN) / (right - left)
        row_height = _ROW_HEIGHT + 0.5 / len(row)
        for edge in (edge for edge in model.edge_list if edge.cause in row and edge.effect in row):
            is_memory, rise = edge.cause == edge.effect, row[edge.cause] - row[edge.effect]
            colour = BLUE if edge.weight > 0 else ORANGE
            if edge.lag:
                bend = clear_bend(edge.lag, rise, lag_width, row_height)
            else:
                bend = -0.25 / abs(rise) ** 0.5
            panel.add_patch(
                FancyArrowPatch(
                    (-edge.lag, row[edge.cause]),
                    (0, row[edge.effect]),
                    arrowstyle="-|>" if edge.decided else "-",
                    connectionstyle=f"arc3,rad={bend}",
                    color="#BBBBBB" if is_memory else colour,
                    linestyle="-" if edge.decided else "--",
                    mutation_scale=11,
                    shrinkA=4,
                    shrinkB=4,
                    zorder=1 if is_memory else 2,
                )
            )
        labels = [
            shortened(model.names[j]) + (" (growth)" if j in timing.growth else "") for j in row
        ]
        panel.set_yticks(range(len(row)), labels)
        panel.set_xticks(
            -np.arange(timing.depth + 1), ["t", *(f"t-{k + 1}" for k in range(timing.depth))]
        )
        panel.set(xlim=(left, right), ylim=(len(row) - 0.5, -0.5))
        panel.grid(visible=False)
        panel.spines[:].set_visible(False)
        panel.tick_params(length=0)
        caption = (
            f"The edges into the present, t. One step is {timing.clock.in_words()}. A grey arrow "
            "is a variable's own memory."
        )
        if len(row) < len(degrees):
            caption += f" These are the {len(row)} variables with the most edges."
        return Picture.of(figure, "over_time", "The graph over time", caption)


def clear_bend(lag: int, rise: int, lag_width: float, row_height: float) -> float:
    """Return the least bend at which an arrow passes no point, as if it came from there.

    It runs `lag` columns right and `rise` rows up, on the parabola of matplotlib's "arc3".
    """
    along = np.arange(1, lag) / lag
    dx, dy = lag * lag_width, rise * row_height

    def clearance(bend: float) -> float:
        t = np.linspace(0, 1, 100)
        bulge = 2 * t * (1 - t) * bend
        rows = np.interp(along * dx, t * dx + bulge * dy, t * dy - bulge * dx) / row_height
        return min(np.abs(rows - rows.round()).min(initial=1) * row_height, _CLEARANCE)

    bends = [way * size * row_height / dx for size in (0, 0.4, 0.8) for way in (-1, 1)]
    return max(bends, key=clearance)


def last_steps(totals: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each pair: the long run or, where that is none or 0, the largest step."""
    pairs = (totals.step == 0).cumsum()
    lasting = np.isinf(totals.step) & (totals.estimate.abs() > 0)
    sizes = totals.estimate.abs().mask(lasting, np.inf).fillna(0)
    chosen = totals.loc[sizes.groupby(pairs).idxmax()].reset_index(drop=True)
    return chosen.assign(weight=totals.weight.groupby(pairs).first().to_numpy())


def response_picture(totals: pd.DataFrame) -> Picture:
    pairs = [pair for _, pair in totals.groupby((totals.step == 0).cumsum())][:_MOST_PANELS]
    with plot_style():
        figure, panels = panel_grid(len(pairs))
        for panel, pair in zip(panels, pairs, strict=True):
            steps, last = pair.iloc[:-1], pair.iloc[-1]
            colour = BLUE if steps.estimate.sum() > 0 else ORANGE
            # The long run stands a little apart from the steps.
            end = len(steps) + len(steps) // 5 + 1
            panel.fill_between(
                steps.step, steps.low, steps.high, color=colour, alpha=0.2, linewidth=0
            )
            panel.plot(steps.step, steps.estimate, ".-" if last.decided else ".--", color=colour)
            panel.plot([end, end], [last.low, last.high], color=colour)
            panel.plot(end, last.estimate, "o", color=colour)
            panel.axhline(0, color="black", linewidth=0.8)
            ticks = range(0, len(steps), -(-len(steps) // 4))
            panel.set_xticks([*ticks, end], [*map(str, ticks), "long\nrun"])
            title = pair_label(last)
            panel.set_title(title.replace(" → ", " →\n") if len(title) > 28 else title)
            panel.set(xlabel="step", ylabel=_quantity(last.cause_scale, last.effect_scale))
        caption = (
            "How each effect responds when its cause is raised at step 0 and kept so, with 95% "
            "intervals. An elasticity of 0.5 means 0.5% more for 1% more of the cause. A dashed "
            "curve rests on an undecided direction."
        )
        picture = Picture.of(figure, "responses", "Responses over time", caption)
        return replace(picture, command="hmrs what-if FOLDER --scale NAME=1.1 --steps 10")


def _quantity(cause_scale: str, effect_scale: str) -> str:
    if cause_scale in ("level", "binary"):
        return "difference"
    return "elasticity" if cause_scale == effect_scale == "log" else "slope"
