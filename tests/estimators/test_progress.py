"""Progress in a terminal."""

import io
import sys
import threading
import time
from contextlib import nullcontext

import numba
import pytest

from hmrs._progress import one_wait, progress


class Terminal(io.StringIO):
    def isatty(self):
        return True

    def shows(self, text):
        for _ in range(2000):
            if text in self.getvalue():
                return True
            time.sleep(0.01)
        return False


@pytest.fixture
def attach(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "120")

    def as_stderr(stream):
        monkeypatch.setattr(sys, "stderr", stream)
        return stream

    return as_stderr


def test_nested_work_gets_a_line_each_and_an_error_ends_the_display(attach):
    terminal, threads = attach(Terminal()), threading.active_count()

    def work():
        with progress("[bold]outer", 24, delay=0) as advance, progress("inner", delay=0):
            advance(3)
            assert all(map(terminal.shows, ["[bold]outer", "inner", "3/24"]))
            raise KeyError("stop")

    with pytest.raises(KeyError):
        work()
    assert threading.active_count() == threads
    assert sys.stderr is terminal


def test_quick_work_files_and_workers_show_nothing(attach, monkeypatch):
    terminal = attach(Terminal())
    with progress("quick", delay=1000):
        pass
    file = attach(io.StringIO())
    with progress("in a file", delay=0):
        pass
    attach(terminal)
    monkeypatch.setattr("multiprocessing.parent_process", object)
    with progress("in a worker", delay=0):
        pass
    assert terminal.getvalue() == file.getvalue() == ""


def test_a_stage_late_in_one_wait_shows_at_once_and_its_parts_do_not(attach, monkeypatch):
    terminal, clock = attach(Terminal()), [-2000.0]
    monkeypatch.setattr("hmrs._progress.monotonic", lambda: time.monotonic() + clock[0])
    with one_wait():
        clock[0] = 0.0
        with progress("stage", delay=1000), progress("part", delay=1000):
            assert terminal.shows("stage")
    with progress("later", delay=1000):
        pass
    assert "part" not in terminal.getvalue()
    assert "later" not in terminal.getvalue()


def test_compiling_is_announced_for_our_kernels_alone(monkeypatch):
    labels = []
    monkeypatch.setattr(
        "hmrs._compiled.progress", lambda label, delay: nullcontext(labels.append(label))
    )
    numba.njit(lambda: 1)()
    assert not labels

    def ours():
        return 1

    ours.__module__ = "hmrs._compiled"
    numba.njit(ours)()
    assert [label.split()[0] for label in labels] == ["Compiling"]
