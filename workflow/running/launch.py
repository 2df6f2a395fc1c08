"""What the Snakefile needs of a run: its folder, and each job's inputs and resources."""

import math
import shlex
import sys
from pathlib import Path
from typing import IO, Any

from ..errors import Refusal
from ..planning.jobs import Job, make_jobs
from ..planning.plan import Plan
from .run_folder import check_folder, claim, is_published

# What a job's own process needs, beside the method's: the libraries and a few copies of a table.
_BASE_MEMORY_MB = 1024
_BYTES_FOR_A_VALUE = 64


class Launch:
    """A plan, bound to its folder."""

    python = sys.executable

    def __init__(self, plan: Plan, folder: Path) -> None:
        self.plan = plan
        self.folder = folder.resolve()
        self.jobs = {job.name: job for job in make_jobs(plan)}
        self._lock: IO[str] | None = None

    def prepare(self, dry_run: bool = False) -> None:
        """Claim the folder and hand the plan to the jobs. A dry run changes no result."""
        check_folder(self.folder)
        if not dry_run:
            self._lock = claim(self.folder)
            self.plan.save(self.folder)
        for job in self.jobs.values():
            if self.is_done(job) and not self._is_intact(job):
                (self.folder / job.receipt).unlink()

    def release(self) -> None:
        if self._lock:
            self._lock.close()

    def is_done(self, job: Job) -> bool:
        return (self.folder / job.receipt).exists()

    def _is_intact(self, job: Job) -> bool:
        if job.rule == "write_report":
            return is_published(self.folder, job.name)
        return all((self.folder / product).exists() for product in job.products)

    def receipts(self) -> list[str]:
        return [job.receipt for job in self.jobs.values()]

    def needs(self, wildcards: Any) -> list[str]:
        return [job.receipt for job in self.jobs[wildcards.job].needs]

    def priority(self, wildcards: Any) -> int:
        return self.jobs[wildcards.job].priority

    def threads(self, wildcards: Any) -> int:
        return self.plan.config["limits"]["threads"] if self.jobs[wildcards.job].runs_method else 1

    def memory_mb(self, wildcards: Any) -> int:
        job = self.jobs[wildcards.job]
        allowance = self.plan.config["limits"]["memory_mb"] if job.runs_method else 0
        return _BASE_MEMORY_MB + job.values * _BYTES_FOR_A_VALUE // 2**20 + allowance

    def minutes(self, wildcards: Any) -> int:
        job, config = self.jobs[wildcards.job], self.plan.config
        if job.rule == "tune_method":
            return config["job_minutes"]
        fitting = len(job.tasks) * (config["limits"]["seconds"] + 10) if job.runs_method else 0
        return min(config["job_minutes"], 60 + math.ceil(fitting / 60))


# Set by hmrs-bench, which prepares a run itself and then calls Snakemake in the same process.
prepared: Launch | None = None


def join_run(options: dict[str, Any], is_main_process: bool, dry_run: bool) -> Launch:
    """Return the run that Snakemake's `--config` options describe."""
    if prepared:
        return prepared
    if not is_main_process and "run_folder" in options:
        return _rejoin(Path(options["run_folder"]))
    from ..config.compose import compose_config
    from ..planning.resolve import make_plan

    try:
        for key in options.keys() - {"overrides"}:
            raise Refusal(f'Unknown option {key!r}. Use --config overrides="{key}=...".')
        overrides = shlex.split(str(options.get("overrides") or ""))
        config = compose_config(overrides)
        if not is_main_process:
            return _rejoin(Path(config.out))
        launch = Launch(make_plan(config), Path(config.out))
        launch.prepare(dry_run or config.dry_run)
        if config.dry_run and not dry_run:
            raise Refusal("dry_run is for hmrs-bench. With snakemake, use --dry-run.")
    except (ValueError, OSError) as error:
        sys.exit(f"error: {error}")
    return launch


def _rejoin(folder: Path) -> Launch:
    """On a cluster node, follow the stored plan, since the code or the data may have changed."""
    return Launch(Plan.load(folder), folder)
