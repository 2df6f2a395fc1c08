"""The leaderboard, and renewing some rows of a reference, on scores that are known."""

import shutil

import numpy as np
import pandas as pd
import pytest
import yaml
from hmrs.workflow.config.compose import compose_config
from hmrs.workflow.config.stored import read_config
from hmrs.workflow.planning.stored_runs import read_scores
from hmrs.workflow.references.contests import contests
from hmrs.workflow.references.leaderboard import write_leaderboard
from hmrs.workflow.references.renewal import update
from hmrs.workflow.references.stored import stored_results
from scipy import stats

METHODS = ["hmrs_adaptive", "hmrs_refined_oracle", "pc", "pc_log", "random", "hmrs_refined"]


def contests_of(scores, yardstick="f1", overrides=("experiment=series",)):
    """`scores` has each method's score, or None for a failure, by data and seed."""
    config = compose_config([*overrides, f"methods=[{','.join(METHODS)}]"]).model_dump()
    rows = pd.DataFrame(
        {"protocol": data, "p": 5, "d": 1, "n": 50, "seed": seed, "method": method}
        | {"status": "timeout" if score is None else "ok", yardstick: score}
        for (data, seed), by_method in scores.items()
        for method, score in zip(METHODS, by_method, strict=False)
    )
    return list(contests(stored_results(config, rows)))


def test_a_family_is_paired_by_seed_and_a_loss_in_one_setting_shows():
    ours = {"lagged": [0.9, 0.8, 1.0], "growth": [0.5, 0.5, 0.5]}
    scores = {
        (data, seed): [f1[seed], 1, 0.4, 0.7 if data == "growth" else None, 1]
        for data, f1 in ours.items()
        for seed in range(3)
    }
    (contest,) = contests_of(scores)
    assert (contest.ours, contest.baseline, contest.lost, contest.settings) == (
        "Adaptive H-MRS",
        "PC",
        1,
        2,
    )
    interval = stats.ttest_1samp([0.3, 0.25, 0.35], 0).confidence_interval()
    assert (contest.lead - contest.margin, contest.lead + contest.margin) == pytest.approx(interval)
    assert contest.verdict == "win"


def test_real_tables_are_judged_by_role_with_one_source_as_one():
    scores = {(f"dream4_10_{k}", 0): [0.1, 1, 0.5] for k in (1, 2, 3)}
    scores |= {
        ("web", 0): [0.5, 1, 0.5],
        ("chemostat_1", 0): [1, 1, 0],
        ("storm", 0): [0.3, 1, 0.2],
    }
    development, test = contests_of(scores)
    assert (development.data, development.settings, development.verdict) == (
        "development",
        4,
        "no clear difference",
    )
    assert development.lead == pytest.approx(-0.2)
    assert (test.data, np.isnan(test.margin), test.verdict) == ("test", True, "no clear difference")


def test_a_baseline_that_misses_a_setting_competes_on_the_others():
    scores = {("lagged", seed): [0.6 + seed / 100, 1, 0.1, 0.9] for seed in range(3)}
    scores |= {("growth", seed): [0.9, 1, 0.1] for seed in range(3)}
    (contest,) = contests_of(scores)
    assert (contest.baseline, contest.compared, contest.settings) == ("PC (log)", 1, 2)
    assert (contest.our_score, contest.verdict) == (pytest.approx(0.61), "loss")


def test_the_default_stands_for_us_even_where_another_of_ours_is_better():
    scores = {("lagged", seed): [0.3, 1, 0.5 + seed / 100, 0, 0, 0.9] for seed in range(3)}
    (contest,) = contests_of(scores)
    assert (contest.ours, contest.verdict) == ("Adaptive H-MRS", "loss")


def test_fewer_false_edges_win_and_a_failure_does_not():
    scores = {("unrelated_series", seed): [10 + seed, 0, 2, None, 0] for seed in range(3)}
    (contest,) = contests_of(scores, "false_edges")
    assert (contest.our_score, contest.baseline_score, contest.lead) == (11, 2, -9)
    assert (contest.baseline, contest.verdict) == ("PC", "loss")


def test_the_committed_leaderboard_follows_from_the_committed_scores(root, tmp_path):
    kept = root / "results/reference"
    references = shutil.copytree(kept, tmp_path / "all", ignore=shutil.ignore_patterns("*.png"))
    page = tmp_path / "README.md"
    page.write_text("Nowhere to put it")
    with pytest.raises(ValueError, match="no place for the table"):
        write_leaderboard(references, page)
    page.write_text("<!-- leaderboard -->\nold\n<!-- /leaderboard -->")
    write_leaderboard(references, page)
    assert page.read_text() in (root / "README.md").read_text(), "Run: make leaderboard"
    assert (references / "standings.csv").read_text() == (kept / "standings.csv").read_text()


def test_an_update_replaces_only_the_rows_of_its_run_and_redraws_them(root, tmp_path):
    reference = shutil.copytree(root / "results/reference/screens", tmp_path / "reference")
    before, config, run = read_scores(reference), read_config(reference), tmp_path / "run"
    (reference / "config.yaml").write_text(yaml.safe_dump(config | {"figures": ["overview"]}))
    renewed = (before.method == "hmrs_adaptive") & (before.protocol == "knockdown")
    run.mkdir()
    (run / "run.json").write_text(
        '{"format_version": 1, "complete": true, "versions": {"hmrs": "9.9"}}'
    )

    def store(rows, config):
        (run / "config.yaml").write_text(yaml.safe_dump(config))
        for name in ("scores.csv", "fits.csv"):
            rows.to_csv(run / name, index=False)

    store(before[renewed].assign(n=7), config)
    with pytest.raises(ValueError, match="has no row"):
        update(run, reference)
    store(before[renewed], config | {"protocol": {"knockdown": {"regime": "screen"}}})
    with pytest.raises(ValueError, match="not be of the same data"):
        update(run, reference)

    drawn = {path: path.read_bytes() for path in reference.glob("*/*")}
    store(before[renewed].assign(f1=0.125), config)
    assert update(run, reference) == renewed.sum() > 0
    expected = before.assign(f1=before.f1.mask(renewed, 0.125))
    pd.testing.assert_frame_equal(read_scores(reference)[list(expected)], expected)
    changed = {path.stem for path, content in drawn.items() if path.read_bytes() != content}
    assert {"f1", "overview", "paired"} <= changed <= {"f1", "overview", "paired", "summary"}
    assert "# hmrs==9.9 renewed rows of hmrs_adaptive\n" in (reference / "versions.txt").read_text()
    assert "0.125" in (reference / "tables/summary.md").read_text()

    newcomer = before[renewed].assign(method="hmrs_adaptive_pooled")
    store(newcomer, config | {"methods": ["hmrs_adaptive_pooled"]})
    update(run, reference)
    after = read_scores(reference)
    assert len(after) == len(before) + len(newcomer)
    assert (
        after.query("protocol == 'knockdown' and seed == 0").method.iloc[-1]
        == "hmrs_adaptive_pooled"
    )
    assert "Adaptive H-MRS (pooled)" in (reference / "tables/f1.md").read_text()
