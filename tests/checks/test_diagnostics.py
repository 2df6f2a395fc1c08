from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hmrs.workflow.studies.financial.table import build_table, locate_files

from hmrs import HMRS, RefinedHMRS, bootstrap_edges, diagnose, simulate
from hmrs._checks.statistics import uneven_variance
from hmrs.simulation import Protocol

pytestmark = pytest.mark.filterwarnings("ignore::hmrs.EmptyGraphWarning")


def failed(model, X):
    return {check.name for check in diagnose(model.fit(X), X).checks if not check.passed}


@pytest.mark.parametrize("protocol", ["paper", Protocol("exponential", (0.3, 1.3))])
def test_data_from_the_model_pass(protocol):
    tables = [simulate(12, 2, 500, 3_000_000 + seed, protocol).X for seed in range(20)]
    assert sum(not failed(RefinedHMRS(), X) for X in tables) >= 18


def test_the_variance_test_keeps_its_level_under_skewed_noise():
    noise = np.random.default_rng(0).exponential(size=(1000, 500))
    p_values = np.array([uneven_variance(row, np.arange(500)).p_value for row in noise])
    assert 0.03 < np.mean(p_values < 0.05) < 0.07


@pytest.mark.parametrize(
    ("log_effect", "check"),
    [
        (lambda x, noise: 0.2 * x + noise * x / 4, "Even variance"),
        (lambda x, noise: 0.2 * x + np.sin(3 * x) + noise, "Residuals free of parents"),
        (lambda x, noise: 2 * np.log(x) + noise, "Choice of link"),
    ],
)
def test_each_departure_fails_its_check(log_effect, check):
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, (2, 1000))
    cause = np.exp(1 + 2 * noise[0])
    X = np.column_stack([cause, np.exp(log_effect(cause, noise[1]))])
    assert check in failed(RefinedHMRS("semilog", prior_knowledge={"required": [(0, 1)]}), X)


def test_overshooting_predictions_and_a_missed_edge_are_flagged():
    noise = np.random.default_rng(0).normal(size=(2, 2000))
    X = np.exp(np.column_stack([1.5 * noise[0], 2 * noise[0] + 0.3 * noise[1]]))
    assert "Moment ratios" in failed(HMRS(), X)
    assert "Nothing strong left over" in failed(HMRS(threshold=1e9), X)
    assert "do not fit the semi-log model" in diagnose(HMRS().fit(X), X).verdict


@pytest.mark.parametrize("model", [HMRS(), RefinedHMRS()])
def test_directions_are_decided_only_where_the_data_can(model):
    rng = np.random.default_rng(0)
    for noise, decided in ((rng.normal(0, 0.01, (2, 1000)), False), (rng.random((2, 1000)), True)):
        X = np.exp(np.column_stack([noise[0], np.exp(noise[0]) + noise[1]]))
        diagnostics = diagnose(model.set_params(**_light(model)).fit(X), X)
        assert diagnostics.directions.decided.tolist() == [decided]
        assert ("1 is undecided" in diagnostics.direction_summary) != decided


def _light(model):
    return {"enet_alpha": 1e-6} if isinstance(model, HMRS) else {}


def test_the_semi_log_fit_of_the_financial_table_is_flagged(shared):
    table, counts = build_table(map(Path, locate_files(shared / "data")))
    assert table.shape == (2223, 19)
    assert list(counts.values())[-3:] == [4668, 4631, 2223]
    for model in (HMRS(), HMRS(threshold=1e-5), RefinedHMRS("semilog")):
        assert "Moment ratios" in failed(model, table)


def test_other_columns_are_refused():
    table = pd.DataFrame(simulate(3, 1, 50).X, columns=list("abc"))
    with pytest.raises(ValueError, match="columns that the model was fitted to"):
        diagnose(HMRS().fit(table), table[list("cba")])


def test_bootstrap_frequencies_depend_on_the_seed_and_not_on_the_jobs():
    X, ticks = simulate(6, 2, 500, 1).X, []
    serial = bootstrap_edges(HMRS(), X, 12, seed=1, progress=lambda: ticks.append(1))
    assert len(ticks) == 12
    assert serial.frequency.max() == 1 > serial.frequency.min()
    pd.testing.assert_frame_equal(bootstrap_edges(HMRS(), X, 12, seed=1, n_jobs=2), serial)
    assert not bootstrap_edges(HMRS(), X, 12, seed=2).equals(serial)


def test_resamples_that_cannot_be_fitted_are_counted():
    X = simulate(4, 2, 100, 0).X
    X[1:, 0] = 1
    with pytest.warns(UserWarning, match="could not be fitted.*constant in column 0"):
        bootstrap_edges(HMRS(), X, 12)
