"""A plan's work, divided into Snakemake jobs.

Starting a method can take longer than fitting it, so one job takes a block of seeds across all
cells of one size. A job stores each result as it comes and skips those that exist. Its output is
a receipt, and its name is a hash of the files that it vouches for.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from .plan import Cell, Fit, Method, Plan, digest

# These change how a run proceeds, and not what it reports.
RUN_ONLY_KEYS = ("out", "cores", "block", "job_minutes", "dry_run", "profile", "snakemake_args")
FINANCIAL_VARIANTS = ("hmrs", "hmrs_largest", "hmrs_refined")
# Jobs that feed others go first, then the largest, so that no core idles at the end.
_FIRST = 10**12


@dataclass
class Job:
    rule: str
    topic: str
    products: list[str]
    tasks: list[Any] = field(default_factory=list)
    needs: list["Job"] = field(default_factory=list)
    priority: int = 0
    runs_method: bool = False
    values: int = 0
    salt: str = ""

    @cached_property
    def name(self) -> str:
        return f"{self.topic}-{digest(self.rule, self.products, self.salt)}"

    @property
    def receipt(self) -> str:
        return f"jobs/{self.rule}/{self.name}.done"


def make_jobs(plan: Plan) -> list[Job]:
    """Return every job of the plan, with the report last."""
    builders = {"benchmark": _benchmark_jobs, "theory": _theory_jobs, "financial": _financial_jobs}
    jobs = builders[plan.config["study"]](plan)
    shown = {key: value for key, value in plan.config.items() if key not in RUN_ONLY_KEYS}
    stored = sorted(product for job in jobs for product in job.products)
    styles = [(method.label, method.colour, method.citation) for method in plan.methods]
    columns = [(cell.source.get("columns"), cell.source.get("notices")) for cell in plan.cells]
    salt = digest(shown, stored, styles, columns, plan.code["report"])
    return [*jobs, Job("write_report", "report", [], needs=list(jobs), salt=salt)]


def _benchmark_jobs(plan: Plan) -> list[Job]:
    by_size: dict[tuple[Any, ...], list[Cell]] = defaultdict(list)
    for cell in plan.cells:
        by_size[cell.p, cell.n, cell.protocol if cell.kind == "real" else None].append(cell)
    return [job for cells in by_size.values() for job in _jobs_of_one_size(plan, cells)]


def _jobs_of_one_size(plan: Plan, cells: list[Cell]) -> list[Job]:
    p, n = cells[0].p, cells[0].n
    size = f"p{p}-n{n}"
    tuning = {method.name: _tuning_job(plan, cells, method, size) for method in plan.methods}
    jobs = [job for job in tuning.values() if job]
    blocks: dict[int, dict[str, list[Fit]]] = defaultdict(lambda: defaultdict(list))
    for cell in cells:
        for method in plan.methods:
            for index, fit in enumerate(plan.fits(cell, method)):
                blocks[index // plan.config["block"]][method.name].append(fit)

    for number, fits_by_method in blocks.items():
        topic = f"{size}-block{number}"
        sets = [(fit.cell, fit.seed) for fit in fits_by_method[plan.methods[0].name]]
        rule = "load_table" if cells[0].kind == "real" else "simulate_data"
        files = [cell.data_file(seed) for cell, seed in sets]
        data = Job(rule, topic, files, sets, priority=_FIRST + p * p * n)
        fitting = [
            Job(
                "fit_method",
                f"{fits[0].method.slug}-{topic}",
                [fit.graph_file for fit in fits],
                fits,
                [job for job in (data, tuning[name]) if job],
                priority=p * p * n,
                runs_method=True,
                salt=name,
            )
            for name, fits in fits_by_method.items()
        ]
        fits = [fit for same in zip(*fits_by_method.values(), strict=True) for fit in same]
        scoring = Job("score_graphs", topic, [fit.score_file for fit in fits], fits, fitting)
        jobs += [data, *fitting, scoring]
    for job in jobs:
        job.values = p * max(p, n)
    return jobs


def _tuning_job(plan: Plan, cells: list[Cell], method: Method, size: str) -> Job | None:
    files = [(cell, file) for cell in cells if (file := plan.tuning_file(cell, method))]
    if not files:
        return None
    return Job(
        "tune_method",
        f"{method.slug}-{size}",
        [file for _, file in files],
        [(cell, method) for cell, _ in files],
        priority=_FIRST,
        runs_method=True,
    )


def _theory_jobs(plan: Plan) -> list[Job]:
    grid = plan.config["grid"]
    key = digest(grid["first_seed"], grid["seeds"], plan.code["study"])
    return [
        Job(
            "check_theory",
            f"n{n}",
            [f"store/theory/n{n}-{key}.json"],
            [n],
            priority=n,
            values=9 * n,
        )
        for n in grid["n"]
    ]


def _financial_jobs(plan: Plan) -> list[Job]:
    key = digest(list(plan.inputs.values()), plan.config["bootstrap"], plan.code["study"])
    return [
        Job(
            "analyse_financial",
            name,
            [f"store/financial/{name}-{key}.json"],
            [name],
            runs_method=True,
        )
        for name in FINANCIAL_VARIANTS
    ]
