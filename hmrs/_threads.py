"""Threads for work that is cut into the same pieces however many there are."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from numbers import Integral
from threading import Event, current_thread
from typing import Any, TypeVar

from joblib import cpu_count
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")
# Wide tables are multiplied in blocks of this many columns, to bound memory and share out work.
BLOCK = 512
_NAME = "hmrs-thread"


@dataclass(frozen=True)
class Threads:
    count: int = 1
    pool: ThreadPoolExecutor | None = None
    abandoned: Event = field(default_factory=Event)

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        items = list(items)
        # A thread of the pool that waited for the pool could wait for ever.
        if self.pool is None or len(items) < 2 or current_thread().name.startswith(_NAME):
            return [function(item) for item in items]
        return list(self.pool.map(function, items))

    def stop_if_abandoned(self) -> None:
        """Long work calls this between its steps, since Ctrl-C reaches only the main thread."""
        if self.abandoned.is_set():
            raise CancelledError


ONE_THREAD = Threads()


@contextmanager
def threads_for(n_jobs: Any) -> Iterator[Threads]:
    """Follow scikit-learn: None is one thread, -1 one for every core, and -2 one fewer."""
    n_jobs = 1 if n_jobs is None else n_jobs
    if not isinstance(n_jobs, Integral) or isinstance(n_jobs, bool) or n_jobs == 0:
        raise ValueError(
            f"n_jobs must be None, a number of threads, or -1 for every core, not {n_jobs!r}."
        )
    count = int(n_jobs) if int(n_jobs) > 0 else max(cpu_count() + 1 + int(n_jobs), 1)
    with one_blas_thread():
        if count == 1:
            yield ONE_THREAD
        else:
            with ThreadPoolExecutor(count, _NAME) as pool:
                threads = Threads(count, pool)
                try:
                    yield threads
                finally:
                    threads.abandoned.set()


def one_blas_thread() -> Any:
    """Return a context without BLAS's own threads, whose number can change how a sum is rounded."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
