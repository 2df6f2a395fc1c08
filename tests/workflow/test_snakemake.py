"""Snakemake's own flags and targets."""

import logging
import re
import shutil
import subprocess
from types import SimpleNamespace

import pandas as pd
import pytest
from hmrs.workflow.running.run_folder import claim
from hmrs.workflow.running.slurm import allow_for_no_accounting
from pipeline_tools import BIN, TINY, bench, scripted, snakemake, stamps

from hmrs import open_run

SMALL = [*TINY, "methods=[mine.yaml]"]
RUN = "results/paper"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a directory")
    scripted(folder, "mine")
    snakemake(folder, SMALL, f"{RUN}/tables/table1.tex")
    return folder


@pytest.fixture
def finished(original, tmp_path):
    return shutil.copytree(original, tmp_path / "a copy")


def graphs(folder):
    return stamps(folder / RUN, "store/graphs/**/*")


def due(folder, overrides, *arguments):
    return set(re.findall(r"rule (\w+):", snakemake(folder, overrides, "-n", *arguments).stdout))


def test_a_named_table_is_made_under_the_given_directory(original):
    assert len(open_run(original / RUN).scores) == 2
    assert "mine" in (original / RUN / "tables" / "table1.tex").read_text()
    assert not due(original, SMALL)


@pytest.mark.parametrize("flag", ["--dry-run", "--dag", "--summary", "--list-rules"])
def test_looking_creates_no_run_folder(tmp_path, flag):
    overrides = [*TINY, "methods=[empty]"]
    assert "fit_method" in snakemake(tmp_path, overrides, flag).stdout
    assert "fit_method" in bench(tmp_path, *overrides, f"snakemake_args=['{flag}']").stdout
    assert {path.name for path in tmp_path.iterdir()} <= {".snakemake"}


def test_a_dry_run_changes_nothing_and_works_beside_a_run(finished):
    next(iter(graphs(finished))).unlink()
    before = stamps(finished / RUN)
    with claim(finished / RUN):
        assert "simulate_data" in due(finished, [*SMALL, "grid.seeds=3"])
        assert "simulate_data" in due(finished, SMALL, "--forceall")
        assert "Another run is using" in snakemake(finished, SMALL, "-F", status=2).stderr
        assert "fit_method: 1 of 1" in bench(finished, *SMALL, "dry_run=true").stdout
    assert stamps(finished / RUN) == before


@pytest.mark.parametrize(
    ("flags", "renewed"),
    [
        ("--forceall", {"data", "graphs", "scores"}),
        ("--forcerun fit_method", {"graphs", "scores"}),
        ("--forcerun simulate_data --until fit_method", {"data", "graphs"}),
        (f"--force {RUN}/jobs/scores/simulated/p5-n60/block0.json", {"scores"}),
        ("--forceall --touch", set()),
    ],
)
def test_forcing_computes_afresh(finished, flags, renewed):
    store = finished / RUN / "store"
    before = stamps(store)
    snakemake(finished, SMALL, *flags.split())
    after = stamps(store)
    assert after.keys() == before.keys()
    for path in before:
        assert (after[path] > before[path]) == (path.relative_to(store).parts[0] in renewed)


def test_a_forced_fit_is_not_borrowed_from_other_limits(finished):
    before = {path.read_text().partition('"peak_mb"')[0] for path in graphs(finished)}
    flags = "snakemake_args=['--forcerun','fit_method','--until','fit_method']"
    bench(finished, *SMALL, "limits.seconds=200", flags)
    # The time of a fit stands before its memory, to sixteen digits.
    after = {path.read_text().partition('"peak_mb"')[0] for path in graphs(finished)}
    assert len(after) == 2
    assert not after & before
    with pytest.raises(ValueError, match="unfinished"):
        open_run(finished / RUN)


@pytest.mark.parametrize("target", ["scores.csv", "tables/f1.md", "report.html"])
def test_a_named_target_is_never_stale(finished, target):
    target, report = f"{RUN}/{target}", {"write_report", "publish"}
    assert not due(finished, SMALL, target)
    assert due(finished, [*SMALL, "+method.mine.bench.label=Other"], target) == report
    refitted = {"fit_method", "score_graphs", *report}
    assert due(finished, [*SMALL, "+method.mine.pause=0.01"], target) == refitted
    (finished / RUN / "report.html").unlink()
    assert due(finished, [*SMALL, "+method.mine.bench.label=Other"], target) == report


@pytest.mark.parametrize("lost", ["nothing else", "jobs"])
def test_a_deleted_fit_is_the_only_one_repeated(finished, lost):
    kept = graphs(finished)
    deleted, _ = kept.popitem()
    deleted.unlink()
    shutil.rmtree(finished / RUN / lost, ignore_errors=True)
    snakemake(finished, SMALL, f"{RUN}/scores.csv", "--until", "fit_method")
    assert graphs(finished).items() - kept.items() == {(deleted, deleted.stat().st_mtime_ns)}
    assert "score_graphs: 1 of 1" in bench(finished, *SMALL, "dry_run=true").stdout


def test_the_rule_graph_is_the_architecture_pages_picture(root, tmp_path):
    drawn = snakemake(tmp_path, [], "--rulegraph", "mermaid-js", "all").stdout
    page = re.search(r"```mermaid\n(.*?)```", (root / "docs/architecture.md").read_text(), re.S)[1]
    names = dict(re.findall(r"(id\d+)\[(\w+)\]", drawn))
    edges = {(names[a], names[b]) for a, b in re.findall(r"(id\d+) --> (id\d+)", drawn)}
    assert edges == set(re.findall(r"(\w+) --> (\w+)", page))


def test_the_only_lint_is_the_lack_of_conda(tmp_path):
    result = snakemake(tmp_path, ["experiment=smoke"], "--lint", status=1)
    # Every rule runs in the environment of hmrs itself, so none names a conda file or a container.
    assert set(re.findall(r"^ +\* (.*):$", result.stderr, re.MULTILINE)) == {
        "Specify a conda environment or container for each rule."
    }


@pytest.mark.parametrize(
    ("override", "flags", "message"),
    [
        ("compare_with=pcc", [], "Unknown method 'pcc'"),
        ("out=\"'{a}'\"", [], "braces"),
        ("cores=1", ["--no-hooks"], "Leave out --no-hooks"),
        ("cores=1", [f"{RUN}/jobs/scores/simulated/p7-n60/block0.json"], "has no jobs/scores"),
    ],
)
def test_a_refusal_has_no_traceback(tmp_path, override, flags, message):
    result = snakemake(tmp_path, ["methods=[empty]", override, *TINY], *flags, status=1)
    assert message in result.stderr
    assert "Traceback" not in result.stderr


def test_a_cluster_node_finds_a_relative_run_folder_and_follows_its_plan(root, finished):
    before = pd.read_csv(finished / RUN / "scores.csv")
    shutil.rmtree(finished / RUN / "store" / "scores")
    # Planning anew would now fail.
    (finished / "mine.yaml").unlink()
    job = "score_graphs:source=simulated,p=5,n=60,block=0"
    command = [
        *(BIN / "snakemake", "--snakefile", root / "Snakefile", "--mode", "remote", "--cores", "1"),
        *("--target-jobs", job, "--allowed-rules", "score_graphs", "--force", "--no-hooks"),
        *("--config", f"overrides={' '.join(SMALL)}"),
    ]
    result = subprocess.run(command, cwd=finished, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert len(stamps(finished / RUN, "store/scores/**/*")) == len(before)


@pytest.mark.parametrize(
    ("sacct", "no_account", "asked", "account"),
    [
        ("echo lab", False, "sacct", " -A lab"),
        ("echo lab", True, "sacct", ""),
        ("exit 1", False, "squeue", ""),
        (None, False, "squeue", ""),
    ],
)
def test_slurm_needs_no_accounting(tmp_path, monkeypatch, sacct, no_account, asked, account):
    from snakemake_executor_plugin_slurm import Executor

    monkeypatch.setenv("PATH", str(tmp_path))
    for tool in ("sacct", "sacctmgr") if sacct else ():
        (tmp_path / tool).write_text(f"#!/bin/sh\n{sacct}\n")
        (tmp_path / tool).chmod(0o755)
    settings = SimpleNamespace(status_command="sacct", no_account=no_account)
    executor = SimpleNamespace(_fallback_account_arg=None, logger=logging.getLogger())
    allow_for_no_accounting(settings, executor)
    assert settings.status_command == asked
    assert next(Executor.get_account_arg(executor, SimpleNamespace(resources={}))) == account
