import re
from importlib import invalidate_caches
from importlib.metadata import version
from importlib.resources import files

import pytest
from hmrs.workflow.config.compose import compose_config
from hmrs.workflow.errors import Refusal
from hmrs.workflow.planning.fingerprint import code_key
from hmrs.workflow.planning.jobs import make_jobs
from hmrs.workflow.planning.resolve import make_plan
from pipeline_tools import bench, scripted, write_files


def plan_for(*overrides):
    return make_plan(compose_config(overrides))


def products(*overrides):
    jobs = make_jobs(plan_for("experiment=smoke", "paper_tables=false", *overrides))
    return {product for job in jobs for product in job.products}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("grid.seed=3", "grid.seed is not a known key. Did you mean 'grid.seeds'"),
        ("+grid.q=3", "grid.q is not a known key"),
        ("method.hmrs.thresold=1", "Did you mean 'method.hmrs.threshold'"),
        ("+method.hmrs.thresold=1", "method.hmrs: .*'thresold'"),
        ("method.hmrs.threshold=-1", "method.hmrs: threshold must be"),
        ("method.pc._target_=no.Such", "cannot import no.Such"),
        ("methods=[hmrs,pcc]", "Unknown method 'pcc'. Did you mean 'pc'"),
        ("methods=[pc,pc]", "'pc' is listed twice"),
        ("methods=[]", "methods"),
        ("methods=[absent.yaml]", "Cannot read the method file absent.yaml"),
        ("+method.pc.bench.oracle=true", "Put 'oracle' in its name"),
        ("experiment=papr", "papr"),
        ("protocol=relased", "relased"),
        ("protocol.paper.noise=cauchy", "protocol.paper.noise must be"),
        ("+protocol.paper.nois=laplace", "Did you mean 'noise'"),
        ("grid.p=[3] grid.d=[3]", "d=3 parents are impossible among p=3"),
        ("grid.n=[0]", "grid.n"),
        ("grid.p=[ten]", "grid.p"),
        ("grid.seeds=0", "grid.seeds"),
        ("grid.seeds=2000000", "kept for tuning"),
        ("+method.pcc.alpha=0.1", "method.pcc sets no method"),
        ("methods=[hmrs_log]", "not logarithms"),
        ("cores=0", "cores"),
        ("experiment=financial", "kaggle.com.*data_dir"),
    ],
)
def test_a_bad_config_is_refused_by_name(overrides, message):
    with pytest.raises(Refusal, match=message):
        plan_for(*overrides.split())


@pytest.mark.parametrize(
    "arguments", ["grid.seed=3", "grid.p=[1", "--multirun grid.d=1,99", "profile=none"]
)
def test_the_command_refuses_before_it_writes_anything(tmp_path, arguments):
    result = bench(tmp_path, *arguments.split(), status=2)
    assert result.stderr.startswith("error: ")
    assert "Traceback" not in result.stderr
    assert not list(tmp_path.iterdir())


def test_the_version_is_ours_and_the_help_offers_only_keys_that_work(tmp_path):
    assert bench(tmp_path, "--version").stdout == f"hmrs-bench {version('hmrs')}\n"
    offers = re.findall(r"^(\w+)=.*\n +(\w+)", bench(tmp_path, "--help").stdout, re.MULTILINE)
    assert [key for key, _ in offers] == ["experiment", "protocol", "methods"]
    compose_config([f"{key}={choice}" for key, choice in offers])
    assert "methods=[" in bench(tmp_path, "method=pc", status=2).stderr


def test_every_experiment_makes_a_plan():
    names = {
        path.name.removesuffix(".yaml") for path in (files("hmrs.conf") / "experiment").iterdir()
    }
    for name in names - {"real", "suite", "financial"}:
        if not name.endswith("_development"):
            assert len(make_jobs(plan_for(f"experiment={name}", "roles=[simulated]"))) > 1
    # The suite has only real data, so simulated ones stand in for them.
    assert plan_for("experiment=suite", "protocol=paper", "roles=[simulated]").methods
    default = plan_for()
    assert sum(len(cell.seeds) for cell in default.cells if cell.kind == "simulated") == 240


@pytest.mark.parametrize(
    ("override", "affected"),
    [
        ("method.pc.alpha=0.01", ["/pc-"]),
        ("method.hmrs.l1_ratio=0.5", ["/hmrs-"]),
        ("tuning.seeds=3", ["/hmrs-"]),
        ("protocol.paper.noise=laplace", ["/paper-"]),
        ("cores=1", []),
        ("block=1", []),
        ("method.pc.bench.label=Other", []),
    ],
)
def test_a_setting_changes_exactly_the_files_that_depend_on_it(override, affected):
    before = products()
    expected = {file for file in before if any(part in file for part in affected)}
    assert before - products(override) == expected


@pytest.mark.parametrize(
    "override", ["grid.seeds=15", "grid.p=[5,10]", "protocol=[paper,lagged,hubs]"]
)
def test_a_larger_grid_keeps_every_file(override):
    assert products() < products(override)


def test_the_feedback_variant_turns_that_setting_on():
    [method] = make_plan(compose_config(["methods=[hmrs_adaptive_feedback]"])).methods
    assert method.settings["feedback"]
    assert not method.warm_up
    with pytest.raises(Refusal, match="has no setting feedback"):
        make_plan(compose_config(["methods=[pc_feedback]"]))


def test_tuning_leaves_a_value_that_the_user_set():
    method = plan_for("method.hmrs.threshold=0.05").methods[0]
    assert "threshold" not in method.search
    assert "enet_alpha" in method.search


def test_changed_code_changes_the_key_but_a_comment_does_not(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "outer.py").write_text("from inner import SIZE\nclass Method: ...")
    # As for an editable install, which has a version that says nothing of its code.
    monkeypatch.setattr(
        "hmrs.workflow.planning.fingerprint._distributions", lambda: {"inner": ["pytest"]}
    )
    keys = []
    for text in ("SIZE = 1", '"""Text."""\nSIZE = 1  # why', "SIZE = 2"):
        (tmp_path / "inner.py").write_text(text)
        invalidate_caches()
        keys.append(code_key("outer.Method"))
    assert keys[0] == keys[1] != keys[2]


def test_two_method_folders_may_use_one_module_name(tmp_path):
    for name in "ab":
        (tmp_path / name).mkdir()
        scripted(tmp_path / name, name)

    def keys():
        plan = plan_for(f"methods=[{tmp_path}/a/a.yaml,{tmp_path}/b/b.yaml]")
        return [method.code for method in plan.methods]

    before = keys()
    with (tmp_path / "b" / "scripted.py").open("a") as file:
        file.write("CHANGED = True")
    assert [old == new for old, new in zip(before, keys(), strict=True)] == [True, False]


def test_tuning_leaves_a_value_that_an_experiment_file_set(tmp_path):
    (tmp_path / "experiment").mkdir()
    file, flags = tmp_path / "experiment" / "mine.yaml", ("--config-dir", ".", "experiment=mine")
    file.write_text("method: {pc: {alpha: 0.05}}\nmethods: [pc]\ntuning: {methods: [pc]}")
    assert "# @package _global_" in bench(tmp_path, *flags, status=2).stderr
    file.write_text("# @package _global_\n" + file.read_text())
    assert "tune_method" not in bench(tmp_path, *flags, "dry_run=true").stdout


def test_a_file_in_a_config_dir_wins_over_a_shipped_one(tmp_path):
    experiment = "# @package _global_\nmethods: [empty]\ngrid: {seeds: 7}"
    protocol = "# @package protocol.er_mlp\nnoise: student"
    write_files(
        tmp_path, {"experiment/standard.yaml": experiment, "protocol/er_mlp.yaml": protocol}
    )
    flags = "--config-dir", ".", "--cfg", "job"
    printed = bench(tmp_path, *flags, "experiment=standard", "protocol=[paper,er_mlp]").stdout
    assert "seeds: 7" in printed
    assert "er_mlp:\n    noise: student" in printed
