"""Tables 1 and 2 in the paper's layout, and the comparison with its printed values."""

import numpy as np
import pandas as pd

from hmrs._reporting.exhibits import Table

from ...report.collect import CELL, Results
from ...report.metrics import Metric, featured, metric_named
from ...report.statistics import summarise_fits, with_interval
from ...report.tables import INTERVALS, fit_counts, metric_columns, tuning_note
from .printed import PRINTED_METHODS, PRINTED_METRICS, PRINTED_N, PRINTED_TABLES

_TITLES = {1: "Simple structures", 2: "Complex structures"}
_METRICS = [*PRINTED_METRICS, "skeleton_f1"]
_ORACLE = "true_cpdag_oracle"


def paper_tables(results: Results) -> list[Table]:
    rows = _on_dags(results)
    added = [metric for metric in featured(results) if metric.name not in _METRICS]
    metrics = [metric_named(results, name) for name in _METRICS] + added
    # The oracle's rows are copies of a method's, whose other scores are not the oracle's.
    oracle = _true_cpdag_rows(rows).drop(columns=[metric.name for metric in added])
    both = pd.concat([rows, oracle])
    # The oracle goes last within each cell.
    both = both.iloc[np.argsort(both.groupby(CELL, sort=False).ngroup().to_numpy(), kind="stable")]
    summary = summarise_fits(both, [*CELL, "method"], [metric.name for metric in metrics])
    return [
        _table(results, d, summary[summary.d == d].reset_index(drop=True), metrics)
        for d in _TITLES
        if (summary.d == d).any()
    ]


def _on_dags(results: Results) -> pd.DataFrame:
    """The paper's tables have no place for series and feedback, which have no CPDAG."""
    rows = results.rows[results.rows.kind == "simulated"]
    return rows[~rows.protocol.isin(rows.protocol[rows.cpdag_f1.isna()])]


def _true_cpdag_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Score each data set's true CPDAG: it has every true edge, some of them both ways."""
    data = rows.drop_duplicates([*CELL, "seed"])
    precision = (data.true_edges / (data.true_edges + data.cpdag_undirected)).fillna(1.0)
    scores = {"shd": data.cpdag_undirected, "precision": precision, "f1": data.cpdag_f1}
    return data.assign(method=_ORACLE, status="ok", recall=1.0, skeleton_f1=1.0, **scores)


def _table(results: Results, d: int, summary: pd.DataFrame, metrics: list[Metric]) -> Table:
    labels = {name: results.label(name) for name in results.methods}
    labels[_ORACLE] = "True CPDAG (oracle)"
    first = ~summary.duplicated(CELL)
    names = [f"p={row.p}, d={d}, n={row.n}" for row in summary.itertuples()]
    display = pd.DataFrame(
        {
            "Protocol": summary.protocol.where(first, ""),
            "Configuration": np.where(first, names, ""),
            "Method": summary.method.map(labels),
            **metric_columns(summary, metrics),
            "Fits": fit_counts(summary),
        }
    )
    contest = summary[~results.is_oracle(summary.method) & (summary.method != _ORACLE)]
    bold = set()
    for metric in metrics:
        best = contest.groupby(CELL)[metric.name].transform(
            "max" if metric.higher_is_better else "min"
        )
        column = display.columns.get_loc(metric.label)
        bold |= {(row, column) for row in contest.index[contest[metric.name] == best]}
    tuned = [method.name for method in results.plan.methods if method.search]
    return Table(
        f"table{d}",
        f"Table {d}: {_TITLES[d]} with maximum in-degree d={d}",
        display,
        f"{INTERVALS} The best mean is bold. {tuning_note(results)} The true CPDAG is what PC and "
        "GES return when they make no mistake. Its undirected edges count as both directions, "
        "which lowers their F1. Skeleton F1 ignores directions.",
        summary.assign(tuned=summary.method.isin(tuned)),
        bold,
        label_columns=3,
    )


def printed_table(results: Results) -> Table:
    """Set each printed row beside seed 42 and beside the mean of each protocol."""
    rows = _on_dags(results).query(f"n == {PRINTED_N}")
    means = summarise_fits(rows, [*CELL, "method"], PRINTED_METRICS)
    seed42 = summarise_fits(results.seed42, [*CELL, "method"], PRINTED_METRICS)
    measured = pd.concat([seed42, means]).set_index(["p", "d", "method"]).sort_index(kind="stable")
    display, numbers = [], []
    for (p, d), printed_rows in PRINTED_TABLES.items():
        for method, printed in zip(PRINTED_METHODS, printed_rows, strict=True):
            if (p, d, method) not in measured.index:
                continue
            place = {"p": p, "d": d, "method": method}
            sources = [
                dict(zip(PRINTED_METRICS, printed, strict=True), protocol="printed"),
                *measured.loc[[(p, d, method)]].to_dict("records"),
            ]
            numbers += [place | source for source in sources]
            display.append(
                {"Configuration": f"p={p}, d={d}", "Method": results.methods[method].label}
                | {_heading(source["protocol"]): _four_scores(source) for source in sources}
            )
    note = (
        "Each entry is SHD / precision / recall / F1. Seed 42 is the released code's own draw, "
        "with no tuning: H-MRS has the demo's settings unless they were overridden. At p=10, d=2 "
        f"that draw overflows. In the means: {tuning_note(results)}"
    )
    frame = pd.DataFrame(numbers).rename(columns={"protocol": "source"})
    frame = frame.reindex(columns=["p", "d", "method", "source", *PRINTED_METRICS, "ok"])
    title = "The printed values beside ours"
    return Table("printed", title, pd.DataFrame(display), note, frame, label_columns=2)


def _heading(source: object) -> str:
    return {"printed": "Printed", "seed42": "Seed 42"}.get(str(source), f"Mean, {source}")


def _four_scores(source: dict) -> str:
    failed = source.get("timeout", 0) + source.get("error", 0)
    if np.isnan(source["f1"]):
        return "failed"
    shares = [with_interval(source[metric]) for metric in PRINTED_METRICS[1:]]
    text = " / ".join([f"{round(source['shd'], 1):g}", *shares])
    return f"{text} ({failed} failed)" if failed else text
