"""Running a method in a process of its own, under hard limits of time and memory."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from multiprocessing import Pipe
from tempfile import mkdtemp
from typing import Any, Self
from uuid import uuid4

import numpy as np
import psutil

from hmrs.simulation import Dataset

from ..planning.plan import Method
from .bagging import bagged
from .preparation import prepare

_THREAD_VARIABLES = [
    *(f"{name}_NUM_THREADS" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "RAYON")),
    "VECLIB_MAXIMUM_THREADS",
    "LOKY_MAX_CPU_COUNT",
]
_MARK = "HMRS_WORKER"
# Imports and compilation get this long, or the time limit if that is longer.
_START_SECONDS = 300
_POLL_SECONDS = 0.025
# Listing a process's children scans every process, so it is done on few of the polls.
_POLLS_PER_CENSUS = 20


def granted_threads(limits: dict[str, Any]) -> int:
    """Snakemake puts a job's threads in this variable. They may be fewer than were asked for."""
    return min(limits["threads"], int(os.environ.get("OMP_NUM_THREADS", limits["threads"])))


class IsolatedMethod:
    """A method's worker, which is replaced whenever it hangs, dies or outgrows its memory."""

    def __init__(self, method: Method, limits: dict[str, Any]) -> None:
        self._method = method
        self._limits = limits
        self._worker: _Worker | None = None
        self._failed_start: dict[str, Any] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def fit(self, data: Dataset, seed: int, settings: dict[str, Any]) -> dict[str, Any]:
        """Return the record of one fit: its status, and its graph or the reason for having none."""
        if not self._method.resamples:
            return self._fit_once(data, seed, 0.0, settings)
        fit = partial(self._fit_once, settings=settings)
        return bagged(fit, data, seed, self._method.resamples)

    def _fit_once(
        self, data: Dataset, seed: int, seconds_spent: float, settings: dict[str, Any]
    ) -> dict[str, Any]:
        record = self._attempt(data, seed, seconds_spent, settings)
        if record.pop("interrupted", False):
            # Someone may be ending the whole run, which must not leave an error row behind.
            time.sleep(1)
            self._failed_start = None
            record = self._attempt(data, seed, seconds_spent, settings)
            record.pop("interrupted", None)
        return record

    def _attempt(
        self, data: Dataset, seed: int, seconds_spent: float, settings: dict[str, Any]
    ) -> dict[str, Any]:
        if self._worker is None and self._failed_start is None:
            self._start()
        if self._worker is None:
            return dict(self._failed_start or {})
        offer = prepare(data, self._method.takes, self._method.variants)
        if offer.X.size == 0:
            return {"status": "error", "reason": offer.why_empty(), "prepared": offer.steps}
        if self._method.oracle:
            order = np.argsort(np.argsort(data.order)[offer.columns])
            settings = {**settings, "prior_knowledge": {"tiers": order[:, None].tolist()}}
        request = settings, offer.X, offer.keywords, seed
        record = self._worker.ask(request, self._limits["seconds"], seconds_spent)
        if record["status"] != "ok":
            # Whatever the failure left behind must not cost the next fit.
            self._stop()
        return offer.restore(record, data.X.shape[1]) | {"prepared": offer.steps}

    def _start(self) -> None:
        self._worker = _Worker(self._limits)
        seconds = max(_START_SECONDS, self._limits["seconds"])
        record = self._worker.ask(asdict(self._method) | {"scratch": self._worker.scratch}, seconds)
        if record["status"] != "ok":
            reason = f"The method did not start. {record['reason']}"
            self._failed_start = record | {"status": "error", "reason": reason}
            self._stop()

    def _stop(self) -> None:
        if self._worker:
            self._worker.kill()
        self._worker = None


class _Worker:
    def __init__(self, limits: dict[str, Any]) -> None:
        self._memory_mb = limits["memory_mb"]
        self._mark = uuid4().hex
        # For a program's files. It is removed from here, since a worker may be killed.
        self.scratch = mkdtemp(prefix="hmrs-")
        threads = granted_threads(limits)
        environment = {**os.environ, **dict.fromkeys(_THREAD_VARIABLES, str(threads))}
        environment.update({_MARK: self._mark, "PYTHONHASHSEED": "0"})
        self._connection, theirs = Pipe()
        watched, self._lifeline = os.pipe()
        handles = theirs.fileno(), watched
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "hmrs.workflow.running.worker", *map(str, handles)],
            env=environment,
            pass_fds=handles,
            stdin=subprocess.DEVNULL,
            start_new_session=True,
        )
        theirs.close()
        os.close(watched)
        self._root = psutil.Process(self._process.pid)
        self._family = [self._root]

    def ask(self, request: Any, seconds: float, seconds_spent: float = 0.0) -> dict[str, Any]:
        """Send a request, and wait for its answer while watching the clock and the memory."""
        late = {"status": "timeout", "reason": f"It passed the time limit of {seconds:g} s."}
        seconds -= seconds_spent
        large = {
            "status": "error",
            "reason": f"It passed the memory limit of {self._memory_mb} MB.",
        }
        peak, polls = 0.0, 0
        try:
            self._connection.send(request)
            deadline = time.monotonic() + seconds
            while not self._connection.poll(_POLL_SECONDS):
                polls += 1
                peak = max(peak, self._used_mb(census=polls % _POLLS_PER_CENSUS == 0))
                if peak > self._memory_mb:
                    return large
                if self._process.poll() is not None:
                    return self._died()
                if time.monotonic() > deadline:
                    return late
            record = self._connection.recv()
        except (EOFError, ConnectionError):
            return self._died()
        if "seconds" not in record:
            return record
        record["peak_mb"] = round(max(peak, record["peak_mb"] or self._used_mb(census=False)), 1)
        if record["peak_mb"] > self._memory_mb:
            return large
        return late if record["seconds"] > seconds else record

    def kill(self) -> None:
        """End the worker and all that it started."""
        # The watchdog holds the group's id until now, so the id cannot have been reused.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        # A child that left the group still carries the mark in its environment.
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.environ().get(_MARK) == self._mark:
                    process.kill()
        self._process.wait()
        self._connection.close()
        os.close(self._lifeline)
        shutil.rmtree(self.scratch, ignore_errors=True)

    def _used_mb(self, census: bool) -> float:
        used = 0
        with suppress(psutil.NoSuchProcess):
            if census:
                self._family = [self._root, *self._root.children(recursive=True)]
        for process in self._family:
            with suppress(psutil.NoSuchProcess):
                used += process.memory_info().rss
        return used / 2**20

    def _died(self) -> dict[str, Any]:
        try:
            code = self._process.wait(timeout=5)
        except subprocess.TimeoutExpired:
            return {"status": "error", "reason": "Its process closed the connection to the job."}
        how = f"signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exit code {code}"
        interrupted = -code in (signal.SIGKILL, signal.SIGTERM, signal.SIGHUP, signal.SIGINT)
        reason = f"Its process died with {how}."
        return {"status": "error", "reason": reason, "interrupted": interrupted}
