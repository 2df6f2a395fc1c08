"""The report of a benchmark."""

from collections.abc import Iterable

from hmrs._reporting.exhibits import Picture, Table

from ...report import graph_figures, other_scores, score_figures, tables
from ...report.collect import Results
from ...report.content import Content
from ...report.preparation_table import preparation_table
from ..paper.tables import paper_tables, printed_table
from .findings import benchmark_findings, remarks

_FIGURES = {
    "overview": score_figures.overview,
    "methods": score_figures.by_method,
    "against_p": score_figures.against_p,
    "against_n": score_figures.against_n,
    "cost": score_figures.cost,
    "sweep": score_figures.sweep,
    "graphs": graph_figures.graphs,
}
_MOST_TERMINAL_COLUMNS = 7


def benchmark_content(results: Results) -> Content:
    scored = score_tables(results)
    named = {table.name: table for table in scored}
    f1, printed = named.get("f1"), named.get("printed")
    shown = [
        *scored,
        preparation_table(results),
        tables.data_table(results),
        tables.tuning_table(results),
    ]
    troubles = tables.failure_table(results), tables.warning_table(results)
    sources = tables.method_table(results), tables.real_data_table(results)
    return Content(
        findings=benchmark_findings(
            results, _reference(results), printed.numbers if printed else None
        ),
        headline=f1 if f1 and len(f1.columns) <= _MOST_TERMINAL_COLUMNS else shown[0],
        tables=[table for table in shown if len(table.shown)],
        pictures=pictures(results, results.plan.config["figures"]),
        troubles=[table for table in troubles if len(table.shown)],
        remarks=remarks(results),
        sources=[table for table in sources if len(table.shown)],
    )


def score_tables(results: Results) -> list[Table]:
    """Return the tables that follow from the scores alone."""
    shown, by_f1 = [], results.on(lambda cell: cell.yardstick == "f1")
    if len(by_f1.rows):
        shown += [
            tables.overview_table(by_f1),
            tables.f1_table(by_f1),
            *(paper_tables(by_f1) if results.plan.config["paper_tables"] else []),
            *([printed_table(by_f1)] if len(by_f1.seed42) else []),
            tables.paired_table(by_f1, _reference(by_f1)),
            tables.summary_table(by_f1),
        ]
    shown += [
        other_scores.held_out_table(results),
        other_scores.false_edge_table(results),
        other_scores.lag_table(results),
        tables.decided_table(results),
    ]
    return [table for table in shown if len(table.shown)]


def pictures(results: Results, names: Iterable[str]) -> list[Picture]:
    by_f1 = results.on(lambda cell: cell.yardstick == "f1")
    names = [name for name in names if name in _FIGURES]
    return [picture for name in names if len(by_f1.rows) for picture in _FIGURES[name](by_f1)]


def _reference(results: Results) -> str:
    wanted = results.plan.config["compare_with"]
    return wanted if wanted in results.methods else next(iter(results.methods))
