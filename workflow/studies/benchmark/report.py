"""The report of a benchmark."""

from collections.abc import Iterable

from hmrs._reporting.exhibits import Picture, Table

from ...report import (
    graph_figures,
    other_scores,
    rank_exhibits,
    run_tables,
    score_figures,
    tables,
    trend_figures,
)
from ...report.collect import Results
from ...report.content import Content
from ...report.plotting import paper_style
from ...report.precision_recall import precision_recall
from ..paper.tables import paper_tables, printed_table
from .findings import benchmark_findings, remarks

_FIGURES = {
    "overview": score_figures.overview,
    "methods": score_figures.by_method,
    "against_p": trend_figures.against_p,
    "against_n": trend_figures.against_n,
    "cost": trend_figures.cost,
    "sweep": trend_figures.sweep,
    "ranks": rank_exhibits.critical_differences,
    "precision_recall": precision_recall,
    "graphs": graph_figures.graphs,
}
_MOST_TERMINAL_COLUMNS = 7


def benchmark_content(results: Results) -> Content:
    scored = score_tables(results)
    named = {table.name: table for table in scored}
    by_cell, printed = named.get("f1"), named.get("printed")
    main = [
        *scored,
        run_tables.preparation_table(results),
        tables.data_table(results),
        run_tables.tuning_table(results),
    ]
    troubles = run_tables.failure_table(results), run_tables.warning_table(results)
    sources = run_tables.method_table(results), run_tables.real_data_table(results)
    fits_terminal = by_cell and len(by_cell.columns) <= _MOST_TERMINAL_COLUMNS
    return Content(
        findings=benchmark_findings(
            results, _reference(results), printed.numbers if printed else None
        ),
        headline=named["f1"] if fits_terminal else main[0],
        tables=_with_rows(main),
        pictures=pictures(results, results.plan.config["figures"]),
        troubles=_with_rows(troubles),
        remarks=remarks(results),
        sources=_with_rows(sources),
        citations=["Demšar, 2006"] if "ranks" in named else [],
    )


def score_tables(results: Results) -> list[Table]:
    """Return the tables that follow from the scores alone."""
    scored, with_truth = [], _with_true_edges(results)
    if len(with_truth.rows):
        reference = _reference(with_truth)
        scored += [
            tables.overview_table(with_truth),
            tables.score_table(with_truth),
            *(paper_tables(with_truth) if results.plan.config["paper_tables"] else []),
            *([printed_table(with_truth)] if len(with_truth.seed42) else []),
            rank_exhibits.rank_table(with_truth),
            rank_exhibits.wins_table(with_truth, reference),
            tables.paired_table(with_truth, reference),
            tables.summary_table(with_truth),
        ]
    scored += [
        other_scores.right_way_means(results),
        other_scores.right_way_table(results),
        other_scores.held_out_table(results),
        other_scores.false_edge_table(results),
        other_scores.lag_table(results),
        tables.decided_table(results),
    ]
    return _with_rows(scored)


def pictures(results: Results, names: Iterable[str]) -> list[Picture]:
    with_truth = _with_true_edges(results)
    if with_truth.rows.empty:
        return []
    with paper_style():
        return [picture for name in names for picture in _FIGURES[name](with_truth)]


def _with_true_edges(results: Results) -> Results:
    return results.on(lambda cell: cell.yardstick == "f1")


def _with_rows(candidates: Iterable[Table]) -> list[Table]:
    return [table for table in candidates if len(table.display)]


def _reference(results: Results) -> str:
    wanted = results.plan.config["compare_with"]
    return wanted if wanted in results.methods else next(iter(results.methods))
