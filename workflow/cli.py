"""The `hmrs-bench` command: a Hydra application that drives the Snakemake workflow."""

import logging
import os
import re
import sys
from contextlib import chdir, redirect_stderr
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

import hydra
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from .config.compose import (
    CONFIG_MODULE,
    HYDRA_ERRORS,
    HYDRA_VERSION,
    check_config,
    explain,
    register_methods,
)
from .errors import Refusal
from .planning.resolve import make_plan
from .running import launch as launches
from .running.launch import Launch
from .running.run_folder import check_folder
from .running.terminal import show_jobs, show_progress, show_results

_HERE = Path(__file__).parent


def main() -> None:
    try:
        # Every run of a sweep is checked before the first one starts.
        for launch in _plan_runs(_compose_runs()):
            _run(launch)
    except (Refusal, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit("Interrupted. The same command resumes the run.")


def _compose_runs() -> list[tuple[DictConfig, list[str]]]:
    """Let Hydra read the command line, and return each run's config and overrides."""
    runs = []

    @hydra.main(f"pkg://{CONFIG_MODULE}", "config", version_base=HYDRA_VERSION)
    def collect(config: DictConfig) -> None:
        runs.append((config, list(HydraConfig.get().overrides.task)))

    register_methods()
    with TemporaryDirectory() as scratch:
        # The first makes Hydra raise its errors; the second takes the record of a sweep.
        os.environ.update(HYDRA_FULL_ERROR="1", HMRS_HYDRA_SCRATCH=scratch)
        try:
            collect()
        except (*HYDRA_ERRORS, ValueError) as error:
            raise explain(error) from None
    return runs


def _plan_runs(runs: list[tuple[DictConfig, list[str]]]) -> list[Launch]:
    configs = [check_config(composed) for composed, _ in runs]
    planned = []
    for config, (_, overrides) in zip(configs, runs, strict=True):
        folder = Path(config.out)
        if sum(other.out == config.out for other in configs) > 1:
            swept = [item for item in overrides if not all(item in run[1] for run in runs)]
            folder /= re.sub(r"[^\w=.,\[\]-]", "_", ",".join(swept))
        check_folder(folder)
        planned.append(Launch(make_plan(config), folder))
    return planned


def _run(launch: Launch) -> None:
    dry_run = launch.plan.config["dry_run"]
    arguments = _snakemake_arguments(launch)
    launch.prepare(dry_run)
    try:
        if dry_run:
            show_jobs(launch)
        elif all(map(launch.is_done, launch.jobs.values())) and not _extra_arguments(launch):
            print("Nothing to do: the results are up to date.", file=sys.stderr)
            show_results(launch.folder)
        else:
            with show_progress(launch):
                succeeded = _call_snakemake(launch, arguments)
            if not succeeded:
                sys.exit(
                    f"error: the run stopped; the logs are in {launch.folder / 'logs'}. Earlier "
                    "results are whole, and the same command resumes the run."
                )
            if all(map(launch.is_done, launch.jobs.values())):
                show_results(launch.folder)
    finally:
        launch.release()


def _extra_arguments(launch: Launch) -> list[str]:
    return [str(argument) for argument in launch.plan.config["snakemake_args"]]


def _snakemake_arguments(launch: Launch) -> list[str]:
    config = launch.plan.config
    arguments = [
        *("--snakefile", str(_HERE / "Snakefile"), "--directory", str(launch.folder)),
        *("--workflow-profile", str(_HERE / "profiles" / "default")),
        *("--config", f"run_folder={launch.folder}"),
    ]
    if profile := config["profile"]:
        found = [path for path in (Path(profile), _HERE / "profiles" / profile) if path.is_dir()]
        if not found:
            raise Refusal(f"profile: {profile!r} is neither 'slurm' nor a profile's folder.")
        arguments += ["--profile", str(found[0].resolve())]
    if config["cores"] or not profile:
        arguments += ["--cores", str(config["cores"] or "all")]
    return arguments + _extra_arguments(launch)


def _call_snakemake(launch: Launch, arguments: list[str]) -> bool:
    from snakemake.cli import args_to_api, parse_args
    from snakemake.logging import logger

    # The progress bar stands in for Snakemake's own account, unless the user is addressing it.
    is_plain = not _extra_arguments(launch) and not launch.plan.config["profile"]
    with redirect_stderr(StringIO() if is_plain else sys.stderr):
        parser, parsed = parse_args(arguments)
    if is_plain:
        logger.addFilter(_is_trouble)
    launches.prepared = launch
    try:
        # Snakemake leaves the process in the run folder.
        with chdir("."):
            return args_to_api(parsed, parser)
    finally:
        launches.prepared = None


def _is_trouble(record: logging.LogRecord) -> bool:
    return record.levelno >= logging.WARNING
