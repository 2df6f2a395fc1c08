"""Run the job named on the command line, and leave its receipt."""

import sys
from importlib import import_module
from pathlib import Path

from hmrs._storage.files import write_record

from ..planning.jobs import make_jobs
from ..planning.plan import Plan


def main(name: str) -> None:
    plan = Plan.load(Path())
    job = {job.name: job for job in make_jobs(plan)}[name]
    try:
        import_module(f"{__package__}.{job.rule}").run(plan, job)
        write_record(Path(job.receipt), {"files": len(job.products)})
    except OSError as error:
        sys.exit(f"error: {error}. Check the free space and the permissions, then run again.")


if __name__ == "__main__":
    main(sys.argv[1])
