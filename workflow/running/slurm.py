"""Following jobs on a Slurm cluster that keeps no accounts."""

import shutil
import subprocess
from typing import Any


def choose_status_command(executor_settings: Any) -> None:
    """Have the Slurm plugin ask squeue where sacct cannot answer, or it would wait for ever."""
    if getattr(executor_settings, "status_command", None) == "sacct" and not _sacct_answers():
        executor_settings.status_command = "squeue"


def _sacct_answers() -> bool:
    command = ["sacct", "--allocations", "--noheader", "--starttime", "now"]
    return (
        bool(shutil.which("sacct")) and not subprocess.run(command, capture_output=True).returncode
    )
