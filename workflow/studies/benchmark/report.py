"""The report of a benchmark."""

from ...report import graph_figures, score_figures, tables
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
    config = results.plan.config
    reference = config["compare_with"]
    if reference not in results.methods:
        reference = next(iter(results.methods))
    f1, overview = tables.f1_table(results), tables.overview_table(results)
    printed = printed_table(results) if len(results.seed42) else None
    shown = [
        overview,
        f1,
        *(paper_tables(results) if config["paper_tables"] else []),
        *([printed] if printed else []),
        tables.paired_table(results, reference),
        tables.summary_table(results),
        tables.decided_table(results),
        preparation_table(results),
        tables.data_table(results),
        tables.tuning_table(results),
    ]
    troubles = tables.failure_table(results), tables.warning_table(results)
    sources = tables.method_table(results), tables.real_data_table(results)
    return Content(
        findings=benchmark_findings(results, reference, printed.numbers if printed else None),
        headline=f1 if len(f1.columns) <= _MOST_TERMINAL_COLUMNS else overview,
        tables=[table for table in shown if len(table.shown)],
        pictures=[picture for name in config["figures"] for picture in _FIGURES[name](results)],
        troubles=[table for table in troubles if len(table.shown)],
        remarks=remarks(results),
        sources=[table for table in sources if len(table.shown)],
    )
