"""Move the drafted results into the run folder."""

from pathlib import Path

from ..planning.jobs import Job
from ..planning.plan import Plan
from ..running.run_folder import publish


def run(plan: Plan, job: Job) -> None:
    (draft,) = job.needs
    publish(Path(draft.output), Path())
