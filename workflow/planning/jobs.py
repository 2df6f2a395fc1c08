"""A plan's work, divided into Snakemake jobs.

Starting a method can take longer than fitting it, so one job takes a block of seeds across all
cells of one size. A job stores each result as it comes and skips those that exist. Its output is
the list of its results.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from .cases import replicate_blocks
from .plan import RUN_ONLY_KEYS, Cell, Fit, Method, Plan, digest

FINANCIAL_VARIANTS = ("hmrs", "hmrs_largest", "hmrs_refined", "hmrs_adaptive", "hmrs_adaptive_size")
# By rule, the output that stands for a job. A step refuses one that rules/ spells otherwise.
_OUTPUTS = {
    "simulate_data": "jobs/data/simulated/p{p}-n{n}/block{block}.json",
    "load_table": "jobs/data/real/p{p}-n{n}/block{block}.json",
    "tune_method": "jobs/settings/{method}/p{p}-n{n}.json",
    "fit_method": "jobs/graphs/{method}/{source}/p{p}-n{n}/block{block}.json",
    "score_graphs": "jobs/scores/{source}/p{p}-n{n}/block{block}.json",
    "merge_runs": "jobs/merged.json",
    "check_theory": "jobs/theory/n{n}.json",
    "analyse_financial": "jobs/financial/{estimator}.json",
    "measure_cases": "jobs/cases/{table}/block{block}.json",
    "write_report": "jobs/draft",
    "publish": "report.html",
}


def output_of(rule: str, wildcards: Mapping[str, Any]) -> str:
    return _OUTPUTS[rule].format_map(wildcards)


@dataclass(eq=False)
class Job:
    """`products` are its files in store/, and `values` the size of its largest table."""

    rule: str
    wildcards: dict[str, Any]
    products: list[str]
    tasks: list[Any] = field(default_factory=list)
    needs: list["Job"] = field(default_factory=list)
    values: int = 0
    # For the jobs of the report: a hash of all that it shows.
    report: str = ""

    @cached_property
    def output(self) -> str:
        return output_of(self.rule, self.wildcards)

    @property
    def runs_method(self) -> bool:
        return self.rule in ("tune_method", "fit_method", "analyse_financial", "measure_cases")


def make_jobs(plan: Plan) -> list[Job]:
    """Return every job of the plan, each after those that it needs."""
    builders = {
        "benchmark": _benchmark_jobs,
        "theory": _theory_jobs,
        "financial": _financial_jobs,
        "cases": _case_jobs,
    }
    jobs = builders[plan.config["study"]](plan)
    reported = {key: value for key, value in plan.config.items() if key not in RUN_ONLY_KEYS}
    stored = sorted(product for job in jobs for product in job.products)
    styles: list[Any] = [
        (method.label, method.colour, method.citation, method.bibtex) for method in plan.methods
    ]
    styles += [(metric.label, metric.higher_is_better, metric.digits) for metric in plan.metrics]
    columns = [(cell.source.get("columns"), cell.source.get("notices")) for cell in plan.cells]
    report = digest(reported, stored, styles, columns, plan.code["report"])
    needed = {need for job in jobs for need in job.needs}
    last = [job for job in jobs if job not in needed]
    draft = Job("write_report", {}, [], needs=last, report=report)
    return [*jobs, draft, Job("publish", {}, [], needs=[draft], report=report)]


def _benchmark_jobs(plan: Plan) -> list[Job]:
    """Real tables differ in size, and would each get a job that is nearly all start-up."""
    groups: dict[tuple[int, int] | None, list[Cell]] = defaultdict(list)
    for cell in plan.cells:
        groups[None if cell.kind == "real" else (cell.p, cell.n)].append(cell)
    jobs = [job for cells in groups.values() for job in _jobs_of_one_group(plan, cells)]
    if plan.merged:
        # It refuses runs whose data differ from this one's, so it comes before the fits.
        data = [job for job in jobs if job.rule in ("simulate_data", "load_table")]
        values = max(cell.p * max(cell.p, cell.n) for cell in plan.merged_cells)
        jobs.append(Job("merge_runs", {}, [merged_file(plan)], needs=data, values=values))
    return jobs


def merged_file(plan: Plan) -> str:
    """Return where the rows that are taken from other runs are kept."""
    runs = [(run.key, run.names) for run in plan.merged]
    wanted = [(method.name, method.merged_on) for method in plan.merged_methods]
    fitted = [(fit.cell.data_file(fit.seed), fit.method.name) for fit in plan.all_fits()]
    key = digest(runs, wanted, fitted, plan.code["merge"], plan.code["score"])
    return f"store/merged/rows-{key}.json"


def _jobs_of_one_group(plan: Plan, cells: list[Cell]) -> list[Job]:
    size = {"p": max(cell.p for cell in cells), "n": max(cell.n for cell in cells)}
    source = "real" if cells[0].kind == "real" else "simulated"
    tuning = {method.name: _tuning_job(plan, cells, method) for method in plan.methods}
    jobs = [job for job in tuning.values() if job]
    blocks: dict[int, list[Fit]] = defaultdict(list)
    for cell in cells:
        for index, same_data in enumerate(plan.fits_by_seed(cell)):
            blocks[index // plan.config["block"]] += same_data

    for number, fits in blocks.items():
        block = {**size, "block": number}
        sets = {fit.cell.data_file(fit.seed): (fit.cell, fit.seed) for fit in fits}
        rule = "load_table" if source == "real" else "simulate_data"
        data = Job(rule, block, list(sets), list(sets.values()))
        batch = {"source": source, **block}
        fitting = []
        for method in plan.methods:
            tasks = [fit for fit in fits if fit.method is method]
            if tasks:
                wildcards = {"method": _as_wildcard(method), **batch}
                graphs = [fit.graph_file for fit in tasks]
                needs = [job for job in (data, tuning[method.name]) if job]
                fitting.append(Job("fit_method", wildcards, graphs, tasks, needs))
        scores = [fit.score_file for fit in fits]
        jobs += [data, *fitting, Job("score_graphs", batch, scores, fits, [data, *fitting])]
    for job in jobs:
        job.values = max(cell.p * max(cell.p, cell.n) for cell in cells)
    return jobs


def _as_wildcard(method: Method) -> str:
    """The name of a sweep's variant holds its value, which may be any text."""
    if not method.varies:
        return method.name
    return re.sub(r"[^\w.]+", "-", method.name, flags=re.ASCII)[:80] + digest(method.name)[:6]


def _tuning_job(plan: Plan, cells: list[Cell], method: Method) -> Job | None:
    by_cell = [(cell, plan.tuning_file(cell, method)) for cell in cells]
    files = [(cell, file) for cell, file in by_cell if file]
    if not files:
        return None
    return Job(
        "tune_method",
        {"method": _as_wildcard(method), "p": cells[0].p, "n": cells[0].n},
        [file for _, file in files],
        [(cell, method) for cell, _ in files],
    )


def _theory_jobs(plan: Plan) -> list[Job]:
    grid = plan.config["grid"]
    key = digest(grid["first_seed"], grid["seeds"], plan.code["study"])
    return [
        Job("check_theory", {"n": n}, [f"store/theory/n{n}-{key}.json"], [n], values=9 * n)
        for n in grid["n"]
    ]


def _financial_jobs(plan: Plan) -> list[Job]:
    key = digest(list(plan.inputs.values()), plan.config["bootstrap"], plan.code["study"])
    return [
        Job(
            "analyse_financial", {"estimator": name}, [f"store/financial/{name}-{key}.json"], [name]
        )
        for name in FINANCIAL_VARIANTS
    ]


def _case_jobs(plan: Plan) -> list[Job]:
    return [
        Job("measure_cases", wildcards, [replicate.file for replicate in block], block)
        for wildcards, block in replicate_blocks(plan)
    ]
