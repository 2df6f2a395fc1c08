"""The `hmrs-bench` command: a Hydra application that drives the Snakemake workflow."""

import logging
import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager, nullcontext, redirect_stderr, suppress
from importlib.metadata import version
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

import hydra
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from .config.compose import HYDRA_ERRORS, HYDRA_VERSION, check_config, explain
from .config.overrides import register_and_rewrite
from .config.registry import CONFIG_MODULE
from .errors import Refusal
from .planning.resolve import make_plan
from .running.ledger import Ledger
from .running.run_folder import MANIFEST, check_folder
from .running.terminal import show_jobs, show_progress, show_results

_HERE = Path(__file__).parent


def main() -> None:
    if "--version" in sys.argv[1:]:
        # Hydra would print its own.
        print(f"hmrs-bench {version('hmrs')}")
        return
    try:
        # Every run of a sweep is checked before the first one starts.
        for ledger in _plan_runs(_compose_runs()):
            _run(ledger)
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

    sys.argv[1:] = register_and_rewrite(sys.argv[1:])
    with TemporaryDirectory() as scratch:
        # The first makes Hydra raise its errors; the second takes the record of a sweep.
        os.environ.update(HYDRA_FULL_ERROR="1", HMRS_HYDRA_SCRATCH=scratch)
        try:
            collect()
        except (*HYDRA_ERRORS, ValueError) as error:
            raise explain(error) from None
    return runs


def _plan_runs(runs: list[tuple[DictConfig, list[str]]]) -> list[Ledger]:
    configs = [check_config(composed) for composed, _ in runs]
    planned = []
    for config, (_, overrides) in zip(configs, runs, strict=True):
        folder = Path(config.out)
        if sum(other.out == config.out for other in configs) > 1:
            swept = [item for item in overrides if not all(item in run[1] for run in runs)]
            folder /= re.sub(r"[^\w=.,\[\]-]", "_", ",".join(swept))
        check_folder(folder)
        planned.append(Ledger(make_plan(config), folder.resolve()))
    return planned


def _run(ledger: Ledger) -> None:
    config = ledger.plan.config
    arguments = _snakemake_arguments(ledger)
    if config["dry_run"]:
        show_jobs(ledger)
        return
    if config["snakemake_args"] or ledger.waiting():
        # Snakemake's flags decide what runs, so it gives its own account of a run that has any.
        progress = nullcontext() if config["snakemake_args"] else show_progress(ledger)
        with _removed_if_unused(ledger.folder), progress:
            succeeded = _call_snakemake(ledger, arguments)
        if not succeeded:
            sys.exit(
                f"error: the run stopped; the logs are in {ledger.folder / 'logs'}. Finished "
                "fits are kept, and the same command resumes the run."
            )
    else:
        print("Nothing to do: the results are up to date.", file=sys.stderr)
    if not ledger.waiting():
        show_results(ledger)


@contextmanager
def _removed_if_unused(folder: Path) -> Iterator[None]:
    """Snakemake creates its working directory even for flags such as --dry-run."""
    absent = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        yield
    finally:
        if absent and not (folder / MANIFEST).exists():
            shutil.rmtree(folder / ".snakemake", ignore_errors=True)
            # Another run may have come to use one of them.
            with suppress(OSError):
                for path in absent:
                    path.rmdir()


def _snakemake_arguments(ledger: Ledger) -> list[str]:
    config = ledger.plan.config
    arguments = [
        *("--snakefile", str(_HERE / "Snakefile"), "--directory", str(ledger.folder)),
        *("--workflow-profile", str(_HERE / "profiles" / "default")),
    ]
    profile = config["profile"]
    if profile:
        folders = [path for path in (Path(profile), _HERE / "profiles" / profile) if path.is_dir()]
        if not folders:
            raise Refusal(f"profile: {profile!r} is neither 'slurm' nor a profile's folder.")
        arguments += ["--profile", str(folders[0].resolve())]
    if config["cores"] or not profile:
        arguments += ["--cores", str(config["cores"] or "all")]
    return arguments + [str(argument) for argument in config["snakemake_args"]]


def _call_snakemake(ledger: Ledger, arguments: list[str]) -> bool:
    from snakemake.cli import args_to_api, parse_args
    from snakemake.logging import logger

    # The progress bar stands in for Snakemake's own account, unless the user is addressing it.
    is_plain = not ledger.plan.config["snakemake_args"] and not ledger.plan.config["profile"]
    # Snakemake leaves the process in the run folder.
    with TemporaryDirectory() as scratch, chdir("."):
        plan_file = Path(scratch, "plan.json")
        ledger.plan.save(plan_file)
        with redirect_stderr(StringIO() if is_plain else sys.stderr):
            parser, parsed = parse_args(["--config", f"plan={plan_file}", *arguments])
        if is_plain:
            logger.addFilter(_is_trouble)
        try:
            return args_to_api(parsed, parser)
        finally:
            logger.removeFilter(_is_trouble)


def _is_trouble(record: logging.LogRecord) -> bool:
    return record.levelno >= logging.WARNING
