"""Which of a plan's jobs a run folder has done."""

from collections.abc import Collection, Iterable
from pathlib import Path

from hmrs._storage.files import read_record, write_record

from ..planning.jobs import Job, make_jobs
from ..planning.plan import Plan
from .reuse import under_any_limits
from .run_folder import MANIFEST, is_published, mark_unfinished


class Ledger:
    """A plan's jobs, held against the files of one folder."""

    def __init__(self, plan: Plan, folder: Path) -> None:
        self.plan = plan
        self.folder = folder
        self.jobs = {job.output: job for job in make_jobs(plan)}

    def is_stored(self, job: Job) -> bool:
        return all((self.folder / product).exists() for product in job.products)

    def record(self, job: Job) -> None:
        write_record(self.folder / job.output, {"files": job.products})

    def is_current(self, job: Job) -> bool:
        """Say whether the job's output is this plan's, and every file behind it is there."""
        if job.report:
            return is_published(self.folder, job.report)
        try:
            listed = read_record(self.folder / job.output).get("files")
        except (FileNotFoundError, ValueError):
            # The job writes its list again, so a damaged one costs nothing.
            return False
        return listed == job.products and self.is_stored(job)

    def waiting(self, among: Iterable[Job] | None = None) -> list[Job]:
        """Return the jobs that are left to run. Those not `among` them are taken as done."""
        due: dict[Job, None] = {}
        for job in self.jobs.values() if among is None else among:
            is_held_up = any(need in due for need in job.needs)
            if is_held_up or not self.is_current(job) or self._predates_an_input(job):
                due[job] = None
        return list(due)

    def _predates_an_input(self, job: Job) -> bool:
        try:
            return any(self._finished_at(need) > self._finished_at(job) for need in job.needs)
        except FileNotFoundError:
            return True

    def _finished_at(self, job: Job) -> int:
        # The draft is gone once it is published.
        return (self.folder / ("report.html" if job.report else job.output)).stat().st_mtime_ns

    def outdated(self) -> list[Job]:
        """Return the jobs that must run although, going by names and times, none is called for.

        Snakemake runs a job whose output is missing only if a later job has to run.
        """
        current = {job for job in self.jobs.values() if self.is_current(job)}
        hidden = {need for job in current for need in job.needs}
        return [
            job
            for job in self.jobs.values()
            if job not in current
            and (job in hidden or (self.folder / (MANIFEST if job.report else job.output)).exists())
        ]

    def with_dependants(self, jobs: Collection[Job]) -> set[Job]:
        affected = set(jobs)
        for job in self.jobs.values():
            if affected.intersection(job.needs):
                affected.add(job)
        return affected

    def discard(self, jobs: Iterable[Job]) -> None:
        """Delete the jobs' results, so that they are computed afresh even by a resumed run."""
        stored = [job for job in jobs if job.products]
        if stored:
            mark_unfinished(self.folder)
        for job in stored:
            (self.folder / job.output).unlink(missing_ok=True)
            for path in (self.folder / product for product in job.products):
                # A result under other limits would be taken in place of a new one.
                is_limited = job.rule in ("tune_method", "fit_method")
                for file in under_any_limits(path) if is_limited else [path]:
                    file.unlink(missing_ok=True)
