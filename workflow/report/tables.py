"""The tables that every benchmark run has."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hmrs._reporting.exhibits import Table
from hmrs._storage.files import read_record

from ..planning.plan import FIRST_TUNING_SEED
from .collect import CELL, Results
from .standings import standings
from .statistics import margins, paired_differences, summarise, summarise_cells, with_interval

# metric -> (heading, digits)
METRICS = {
    "shd": ("SHD", 1),
    "precision": ("Precision", 3),
    "recall": ("Recall", 3),
    "f1": ("F1", 3),
    "skeleton_f1": ("Skeleton F1", 3),
    "direction_share": ("Directed rightly", 2),
    "order_errors": ("Order errors", 1),
    "sid": ("SID", 1),
    "parent_aid": ("Parent AID", 1),
    "seconds": ("Seconds", 3),
    "peak_mb": ("Peak MB", 0),
    "true_edges": ("True edges", 1),
    "redraws": ("Redraws", 1),
    "var_sortability": ("Var-sortability", 2),
    "r2_sortability": ("R²-sortability", 2),
    "mean_sortability": ("Mean-sortability", 2),
    "cpdag_f1": ("F1 of the true CPDAG (oracle)", 3),
    "false_edges": ("False edges", 1),
    "lag_share": ("Right lag, of those found", 2),
    "lag_recall": ("Right lag, of all true edges", 2),
    "predicted_pairs": ("Pairs predicted", 0),
    "confirmed": ("Confirmed", 2),
    "found": ("Found", 2),
    "held_out_f1": ("Held-out F1", 2),
}
_OF_A_FIT = (
    *("shd", "precision", "recall", "f1", "skeleton_f1", "direction_share", "order_errors"),
    *("sid", "parent_aid", "seconds", "peak_mb", "false_edges"),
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


def metric_columns(summary: pd.DataFrame, metrics: Sequence[str]) -> dict[str, list[str]]:
    """Format metrics, and say so where one is defined for only some of the finished fits."""
    columns = {}
    for metric in metrics:
        heading, digits = METRICS[metric]
        counts = summary[f"{metric}_count"]
        columns[heading] = [
            with_interval(mean, ci, digits) + (f" ({count} fits)" if 0 < count < ok else "")
            for mean, ci, count, ok in zip(
                summary[metric],
                margins(summary, metric),
                counts,
                summary.get("ok", counts),
                strict=True,
            )
        ]
    return columns


def fit_counts(summary: pd.DataFrame) -> list[str]:
    return [
        ", ".join(f"{count} {name}" for name, count in counts.items() if count or name == "ok")
        for counts in summary[["ok", "timeout", "error"]].to_dict("records")
    ]


def f1_table(results: Results) -> Table:
    summary = summarise_cells(results, ["f1"])
    spreads = summary.get("f1_spread", np.full(len(summary), np.nan))
    text = [
        with_interval(f1, spread, digits=2) + (f" ({count} failed)" if count else "")
        for f1, spread, count in zip(
            summary.f1, spreads, summary.timeout + summary.error, strict=True
        )
    ]
    contest = summary.f1.where(~results.is_oracle(summary.method)).round(2)
    entries = summary.assign(cell=cell_labels(results, summary), text=text, contest=contest)
    layout = {"index": entries.cell.unique(), "columns": list(results.methods)}
    shown, means = (
        entries.pivot(index="cell", columns="method", values=values).reindex(**layout)
        for values in ("text", "contest")
    )
    best = (means.eq(means.max(axis=1), axis=0) & (means > 0)).to_numpy()
    shown = shown.fillna("not run").rename(columns=results.label)
    if shown.shape[1] > max(len(shown), 6):
        shown, best = shown.T.rename_axis("Method"), best.T
    else:
        shown = shown.rename_axis("Data")
    note = f"Means over the fits that finished.{spread_note(results)} {tuning_note(results)}"
    bold = {(row, column + 1) for row, column in np.argwhere(best).tolist()}
    return Table("f1", "Mean F1", shown.reset_index(allow_duplicates=True), note, summary, bold)


def overview_table(results: Results) -> Table:
    table = standings(results)
    shown = {
        "Data": table.data.mask(table.data.duplicated(), ""),
        "Method": table.method.map(results.label),
    }
    # Different cells are not draws from one distribution, so there is no interval over seeds.
    for metric in ("f1", "skeleton_f1", "direction_share", "shd", "seconds"):
        heading, digits = METRICS[metric]
        pairs = zip(table[metric], margins(table, metric), strict=True)
        shown[heading] = [with_interval(mean, margin, digits) for mean, margin in pairs]
    shown["Fits"] = fit_counts(table)
    note = f"Means over the fits that finished, for methods that ran on all the data. {_DIRECTIONS}"
    if any(
        cell.source.get("counts_as") not in (None, "", cell.protocol) for cell in results.plan.cells
    ):
        note += " The tables of one family, such as SynTReN's networks, count as one."
    note += f"{spread_note(results)} {tuning_note(results)}"
    first = ["method", "f1", "skeleton_f1", "shd", "seconds", "ok", "timeout", "error"]
    numbers = table[[*first, *table.columns.drop([*first, "cells"])]]
    return Table("overview", "Each method's means", pd.DataFrame(shown), note, numbers)


def decided_table(results: Results) -> Table:
    counts = ["directed", "directed_right", "decided", "decided_right"]
    counts += ["decided_edges", "decided_true"]
    rows = results.rows.dropna(subset="decided")
    groups = rows.groupby([*CELL, "method"], sort=False)[counts]
    totals = groups.sum(min_count=1).astype("Int64").reset_index()
    share = totals.decided_true.astype(float) / totals.decided_edges.astype(float)
    shown = {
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
    return Table("decided", "Directions called decided", pd.DataFrame(shown), note, totals)


def summary_table(results: Results) -> Table:
    # Rows that were read back from scores.csv have no memory.
    metrics = [name for name in _OF_A_FIT if name != "peak_mb" or results.rows.graph_file.any()]
    summary = summarise_cells(results, metrics)
    shown = {
        "Data": cell_labels(results, summary),
        "Method": summary.method.map(results.label),
        **metric_columns(summary, metrics),
        "Fits": fit_counts(summary),
    }
    note = (
        f"{INTERVALS}{spread_note(results)} {_DIRECTIONS} SID needs a DAG, parent AID a DAG or a "
        "CPDAG, and order errors an order. None of the three is given where a graph has a cycle."
    )
    return Table("summary", "All scores", pd.DataFrame(shown), note, summary)


def paired_table(results: Results, reference: str) -> Table:
    paired = paired_differences(results.rows, reference)
    shown = {
        "Data": cell_labels(results, paired),
        "Minus": paired.method.map(results.label),
        **metric_columns(paired, ["f1", "shd"]),
        "Pairs": paired.f1_count,
    }
    note = (
        "Differences on the same data sets, ± the half-width of a 95% t interval, without a "
        "correction for the number of comparisons. A higher F1 and a lower SHD are better."
    )
    title = f"{results.label(reference)} minus each other method"
    return Table("paired", title, pd.DataFrame(shown), note, paired)


def data_table(results: Results) -> Table:
    summary = summarise(results.rows.drop_duplicates([*CELL, "seed"]), CELL, _OF_THE_DATA)
    shown = summary[CELL].rename(columns={"protocol": "Data"})
    note = (
        "Sortability is the share of directed paths along which the raw columns' variance, their "
        "R² on all others or their mean grows. At 0.5 it tells nothing about the order. The true "
        "CPDAG is the true graph, undirected where conditional independences cannot tell. "
        "Neither is given for a series, a graph with a cycle or a real screen."
    )
    shown = shown.assign(**metric_columns(summary, _OF_THE_DATA))
    return Table("data", "The data sets", shown, note, summary)


def tuning_table(results: Results) -> Table:
    rows = []
    for cell in results.plan.cells:
        for method in results.plan.methods:
            if file := results.plan.tuning_file(cell, method):
                record = read_record(Path(file))
                chosen = record["chosen"] or {}
                rows.append(
                    {key: getattr(cell, key) for key in CELL}
                    | {
                        "method": method.name,
                        "chosen": _settings_text(chosen) or "none: every fit failed",
                        "tuning_f1": np.nan if record["f1"] is None else round(record["f1"], 3),
                        "candidates": len(record["trials"]),
                        "failed_fits": sum(trial["failures"] for trial in record["trials"]),
                        "seconds": round(record["total_seconds"], 2),
                    }
                )
    return Table("tuning", "Chosen settings", pd.DataFrame(rows), tuning_note(results))


def failure_table(results: Results) -> Table:
    rows = pd.concat(filter(len, [results.rows, results.seed42, results.subsamples]))
    groups = rows[rows.status != "ok"].groupby([*CELL, "method", "status", "reason"], sort=False)
    failures = groups.seed.agg(fits="size", seeds=lambda seeds: " ".join(map(str, seeds)))
    note = "These fits have no scores, and are in no mean."
    return Table("failures", "Fits that failed", failures.reset_index(), note)


def warning_table(results: Results) -> Table:
    rows = results.rows.assign(example=results.rows.warnings.str.split("\n")).explode("example")
    rows = rows[rows.example != ""].reset_index()
    rows["warning"] = [text.partition(":")[0] for text in rows.example]
    groups = rows.groupby(["method", "warning"], sort=False)
    warned = groups.agg(fits=("index", "nunique"), example=("example", "first")).reset_index()
    return Table(
        "warnings", "Fits that gave a warning", warned, "fits.csv has each fit's warnings."
    )


def method_table(results: Results) -> Table:
    ran = results.rows.groupby("method").implementation.first().reindex(results.methods).fillna("")
    rows = [
        {
            "Method": method.name,
            "Class": method.target + (f" (from {ran[method.name]})" if ran[method.name] else ""),
            "Input": "logs" if method.on_logs else "raw values",
            "Takes": ", ".join(method.takes),
            "Runs on": ", ".join(method.only_on or ["all"])
            + (f", up to p={method.largest_p:,}" if method.largest_p else ""),
            "Settings": _settings_text(method.settings | dict.fromkeys(method.search, "tuned")),
            "Source": method.citation,
        }
        for method in results.plan.methods
    ]
    return Table("methods", "Methods", pd.DataFrame(rows))


def real_data_table(results: Results) -> Table:
    rows = [
        (cell.protocol, cell.n, cell.p, " ".join(about["notices"]), about["credit"], about["role"])
        for cell in results.plan.cells
        if (about := cell.source)
    ]
    columns = ["Data", "Rows", "Columns", "Notices", "Credit", "Role"]
    return Table("real_data", "Real tables", pd.DataFrame(rows, columns=columns))


def _settings_text(settings: dict[str, Any]) -> str:
    return ", ".join(f"{key}={value}" for key, value in settings.items())
