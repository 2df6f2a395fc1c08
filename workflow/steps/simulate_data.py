"""Draw a block of data sets."""

from pathlib import Path

from hmrs._storage.records import write_dataset

from ..planning.jobs import Job
from ..planning.plan import Plan
from ..running.simulators import draw


def run(plan: Plan, job: Job) -> None:
    for cell, seed in job.tasks:
        path = Path(cell.data_file(seed))
        if not path.exists():
            write_dataset(path, draw(cell, seed))
