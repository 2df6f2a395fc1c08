"""The clock that the benchmarks share."""

import time
from collections.abc import Callable

Job = Callable[[], object]


def seconds(job: Job) -> float:
    """Return the CPU time of the job."""
    start = time.process_time()
    job()
    return time.process_time() - start
