"""The leaderboard: one table and one figure over all the references."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hmrs._reporting.exhibits import Picture, Table, plot_style

from ..config.stored import read_config
from ..planning.stored_runs import read_scores
from ..report.statistics import with_interval
from .contests import Contest, contests
from .stored import stored_results

_SCORES = {"f1": "F1", "held_out_f1": "held-out F1", "false_edges": "false edges"}
_PLACES = {"simulated": 0, "development": 1, "test": 2, "own": 3}
_REAL = ("development", "test", "own")
_LOOKS: dict[str, dict[str, Any]] = {
    "win": {"color": "#0072B2", "marker": "o"},
    "no clear difference": {"color": "#555555", "marker": "D", "markerfacecolor": "white"},
    "loss": {"color": "#D55E00", "marker": "s"},
}
_NOTE = (
    "We are the default estimator or, in an experiment without it, each of the other two. The "
    "baseline is the one against which we do worst, on the settings or tables that both ran. A "
    "failed fit has F1 0, and skeleton F1 ignores directions. Our lead is the paired difference, "
    "above 0 where we do better, ± the half-width of a 95% t interval over seeds or sources. A "
    "single table has an interval only if its halves were fitted too. It is a win or a loss where "
    "the interval excludes 0. The last column counts the settings or tables in which any baseline "
    "has a better mean."
)
# A page gets the real data, and of the simulations only those that other people designed.
_SIMULATIONS_IN_A_PAGE = ("paper", "standard")
_IN_A_PAGE = re.compile(
    r"(<!-- (?:leaderboard|standings) -->\n).*?(<!-- /(?:leaderboard|standings) -->)", re.DOTALL
)
# The files and these columns were released under older names.
_FILE = "standings"
_STORED_COLUMNS = {"baseline": "peer", "baseline_score": "peer_score"}


def write_leaderboard(references: Path, page: Path | None = None) -> Table:
    """Write standings.csv, .md and .png, and put the main rows between the markers of `page`."""
    entries: list[Contest] = []
    for file in sorted(references.glob("*/scores.csv")):
        config = read_config(file.parent)
        if config["study"] == "benchmark":
            entries += contests(stored_results(config, read_scores(file.parent)))
    if not entries:
        raise ValueError(
            f"No folder in {references} has scores of one of our estimators and of a baseline. "
            "Name the folder that holds the references."
        )
    entries.sort(key=lambda contest: _PLACES.get(contest.data, len(_PLACES)))
    table = _table(entries)
    with plot_style():
        picture = Picture.of(_figure(entries), table.name, table.title, table.note)
    if page:
        main = [c for c in entries if c.data in _REAL or c.experiment in _SIMULATIONS_IN_A_PAGE]
        body = _table(main).markdown().split("\n\n", 1)[1]
        text, count = _IN_A_PAGE.subn(lambda m: f"{m[1]}\n{body}\n{m[2]}", page.read_text("utf-8"))
        if not count:
            raise ValueError(
                f"{page} has no place for the table. Add the lines <!-- leaderboard --> and "
                "<!-- /leaderboard -->."
            )
        page.write_text(text, "utf-8")
    table.save(references)
    (references / f"{_FILE}.tex").unlink()
    (references / f"{_FILE}.png").write_bytes(picture.files["png"])
    return table


def _family(contest: Contest) -> str:
    return f"{contest.experiment}, {contest.data}" if contest.data in _PLACES else contest.data


def _table(entries: list[Contest]) -> Table:
    rows = []
    for contest in entries:
        digits = 1 if contest.yardstick == "false_edges" else 2
        lead = with_interval(contest.lead, contest.margin, digits)
        rows.append(
            {
                "Data": _family(contest),
                "Score": _SCORES[contest.yardstick],
                "We": f"{contest.our_score:.{digits}f} {contest.ours}",
                "Best baseline": f"{contest.baseline_score:.{digits}f} {contest.baseline}",
                "Our lead": lead if lead.startswith("-") else f"+{lead}",
                "Verdict": contest.verdict,
                "Skeleton F1, ours and theirs": _skeletons(contest),
                "Both ran": f"{contest.compared} of {contest.settings}",
                "Behind in": f"{contest.lost} of {contest.settings}",
            }
        )
    numbers = pd.DataFrame(entries).round(4).rename(columns=_STORED_COLUMNS)
    numbers = numbers.assign(verdict=[contest.verdict for contest in entries])
    bold = {(row, 5) for row, contest in enumerate(entries) if contest.verdict in ("win", "loss")}
    return Table(_FILE, "The leaderboard", pd.DataFrame(rows), _NOTE, numbers, bold)


def _skeletons(contest: Contest) -> str:
    if np.isnan(contest.our_skeleton_f1):
        return ""
    return f"{contest.our_skeleton_f1:.2f}, {contest.baseline_skeleton_f1:.2f}"


def _figure(entries: list[Contest]) -> Figure:
    groups = {
        "Our F1 minus the best baseline's": [c for c in entries if c.yardstick != "false_edges"],
        "The best baseline's false edges minus ours": [
            c for c in entries if c.yardstick == "false_edges"
        ],
    }
    groups = {label: group for label, group in groups.items() if group}
    heights = [len(group) + 0.5 for group in groups.values()]
    figure = Figure(figsize=(9.5, 0.27 * sum(heights) + 0.6 * len(groups) + 0.4))
    panels = figure.subplots(len(groups), squeeze=False, height_ratios=heights).flat
    for panel, (label, group) in zip(panels, groups.items(), strict=True):
        _draw(panel, group)
        panel.set_xlabel(f"{label}, with its 95% interval")
    handles = [Line2D([], [], label=verdict, **look) for verdict, look in _LOOKS.items()]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
    return figure


def _draw(panel: Axes, group: list[Contest]) -> None:
    """The axis is symmetric, so that a loss looks as large as a win of its size."""
    for place, contest in enumerate(group):
        margin = np.nan_to_num(contest.margin)
        panel.errorbar(contest.lead, place, xerr=margin, markersize=5, **_LOOKS[contest.verdict])
    reach = 1.05 * max(abs(c.lead) + np.nan_to_num(c.margin) for c in group) or 1
    reach = reach if group[0].yardstick == "false_edges" else min(reach, 1)
    labels = [_family(c) + (", held out" if c.yardstick == "held_out_f1" else "") for c in group]
    panel.axvline(0, color="black", linewidth=0.8)
    panel.set_yticks(range(len(group)), labels)
    panel.set(xlim=(-reach, reach), ylim=(len(group) - 0.4, -0.6))
    baselines = panel.secondary_yaxis("right")
    baselines.set_yticks(range(len(group)), [f"{c.ours} vs {c.baseline}" for c in group])
    baselines.tick_params(length=0)
    baselines.spines[:].set_visible(False)
