"""A benchmark's results in words, worked out from its scores."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from hmrs._storage.records import read_dataset
from hmrs._wording import counted, some_of

from ...report.collect import CELL, Results
from ...report.leaderboard import contenders, leaderboard
from ...report.metrics import brief_digits, chosen_score, featured, sign
from ...report.other_scores import right_way_means
from ...report.rank_exhibits import describe_test, rankings, why_unranked
from ...report.statistics import paired_differences, summarise_fits, with_interval
from ...report.stored import with_stored_graphs
from ...report.tables import cell_labels

# A judgement: the fraction of directed paths that a sorting rule must get right to earn a warning.
_EASY = 0.9


def benchmark_findings(results: Results, reference: str, printed: pd.DataFrame | None) -> list[str]:
    with_truth = results.on(lambda cell: cell.yardstick == "f1")
    findings = [
        _scope(results),
        *results.plan.notices,
        *(_against_true_edges(with_truth, reference, printed) if len(with_truth.rows) else []),
        *_by_other_scores(results),
        *_partial_truths(results),
        _model_labelled(results),
        _failures(results),
        _seed42_failures(results),
    ]
    return [finding for finding in findings if finding]


def _against_true_edges(
    results: Results, reference: str, printed: pd.DataFrame | None
) -> list[str]:
    table = leaderboard(results)
    return [
        *(_leaders(results, group) for _, group in table.groupby("data", sort=False)),
        *_comparison(results, reference),
        *_mean_ranks(results),
        *why_unranked(results),
        *_missing_scores(results),
        _against_print(printed),
        _ceiling(table) if chosen_score(results).name == "f1" else "",
        *(_decided(results, rows) for _, rows in table.groupby("method", sort=False)),
        _sortability(results),
    ]


def _by_other_scores(results: Results) -> Iterator[str]:
    rows = results.rows[results.rows.status == "ok"]
    for cell in results.plan.cells:
        in_cell = rows[(rows[CELL] == [getattr(cell, key) for key in CELL]).all(axis="columns")]
        if cell.yardstick in ("f1", "right_way") or in_cell.empty:
            continue
        means = in_cell.groupby("method", sort=False)[["false_edges", "confirmed", "found"]].mean()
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


def _partial_truths(results: Results) -> Iterator[str]:
    means = right_way_means(results).numbers
    for group, rows in () if means is None else means.groupby("data", sort=False):
        complete = rows[rows.scored == rows.sources]
        best = complete.sort_values("right_way", ascending=False, kind="stable").head(3)
        named = [f"{results.label(row.method)} {row.right_way:.2f}" for row in best.itertuples()]
        sources = counted(rows.sources.iloc[0], "source")
        if named:
            yield (
                f"Only some edges or an order are known for {sources} of the {group}. Among the "
                "methods with a score on each, the best shares of directions that point the right "
                f"way are: {'; '.join(named)}. A coin would get 0.50."
            )


def _model_labelled(results: Results) -> str:
    names = [cell.protocol for cell in results.plan.cells if cell.source.get("model_labelled")]
    if not names:
        return ""
    return (
        f"The truth is model-labelled in {counted(len(names), 'table')}: {some_of(names, 8)}. A "
        "language model wrote it, or part of it, from the data's description, and it may be wrong."
    )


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
        f"This report covers {counted(len(results.methods), 'method')} on {data}. "
        "F1 runs from 0 to 1, and is 1 when a method finds every edge, in its true direction, and "
        "no other. Skeleton F1 ignores the directions. In a series, an edge at any lag counts."
    )


def _leaders(results: Results, group: pd.DataFrame) -> str:
    ranked, where = contenders(results, group), f"On the {group.data.iloc[0]}"
    if ranked.empty:
        return ""
    score, labels = chosen_score(results), list(map(results.label, ranked.method))
    means = [with_interval(mean, digits=brief_digits(score)) for mean in ranked[score.name]]
    if len(ranked) == 1:
        finding = f"{where}, {labels[0]} scores {score.label} {means[0]}."
    else:
        best = "; ".join(map("{} {}".format, labels[:3], means))
        finding = f"{where}, the best {score.label} scores are: {best}."
        if score.name == "f1":
            skeleton = ranked.loc[ranked.skeleton_f1.idxmax()]
            finding += (
                f" The best skeleton F1 is {skeleton.skeleton_f1:.2f}, by "
                f"{results.label(skeleton.method)}."
            )
    unranked = (group.timeout + group.error > 0).any()
    return finding + (" A method with a failed fit is not ranked." if unranked else "")


def _comparison(results: Results, reference: str) -> list[str]:
    """Set the reference against its strongest rival in each cell."""
    score = chosen_score(results)
    rows = results.rows[~results.is_oracle(results.rows.method)]
    paired = paired_differences(rows, reference, [score.name]).dropna(subset=score.name)
    if paired.empty:
        return []
    paired = paired.assign(lead=sign(score) * paired[score.name], margin=paired[f"{score.name}_ci"])
    closest = paired.loc[paired.groupby(CELL, sort=False).lead.idxmin()]
    label, findings = results.label(reference), []
    judged = closest.dropna(subset="margin")
    if len(judged):
        ahead, behind = (judged.lead > judged.margin).sum(), (judged.lead < -judged.margin).sum()
        verdicts = {
            "clearly ahead": ahead,
            "clearly behind": behind,
            "too close to call": len(judged) - ahead - behind,
        }
        counts = ", ".join(f"{verdict} in {count}" for verdict, count in verdicts.items() if count)
        findings.append(
            f"Against its strongest rival in each of {counted(len(judged), 'simulated setting')}, "
            f"{label} is {counts}. That is judged by 95% intervals of the differences in "
            f"{score.label}."
        )
    losses = closest[closest.lead < 0].sort_values("lead")
    named = [
        f"{cell}, by {-loss.lead:.{2 if loss.lead < -0.01 else 3}f} to {results.label(loss.method)}"
        for cell, loss in zip(cell_labels(results, losses), losses.itertuples(), strict=True)
    ]
    if named:
        findings.append(f"{label} loses in {score.label} on {some_of(named, 6, '; ')}.")
    return findings


def _mean_ranks(results: Results) -> Iterator[str]:
    for group, ranking in rankings(results):
        best = [
            f"{results.label(name)} {rank:.2f}" for name, rank in ranking.mean_ranks[:3].items()
        ]
        test = describe_test(results, group, ranking)
        yield f"{test} The best mean ranks there are: {'; '.join(best)}."


def _missing_scores(results: Results) -> Iterator[str]:
    """Name the methods whose means, in a metric that the run asks for, leave out finished fits."""
    finished = results.rows[results.rows.status == "ok"]
    for metric in featured(results):
        missing = finished[metric.name].isna().groupby(finished.method, sort=False).sum()
        named = [f"{count} of {results.label(name)}" for name, count in missing.items() if count]
        if named:
            yield (
                f"Some finished fits have no {metric.label}, since it is undefined there or their "
                f"graphs are not stored, and its means leave them out: {some_of(named, 8, '; ')}."
            )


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
    if rows.empty:
        return ""
    method = results.methods[rows.method.iloc[0]]
    if method.oracle or method.variants:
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
        f"{results.marked(name)} (by {statistics[row.idxmax()]}, {row.max():.0%})"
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
    for (p, d), fits in failed.groupby(["p", "d"], sort=False):
        overflows = np.zeros(0, dtype=bool)
        stored = with_stored_graphs(fits)
        if len(stored):
            overflows = np.isinf(read_dataset(Path(stored.data_file.iloc[0])).X).any(axis=1)
        why = (
            f"the released code's nested exponentials overflow to infinity in {overflows.sum()} of "
            f"{len(overflows)} rows, so the table cannot be fitted"
            if overflows.any()
            else fits.reason.iloc[0].rstrip(".")
        )
        reasons.append(f"{counted(len(fits), 'fit')} on seed 42 failed at p={p}, d={d}: {why}.")
    return " ".join(["Apart from those,", *reasons]) if reasons else ""
