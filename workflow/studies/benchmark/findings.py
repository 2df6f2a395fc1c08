"""A benchmark's results in words, worked out from its scores."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from hmrs._storage.records import read_dataset
from hmrs._wording import counted, some_of

from ...report.collect import CELL, Results
from ...report.standings import contenders, standings
from ...report.statistics import paired_differences, summarise_fits, with_interval
from ...report.tables import cell_labels

# The share of directed paths that a sorting rule must get right to be worth a warning.
_EASY = 0.9


def benchmark_findings(results: Results, reference: str, printed: pd.DataFrame | None) -> list[str]:
    by_f1 = results.on(lambda cell: cell.yardstick == "f1")
    findings = [
        _scope(results),
        *(_by_f1(by_f1, reference, printed) if len(by_f1.rows) else []),
        *_by_other_scores(results),
        _failures(results),
        _seed42_failures(results),
    ]
    return [finding for finding in findings if finding]


def _by_f1(results: Results, reference: str, printed: pd.DataFrame | None) -> list[str]:
    table = standings(results)
    return [
        *(_leaders(results, group) for _, group in table.groupby("data", sort=False)),
        *_comparison(results, reference),
        _against_print(printed),
        _ceiling(table),
        *(_decided(results, rows) for _, rows in table.groupby("method", sort=False)),
        _sortability(results),
    ]


def _by_other_scores(results: Results) -> Iterator[str]:
    rows = results.rows[results.rows.status == "ok"]
    for cell in results.plan.cells:
        own = rows[(rows[CELL] == [getattr(cell, key) for key in CELL]).all(axis="columns")]
        if cell.yardstick == "f1" or own.empty:
            continue
        means = own.groupby("method", sort=False)[["false_edges", "confirmed", "found"]].mean()
        if cell.yardstick == "false_edges":
            opening = f"Under {cell.protocol} no edge is true. The mean numbers drawn are"
            scores = [f"{count:.1f}" for count in means.false_edges]
        else:
            opening = (
                f"The screen {cell.protocol} has no true graph. On held-out rows, the shares of "
                "predicted shifts confirmed, and of clear shifts found, are"
            )
            scores = [
                f"{with_interval(row.confirmed, digits=2)} and {with_interval(row.found, digits=2)}"
                for row in means.itertuples()
            ]
        named = map("{} {}".format, map(results.label, means.index), scores)
        yield f"{opening}: {some_of(named, 10, '; ')}."


def remarks(results: Results) -> list[str]:
    """Return what the terminal must not leave to the report: failures, and what was dropped."""
    failed = results.rows[results.rows.status != "ok"].groupby("method", sort=False).reason
    return [
        *(
            f"{name}: {counted(len(why), 'fit')} failed. {why.iloc[0][:200]}"
            for name, why in failed
        ),
        *(
            f"{cell.protocol}: {notice}"
            for cell in results.plan.cells
            for notice in cell.source.get("notices", [])
        ),
    ]


def _scope(results: Results) -> str:
    kinds = results.rows.drop_duplicates([*CELL, "seed"]).kind.value_counts()
    nouns = {"simulated": "simulated data set", "real": "table"}
    data = " and ".join(counted(count, nouns[kind]) for kind, count in kinds.items())
    return (
        f"This run fitted {counted(len(results.methods), 'method')} to {data}. "
        "F1 runs from 0 to 1, and is 1 when a method finds every edge, in its true direction, and "
        "no other. Skeleton F1 ignores the directions. In a series, an edge at any lag counts."
    )


def _leaders(results: Results, group: pd.DataFrame) -> str:
    ranked, where = contenders(results, group), f"On the {group.data.iloc[0]}"
    if ranked.empty:
        return ""
    scores = [f"{results.label(row.method)} {row.f1:.2f}" for row in ranked[:3].itertuples()]
    if len(ranked) == 1:
        finding = (
            f"{where}, {results.label(ranked.method.iloc[0])} scores F1 {ranked.f1.iloc[0]:.2f}."
        )
    else:
        skeleton = ranked.loc[ranked.skeleton_f1.idxmax()]
        finding = (
            f"{where}, the best F1 scores are: {'; '.join(scores)}. The best skeleton F1 is "
            f"{skeleton.skeleton_f1:.2f}, by {results.label(skeleton.method)}."
        )
    unranked = (group.timeout + group.error > 0).any()
    return finding + (" A method with a failed fit is not ranked." if unranked else "")


def _comparison(results: Results, reference: str) -> list[str]:
    """Set the reference against its strongest rival in each cell."""
    rows = results.rows[~results.is_oracle(results.rows.method)]
    paired = paired_differences(rows, reference).dropna(subset="f1")
    if paired.empty:
        return []
    closest = paired.loc[paired.groupby(CELL, sort=False).f1.idxmin()]
    label, findings = results.label(reference), []
    if len(judged := closest.dropna(subset="f1_ci")):
        ahead, behind = (judged.f1 > judged.f1_ci).sum(), (judged.f1 < -judged.f1_ci).sum()
        verdicts = {
            "clearly ahead": ahead,
            "clearly behind": behind,
            "too close to call": len(judged) - ahead - behind,
        }
        counts = ", ".join(f"{verdict} in {count}" for verdict, count in verdicts.items() if count)
        findings.append(
            f"Against its strongest rival in each of {counted(len(judged), 'simulated setting')}, "
            f"{label} is {counts}. That is judged by 95% intervals of the differences in F1."
        )
    losses = closest[closest.f1 < 0].sort_values("f1")
    named = [
        f"{cell}, by {-loss.f1:.{2 if loss.f1 < -0.01 else 3}f} to {results.label(loss.method)}"
        for cell, loss in zip(cell_labels(results, losses), losses.itertuples(), strict=True)
    ]
    if named:
        findings.append(f"{label} loses in F1 on {some_of(named, 6, '; ')}.")
    return findings


def _against_print(printed: pd.DataFrame | None) -> str:
    if printed is None or not (printed.method == "hmrs").any():
        return ""
    f1 = printed[printed.method == "hmrs"].pivot(index=["p", "d"], columns="source", values="f1")
    in_print, seed42 = f1.pop("printed"), f1.pop("seed42")
    means = " and ".join(f"{f1[source].mean():.2f} under the {source} protocol" for source in f1)
    matches = ((seed42 - in_print).abs() < 5e-4).sum()
    return (
        f"The paper prints a mean F1 of {in_print.mean():.2f} for H-MRS in the "
        f"{counted(len(f1), 'setting')} that this run shares with it. We find {means}. "
        f"The released code's own draw, seed 42, gives the printed F1 in {matches} of them."
    )


def _ceiling(table: pd.DataFrame) -> str:
    limits = table.groupby("data", sort=False).cpdag_f1.first().dropna()
    if limits.empty:
        return ""
    scores = some_of((f"{f1:.2f} on the {data}" for data, f1 in limits.items()), 4)
    return (
        "Methods such as PC, GES and FLOP leave an edge undirected where conditional independences "
        "cannot settle it, and F1 counts that against them. Their flawless answer, the true CPDAG, "
        f"scores only {scores}. Compare them on the skeleton too."
    )


def _decided(results: Results, rows: pd.DataFrame) -> str:
    rows = rows.dropna(subset="decided_right_share")
    if rows.empty or (method := results.methods[rows.method.iloc[0]]).oracle or method.variants:
        return ""
    shares = (
        f"{row.decided_right_share:.0%} on the {row.data} (it decides {row.decided_share:.0%})"
        for row in rows.itertuples()
    )
    return (
        f"Of the true edges whose direction {results.label(method.name)} calls decided, the share "
        f"that point the right way is {some_of(shares, 4)}. A coin would get 50%."
    )


def _sortability(results: Results) -> str:
    """Name the data on which a trivial rule finds the order, since a high score says less there."""
    statistics = {"mean_sortability": "mean", "var_sortability": "variance", "r2_sortability": "R²"}
    data_sets = results.rows.drop_duplicates([*CELL, "seed"])
    means = data_sets.groupby("protocol", sort=False)[list(statistics)].mean().dropna(how="all")
    easy = [
        f"{name} (by {statistics[row.idxmax()]}, {row.max():.0%})"
        for name, row in means.iterrows()
        if row.max() >= _EASY
    ]
    if not easy:
        return ""
    return (
        "A high score says little where merely sorting the columns puts most causes before their "
        f"effects: {some_of(easy, 8)}."
    )


def _failures(results: Results) -> str:
    rows = pd.concat([frame for frame in (results.rows, results.subsamples) if len(frame)])
    counts = summarise_fits(rows, ["method"], ["f1"])
    failures = [
        f"{results.label(row['method'])}: {counted(row[status], status)}"
        for row in counts.to_dict("records")
        for status in ("timeout", "error")
        if row[status]
    ]
    if not failures:
        return f"All {len(rows):,} fits finished."
    failed = len(rows) - counts.ok.sum()
    return f"{failed:,} of {len(rows):,} fits failed and are in no mean ({'; '.join(failures)})."


def _seed42_failures(results: Results) -> str:
    reasons = []
    failed = results.seed42[results.seed42.status != "ok"]
    for (p, d, file), fits in failed.groupby(["p", "d", "data_file"], sort=False):
        overflows = np.isinf(read_dataset(Path(file)).X).any(axis=1)
        why = (
            f"the released code's nested exponentials overflow to infinity in {overflows.sum()} of "
            f"{len(overflows)} rows, so the table cannot be fitted"
            if overflows.any()
            else fits.reason.iloc[0].rstrip(".")
        )
        reasons.append(f"{counted(len(fits), 'fit')} on seed 42 failed at p={p}, d={d}: {why}.")
    return " ".join(["Apart from those,", *reasons]) if reasons else ""
