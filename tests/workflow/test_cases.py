"""The study of cases: its runner, its intervals, and the truths that its measures use."""

import numpy as np
import pandas as pd
import pytest
from hmrs.workflow.config.compose import compose_config
from hmrs.workflow.planning.cases import load_measure
from hmrs.workflow.studies.cases import checks, speed
from hmrs.workflow.studies.cases.figures import Mean, Share, as_record
from hmrs.workflow.studies.cases.fitting import draw
from hmrs.workflow.studies.cases.report import share_interval
from hmrs.workflow.studies.cases.true_effects import System, step_responses
from pipeline_tools import bench, stamps
from plain_responses import true_responses
from scipy import stats

from hmrs import simulate

# Apart from the seeds that are reported.
SEED = 3_000_000
MEASURE = """
from pathlib import Path
from hmrs.workflow.studies.cases.figures import Share

def squares(seed, factor, fails_while=None):
    if seed == 2 and fails_while and Path(fails_while).exists():
        raise RuntimeError("not yet")
    return {"Square": factor * seed**2, "Odd": Share(seed % 2, 1), "Never": Share(0, 0)}
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "toy_measures.py").write_text(MEASURE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    return tmp_path


def toy(cases, measure="toy_measures.squares"):
    table = f"{{measure: {measure}, title: Squares, cases: {cases}}}"
    return "study=cases", f"+case_tables.toy={table}", "out=run"


def test_a_run_resumes_after_a_failure_and_summarises_each_case(folder):
    (folder / "broken").touch()
    cases = f"{{one: {{factor: 1}}, ten: {{factor: 10, fails_while: '{folder}/broken'}}}}"
    bench(folder, *toy(cases), "grid.seeds=4", "block=8", status=1)
    log = (folder / "run/logs/measure_cases/toy-block0.log").read_text()
    assert "ten, seed 2" in log
    assert "not yet" in log
    finished = stamps(folder, "run/store/**/*.json")
    assert len(finished) == 5

    (folder / "broken").unlink()
    bench(folder, *toy(cases), "grid.seeds=4", "block=5")
    assert finished.items() < stamps(folder, "run/store/**/*.json").items()
    numbers = pd.read_csv(folder / "run/tables/toy.csv").set_index(["case", "figure"])
    expected = stats.ttest_1samp([0, 10, 40, 90], 0).confidence_interval()
    assert list(numbers.loc[("ten", "Square"), ["low", "high"]]) == pytest.approx(list(expected))
    assert list(numbers.loc[("one", "Odd"), ["hits", "total"]]) == [2, 4]
    text = (folder / "run/tables/toy.md").read_text()
    assert "| one | 3.500 ± 6.431 | 50.0% (" in text
    assert "Over 4 seeds from 0" in text


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["study=cases"], "case_tables has no table"),
        (toy("{a: {}}", "toy_measures.cubes"), "toy_measures.cubes is no function"),
        (toy("{a: {factor: 1, fector: 1}}"), "cases.a: got an unexpected keyword argument"),
        ([*toy("{a: {factor: 1}}"), "+case_tables.toy.seeds=1000001"], "kept for tuning"),
        (["experiment=checks_development", "datasets.sachs_853=null"], "not under `datasets`"),
        (["experiment=checks_development", "roles=[test]"], "Add development to `roles`"),
    ],
)
def test_what_cannot_be_measured_is_refused_before_any_job(folder, overrides, message):
    assert message in bench(folder, *overrides, status=2).stderr
    assert not (folder / "run").exists()


def test_a_figure_without_a_value_is_refused():
    with pytest.raises(ValueError, match="Leave out"):
        as_record(Mean(np.nan))


def test_a_share_of_independent_cases_gets_wilsons_interval():
    hits = np.arange(2000) < 1900
    wilson = stats.binomtest(1900, 2000).proportion_ci(method="wilson")
    assert share_interval(hits, np.ones(2000)) == pytest.approx(tuple(wilson), abs=1e-4)


def test_a_shares_interval_holds_when_the_cases_of_a_seed_fail_together():
    rng = np.random.default_rng(0)
    totals = rng.integers(5, 30, (500, 40))
    hits = rng.binomial(totals, rng.beta(1.8, 0.2, totals.shape))
    low, high = np.transpose(list(map(share_interval, hits, totals)))
    assert 0.92 < np.mean((low <= 0.9) & (high >= 0.9)) < 0.99


def test_step_responses_equal_a_plain_recursion():
    lagged = simulate(6, 2, 50, 3, "lagged").lagged_adjacency
    plain = np.stack([true_responses(lagged, cause, 30) for cause in range(6)], axis=1)
    np.testing.assert_allclose(step_responses(lagged, 30), plain, atol=1e-12)


def test_true_elasticities_are_sums_over_paths():
    rng = np.random.default_rng(0)
    system = System("loglog", False, rng)
    paths = np.linalg.inv(np.eye(6) - system.weights) - np.eye(6)
    assert system.effects(*system.draw(50, rng), 0, "log") == pytest.approx(paths[0], abs=1e-6)


def test_a_column_that_is_left_out_takes_its_edges_along():
    whole, part = draw(SEED, "shares"), draw(SEED, "shares", flaw="last_left_out")
    np.testing.assert_array_equal(part.X[:, part.order], whole.X[:, whole.order[:-1]])
    ordered = whole.adjacency[np.ix_(whole.order, whole.order)]
    np.testing.assert_array_equal(part.adjacency[np.ix_(part.order, part.order)], ordered[:-1, :-1])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("experiment", ["intervals", "what_if", "checks", "ablation", "stress"])
def test_each_measure_gives_the_columns_of_its_committed_table(root, experiment):
    for name, table in compose_config([f"experiment={experiment}"]).case_tables.items():
        settings = next(iter(table.cases.values()))
        if name == "weak_screens":
            settings |= {"p": 10, "n": 1000}
        figures = load_measure(table.measure)(SEED, **settings)
        committed = (root / f"results/reference/{experiment}/tables/{name}.md").read_text()
        assert f"| {table.heading} | {' | '.join(figures)} |" in committed


def test_the_notice_of_a_varying_slope_is_still_recognised():
    reports = (checks.varying_slope(SEED + k, True) for k in range(5))
    assert {"A slope is said to differ": Share(1, 1)} in reports


@pytest.mark.filterwarnings("ignore")
def test_each_timer_runs_on_a_small_table():
    data = {"p": 6, "n": 100}
    for figures in (
        speed.beside_flop(SEED, data),
        speed.beside_refined(SEED, data | {"protocol": "counts"}),
        speed.tenfold(SEED, "hmrs", data, "n"),
        speed.reading(SEED, 200, 20, genes_in_rows=True),
    ):
        seconds, yardstick, ratio = (figure.value for figure in figures.values())
        assert ratio == seconds / yardstick
