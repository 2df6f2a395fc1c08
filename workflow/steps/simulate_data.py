"""Draw a block of data sets."""

from pathlib import Path

from hmrs._storage.records import write_dataset
from hmrs.simulation import Dataset, Protocol, simulate, simulate_released_draws

from ..planning.jobs import Job
from ..planning.plan import Cell, Plan


def run(plan: Plan, job: Job) -> None:
    for cell, seed in job.tasks:
        if not (path := Path(cell.data_file(seed))).exists():
            write_dataset(path, draw(cell, seed))


def draw(cell: Cell, seed: int) -> Dataset:
    if cell.kind == "seed42":
        return simulate_released_draws(cell.p, cell.d, cell.n, seed)
    return simulate(cell.p, cell.d, cell.n, seed, Protocol(**cell.recipe))
