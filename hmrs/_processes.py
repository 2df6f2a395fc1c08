"""Worker processes that leave Ctrl-C to their parent."""

import signal
from collections.abc import Iterable, Iterator
from multiprocessing import resource_tracker
from typing import Any

from joblib import Parallel, effective_n_jobs
from joblib.externals.loky.backend import resource_tracker as lokys_tracker


def in_processes(calls: Iterable[Any], n_jobs: int | None) -> Iterator[Any]:
    """Yield the results of joblib's `delayed` calls, in order.

    A terminal sends Ctrl-C to the workers too, and one that is still starting would answer with a
    traceback. They are started with the signal blocked, which they inherit. Their parent ends them.
    """
    parallel = Parallel(n_jobs, return_as="generator")
    if effective_n_jobs(n_jobs) == 1 or not hasattr(signal, "pthread_sigmask"):
        return parallel(calls)
    # Starting either of these unblocks the signal, in some of their releases.
    resource_tracker.ensure_running()
    lokys_tracker.ensure_running()
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        return parallel(calls)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
