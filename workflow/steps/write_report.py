"""Draft scores.csv, the tables, the figures and report.html."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import yaml

from hmrs._escaping import write_csv
from hmrs._reporting.exhibits import Table, plot_style, render_page

from ..planning.jobs import RUN_ONLY_KEYS, Job
from ..planning.plan import PLAN_FILE, Plan
from ..planning.tables import promised_tables
from ..report.bibliography import bibliography
from ..report.collect import FIT_COLUMNS, Results, as_stored, collect
from ..report.content import Content
from ..report.provenance import machine, package_versions
from ..running.run_folder import seal
from ..studies.benchmark.report import benchmark_content

_WHY_EMPTY = {
    "overview": "The methods share no data. Fit them on the same data, or choose with only_method.",
    "paired": "No other method finished a data set that compare_with did. Fit them on the same.",
}


def run(plan: Plan, job: Job) -> None:
    results = collect(plan)
    with plot_style():
        content = _content(results, job)
    versions = package_versions()
    with TemporaryDirectory(dir="jobs") as scratch:
        staged = Path(scratch, "draft")
        staged.mkdir()
        _write_scores(staged, results)
        _write_page(staged, plan, content, versions)
        headline = {
            key: getattr(content.headline, key) for key in ("title", "columns", "rows", "note")
        }
        headline["remarks"] = content.remarks
        if Plan.load(PLAN_FILE) != plan:
            sys.exit("error: this job outlived its run, and another run now has the folder.")
        seal(staged, Path(), {"report": job.report, "versions": versions, "headline": headline})
        staged.rename(job.output)


def _content(results: Results, job: Job) -> Content:
    study = results.plan.config["study"]
    if study == "benchmark":
        return benchmark_content(results)
    files = [Path(file) for need in job.needs for file in need.products]
    # Imported here, so that a benchmark's report does not wait for their libraries.
    if study == "cases":
        from ..studies.cases.report import cases_content

        return cases_content(results.plan)
    if study == "theory":
        from ..studies.theory.report import theory_content

        return theory_content(files)
    from ..studies.financial.report import financial_content

    return financial_content(files)


def _write_scores(folder: Path, results: Results) -> None:
    write_csv(as_stored(results.rows), folder / "scores.csv")
    write_csv(results.rows[FIT_COLUMNS], folder / "fits.csv")
    (folder / "tables").mkdir()
    for name, rows in (("seed42", results.seed42), ("subsample", results.subsamples)):
        if len(rows):
            write_csv(as_stored(rows), folder / "tables" / f"{name}_scores.csv")


def _write_page(folder: Path, plan: Plan, content: Content, versions: dict[str, str]) -> None:
    tables = [*content.tables, *content.troubles, *content.sources]
    # Failed fits can leave a table without rows, and Snakemake still waits for its files.
    for name in set(promised_tables(plan)) - {table.name for table in tables}:
        cause = _WHY_EMPTY.get(name, "No fit gave a row.")
        tables.append(Table(name, name, pd.DataFrame(columns=[cause])))
    for table in tables:
        table.save(folder / "tables")
    for picture in content.pictures:
        picture.save(folder / "figures")
    settings = {key: value for key, value in plan.config.items() if key not in RUN_ONLY_KEYS}
    config = yaml.safe_dump(settings, sort_keys=False, default_flow_style=None, allow_unicode=True)
    pins = "".join(f"{name}=={version}\n" for name, version in versions.items())
    page = render_page(
        "run.html.j2",
        ("hmrs.workflow.report", "templates"),
        title=f"hmrs benchmark: {plan.config['name']}",
        content=content,
        machine=machine(),
        versions=pins,
        config=config,
    )
    texts = {
        "config.yaml": config,
        "versions.txt": pins,
        "references.bib": bibliography(plan.reported(), content.citations),
        "report.html": page,
    }
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
