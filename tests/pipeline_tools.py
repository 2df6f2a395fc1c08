"""Running the real commands, and methods that misbehave on request."""

import os
import subprocess
import sys
import time
from contextlib import chdir, redirect_stderr, redirect_stdout
from importlib import invalidate_caches
from io import StringIO
from pathlib import Path
from unittest.mock import patch

import psutil
from hmrs.workflow.cli import main as bench_main
from hmrs.workflow.config.compose import compose_config
from hmrs.workflow.planning.plan import PLAN_FILE
from hmrs.workflow.planning.resolve import make_plan
from hmrs.workflow.running.ledger import Ledger
from hmrs.workflow.running.run_folder import claim
from hmrs.workflow.running.sources import keep_sources
from hmrs.workflow.running.terminal import show_results
from hmrs.workflow.steps.__main__ import main as do_job

from hmrs import open_run

BIN = Path(sys.executable).parent
TINY = ["protocol=paper", "grid.p=[5]", "grid.d=[1]", "grid.n=[60]", "grid.seeds=2", "figures=[]"]

METHODS = '''
import os, signal, subprocess, sys, time
import numpy as np

class Scripted:
    """Does `act` on the data set with seed `on`, and otherwise guesses one edge."""

    def __init__(self, act="", on=0, pause=0.0, folder="."):
        self.act, self.on, self.pause, self.folder = act, on, pause, folder

    def fit(self, X):
        time.sleep(self.pause)
        self.adjacency_ = np.zeros((X.shape[1],) * 2)
        self.adjacency_[tuple(np.argsort(X.std(axis=0))[:2])] = 1
        if self.act and np.random.random() == np.random.RandomState(self.on).random():
            getattr(self, self.act)()
        return self

    def start_children(self):
        sleep = [sys.executable, "-c", "import time; time.sleep(120)"]
        children = [subprocess.Popen(sleep, start_new_session=new).pid for new in (False, True)]
        with open(os.path.join(self.folder, "pids"), "a") as file:
            print(os.getpid(), *children, file=file)

    def hang(self):
        self.start_children()
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        time.sleep(120)

    def crash(self):
        self.start_children()
        os.kill(os.getpid(), signal.SIGSEGV)

    def be_killed_once(self):
        mark = os.path.join(self.folder, "killed")
        if not os.path.exists(mark):
            open(mark, "w").close()
            os.kill(os.getpid(), signal.SIGKILL)

    def be_killed(self):
        os.kill(os.getpid(), signal.SIGKILL)

    def leave(self):
        sys.exit(0)

    def hoard(self):
        self.hoarded = np.ones(80_000_000)
        time.sleep(120)

    def fail(self):
        raise RuntimeError("<b>no</b>")

    def garble(self):
        self.adjacency_ = self.adjacency_ * np.nan

    def count_threads(self):
        from threadpoolctl import threadpool_info
        raise RuntimeError(max(pool["num_threads"] for pool in threadpool_info()))
'''


def scripted(folder, name, **settings):
    """Write a method's files into `folder`, and return the YAML file's path."""
    (folder / "scripted.py").write_text(METHODS)
    lines = [f"{key}: {value}" for key, value in {"folder": folder, **settings}.items()]
    (folder / f"{name}.yaml").write_text("\n".join(["_target_: scripted.Scripted", *lines]))
    return folder / f"{name}.yaml"


def bench(folder, *overrides, status=0, **options):
    """Call hmrs-bench in this process, which spares its imports, unless `options` need another."""
    if not options:
        return _call(bench_main, folder, overrides, status)
    command = [BIN / "hmrs-bench", *overrides]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, **options)
    assert result.returncode == status, result.stderr
    return result


def plan_in(folder, *overrides):
    invalidate_caches()
    with chdir(folder):
        return make_plan(compose_config(overrides))


def run_jobs(folder, *overrides):
    """Do a run's jobs one by one in this process, which takes a tenth of Snakemake's time."""
    plan = plan_in(folder, "figures=[]", *overrides)
    out = folder / plan.config["out"]
    ledger = Ledger(plan, out)
    with claim(out), chdir(folder):
        keep_sources(plan, out)
        plan.save(out / PLAN_FILE)
        for job in ledger.waiting():
            with chdir(out):
                do_job(str(out), job.rule, str(out / job.output))
        with redirect_stdout(StringIO()) as stdout:
            show_results(ledger)
    return open_run(out), stdout.getvalue()


def write_files(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def snakemake(folder, overrides, *arguments, status=0):
    """Call snakemake in the checkout, with `folder` as its --directory."""
    from snakemake.cli import main

    options = "--cores", "1", "--directory", folder, "--config", f"overrides={' '.join(overrides)}"
    return _call(main, Path(__file__).parents[1], [*arguments, *options], status)


def _call(main, folder, arguments, status):
    invalidate_caches()
    with (
        chdir(folder),
        patch.dict(os.environ),
        patch("sys.argv", ["command", *map(str, arguments)]),
        redirect_stdout(StringIO()) as stdout,
        redirect_stderr(StringIO()) as stderr,
    ):
        try:
            code = main()
        except SystemExit as stop:
            code = stop.code
        if isinstance(code, str):
            print(code, file=sys.stderr)
            code = 1
    assert (code or 0) == status, stderr.getvalue()
    return subprocess.CompletedProcess(arguments, status, stdout.getvalue(), stderr.getvalue())


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the awaited state never came"
        time.sleep(0.02)


def is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def stamps(folder, pattern="**/*"):
    return {path: path.stat().st_mtime_ns for path in folder.glob(pattern) if path.is_file()}
