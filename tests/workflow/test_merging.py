"""Reporting runs and references together."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml
from hmrs.workflow.errors import Refusal
from hmrs.workflow.planning.stored_runs import StoredRun
from hmrs.workflow.reference import save
from hmrs.workflow.running.simulators import draw
from pipeline_tools import TINY, plan_in, run_jobs, scripted, write_files

from hmrs import open_run, simulate
from hmrs._storage.records import table_hash

METRIC = {
    "size.yaml": "_target_: size.score",
    "size.py": "def score(truth, graph): return len(graph)",
}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """The run `first`, a reference of it, and the run `second`, whose method has the same name."""
    folder = tmp_path_factory.mktemp("runs")
    write_files(folder, METRIC)
    scripted(folder, "mine")
    scripted(folder, "other")
    run_jobs(
        folder, *TINY[:-1], "methods=[mine.yaml,other.yaml]", "out=first", "paper_tables=false"
    )
    save(folder / "first", folder / "reference")
    run_jobs(folder, *TINY[:-1], "methods=[mine.yaml]", "+method.mine.pause=0.001", "out=second")
    return folder


def edited_copy(runs, tmp_path, edit):
    copy = shutil.copytree(runs / "reference", tmp_path / "edited")
    edit(pd.read_csv(copy / "scores.csv")).to_csv(copy / "scores.csv", index=False)
    return copy


def test_a_merge_fits_nothing_and_scores_only_the_rows_that_have_graphs(runs):
    run, printed = run_jobs(runs, "merge=[reference,second]", "metrics=[size.yaml]", "out=both")
    assert list(run.scores.method) == ["mine", "other", "mine[second]"] * 2
    assert "mine is defined otherwise" in printed
    assert not (run.folder / "store/graphs").exists()
    assert run.scores["size"].fillna(0).tolist() == [0, 0, 5] * 2
    np.testing.assert_array_equal(run.graph(5), open_run(runs / "second").graph(1))
    with pytest.raises(ValueError, match="merged from a reference"):
        run.graph(0)
    stored = open_run(runs / "first").scores
    pd.testing.assert_frame_equal(run.scores[list(stored)][:2], stored[:2], check_dtype=False)

    again, _ = run_jobs(runs, "replay=both", "out=again")
    pd.testing.assert_frame_equal(again.scores, run.scores)


def test_a_merge_with_methods_fits_them_on_the_first_runs_data(runs):
    scripted(runs, "new")
    run, printed = run_jobs(runs, "merge=[reference]", "methods=[new.yaml,mine.yaml]", "out=joined")
    assert list(run.scores.method) == ["new", "mine", "other"] * 2
    assert list(run.fits.graph_file.notna()) == [True, True, False] * 2
    assert "2 rows of mine repeat a fit" in printed
    with pytest.raises(SystemExit, match="differ between this run and"):
        run_jobs(
            runs,
            "merge=[reference]",
            "methods=[new.yaml]",
            "protocol.paper.noise=laplace",
            "out=no",
        )
    assert not (runs / "no/scores.csv").exists()


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda rows: rows.assign(data_hash="h0"), "paper with p=5, d=1, n=60 and seed 0 differ"),
        (lambda rows: rows.drop(columns="data_hash"), "has no hash of the table"),
        (lambda rows: rows.assign(format_version=2), "format version 2"),
        (lambda rows: rows.drop(columns="method"), "Cannot read the scores"),
    ],
)
def test_rows_that_may_be_of_other_data_are_refused(runs, tmp_path, edit, message):
    with pytest.raises(Refusal, match=message):
        plan_in(runs, f"merge=[second,{edited_copy(runs, tmp_path, edit)}]")


def test_other_seeds_are_noted_and_need_the_same_protocol(runs, tmp_path):
    copy = edited_copy(runs, tmp_path, lambda rows: rows.assign(seed=rows.seed + 2))
    assert "different seeds" in plan_in(runs, f"merge=[second,{copy}]").notices[-1]
    config = copy / "config.yaml"
    config.write_text(config.read_text().replace("noise: uniform", "noise: laplace"))
    with pytest.raises(Refusal, match="define it differently"):
        plan_in(runs, f"merge=[second,{copy}]")
    with pytest.raises(Refusal, match="is also `out`"):
        plan_in(runs, "merge=[first,second]", "out=first")


def test_a_run_of_an_earlier_release_is_hashed_from_its_tables(root):
    rows = StoredRun(root / "tests/fixtures/release_2/run").rows
    assert set(rows.data_hash) == {table_hash(simulate(4, 1, 60, 0, "interventions"))}


def test_a_hash_ignores_the_last_digits_and_nothing_else():
    data = simulate(5, 1, 200, 0, "interventions")
    assert table_hash(replace(data, X=np.nextafter(data.X, 0))) == table_hash(data)
    changes = {
        "X": data.X * 1.0001,
        "adjacency": data.adjacency.T,
        "conditions": data.conditions[::-1] + 1,
        "targets": {},
    }
    for field, value in changes.items():
        assert table_hash(replace(data, **{field: value})) != table_hash(data), field


@pytest.mark.parametrize("name", ["paper", "standard"])
def test_a_committed_reference_holds_the_hashes_of_todays_tables(root, tmp_path, name):
    folder = root / "results/reference" / name
    rows = pd.read_csv(folder / "scores.csv").set_index(["protocol", "p", "d", "n", "seed"])
    assert rows.data_hash.notna().all()
    for cell in plan_in(tmp_path, f"experiment={name}", "methods=[empty]").cells:
        if cell.kind == "simulated" and cell.p == 10:
            assert set(rows.data_hash[[cell.data_set(0)]]) == {table_hash(draw(cell, 0))}


def stored_as(runs, folder, *overrides, **columns):
    """Give the reference's rows of `mine` the configuration of another plan, without a run."""
    config = plan_in(folder.parent, *TINY, *overrides).config
    folder.mkdir()
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    rows = pd.read_csv(runs / "reference/scores.csv").query("method == 'mine'")
    rows.assign(**columns).to_csv(folder / "scores.csv", index=False)


def test_two_metrics_of_one_name_are_not_mixed(runs, tmp_path):
    write_files(tmp_path, METRIC | {"size.py": "def score(truth, graph, k=1): return k"})
    stored_as(runs, tmp_path / "a", "methods=[empty]", "metrics=[size.yaml]", size=1)
    with pytest.raises(Refusal, match="no graphs to score again"):
        plan_in(tmp_path, "merge=[a]", "metrics=[size.yaml]", "+metric.size.k=2")
    assert len(plan_in(tmp_path, "merge=[a]", "metrics=[size.yaml]").metrics) == 1
    write_files(tmp_path, METRIC)
    stored_as(
        runs, tmp_path / "b", "methods=[empty]", "metrics=[size.yaml]", method="empty", size=1
    )
    with pytest.raises(Refusal, match=r"size has other code or settings.*List one"):
        plan_in(tmp_path, "merge=[a,b]")


def test_a_file_named_in_a_replay_replaces_the_stored_metric(runs, tmp_path):
    write_files(tmp_path, METRIC)
    stored_as(runs, tmp_path / "a", "methods=[empty]", "metrics=[size.yaml]")
    files = {"size.yaml": "_target_: new.score", "new.py": "def score(truth, graph, k): ..."}
    write_files(tmp_path, files)
    (metric,) = plan_in(tmp_path, "replay=a", "metrics=[size.yaml]", "+metric.size.k=2").metrics
    assert (metric.target, metric.settings) == ("new.score", {"k": 2})
    assert metric.import_path == str(tmp_path)


@pytest.mark.parametrize("file", ["_target_: installed_method.Method", "command: [sh, {code}]"])
def test_a_new_version_outside_the_methods_folder_is_shown_apart(runs, tmp_path, monkeypatch, file):
    code, work = tmp_path / "site/installed_method.py", tmp_path / "work"
    write_files(tmp_path, {"work/mine.yaml": file.format(code=code), code: ""})
    monkeypatch.syspath_prepend(code.parent)
    for name, version in (("a", 1), ("same", 1), ("b", 2)):
        code.write_text(f"class Method: version = {version}")
        stored_as(runs, work / name, "methods=[mine.yaml]")
    methods = plan_in(work, "merge=[a,same,b]").merged_methods
    assert [method.name for method in methods] == ["mine", "mine[b]"]
