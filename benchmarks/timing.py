"""The clocks that the benchmarks share."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from tempfile import TemporaryFile
from typing import NamedTuple

Job = Callable[[], object]
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


class Cost(NamedTuple):
    seconds: float
    gigabytes: float


def seconds(job: Job) -> float:
    """Return the CPU time of the job."""
    start = time.process_time()
    job()
    return time.process_time() - start


def wall_seconds(job: Job) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def python(arguments: Sequence[object], variables: dict[str, str], **options) -> subprocess.Popen:
    """Start Python on one thread, with bytecode kept as an installation keeps it."""
    environment = os.environ | _ONE_THREAD | {"PYTHONDONTWRITEBYTECODE": ""} | variables
    command = [sys.executable, "-P", *map(str, arguments)]
    return subprocess.Popen(command, env=environment, **options)


def cost(*arguments: object, **variables: str) -> Cost:
    """Run Python to its end. Its peak memory counts as at least this process's own."""
    with TemporaryFile("w+") as errors:
        process = python(arguments, variables, stdout=subprocess.DEVNULL, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            errors.seek(0)
            raise RuntimeError(f"{arguments} failed:\n{errors.read()}")
    unit = 1e9 if sys.platform == "darwin" else 1e9 / 2**10
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / unit)
