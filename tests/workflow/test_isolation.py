import subprocess
import sys

import numpy as np
import psutil
import pytest
from hmrs.workflow.planning.plan import Method
from hmrs.workflow.running.isolation import IsolatedMethod
from hmrs.workflow.scoring.metrics import METRICS
from hmrs.workflow.scoring.tuning import choose_settings
from pipeline_tools import is_alive, scripted, wait_until

from hmrs import simulate
from hmrs._storage.records import encode_graph
from hmrs.simulation import Dataset

DATA = simulate(4, 2, 50, 0)


def isolated(folder, target="scripted.Scripted", seconds=60, oracle=False):
    scripted(folder, "unused")
    method = Method("m", target, {}, {}, "", "M", "#000000", oracle=oracle, import_path=str(folder))
    return IsolatedMethod(method, {"seconds": seconds, "memory_mb": 400, "threads": 1})


def started(folder):
    return [int(pid) for file in folder.glob("pids") for pid in file.read_text().split()]


@pytest.mark.parametrize(
    ("act", "status", "reason"),
    [
        ("hang", "timeout", "time limit of 3 s"),
        ("crash", "error", "signal 11"),
        ("be_killed", "error", "signal 9"),
        ("leave", "error", "exit code 0"),
        ("hoard", "error", "memory limit of 400 MB"),
        ("fail", "error", "RuntimeError: <b>no</b>"),
        ("garble", "error", "adjacency_ must be a finite"),
        ("count_threads", "error", "RuntimeError: 1"),
    ],
)
def test_a_bad_fit_costs_only_itself_and_leaves_no_process(
    tmp_path, monkeypatch, act, status, reason
):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    settings = {"act": act, "on": 1, "folder": str(tmp_path)}
    with isolated(tmp_path, seconds=3 if act == "hang" else 60) as method:
        records = [method.fit(DATA, seed, settings) for seed in range(3)]
    assert [record["status"] for record in records] == ["ok", status, "ok"]
    assert reason in records[1]["reason"]
    assert "edges" not in records[1]
    assert len(started(tmp_path)) == (3 if act in ("hang", "crash") else 0)
    wait_until(lambda: not any(map(is_alive, started(tmp_path))), 10)


def test_a_worker_that_is_killed_from_outside_gets_a_second_try(tmp_path):
    with isolated(tmp_path) as method:
        record = method.fit(DATA, 0, {"act": "be_killed_once", "folder": str(tmp_path)})
    assert (tmp_path / "killed").exists()
    assert record["status"] == "ok"


def test_a_hung_method_ends_when_its_job_is_killed(tmp_path):
    scripted(tmp_path, "unused")
    code = f"""
from hmrs import simulate
from hmrs.workflow.running.isolation import IsolatedMethod, Method
method = Method("m", "scripted.Scripted", {{}}, {{}}, "", "", "", import_path={str(tmp_path)!r})
limits = dict(seconds=100, memory_mb=1000, threads=1)
IsolatedMethod(method, limits).fit(simulate(3, 1, 9), 0, dict(act="hang"))
"""
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path) as job:
        wait_until(lambda: len(started(tmp_path)) == 3)
        job.kill()
    worker, child, detached = started(tmp_path)
    wait_until(lambda: not is_alive(worker) and not is_alive(child), 10)
    # Only a living job can find a process that left the worker's group.
    psutil.Process(detached).kill()


def test_a_method_that_cannot_start_gives_error_rows(tmp_path):
    with isolated(tmp_path, "absent.Method") as method:
        records = [method.fit(DATA, seed, {}) for seed in range(2)]
    assert all("did not start. ModuleNotFoundError" in record["reason"] for record in records)


def test_only_an_oracle_is_told_the_order(tmp_path):
    (tmp_path / "spy.py").write_text("def Spy(**given): raise RuntimeError(given)")
    for oracle, told in (
        (False, {}),
        (True, {"prior_knowledge": {"tiers": [[j] for j in DATA.order.tolist()]}}),
    ):
        with isolated(tmp_path, "spy.Spy", oracle=oracle) as method:
            assert method.fit(DATA, 0, {})["reason"] == f"RuntimeError: {told}"


def test_tuning_takes_the_best_settings_that_never_failed():
    true_edges = [[*edge, 1] for edge in zip(*DATA.adjacency.nonzero(), strict=True)]

    def fit(data, seed, settings):
        if settings["keep"] == len(true_edges) and seed:
            return {"status": "error", "reason": "broke"}
        return {"status": "ok", "p": 4, "edges": true_edges[: settings["keep"]]}

    record = choose_settings(fit, {"keep": range(len(true_edges) + 1)}, [(0, DATA), (1, DATA)])
    assert record["chosen"] == {"keep": len(true_edges) - 1}
    last = record["trials"][-1]
    assert (last["settings"], last["f1"], last["failures"]) == ({"keep": len(true_edges)}, 1, 1)


@pytest.mark.parametrize(
    ("score", "kept"), [("recall", 3), ("precision", 2), ("false_edges", 2), ("brier", 2)]
)
def test_tuning_follows_the_chosen_score_and_then_f1(score, kept):
    data = Dataset(DATA.X, np.eye(4, k=1), np.arange(4))
    # By their count of true edges. The last has them all, among so many false ones that F1 falls.
    graphs = {1: np.diag([1, 0, 0], k=1), 2: np.diag([1, 1, 0], k=1), 3: 1 - np.eye(4)}

    def fit(data, seed, settings):
        return {"status": "ok", **encode_graph(graphs[settings["keep"]])}

    record = choose_settings(fit, {"keep": [1, 2, 3]}, [(0, data)], METRICS[score])
    assert record["chosen"] == {"keep": kept}
