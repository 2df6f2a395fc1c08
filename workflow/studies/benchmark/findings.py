"""A benchmark's results in words, worked out from its scores."""

import pandas as pd

from hmrs._wording import counted, some_of

from ...report.collect import CELL, Results
from ...report.statistics import paired_differences, summarise
from ...report.tables import cell_labels


def benchmark_findings(results: Results, reference: str, printed: pd.DataFrame | None) -> list[str]:
    rows = results.rows
    contest = rows[[not results.methods[name].oracle for name in rows.method]]
    findings = [
        _leaders(results, contest),
        *_comparison(results, contest, reference),
        _against_print(printed),
        _failures(results),
        _seed42_failures(results),
        _sortability(rows),
    ]
    return [finding for finding in findings if finding]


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


def _leaders(results: Results, rows: pd.DataFrame) -> str:
    means = summarise(rows, [*CELL, "method"], ["f1"]).dropna(subset="f1")
    if means.empty:
        return ""
    best = means[means.f1 == means.groupby(CELL).f1.transform("max")].method.value_counts()
    cells = len(rows.drop_duplicates(CELL))
    leaders = "; ".join(f"{results.label(name)} in {count}" for name, count in best.items())
    return f"Highest mean F1, ties included, in {counted(cells, 'configuration')}: {leaders}."


def _comparison(results: Results, rows: pd.DataFrame, reference: str) -> list[str]:
    """Set the reference against its strongest rival in each cell."""
    paired = paired_differences(rows, reference).dropna(subset="f1")
    if paired.empty:
        return []
    closest = paired.loc[paired.groupby(CELL, sort=False).f1.idxmin()]
    label = results.label(reference)
    findings = []
    if closest.f1_ci.notna().any():
        ahead, behind = (closest.f1 > closest.f1_ci).sum(), (closest.f1 < -closest.f1_ci).sum()
        findings.append(
            f"Against the strongest other method in each configuration, by 95% intervals of paired "
            f"F1 differences, {label} is ahead in {ahead}, behind in {behind} and not "
            f"distinguishable in {len(closest) - ahead - behind}."
        )
    losses = closest[closest.f1 < 0].sort_values("f1")
    named = [
        f"{cell} ({-loss.f1:.3f} below {results.label(loss.method)})"
        for cell, loss in zip(cell_labels(results, losses), losses.itertuples(), strict=True)
    ]
    if named:
        findings.append(f"{label} has a lower F1 on: {some_of(named, 6, '; ')}.")
    return findings


def _against_print(printed: pd.DataFrame | None) -> str:
    if printed is None or not (printed.method == "hmrs").any():
        return ""
    f1 = printed[printed.method == "hmrs"].pivot(index=["p", "d"], columns="source", values="f1")
    in_print, seed42 = f1.pop("printed"), f1.pop("seed42")
    means = ", ".join(f"{f1[source].mean():.2f} under the {source} protocol" for source in f1)
    return (
        f"Over this run's {counted(len(f1), 'printed configuration')}, the paper's F1 for H-MRS "
        f"averages {in_print.mean():.2f}. Ours averages {means}. Seed 42 gives the printed F1 in "
        f"{((seed42 - in_print).abs() < 5e-4).sum()} of them."
    )


def _failures(results: Results) -> str:
    rows = results.rows
    failed = rows[rows.status != "ok"]
    if failed.empty:
        return f"All {len(rows):,} fits finished."
    counts = "; ".join(
        f"{results.label(method)}: {count} {status}"
        for (method, status), count in failed.groupby(["method", "status"], sort=False)
        .size()
        .items()
    )
    return f"{len(failed):,} of {len(rows):,} fits failed and are in no mean ({counts})."


def _seed42_failures(results: Results) -> str:
    failed = int((results.seed42.status != "ok").sum())
    return f"Apart from those, {counted(failed, 'fit')} on seed 42 failed." if failed else ""


def _sortability(rows: pd.DataFrame) -> str:
    means = rows.drop_duplicates([*CELL, "seed"])[["var_sortability", "r2_sortability"]].mean()
    if means.isna().any():
        return ""
    return (
        f"Mean var-sortability is {means.var_sortability:.2f} and mean R²-sortability "
        f"{means.r2_sortability:.2f}. At 0.5, sorting by that statistic tells nothing of the order."
    )
