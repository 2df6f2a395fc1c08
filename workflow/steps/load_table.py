"""Read a real table and its known graph."""

import sys
from pathlib import Path

from hmrs._storage.records import read_dataset, write_dataset

from ..datasets.real_data import content_key, load_dataset
from ..datasets.subsamples import subsample
from ..planning.jobs import Job
from ..planning.plan import Plan


def run(plan: Plan, job: Job) -> None:
    for cell, seed in job.tasks:
        if "stored" in cell.source:
            data = read_dataset(Path(cell.source["stored"]))
        else:
            data, _, _ = load_dataset(cell.source)
        if content_key(data) != cell.settings:
            sys.exit(f"error: {cell.source['table']} changed during the run. Run it again.")
        write_dataset(Path(cell.data_file(seed)), subsample(data, seed))
