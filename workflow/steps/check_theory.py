"""Measure the moment ratios of the theory's model at one sample size."""

from pathlib import Path

from hmrs._storage.files import write_record

from ..planning.jobs import Job
from ..planning.plan import Plan
from ..studies.theory.model import CONDITIONING_SETS, draw, ratios


def run(plan: Plan, job: Job) -> None:
    (n,), grid = job.tasks, plan.config["grid"]
    rows = []
    for seed in range(grid["first_seed"], grid["first_seed"] + grid["seeds"]):
        columns = draw(n, seed)
        for given in CONDITIONING_SETS:
            estimate, corrected = ratios(columns, given)
            rows.append(
                {"n": n, "seed": seed, "given": given, "estimate": estimate, "corrected": corrected}
            )
    write_record(Path(job.products[0]), {"rows": rows})
