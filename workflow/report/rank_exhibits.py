"""The tables of mean ranks and of wins, and the critical-difference diagram."""

from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hmrs._reporting.exhibits import Picture, Table
from hmrs._wording import counted

from .collect import SHARED, Results
from .metrics import chosen_score
from .plotting import CHARACTER_WIDTH, LINE_HEIGHT, SMALL_TEXT, panels
from .ranks import (
    ALPHA,
    FEWEST_BLOCKS,
    Group,
    Ranking,
    comparable_groups,
    rank_methods,
    wins_ties_losses,
)

_FAILURES = "A method with a failed fit comes last there."
# In inches: the least length of the diagram's axis.
_SHORTEST_AXIS = 1.2


def rankings(results: Results) -> list[tuple[Group, Ranking]]:
    """Rank by the chosen score, in each group of data that is large enough."""
    groups = comparable_groups(results, chosen_score(results))
    ranked = [(group, rank_methods(group.scores)) for group in groups]
    return [(group, ranking) for group, ranking in ranked if ranking]


def why_unranked(results: Results) -> list[str]:
    """Name the groups whose methods have too little in common to be ranked."""
    score = chosen_score(results)
    return [
        f"The methods are not ranked on the {group.name.removesuffix(SHARED).strip()}. That takes "
        f"two methods and {FEWEST_BLOCKS} {group.block}s where every method has its {score.label}. "
        "Fit them on the same data, or choose among them with only_method."
        for group in comparable_groups(results, score)
        if group.name.endswith(SHARED) and rank_methods(group.scores) is None
    ]


def describe_test(results: Results, group: Group, ranking: Ranking) -> str:
    test = "the sign test" if len(ranking.mean_ranks) == 2 else "Friedman's test"
    text = (
        f"Over the {counted(ranking.blocks, group.block)} of the {group.name}, {test} gives "
        f"{_p_text(ranking.p_value)}"
    )
    if ranking.p_value < ALPHA:
        text += f", and mean ranks differ clearly beyond {ranking.critical_difference:.2f}."
    else:
        text += ", so no difference is clear."
    if ranking.left_out:
        names = "; ".join(map(results.label, ranking.left_out))
        text += f" Not ranked, for want of a score on some: {names}."
    return text


def _p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def rank_table(results: Results) -> Table:
    ranked = rankings(results)
    rows = [
        (group.name, name, rank, ranking.blocks, ranking.p_value, ranking.critical_difference)
        for group, ranking in ranked
        for name, rank in ranking.mean_ranks.items()
    ]
    columns = ["data", "method", "mean_rank", "blocks", "p_value", "critical_difference"]
    numbers = pd.DataFrame(rows, columns=columns)
    display = {
        "Data": numbers.data.mask(numbers.data.duplicated(), ""),
        "Method": numbers.method.map(results.label),
        "Mean rank": numbers.mean_rank.map("{:.2f}".format),
    }
    tests = " ".join(describe_test(results, *pair) for pair in ranked)
    title = f"Mean ranks by {chosen_score(results).label}"
    note = f"Rank 1 is the best. {_FAILURES} {tests}"
    return Table("ranks", title, pd.DataFrame(display), note, numbers, label_columns=2)


def wins_table(results: Results, reference: str) -> Table:
    """Show `reference` against each rival. The CSV file has every pair of methods."""
    score = chosen_score(results)
    parts = [
        wins_ties_losses(group.scores).assign(data=group.name, block=group.block)
        for group in comparable_groups(results, score)
        if len(group.scores) >= FEWEST_BLOCKS and group.scores.shape[1] > 1
    ]
    title = f"Wins, ties and losses of {results.label(reference)}, by {score.label}"
    if not parts:
        return Table("wins", title, pd.DataFrame())
    numbers = pd.concat(parts, ignore_index=True)
    pairs = numbers[numbers.method == reference]
    display = {
        "Data": pairs.data.mask(pairs.data.duplicated(), ""),
        "Against": pairs.rival.map(results.label),
        "Compared on": list(map(counted, pairs.wins + pairs.ties + pairs.losses, pairs.block)),
        "Wins": pairs.wins,
        "Ties": pairs.ties,
        "Losses": pairs.losses,
        "p": pairs.p_value.map("{:.3f}".format),
        "Verdict": pairs.verdict,
    }
    note = (
        f"Each pair is compared where both have a score. {_FAILURES} The verdict is a sign test's "
        f"at {ALPHA:.0%}, with Holm's correction for the number of rivals."
    )
    return Table("wins", title, pd.DataFrame(display), note, numbers, label_columns=2)


def critical_differences(results: Results) -> list[Picture]:
    label = chosen_score(results).label
    return [
        Picture.of(
            diagram(ranking, [results.label(name) for name in ranking.mean_ranks.index]),
            _figure_name(group),
            f"Mean ranks by {label} on the {group.name}",
            "Rank 1 is the best. A thick bar joins methods that Nemenyi's test cannot tell apart "
            f"at {ALPHA:.0%}, and CD is its critical difference. "
            + describe_test(results, group, ranking),
        )
        for group, ranking in rankings(results)
    ]


def _figure_name(group: Group) -> str:
    words = group.name.split()
    return f"ranks_{words[0]}" + ("_without_model_labelled" if "without" in words else "")


def diagram(ranking: Ranking, labels: list[str]) -> Figure:
    """Draw the mean ranks on an axis, with the better half of the names on the left."""
    ranks, cliques = ranking.mean_ranks.to_numpy(), ranking.cliques()
    k, on_left = len(ranks), ceil(len(ranks) / 2)
    texts = [f"{label} {rank:.2f}" for label, rank in zip(labels, ranks, strict=True)]
    left, right = (
        0.15 + CHARACTER_WIDTH * max(map(len, side)) for side in (texts[:on_left], texts[on_left:])
    )
    # Depths are in lines of text below the axis.
    first_name = 1.3 + 0.45 * len(cliques)
    top, bottom = -3.6, first_name + 1.1 * on_left - 0.4
    size = left + right + max(_SHORTEST_AXIS, 0.1 * k), LINE_HEIGHT * (bottom - top)
    figure, (panel,) = panels(1, size, legend_height=0)
    figure.set_layout_engine("none")
    width = figure.get_figwidth()
    # Very long names are cut off, rather than leave the axis no room.
    shrink = min((width - _SHORTEST_AXIS) / (left + right), 1)
    left, right = shrink * left / width, shrink * right / width
    panel.set_position((left, 0, 1 - left - right, 1))
    panel.set(xlim=(1, k), ylim=(bottom, top))
    panel.axis("off")
    thin: dict[str, Any] = {"color": "black", "linewidth": 0.7, "clip_on": False}
    text: dict[str, Any] = {
        "fontsize": SMALL_TEXT,
        "textcoords": "offset points",
        "annotation_clip": False,
    }

    panel.plot([1, k], [0, 0], **thin)
    panel.vlines(np.arange(1, k + 1), 0, -0.3, **thin)
    for tick in range(1, k + 1, ceil(k / 12)):
        panel.annotate(str(tick), (tick, -0.3), (0, 2), ha="center", **text)
    # It can be longer than the axis, and then no pair can be told apart.
    end = min(1 + ranking.critical_difference, k)
    panel.plot([1, end], [-2.2, -2.2], marker="|", markersize=4, **thin)
    panel.annotate(f"CD = {ranking.critical_difference:.2f}", (1, -2.2), (0, 4), **text)

    for place, (rank, name) in enumerate(zip(ranks, texts, strict=True)):
        is_left = place < on_left
        depth = first_name + 1.1 * (place if is_left else k - 1 - place)
        edge, offset, side = (1, -4, "right") if is_left else (k, 4, "left")
        panel.plot([rank, rank, edge], [0, depth, depth], **thin)
        panel.annotate(name, (edge, depth), (offset, 0), ha=side, va="center", **text)
    for number, (first, last) in enumerate(cliques):
        depths = [0.6 + 0.45 * number] * 2
        panel.plot(ranks[[first, last]], depths, color="black", linewidth=2.5, clip_on=False)
    return figure
