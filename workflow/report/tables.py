"""The tables of scores that every benchmark run has."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hmrs._reporting.exhibits import Table
from hmrs._wording import counted

from ..planning.plan import FIRST_TUNING_SEED
from .collect import CELL, Results
from .leaderboard import leaderboard
from .metrics import Metric, brief_digits, chosen_score, featured, metric_named, sign, users_metrics
from .statistics import margins, paired_differences, summarise, summarise_cells, with_interval

_OF_A_FIT = (
    *("shd", "precision", "recall", "f1", "skeleton_f1", "direction_share", "order_errors"),
    *("sid", "parent_aid", "seconds", "peak_mb", "false_edges"),
)
# These get a column only where some fit has them.
_IF_SCORED = (
    *("average_precision", "auroc", "brier"),
    *("shd_between_cpdags", "f1_between_cpdags", "right_way"),
)
_OF_THE_DATA = (
    *("true_edges", "redraws", "var_sortability", "r2_sortability", "mean_sortability"),
    "cpdag_f1",
)
INTERVALS = "Means over the fits that finished, ± the half-width of a 95% t interval over seeds."
_DIRECTIONS = (
    "Directed rightly is, of the true pairs that a method directs, the share that point the right "
    "way. Chance is 0.5."
)


def spread_note(results: Results) -> str:
    if results.subsamples.empty:
        return ""
    return (
        " A real table's score is that of all its rows, ± the standard deviation among "
        f"{results.plan.config['subsamples']} random halves of them. That is a rough figure, and "
        "too small where rows depend on each other."
    )


def tuning_note(results: Results) -> str:
    if not results.rows.tuned.any():
        return "No method is tuned."
    seeds = results.plan.config["tuning"]["seeds"]
    real = " On real tables none is tuned." if (results.rows.kind == "real").any() else ""
    return (
        f"A method marked as tuned had its settings chosen for each configuration on {seeds} "
        f"separate tuning seeds (from {FIRST_TUNING_SEED:,}); the others are not tuned.{real}"
    )


def cell_labels(results: Results, frame: pd.DataFrame) -> list[str]:
    cells = list(frame[CELL].itertuples(index=False, name=None))
    labels = {cell: results.cell_label(cell) for cell in set(cells)}
    return [labels[cell] for cell in cells]


def metric_columns(summary: pd.DataFrame, metrics: Sequence[Metric]) -> dict[str, list[str]]:
    """Format metrics, and say so where one is defined for only some of the finished fits."""
    columns = {}
    for metric in metrics:
        counts = summary[f"{metric.name}_count"]
        finished = summary.get("ok", counts)
        cells = zip(
            summary[metric.name], margins(summary, metric.name), counts, finished, strict=True
        )
        columns[metric.label] = [
            with_interval(mean, margin, metric.digits)
            + (f" ({counted(count, 'fit')})" if 0 < count < ok else "")
            for mean, margin, count, ok in cells
        ]
    return columns


def cell_table(results: Results, name: str, title: str, names: Sequence[str], note: str) -> Table:
    """Return a row for each method in each cell, with the metrics of those `names`."""
    if results.rows.empty:
        return Table(name, title, pd.DataFrame())
    names = list(dict.fromkeys(names))
    summary = summarise_cells(results, names)
    display = {
        "Data": cell_labels(results, summary),
        "Method": summary.method.map(results.label),
        **metric_columns(summary, [metric_named(results, name) for name in names]),
        "Fits": fit_counts(summary),
    }
    return Table(name, title, pd.DataFrame(display), note, summary, label_columns=2)


def fit_counts(summary: pd.DataFrame) -> list[str]:
    return [
        ", ".join(f"{count} {name}" for name, count in counts.items() if count or name == "ok")
        for counts in summary[["ok", "timeout", "error"]].to_dict("records")
    ]


def score_table(results: Results) -> Table:
    """The chosen score of each method in each cell. Its files are called f1, whatever that is."""
    score = chosen_score(results)
    summary = summarise_cells(results, [score.name])
    means = summary[score.name]
    spreads = summary.get(f"{score.name}_spread", np.full(len(summary), np.nan))
    text = [
        with_interval(mean, spread, brief_digits(score)) + (f" ({count} failed)" if count else "")
        for mean, spread, count in zip(means, spreads, summary.timeout + summary.error, strict=True)
    ]
    merit = sign(score) * means.where(~results.is_oracle(summary.method)).round(brief_digits(score))
    entries = summary[["method"]].assign(cell=cell_labels(results, summary), text=text, merit=merit)
    layout = {"index": entries.cell.unique(), "columns": list(results.methods)}
    display, merits = (
        entries.pivot(index="cell", columns="method", values=values).reindex(**layout)
        for values in ("text", "merit")
    )
    best = merits.eq(merits.max(axis=1), axis=0)
    if score.higher_is_better:
        # Where all score 0, none is the best.
        best &= merits != 0
    display = display.fillna("not run").rename(columns=results.label)
    if display.shape[1] > max(len(display), 6):
        display, best = display.T.rename_axis("Method"), best.T
    else:
        display = display.rename_axis("Data")
    note = f"Means over the fits that finished.{spread_note(results)} {tuning_note(results)}"
    bold = {(row, column + 1) for row, column in np.argwhere(best.to_numpy()).tolist()}
    display = display.reset_index(allow_duplicates=True)
    return Table("f1", f"Mean {score.label}", display, note, summary, bold)


def overview_table(results: Results) -> Table:
    table = leaderboard(results)
    display = {
        "Data": table.data.mask(table.data.duplicated(), ""),
        "Method": table.method.map(results.label),
    }
    # Different cells are not draws from one distribution, so there is no interval over seeds.
    of_ranking = ["average_precision"] if table.average_precision.notna().any() else []
    usual = "f1", "skeleton_f1", *of_ranking, "direction_share", "shd", "seconds"
    for metric in featured(results, *usual):
        pairs = zip(table[metric.name], margins(table, metric.name), strict=True)
        display[metric.label] = [with_interval(*pair, metric.digits) for pair in pairs]
    display["Fits"] = fit_counts(table)
    note = f"Means over the fits that finished, for methods that ran on all the data. {_DIRECTIONS}"
    if any(
        cell.source.get("counts_as") not in (None, "", cell.protocol) for cell in results.plan.cells
    ):
        note += " The tables of one family, such as SynTReN's networks, count as one."
    note += f"{spread_note(results)} {tuning_note(results)}"
    first = ["method", "f1", "skeleton_f1", "shd", "seconds", "ok", "timeout", "error"]
    # A new column goes at the end, so that the others keep their places.
    first += ["data", "cpdag_f1", "direction_share", "decided_share", "decided_right_share"]
    first += ["f1_spread", "skeleton_f1_spread"]
    numbers = table[[*first, *table.columns.drop([*first, "cells"])]]
    return Table(
        "overview", "Each method's means", pd.DataFrame(display), note, numbers, label_columns=2
    )


def decided_table(results: Results) -> Table:
    counts = ["directed", "directed_right", "decided", "decided_right"]
    counts += ["decided_edges", "decided_true"]
    rows = results.rows.dropna(subset="decided")
    groups = rows.groupby([*CELL, "method"], sort=False)[counts]
    totals = groups.sum(min_count=1).astype("Int64").reset_index()
    share = totals.decided_true.astype(float) / totals.decided_edges.astype(float)
    display = {
        "Data": cell_labels(results, totals),
        "Method": totals.method.map(results.label),
        "True pairs directed": totals.directed,
        "Of those, right": totals.directed_right,
        "Called decided": totals.decided,
        "Of those decided, right": totals.decided_right,
        "Decided, false pairs included": [
            with_interval(count, digits=0) for count in totals.decided_edges.astype(float)
        ],
        "Share of those that are true": [with_interval(value, digits=2) for value in share],
    }
    note = "Totals over seeds, for the methods that say which directions the data decide."
    title = "Directions called decided"
    return Table("decided", title, pd.DataFrame(display), note, totals, label_columns=2)


def summary_table(results: Results) -> Table:
    names = [name for name in _OF_A_FIT if name != "peak_mb" or results.rows.peak_mb.notna().any()]
    names += [name for name in _IF_SCORED if results.rows[name].notna().any()]
    names += [chosen_score(results).name, *users_metrics(results)]
    note = (
        f"{INTERVALS}{spread_note(results)} {_DIRECTIONS} SID needs a DAG, parent AID a DAG or a "
        "CPDAG, and order errors an order. None of the three is given where a graph has a cycle."
    )
    return cell_table(results, "summary", "All scores", names, note)


def paired_table(results: Results, reference: str) -> Table:
    metrics = featured(results, "f1", "shd")
    paired = paired_differences(results.rows, reference, [metric.name for metric in metrics])
    display = {
        "Data": cell_labels(results, paired),
        "Minus": paired.method.map(results.label),
        **metric_columns(paired.assign(ok=paired.f1_count), metrics),
        "Pairs": paired.f1_count,
    }
    lower = "; ".join(metric.label for metric in metrics if not metric.higher_is_better)
    note = (
        "Differences on the same data sets, ± the half-width of a 95% t interval, without a "
        f"correction for the number of comparisons. Higher is better, except for {lower}."
    )
    title = f"{results.label(reference)} minus each other method"
    return Table("paired", title, pd.DataFrame(display), note, paired, label_columns=2)


def data_table(results: Results) -> Table:
    summary = summarise(results.rows.drop_duplicates([*CELL, "seed"]), CELL, _OF_THE_DATA)
    display = summary[CELL].rename(columns={"protocol": "Data"})
    display["Data"] = display.Data.map(results.marked)
    note = (
        "Sortability is the share of directed paths along which the raw columns' variance, their "
        "R² on all others or their mean grows. At 0.5 it tells nothing about the order. The true "
        "CPDAG is the true graph, undirected where conditional independences cannot tell. "
        "Neither is given for a series, a graph with a cycle, a partial truth or a real screen."
    )
    metrics = [metric_named(results, name) for name in _OF_THE_DATA]
    display = display.assign(**metric_columns(summary, metrics))
    return Table("data", "The data sets", display, note, summary, label_columns=len(CELL))
