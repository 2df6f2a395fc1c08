"""What the Snakefile asks of a run. Only `start` changes anything on disk."""

import math
import os
import shlex
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

from ..errors import Refusal
from ..planning.jobs import Job, output_of
from ..planning.plan import PLAN_FILE, Plan
from ..planning.tables import promised_tables
from .ledger import Ledger
from .run_folder import check_folder, claim
from .slurm import allow_for_no_accounting
from .sources import keep_sources

# What a job's own process needs, beside the method's: the libraries and a few copies of a table.
_BASE_MEMORY_MB = 1024
_BYTES_FOR_A_VALUE = 64


class Run:
    """A plan and its folder, within one call of Snakemake."""

    # Jobs that feed others go first, then the largest, so that no core idles at the end.
    FIRST = 10**15

    def __init__(self, workflow: Any, plan: Plan, folder: Path, is_direct: bool) -> None:
        self.threads = plan.config["limits"]["threads"]
        self.tables = promised_tables(plan)
        self._workflow = workflow
        self._plan = plan
        self._folder = folder
        # Whether the user called snakemake, and not hmrs-bench.
        self._is_direct = is_direct
        self._ledger = Ledger(plan, folder)
        self._has_flagged = False
        self._held = ExitStack()

    @classmethod
    def for_snakemake(cls, workflow: Any, options: dict[str, Any]) -> Self:
        """Return the run that Snakemake's `--config` options describe.

        Users give `overrides`. hmrs-bench gives a `plan`, and calls Snakemake in the run folder.
        """
        try:
            if "plan" in options:
                folder, make = Path(), lambda: Plan.load(Path(options["plan"]))
            else:
                folder, make = _compose(options)
            # A cluster node follows the stored plan, since the code or the data may have changed.
            plan = make() if workflow.is_main_process else Plan.load(folder / PLAN_FILE)
            check_folder(folder)
        except (ValueError, OSError) as error:
            sys.exit(f"error: {error}")
        return cls(workflow, plan, folder, is_direct="plan" not in options)

    def path(self, name: str) -> str:
        return str(self._folder / name)

    def step(self, wildcards: Any) -> list[str]:
        return [sys.executable, "-P", "-m", "hmrs.workflow.steps", os.path.abspath(self._folder)]

    def inputs_of(self, rule: str, made_by: str) -> Callable[[Any], list[str]]:
        """Return an input function: the outputs of one rule that the plan gives to another."""

        def inputs(wildcards: Any) -> list[str]:
            self._flag_outdated()
            needs = self._job(rule, wildcards).needs
            return [self.path(job.output) for job in needs if job.rule == made_by]

        return inputs

    def table_files(self, wildcards: Any) -> list[str]:
        self._flag_outdated()
        cells = [cell for cell, _ in self._job("load_table", wildcards).tasks]
        return _as_inputs(sorted({path for cell in cells for path in cell.source["paths"]}))

    def study_files(self, wildcards: Any) -> list[str]:
        self._flag_outdated()
        return _as_inputs(list(self._plan.inputs))

    def largest_first(self, wildcards: Any) -> int:
        return int(wildcards.get("p", 1)) ** 2 * int(wildcards.n)

    def memory_mb(self, wildcards: Any, rulename: str) -> int:
        job = self._job(rulename, wildcards)
        allowance = self._plan.config["limits"]["memory_mb"] if job.runs_method else 0
        return _BASE_MEMORY_MB + job.values * _BYTES_FOR_A_VALUE // 2**20 + allowance

    def minutes(self, wildcards: Any, rulename: str) -> int:
        job, config = self._job(rulename, wildcards), self._plan.config
        if job.rule == "tune_method":
            return config["job_minutes"]
        fitting = len(job.tasks) * (config["limits"]["seconds"] + 10) if job.runs_method else 0
        return min(config["job_minutes"], 60 + math.ceil(fitting / 60))

    def start(self) -> None:
        """Claim the folder, hand the plan to the jobs, and drop the results that were forced."""
        if self._workflow.touch:
            return
        try:
            self._held.enter_context(claim(self._folder))
            keep_sources(self._plan, self._folder)
            self._plan.save(self._folder / PLAN_FILE)
            self._ledger.discard(self._forced())
        except (Refusal, OSError) as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(2)
        allow_for_no_accounting(
            self._workflow.executor_settings, self._workflow.scheduler._executor
        )

    def finish(self, succeeded: bool) -> None:
        with self._held:
            if succeeded and self._is_direct and not self._ledger.waiting():
                from .terminal import show_results

                show_results(self._ledger)

    def _job(self, rule: str, wildcards: Any) -> Job:
        output = output_of(rule, dict(wildcards.items()))
        if output not in self._ledger.jobs:
            sys.exit(f"error: this configuration has no {output}. See its jobs with --dry-run.")
        return self._ledger.jobs[output]

    def _flag_outdated(self) -> None:
        """Tell Snakemake of outputs that come from another configuration or have lost a file.

        Its own records cannot: they stay in the folder that it was called from, and know nothing
        of store/. Input functions are the only code of ours that runs while it builds its graph.
        """
        if self._has_flagged or not self._workflow.is_main_process:
            return
        self._has_flagged = True
        if getattr(self._workflow.execution_settings, "no_hooks", False):
            sys.exit("error: a run claims its folder in a hook. Leave out --no-hooks.")
        self._workflow.dag.forcefiles.update(
            self.path(job.output) for job in self._ledger.outdated()
        )

    def _forced(self) -> set[Job]:
        """Return the jobs about to run that the user forced, or that follow from those."""
        asked = self._workflow.dag_settings
        names = {*asked.forcerun, *(asked.targets if asked.forcetargets else ())}
        files = {os.path.abspath(name) for name in names}
        due = [
            self._job(job.rule.name, job.wildcards)
            for job in self._workflow.dag.needrun_jobs()
            if job.output
        ]
        forced = [
            job
            for job in due
            if asked.forceall
            or job.rule in names
            or os.path.abspath(self.path(job.output)) in files
        ]
        return self._ledger.with_dependants(forced).intersection(due)


def _compose(options: dict[str, Any]) -> tuple[Path, Callable[[], Plan]]:
    from ..config.compose import compose_config
    from ..planning.resolve import make_plan

    for key in options.keys() - {"overrides"}:
        raise Refusal(f'Unknown option {key!r}. Use --config overrides="{key}=...".')
    config = compose_config(shlex.split(str(options.get("overrides") or "")))
    if config.dry_run:
        raise Refusal("dry_run is for hmrs-bench. With snakemake, use --dry-run.")
    if {"{", "}"} & set(config.out):
        raise Refusal("out: Snakemake reads braces as wildcards. Use hmrs-bench, or another name.")
    return Path(os.path.normpath(config.out)), lambda: make_plan(config)


def _as_inputs(files: list[str]) -> list[str]:
    """Snakemake fails a job whose input is dated in the future, as an unpacked download can be."""
    return [file for file in files if os.path.isfile(file) and os.path.getmtime(file) < time.time()]
