"""Take one table's measure on a block of its cases and seeds."""

from pathlib import Path

from threadpoolctl import threadpool_limits

from hmrs._storage.files import write_record

from ..datasets.real_data import load_dataset
from ..planning.cases import load_measure, real_cells
from ..planning.jobs import Job
from ..planning.plan import Plan
from ..studies.cases.figures import as_record


def run(plan: Plan, job: Job) -> None:
    table = plan.config["case_tables"][job.wildcards["table"]]
    measure = load_measure(table["measure"])
    for replicate in job.tasks:
        if Path(replicate.file).exists():
            continue
        # The log then shows which replicate a warning or an error belongs to.
        print(f"{replicate.case}, seed {replicate.seed}", flush=True)
        settings = dict(table["cases"][replicate.case])
        if "datasets" in settings:
            cells = real_cells(plan, settings)
            settings["datasets"] = [load_dataset(cell.source)[0] for cell in cells]
        with threadpool_limits(1):
            figures = measure(replicate.seed, **settings)
        records = {column: as_record(figure) for column, figure in figures.items()}
        write_record(Path(replicate.file), {"figures": records})
