"""Ctrl-C, sent as a terminal sends it: to the command and to all that it started."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from textwrap import dedent

import numpy as np
import psutil
import pytest

from hmrs import RefinedHMRS, simulate
from hmrs._search.scores.link.score import LinkScore

_PATIENCE = 120


@contextmanager
def started(*arguments, folder):
    with subprocess.Popen(
        [sys.executable, *arguments],
        cwd=folder,
        text=True,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        # A test run in the background inherits a deaf ear.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def script(body, folder):
    head = "from hmrs.cli._interrupt import ending_at_ctrl_c, uninterrupted\n"
    return started("-c", head + dedent(body), folder=folder)


def outcome(process):
    """The pipes close only once every process that inherited them has ended."""
    _, errors = process.communicate(timeout=_PATIENCE)
    return process.returncode, errors


def wait_for_a_worker(process):
    for _ in range(100 * _PATIENCE):
        with suppress(psutil.NoSuchProcess):
            children = psutil.Process(process.pid).children()
            if any("LokyProcess" in " ".join(child.cmdline()) for child in children):
                return
        time.sleep(0.01)
    pytest.fail("No worker started.")


def test_it_ends_a_call_that_python_cannot_interrupt_and_leaves_no_scratch_folder(tmp_path):
    body = """
        import hashlib, tempfile
        with ending_at_ctrl_c(), tempfile.TemporaryDirectory(dir="."):
            print(flush=True)
            hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1)
    """
    with script(body, tmp_path) as process:
        process.stdout.readline()
        assert list(tmp_path.iterdir())
        os.killpg(process.pid, signal.SIGINT)
        assert outcome(process) == (130, "")
    assert not list(tmp_path.iterdir())


def test_an_uninterrupted_block_is_finished_and_nothing_after_it_runs(tmp_path):
    body = """
        import os, time
        with ending_at_ctrl_c():
            with uninterrupted():
                input("\\n")
                time.sleep(0.2)
                os.mkdir("inside")
            os.mkdir("after")
    """
    with script(body, tmp_path) as process:
        process.stdout.readline()
        os.killpg(process.pid, signal.SIGINT)
        process.stdin.write("\n")
        assert outcome(process) == (130, "")
    assert [path.name for path in tmp_path.iterdir()] == ["inside"]


def test_workers_are_deaf_to_it_and_end_with_the_command(tmp_path):
    body = """
        import signal, time
        from joblib import delayed
        from hmrs._processes import in_processes
        with ending_at_ctrl_c():
            (blocked,) = in_processes([delayed(signal.pthread_sigmask)(signal.SIG_BLOCK, [])], 2)
            print(signal.SIGINT in blocked, flush=True)
            list(in_processes([delayed(time.sleep)(1000)] * 4, 2))
    """
    with script(body, tmp_path) as process:
        assert process.stdout.readline() == "True\n"
        wait_for_a_worker(process)
        os.killpg(process.pid, signal.SIGINT)
        assert outcome(process) == (130, "")


def test_a_fit_ends_silently_while_its_workers_start(tmp_path):
    np.savetxt(tmp_path / "table.csv", simulate(4, 2, 200, 0).X, delimiter=",")
    command = ["fit", "table.csv", "--bootstrap", "10000", "--jobs", "2", "--out", "fit"]
    with started("-m", "hmrs", *command, folder=tmp_path) as process:
        wait_for_a_worker(process)
        os.killpg(process.pid, signal.SIGINT)
        status, errors = outcome(process)
    assert status == 130
    assert all(line.startswith("note: ") for line in errors.splitlines())
    assert [path.name for path in tmp_path.iterdir()] == ["table.csv"]


def test_a_folder_that_was_being_written_does_not_appear(tmp_path):
    body = """
        from pathlib import Path
        from hmrs.cli._folder import staged_folder
        with ending_at_ctrl_c(), staged_folder(Path("new/fit"), "fit.json", {}) as staged:
            (staged / "edges.csv").touch()
            input("\\n")
    """
    with script(body, tmp_path) as process:
        process.stdout.readline()
        os.killpg(process.pid, signal.SIGINT)
        process.wait(_PATIENCE)
        assert outcome(process) == (130, "")
    assert not list(tmp_path.iterdir())


def test_in_python_it_stops_the_searches_of_other_threads(monkeypatch):
    advance, stopped, once = LinkScore.advance, [], threading.Lock()

    def interrupting(family, *search):
        if threading.current_thread() is not threading.main_thread():
            if once.acquire(blocking=False):
                # Until the main thread has handed out all the work, and waits for it.
                time.sleep(0.2)
                signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            family.columns.threads.abandoned.wait(_PATIENCE)
        try:
            return advance(family, *search)
        except CancelledError:
            stopped.append(family.link)
            raise

    monkeypatch.setattr(LinkScore, "advance", interrupting)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            RefinedHMRS(n_jobs=2).fit(simulate(10, 2, 200, 0).X)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert sorted(stopped) == ["loglog", "semilog"]
