"""Whole runs, through the real commands."""

import json
import os
import pickle
import re
import resource
import shutil
import signal
import subprocess

import numpy as np
import pandas as pd
import pytest
from hmrs.workflow.planning.plan import PLAN_FILE, Plan
from hmrs.workflow.planning.tables import promised_tables
from hmrs.workflow.reference import compare, save
from hmrs.workflow.running.run_folder import claim
from pipeline_tools import BIN, TINY, bench, scripted, snakemake, stamps, wait_until

from hmrs import HMRS, open_run, simulate
from hmrs.metrics import edge_scores


def scores(folder):
    return open_run(folder).scores.drop(columns="seconds")


def test_smoke_through_snakemake(tmp_path_factory, tmp_path):
    command = tmp_path_factory.mktemp("elsewhere"), ["experiment=smoke", f"out={tmp_path}"]
    assert "Mean F1" in snakemake(*command).stdout
    run = open_run(tmp_path)
    methods = ["hmrs", "hmrs_refined", "pc", "ges", "direct_lingam"]
    assert list(run.scores.method) == methods * 2 + [*methods, "var_granger_log"] * 2
    assert run.scores.lag_share.iloc[-1] > 0.5
    assert (run.scores.status == "ok").all()

    data, settings = simulate(10, 1, 500, 0), json.loads(run.fits.settings[0])
    np.testing.assert_array_equal(run.dataset(0).X, data.X)
    np.testing.assert_allclose(run.graph(0), HMRS(**settings).fit(data.X).adjacency_)
    assert run.scores.f1[0] == edge_scores(data.adjacency, run.graph(0)).f1
    (tuning,) = [json.loads(path.read_text()) for path in tmp_path.glob("store/tuning/paper*/*/*")]
    assert tuning["chosen"].items() <= settings.items()
    assert not set(tuning["seeds"]) & set(run.scores.seed)

    tables = tmp_path / "tables"
    assert pd.read_csv(tables / "table1.csv").f1[0] == pytest.approx(run.scores.f1[[0, 5]].mean())
    assert "lagged" not in (tables / "table1.md").read_text()
    assert "H-MRS (tuned)" in (tables / "table1.tex").read_text()
    assert "| 1 / 1.000 / 0.667 / 0.800 " * 2 in (tables / "printed.md").read_text()
    promised = promised_tables(Plan.load(tmp_path / PLAN_FILE))
    assert all(len(pd.read_csv(tables / f"{name}.csv")) for name in promised)
    by_the_fits = {"failures", "warnings", "decided", "lags"}
    assert {path.stem for path in tables.glob("*.md")} - by_the_fits == {*promised}
    figures = {path.stem for path in tmp_path.glob("figures/*.png")}
    assert figures == {"overview", "f1_by_method", "f1_vs_p", "shd_vs_p", "time_vs_p", "graphs"}
    page = (tmp_path / "report.html").read_text()
    sections = re.findall(r'<h2 id="(\w+)"', page)
    assert sections == ["findings", "tables", "figures", "failures", "provenance"]
    assert str(tmp_path) not in page

    before = stamps(tmp_path, "[st]*/**/*") | stamps(tmp_path, "*.csv")
    assert "Nothing to be done" in snakemake(*command).stderr
    assert stamps(tmp_path, "[st]*/**/*") | stamps(tmp_path, "*.csv") == before


def test_changes_compute_only_what_is_new_and_show_nothing_stale(tmp_path):
    out = tmp_path / "a folder"
    common = [*TINY, "out='a folder'", f"methods=[{scripted(tmp_path, 'mine')}]"]
    result = bench(tmp_path, *common, "cores=1")
    assert result.stdout.rstrip().endswith(str(out / "report.html"))
    first, kept = open_run(out).scores, stamps(out, "store/**/*")

    bench(tmp_path, *common, "grid.seeds=3", "methods=[mine.yaml,random]", "grid.d=[1,2]")
    assert len(scores(out)) == 12
    assert kept.items() < stamps(out, "store/**/*").items()
    assert (out / "tables" / "table2.md").exists()
    kept = stamps(out, "store/**/*")

    bench(tmp_path, *common)
    pd.testing.assert_frame_equal(open_run(out).scores, first)
    assert not (out / "tables" / "table2.md").exists()
    assert stamps(out, "store/**/*") == kept

    (out / "scores.csv").unlink()
    bench(tmp_path, *common, "limits.seconds=200")
    pd.testing.assert_frame_equal(open_run(out).scores, first)
    assert "Nothing to do" in bench(tmp_path, *common, "limits.seconds=200").stderr


def test_a_killed_run_on_two_cores_resumes_to_the_scores_of_one_core(tmp_path):
    scripted(tmp_path, "slow", pause=0.2)
    common = [*TINY, "grid.seeds=8", "block=4", "methods=[slow.yaml,random]"]
    bench(tmp_path, *common, "out=whole", "cores=1")
    command = [BIN / "hmrs-bench", *common, "out=killed", "cores=2"]
    for reached in ("store/graphs/*/slow-*/seed*", "store/scores/*/*/*/seed*"):
        with subprocess.Popen(command, cwd=tmp_path, start_new_session=True) as run:
            wait_until(lambda reached=reached: any((tmp_path / "killed").glob(reached)))
            os.killpg(run.pid, signal.SIGKILL)
        with pytest.raises(ValueError, match="unfinished"):
            open_run(tmp_path / "killed")
    bench(tmp_path, *command[1:])
    pd.testing.assert_frame_equal(scores(tmp_path / "killed"), scores(tmp_path / "whole"))


def test_failures_become_rows_and_show_in_the_tables(tmp_path):
    scripted(tmp_path, "fails", act="fail")
    scripted(tmp_path, "hangs", pause=100)
    figures = "figures=[methods,against_p,cost,graphs]"
    bench(tmp_path, *TINY, "methods=[fails.yaml,hangs.yaml]", "limits.seconds=1", "out=.", figures)
    rows = scores(tmp_path)
    assert list(rows.status) == ["error", "timeout", "ok", "timeout"]
    assert list(rows.shd.isna()) == list(rows.reason.notna()) == [True, True, False, True]
    table = (tmp_path / "tables" / "table1.md").read_text()
    assert "1 ok, 1 error" in table
    assert "n/a | 0 ok, 2 timeout" in table
    assert "&lt;b&gt;no" in (tmp_path / "report.html").read_text()


def test_multirun_gives_each_run_a_folder(tmp_path):
    sweep = "methods=[empty]", "protocol=paper,released", "out=sweep"
    bench(tmp_path, "--multirun", *TINY[1:], *sweep)
    for name in ("paper", "released"):
        assert set(scores(tmp_path / "sweep" / f"protocol={name}").protocol) == {name}
    assert os.listdir(tmp_path) == ["sweep"]


def test_a_second_run_or_a_full_disk_leaves_earlier_results_whole(tmp_path):
    common = [*TINY, f"methods=[{scripted(tmp_path, 'mine')}]", "out=run"]
    bench(tmp_path, *common)
    before = stamps(tmp_path / "run", "[!.]*") | stamps(tmp_path / "run", "tables/*")
    with claim(tmp_path / "run"):
        assert "Another run is using" in bench(tmp_path, *common, "grid.seeds=3", status=2).stderr

    def cap_files():
        # Writes beyond this fail as on a full disk. Only the report's files are so large.
        resource.setrlimit(resource.RLIMIT_FSIZE, (12_000, 12_000))

    more = "grid.seeds=3", "figures=[methods]"
    assert "free space" in bench(tmp_path, *common, *more, status=1, preexec_fn=cap_files).stderr
    assert stamps(tmp_path / "run", "[!.]*") | stamps(tmp_path / "run", "tables/*") == before
    assert len(scores(tmp_path / "run")) == 2


def test_a_folder_of_other_files_is_not_overwritten(tmp_path):
    (tmp_path / "config.yaml").write_text("mine")
    assert "not a run folder" in bench(tmp_path, "out=.", status=2).stderr
    assert os.listdir(tmp_path) == ["config.yaml"]


@pytest.fixture
def old_run(root, tmp_path):
    return shutil.copytree(root / "tests" / "fixtures" / "run_v1", tmp_path / "run")


def test_a_run_of_format_1_opens_whole(old_run):
    run = open_run(old_run)
    assert run.config["grid"]["p"] == [4]
    assert list(run.scores.status) == ["ok", "error"]
    assert run.dataset(0).X.shape == (50, 4)
    assert edge_scores(run.dataset(0).adjacency, run.graph(0)).f1 == run.scores.f1[0] > 0
    with pytest.raises(ValueError, match="has no graph"):
        run.graph(1)


def test_a_run_into_a_finished_folder_of_the_first_release(root, tmp_path):
    folder = shutil.copytree(root / "tests/fixtures/release_1_run", tmp_path / "run")
    before, stored = scores(folder), stamps(folder, "store/**/*")
    bench(folder, *TINY, "methods=[empty,random]", "grid.seeds=3", "paper_tables=false", "out=.")
    after = scores(folder)
    assert len(after) == 6
    pd.testing.assert_frame_equal(
        after.loc[before.index, before.columns], before, check_dtype=False
    )
    assert stored.items() < stamps(folder, "store/**/*").items()
    assert not (folder / "tables" / "table1.md").exists()


def test_a_run_of_the_second_release_opens_whole_and_accepts_a_rerun(root, tmp_path):
    folder = shutil.copytree(root / "tests/fixtures/release_2/run", tmp_path / "run")
    run, stored = open_run(folder), stamps(folder, "store/**/*")
    data = run.dataset(1)
    again = simulate(4, 1, 60, 0, "interventions")
    # Processors round an exponential differently.
    np.testing.assert_allclose(data.X, again.X, rtol=1e-12)
    np.testing.assert_equal(vars(data) | {"X": None}, vars(again) | {"X": None})
    assert edge_scores(data.adjacency, run.graph(1)).f1 == run.scores.f1[1]
    np.testing.assert_array_equal(run.lagged_graph(1), [run.graph(1)])
    pickled = pickle.loads((root / "tests/fixtures/release_2/objects.pickle").read_bytes())
    assert (list(pickled["dataset"].roles), pickled["dataset"].lags) == (["conditions"], None)

    before = scores(folder)
    grid = "grid.p=[4]", "grid.d=[1]", "grid.n=[60]", "grid.seeds=1", "figures=[]"
    bench(folder, *grid, "protocol=interventions", "methods=[empty,random]", "out=.")
    after = scores(folder)
    assert list(after)[: before.shape[1]] == list(before)
    pd.testing.assert_frame_equal(after.loc[:0, before.columns], before[:1], check_dtype=False)
    assert stored.items() < stamps(folder, "store/**/*").items()


def test_a_newer_format_is_refused(old_run):
    (old_run / "run.json").write_text('{"format_version": 2}')
    with pytest.raises(ValueError, match=r"format version 2.*Upgrade"):
        open_run(old_run)
    assert "format version 2" in bench(old_run, "out=.", status=2).stderr


def test_the_comparison_with_a_reference_notices_a_change(old_run, tmp_path):
    save(old_run, tmp_path / "reference")
    assert {path.suffix for path in (tmp_path / "reference" / "tables").iterdir()} == {".md"}
    assert not compare(old_run, tmp_path / "reference")
    rows = pd.read_csv(old_run / "scores.csv")
    rows.assign(f1=rows.f1 - 0.05).to_csv(old_run / "scores.csv", index=False)
    assert "mean f1 differs by 0.050" in compare(old_run, tmp_path / "reference")[0]
    with pytest.raises(ValueError, match="other than a reference"):
        save(old_run, tmp_path)
