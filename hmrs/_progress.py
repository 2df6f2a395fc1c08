"""Progress on standard error, where that is a terminal and the work takes a while."""

import multiprocessing
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import inf
from time import monotonic
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import RenderableType

# With a redraw's wait on top, a line shows within two seconds.
_DELAY = 1.4
# Each redraw takes the interpreter from the work for some milliseconds.
_REFRESH = 0.5


@dataclass(eq=False)
class Task:
    """Call it after each step, or with a number of steps. Its label may be changed."""

    label: str
    total: int | None
    delay: float
    done: int = 0
    started: float = field(default_factory=monotonic)

    def __call__(self, steps: int = 1) -> None:
        self.done += steps


@contextmanager
def progress(label: str, total: int | None = None, *, delay: float = _DELAY) -> Iterator[Task]:
    """Show a line for the work in this block once it has lasted `delay` seconds, then erase it.

    Blocks may nest, and may run in several threads: each gets its own line. Worker processes
    show nothing, since their parent speaks for them.
    """
    task = Task(label, total, delay)
    if not _on_terminal():
        yield task
        return
    _DISPLAY.add(task)
    try:
        yield task
    finally:
        _DISPLAY.remove(task)


@contextmanager
def one_wait() -> Iterator[None]:
    """Count the delays in this block from its start, so that brief stages add up to no silence."""
    _DISPLAY.waiting_since = monotonic()
    try:
        yield
    finally:
        _DISPLAY.waiting_since = inf


def erase_progress() -> None:
    """Erase the lines and give back the cursor, in a process that ends with blocks still open."""
    _DISPLAY.stop()


def _on_terminal() -> bool:
    is_terminal: Callable[[], bool] = getattr(sys.stderr, "isatty", bool)
    if multiprocessing.parent_process() is not None or getattr(sys.stderr, "closed", False):
        return False
    return is_terminal()


class _Display:
    """Draws from a thread of its own, so a step costs nothing and a long one still shows life."""

    def __init__(self) -> None:
        self.waiting_since = inf
        self._tasks: list[Task] = []
        self._lock = threading.Lock()
        self._finished = threading.Event()
        self._thread: threading.Thread | None = None

    def add(self, task: Task) -> None:
        with self._lock:
            if not self._tasks:
                task.delay -= max(task.started - self.waiting_since, 0)
            self._tasks.append(task)
            if len(self._tasks) == 1:
                self._finished = threading.Event()
                self._thread = threading.Thread(target=self._draw, daemon=True)
                self._thread.start()

    def remove(self, task: Task) -> None:
        with self._lock:
            self._tasks.remove(task)
            if not self._tasks:
                self.stop()

    def stop(self) -> None:
        self._finished.set()
        if self._thread and self._thread.is_alive():
            self._thread.join()

    def _due(self) -> list[Task]:
        return [task for task in self._tasks.copy() if monotonic() - task.started >= task.delay]

    def _draw(self) -> None:
        while not self._due():
            if self._finished.wait(_REFRESH):
                return
        # Imported here, since most work is over before anything shows.
        from rich.console import Console
        from rich.live import Live

        # Standard output may go to a file, so rich must not take it over.
        with Live(
            console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False
        ) as live:
            while True:
                live.update(_lines(self._due()), refresh=True)
                if self._finished.wait(_REFRESH):
                    return


def _lines(tasks: list[Task]) -> "RenderableType":
    from rich.progress_bar import ProgressBar
    from rich.table import Table
    from rich.text import Text

    lines = Table.grid(padding=(0, 1))
    for task in tasks:
        count = f"{task.done:,}" if task.done else ""
        if task.total is not None:
            count = f"{task.done:,}/{task.total:,}"
        bar = ProgressBar(task.total, task.done, width=20)
        lines.add_row(Text(task.label), bar, count, f"{monotonic() - task.started:.0f} s")
    return lines


_DISPLAY = _Display()
