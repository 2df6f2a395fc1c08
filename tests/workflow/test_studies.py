import numpy as np
import pandas as pd
import pytest
from hmrs.workflow.report.statistics import paired_differences, summarise_fits
from hmrs.workflow.studies.financial import table as financial
from hmrs.workflow.studies.theory import model as theory
from pipeline_tools import TINY, bench
from scipy import stats

from hmrs import open_run, simulate


def test_intervals_and_paired_differences_equal_scipys():
    rng = np.random.default_rng(0)
    ours, theirs = rng.random((2, 8))
    theirs[0] = np.nan
    rows = pd.DataFrame(
        {"method": ["a"] * 8 + ["b"] * 8, "seed": [*range(8)] * 2, "f1": [*ours, *theirs]}
    )
    rows = rows.assign(
        protocol="x", p=1, d=1, n=1, shd=0.0, status=np.where(rows.f1.isna(), "error", "ok")
    )
    summary = summarise_fits(rows, ["method"], ["f1"]).iloc[1]
    assert (summary.ok, summary.error) == (7, 1)
    expected = stats.ttest_1samp(theirs[1:], 0).confidence_interval()
    assert summary.f1 + summary.f1_ci == pytest.approx(expected.high)
    paired = paired_differences(rows.sample(frac=1, random_state=0), "a", ["f1"]).iloc[0]
    expected = stats.ttest_rel(ours[1:], theirs[1:]).confidence_interval()
    assert (paired.f1 - paired.f1_ci, paired.f1 + paired.f1_ci) == pytest.approx(expected)


def test_equation_7_converges_to_the_stated_limit():
    estimate, corrected = theory.ratios(theory.draw(400_000, 999), theory.PARENTS)
    assert estimate == pytest.approx(theory.LIMIT_OF_ESTIMATE, abs=0.003)
    assert corrected == pytest.approx(theory.TRUE_RATIO, abs=0.003)


def test_the_theory_study_runs(tmp_path):
    bench(tmp_path, "experiment=theory", "grid.n=[100,5000]", "grid.seeds=20", "out=.")
    errors = pd.read_csv(tmp_path / "tables" / "rate.csv", index_col="n")
    shrinking = errors.loc[100] / errors.loc[5000]
    assert shrinking.iloc[0] < 2 < 4 < shrinking.iloc[1:].min()


def test_the_financial_study_runs_on_files_of_the_same_form(tmp_path):
    X = iter(simulate(19, 2, 203, 0).X.T)
    for name, columns in financial._FILES.items():
        frame = pd.DataFrame({column: next(X) for column in columns})
        frame.iloc[:2, 0] = [np.nan, -1]
        frame.rename_axis("join_key").sample(frac=1, random_state=len(name)).to_csv(tmp_path / name)
    bench(
        tmp_path, "experiment=financial", "data_dir=.", "bootstrap=2", "limits.threads=1", "out=run"
    )
    assert pd.read_csv(tmp_path / "run/tables/rows.csv").Rows.tolist()[-3:] == [203, 202, 201]
    checks = pd.read_csv(tmp_path / "run/tables/checks_hmrs_refined.csv")
    assert set(checks.Result) == {"passed"}
    assert "support" in pd.read_csv(tmp_path / "run/tables/edges_hmrs_adaptive.csv")
    assert "sensitivity check" in (tmp_path / "run/report.html").read_text()


def test_a_sweep_adds_a_method_for_each_value(tmp_path):
    sweep = "sweep=[{method: random, setting: edges_per_node, values: [0.4, 2]}]"
    bench(
        tmp_path,
        *TINY,
        "methods=[empty]",
        sweep,
        "figures=[sweep,against_n]",
        "grid.n=[20,40]",
        "out=.",
    )
    edges = open_run(tmp_path).scores.groupby("method").edges.mean().to_dict()
    assert edges == {"empty": 0, "random[edges_per_node=0.4]": 2, "random[edges_per_node=2]": 10}
    assert {path.stem for path in tmp_path.glob("figures/*.png")} == {
        "sweep",
        "f1_vs_n",
        "skeleton_f1_vs_n",
    }
