"""A series with outliers, categories, weights or a composition."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from combination_tables import simulate_case
from scipy.signal import lfilter

from hmrs import AdaptiveHMRS, CausalModel, bootstrap_edges, diagnose
from hmrs._data.timeline import LOST
from hmrs._families.categorical import fit_categorical
from hmrs._families.distribution import RegressionData
from hmrs._families.ordinal import fit_ordinal
from hmrs._search.gross_errors import errors_in_groups, errors_in_series
from hmrs.cli import main

SEED = 31


def errors_of(scaled):
    steps = np.arange(scaled.shape[1])
    earlier = [np.where(steps >= lag, steps - lag, LOST) for lag in (1, 2)]
    return np.argwhere(errors_in_series(scaled, ~np.isnan(scaled), earlier)).tolist()


def test_the_command_names_the_outliers_of_a_series(shared, tmp_path, capsys):
    path = shared / "cases/answers/wild_in_time.csv"
    assert main(["fit", str(path), "--time", "date", "--out", str(tmp_path)]) == 0
    edges = pd.read_csv(tmp_path / "edges.csv")
    assert edges[["cause", "effect", "lag"]].to_numpy().tolist() == [["a", "b", 1], ["b", "c", 0]]
    np.testing.assert_allclose(edges.weight, [0.8, 0.7], atol=0.1)
    notices = capsys.readouterr().err
    assert "line 62" in notices
    assert "line 202" in notices


@pytest.mark.parametrize("passed_on", ["by memory", "to a later effect", "within the row"])
def test_a_shock_that_is_passed_on_is_no_outlier(passed_on):
    def series(noise):
        cause = lfilter([1], [1, -0.6 * (passed_on == "by memory")], noise[0])
        weights = {"to a later effect": [0, 0.7], "within the row": [0.7]}.get(passed_on, [0.0])
        return np.array([cause, lfilter(weights, [1.0], cause) + noise[1], noise[2]])

    noise, spike = np.random.default_rng(0).standard_normal((3, 400)), np.zeros((3, 400))
    spike[0, 200] = 30
    assert errors_of(series(noise + spike)) == []
    assert errors_of(series(noise) + spike) == [[0, 200]]


@pytest.mark.parametrize("freedom", [1.5, 3, 30])
def test_heavy_tails_seldom_pass_for_outliers(freedom):
    tables = np.random.default_rng(1).standard_t(freedom, (150, 5, 300))
    groups, every_cell = np.arange(300) % 3, np.ones((5, 300), bool)
    assert sum(bool(errors_of(table)) for table in tables) <= 14
    assert sum(errors_in_groups(table, every_cell, groups).any() for table in tables) <= 14


def test_a_composition_gives_the_graph_of_its_amounts_all_the_way(tmp_path):
    amounts, parts = (simulate_case(["time", *more], SEED) for more in ([], ["compositions"]))
    fit, time = parts.fit(), parts.roles["time"]
    np.testing.assert_allclose(fit.lagged_adjacency_, amounts.fit().lagged_adjacency_, atol=0.12)
    assert any("shares of a total" in caution for caution in fit.model_.cautions)
    assert all(check.passed for check in diagnose(fit, parts.X).checks)
    assert len(bootstrap_edges(fit, parts.X, 1)) >= len(parts.edges)
    fit.model_.save(tmp_path / "model.json")
    model = CausalModel.load(tmp_path / "model.json")
    np.testing.assert_allclose(model.sample(20).sum(axis=1), 100)
    errors = np.log(model.predict(parts.X, "d", time=time) / parts.X.d)
    assert abs(errors.mean()) < 0.15
    assert errors.std() < 0.42


def test_a_series_without_a_total_is_saved_without_that_key(tmp_path):
    simulate_case(["time"], SEED).fit().model_.save(tmp_path / "model.json")
    assert "total" not in json.loads((tmp_path / "model.json").read_text())["model"]["timing"]


def test_shares_of_unrelated_series_have_hardly_an_edge():
    noise = np.random.default_rng(2).standard_normal((500, 8))
    amounts = np.exp(lfilter([0.4], [1, -0.6], noise, axis=0))
    shares, time = amounts / amounts.sum(axis=1, keepdims=True), np.arange(500)
    assert len(AdaptiveHMRS().fit(shares, time=time).edges_) <= 1
    assert len(AdaptiveHMRS(hidden=0).fit(shares, time=time).edges_) > 5


def test_too_few_parts_are_warned_of():
    shares = np.random.default_rng(3).dirichlet([4] * 4, 300)
    assert any("add up to a constant" in text for text in AdaptiveHMRS().fit(shares).notices_)


def test_a_category_acts_a_step_later_and_is_sampled_as_a_label():
    fit = simulate_case(["time", "categories"], SEED).fit()
    assert fit.edges_.query("cause == 'arm'").set_index("effect").lag.to_dict() == {"b": 1, "i": 0}
    assert set(fit.model_.sample(60).state) == set("pqr")


def test_weights_undo_a_biased_sample_of_steps():
    case = simulate_case(["time", "weights"], SEED)
    assert case.f1(case.fit()) > case.f1(case.fit(weights=None)) + 0.03


def test_proportions_are_followed_on_the_logit_scale():
    case = simulate_case(["time"], SEED)
    fit = replace(case, X=case.X / (1 + case.X)).fit(kinds="proportion")
    assert case.f1(fit) == case.f1(case.fit())
    memories = fit.lagged_adjacency_[1].diagonal(), case.fit().lagged_adjacency_[1].diagonal()
    assert np.median(np.abs(np.subtract(*memories))) < 0.01


@pytest.mark.parametrize("fit", [fit_categorical, fit_ordinal])
def test_the_sparse_fit_for_many_units_is_the_dense_one(fit, monkeypatch):
    rng = np.random.default_rng(4)
    design, units = rng.standard_normal((2, 600)), np.arange(600) % 50
    y = np.digitize(design[0] + rng.logistic(size=600), [-1, 1]).astype(float)
    data = RegressionData.of(y, design)._replace(groups=units, group_count=50)
    sparse = fit(data)
    monkeypatch.setattr("hmrs._families.categories._MANY_GROUPS", 50)
    np.testing.assert_allclose(sparse.chances(data), fit(data).chances(data), atol=1e-8)


def test_the_last_digit_of_a_coarse_column_is_no_outlier():
    rng = np.random.default_rng(5)
    values = np.repeat(rng.normal(size=(2, 40)), 50, axis=1) + 1e-3 * rng.normal(size=(2, 2000))
    values[0, 25::100] += 0.3 * (values[0, 25::100] < 0.5)
    values[0, 1000:1003] += [9, 7, 5]
    assert errors_of(values) == []
