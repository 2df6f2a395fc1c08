"""A user's simulators, metrics and method files, and replaying a run that has them."""

import json
import random
import shutil
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hmrs.workflow.errors import Refusal
from hmrs.workflow.planning.jobs import make_jobs
from hmrs.workflow.running.simulators import draw
from hmrs.workflow.steps import fit_method
from pipeline_tools import TINY, plan_in, run_jobs, scripted, stamps, write_files

from hmrs import simulate

FILES = {
    "chain.yaml": "_target_: lab.chain.draw\nslope: 1",
    "lab/__init__.py": "",
    "lab/chain.py": """
import numpy as np
def draw(p, d, n, seed, slope):
    return np.exp(slope * np.random.rand(n, p).cumsum(axis=1)), np.eye(p, k=1)
""",
    "count.yaml": "_target_: counting.edges\nfactor: 2\nbench: {higher_is_better: false}",
    "broken.yaml": "_target_: counting.broken",
    "counting.py": """
def edges(truth, estimate, factor):
    truth[:] = 0
    return factor * (estimate != 0).sum()
def broken(truth, estimate):
    return 1 / 0
""",
    "program.yaml": 'command: [sh, learn.sh, "{out}"]',
    "learn.sh": 'printf "cause,effect\\nx0,x1\\nx1,x2" > "$1"',
}
RUN = [*TINY[1:-1], "protocol=[chain.yaml]", "methods=[mine.yaml,program.yaml]", "out=run"]


@pytest.fixture
def folder(tmp_path):
    write_files(tmp_path / "work", FILES)
    scripted(tmp_path / "work", "mine")
    return tmp_path / "work"


def products(plan, kind):
    return {file for job in make_jobs(plan) for file in job.products if f"/{kind}/" in file}


def test_a_run_gains_metrics_without_a_fit_and_replays_from_its_folder_alone(folder, tmp_path):
    pd.DataFrame(simulate(3, 1, 30).X, columns=list("abc")).to_csv(folder / "t.csv", index=False)
    write_files(folder, {"truth.csv": "cause,effect\na,b"})
    overrides = [*RUN, "+datasets.table={table: t.csv, truth: truth.csv}", "protocol.chain.slope=2"]
    run_jobs(folder, *overrides)
    graphs = stamps(folder / "run", "store/graphs/**/*")
    run, printed = run_jobs(folder, *overrides, "metrics=[count.yaml,broken.yaml]", "score=count")
    assert stamps(folder / "run", "store/graphs/**/*") == graphs
    assert list(run.scores["count"]) == [2, 4] * 3
    assert list(run.scores.f1[[1, 3]]) == [pytest.approx(2 / 3)] * 2
    assert run.scores.broken.isna().all()
    assert (run.scores.status == "ok").all()
    assert run.scores.reason.str.contains("broken raised ZeroDivisionError").all()
    assert "warning: mine: The metric broken raised" in printed
    assert np.log(run.dataset(0).X[:, 0]).max() > 1

    moved = shutil.move(folder / "run", tmp_path / "moved")
    shutil.rmtree(folder)
    before = stamps(moved)
    again, printed = run_jobs(tmp_path, "replay=moved")
    assert again.folder == tmp_path / "results/paper_replayed"
    pd.testing.assert_frame_equal(*(r.scores.drop(columns="seconds") for r in (again, run)))
    assert "6 of 6 rows have the status, F1 and SHD" in printed
    assert stamps(moved) == before
    assert plan_in(tmp_path, f"replay={again.folder}", "grid.seeds=9").cells[0].seeds[-1] == 8


def test_a_replay_leaves_out_of_tuning_what_the_run_did(folder):
    scripted(folder, "mine", bench="{search: {pause: [0], 'on': [0, 1]}}")
    tuned = "methods=[mine.yaml]", "tuning.methods=[mine]", "tuning.seeds=1", "+method.mine.pause=0"
    run_jobs(folder, *TINY[:-1], "out=run", *tuned)
    assert plan_in(folder, "replay=run").methods[0].search == {"on": [0, 1]}
    assert (
        plan_in(folder, "replay=run", "method.mine.folder=x").methods[0].settings["folder"] == "x"
    )


def test_a_reference_and_a_run_of_an_earlier_release_can_be_replayed(root, tmp_path):
    replayed = plan_in(tmp_path, f"replay={root}/results/reference/paper")
    assert products(replayed, "graphs") == products(plan_in(tmp_path), "graphs")
    old = plan_in(tmp_path, f"replay={root}/tests/fixtures/release_2/run")
    assert [cell.identity for cell in old.cells] == [("interventions", 4, 1, 60)]


def test_an_edit_computes_again_only_what_depends_on_it(folder):
    def files():
        plan = plan_in(folder, *RUN, "metrics=[count.yaml]")
        return [products(plan, kind) for kind in ("data", "graphs", "scores")]

    for name, kept in (("counting.py", [True, True, False]), ("lab/chain.py", [False] * 3)):
        before = files()
        (folder / name).write_text(FILES[name] + "CHANGED = True")
        assert [old == new for old, new in zip(before, files(), strict=True)] == kept


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        ("np.ones((500, 0)), np.ones((0, 0))", r"shape \(500, 0\). It needs rows and columns"),
        ("np.ones((n, 2)), np.eye(2, k=1)", "has 2 columns"),
        ("np.ones((n, p)), np.eye(p)", "zero diagonal"),
        ("np.ones((n, p))", r"a Dataset or \(X, adjacency\), and not a ndarray"),
        ("Dataset(np.ones((n, p)), np.eye(p, k=1), range(p), time=[1])", "time must hold a number"),
        ("1 / 0", "seed 0: bad.draw raised ZeroDivisionError"),
    ],
)
def test_a_simulators_fault_is_named(tmp_path, returned, message):
    imports = "import numpy as np\nfrom hmrs.simulation import Dataset\n"
    code = f"{imports}def draw(p, d, n, seed): return {returned}"
    write_files(tmp_path, {"bad.py": code, "bad.yaml": "_target_: bad.draw"})
    (cell,) = plan_in(tmp_path, *TINY[1:], "protocol=bad.yaml", "methods=[empty]").cells
    with pytest.raises(Refusal, match=f"protocol.bad.*{message}"):
        draw(cell, 0)


def test_an_edge_list_sets_the_graph_and_is_kept_in_the_configuration(tmp_path):
    write_files(tmp_path, {"net.csv": "cause,effect\na,c\nb,c\nc,d"})
    plan = plan_in(tmp_path, "protocol=er_mlp", "protocol.er_mlp.graph=net.csv", "methods=[empty]")
    (cell,) = plan.cells
    assert (cell.p, cell.d) == (4, 1)
    assert sorted(draw(cell, 0).adjacency.sum(axis=0)) == [0, 0, 1, 2]
    assert plan.config["protocol"]["er_mlp"]["graph"] == [["a", "c"], ["b", "c"], ["c", "d"]]


def test_a_users_file_wins_over_a_shipped_method_and_takes_none_of_its_settings(tmp_path):
    write_files(
        tmp_path, {"other.py": "def Mine(depth=0): ...", "grasp.yaml": "_target_: other.Mine"}
    )
    listed = "methods=[grasp.yaml,grasp_log_bagged]"
    for overrides, settings in (([], {}), (["+method.grasp.depth=3"], {"depth": 3})):
        plan = plan_in(tmp_path, *TINY, listed, *overrides)
        assert [(m.target, m.settings, m.takes) for m in plan.methods] == [
            ("other.Mine", settings, [])
        ] * 2
    assert [method.label for method in plan.methods] == ["grasp", "grasp (log, bagged)"]
    assert "not the built-in method" in plan.notices[0]


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("protocol=[absent.yaml]", "there is no file absent.yaml"),
        ("+protocol.chain.slop=1", "unexpected keyword argument 'slop'"),
        ("metrics=[absent.yaml]", "Cannot read the metric file absent.yaml"),
        ("metrics=[f1.yaml]", "the column 'f1' is taken"),
        ("metrics=[aurco]", "Did you mean 'auroc'"),
        ("+metric.count.factor=3", "sets no metric of this run"),
        ("score=true_edges", "no score by which methods are ranked"),
        ("replay=lab", "has no config.yaml"),
        ("methods=[pc_bagged_bagged]", "Unknown method"),
    ],
)
def test_slips_are_refused(folder, override, message):
    with pytest.raises(Refusal, match=message):
        plan_in(folder, *RUN, override)


def test_the_chosen_score_reaches_the_tuning(folder):
    code = """
import numpy as np
class Some:
    def __init__(self, count=0): self.count = count
    def fit(self, X): self.adjacency_ = np.diag(np.arange(X.shape[1] - 1) < self.count, k=1)
"""
    file = "_target_: some.Some\nbench: {search: {count: [3, 1, 4]}}"
    write_files(folder, {"some.py": code, "some.yaml": file})
    tuned = "methods=[some.yaml]", "tuning.methods=[some]", "metrics=[count.yaml]", "score=count"
    run, _ = run_jobs(folder, *RUN, *tuned)
    assert json.loads(run.fits.settings[0]) == {"count": 1}


def test_a_simulator_does_not_share_its_global_streams_with_a_method(tmp_path):
    code = """
import random, numpy as np
def draw(p, d, n, seed):
    return np.c_[np.random.rand(n, p - 1), [random.random() for _ in range(n)]], np.eye(p, k=1)
"""
    write_files(tmp_path, {"streams.py": code, "streams.yaml": "_target_: streams.draw"})
    cell = plan_in(tmp_path, *TINY[1:], "protocol=[streams.yaml]", "methods=[empty]").cells[0]
    first, again, other = (draw(cell, seed).X for seed in (0, 0, 1))
    np.testing.assert_array_equal(first, again)
    assert not np.isin(first, other).any()
    methods_draws = [*np.random.RandomState(0).rand(first.size), random.Random(0).random()]
    assert not np.isin(first, methods_draws).any()


@pytest.mark.parametrize("target", ["statistics.score", "statistics.mean", "yaml.score"])
def test_a_module_that_hides_the_users_is_named(tmp_path, target):
    module = target.partition(".")[0]
    write_files(tmp_path, {"mine.yaml": f"_target_: {target}", f"{module}.py": ""})
    with pytest.raises(Refusal, match=rf"another module {module} \(.+\.py\) before yours.*Rename"):
        plan_in(tmp_path, *TINY, "methods=[empty]", "metrics=[mine.yaml]")


def test_the_random_control_does_not_repeat_the_released_codes_order(tmp_path, monkeypatch):
    plan = plan_in(tmp_path, "grid.p=[10]", "grid.d=[1]", "protocol=paper", "methods=[random]")
    fit = next(fit for fit in plan.all_fits() if fit.cell.kind == "seed42")
    monkeypatch.setattr(fit_method, "read_dataset", lambda _: draw(fit.cell, fit.seed))

    def repeats_the_order(data, seed, settings):
        return {"repeats": list(np.random.RandomState(seed).permutation(10)) == list(data.order)}

    assert repeats_the_order(draw(fit.cell, fit.seed), fit.seed, {})["repeats"]
    isolated = SimpleNamespace(fit=repeats_the_order)
    assert not fit_method._record(isolated, fit, plan.config["limits"])["repeats"]
