"""Running on a Slurm cluster that keeps no accounts."""

import shutil
import subprocess
from typing import Any


def allow_for_no_accounting(settings: Any, executor: Any) -> None:
    """Keep Snakemake's Slurm plugin from asking an sacct that cannot answer.

    It would wait for ever: for the state of a job if sacct fails, and for a submission that died
    while guessing the account if sacct is missing. It also never reads its own `no_account`.
    """
    if not hasattr(settings, "status_command"):
        return
    has_accounting = _sacct_answers()
    if not has_accounting:
        settings.status_command = "squeue"
    if settings.no_account or not has_accounting:
        # The plugin's record of its guess. A slurm_account among the resources still comes first.
        executor._fallback_account_arg = ""


def _sacct_answers() -> bool:
    if not shutil.which("sacct"):
        return False
    command = ["sacct", "--allocations", "--noheader", "--starttime", "now"]
    return subprocess.run(command, capture_output=True).returncode == 0
