import pickle

import numpy as np
import pandas as pd
import pytest
from series_tools import CHAIN, chain, lagged_edges

from hmrs import AdaptiveHMRS, bootstrap_edges, diagnose, simulate
from hmrs.metrics import edge_scores, lag_scores, summary_graph

STEPS = np.arange(400)


def fit(X, time=None, units=None, conditions=None, sizes=None, **settings):
    time = np.arange(len(X)) if time is None else time
    return AdaptiveHMRS(**settings).fit(
        X, time=time, units=units, conditions=conditions, sizes=sizes
    )


def notices_of(model):
    return " ".join(model.notices_)


def test_a_chain_gets_its_lags_weights_and_evidence():
    X = chain()
    model = fit(X)
    assert lagged_edges(model.edges_) == CHAIN
    assert set(model.edges_.evidence) == {"time"}
    assert list(model.edges_)[-2:] == ["lag", "evidence"]
    expected = np.zeros((3, 4, 4))
    expected[1, 0, :2], expected[2, 1, 2] = (0.5, 0.8), -0.6
    np.testing.assert_allclose(model.lagged_adjacency_, expected, atol=0.1)
    assert not model.adjacency_.any()
    assert np.argwhere(model.decided_).tolist() == [[0, 1], [1, 2]]
    assert model.to_networkx().edges["b", "c"]["lags"] == [2]
    assert diagnose(pickle.loads(pickle.dumps(model)), X).passed
    assert "Lags reach back 2 steps" in notices_of(model)


@pytest.mark.parametrize(
    "regime", ["lagged", "curved_lags", "count_series", "seasonal", "growth", "panel"]
)
def test_each_regime_is_recovered_from_time_and_units_alone(regime):
    data = simulate(8, 2, 1000, 1, regime)
    model = fit(data.X, data.time, data.units)
    assert edge_scores(data.adjacency, summary_graph(model.lagged_adjacency_)).f1 > 0.9
    assert lag_scores(data.lagged_adjacency, model.lagged_adjacency_).share == 1
    timing = model.model_.timing
    assert timing.period == (24 if regime == "seasonal" else None)
    assert bool(timing.growth) == (regime == "growth")


@pytest.mark.parametrize("shared", ["nothing", "trend", "bend", "season", "walks"])
def test_series_that_only_share_the_clock_get_no_edges(shared):
    rng, along = np.random.default_rng(1), STEPS[:, None] / 400
    logs = rng.normal(0, 0.2, (400, 5))
    added = {
        "nothing": 0,
        "trend": along * 2,
        "bend": np.tanh(8 * along - 4),
        "season": np.sin(2 * np.pi * STEPS[:, None] / 17.3 + rng.random(5)),
        "walks": logs.cumsum(axis=0) - logs,
    }
    model = fit(np.exp(logs + added[shared]))
    assert model.edges_.empty
    words = {"nothing": "taken as independent", "trend": "straight trend", "bend": "curved trend"}
    assert (words | {"season": "season of 17.3", "walks": "These wander"})[shared] in notices_of(
        model
    )


def test_a_season_is_named_from_the_dates_and_can_be_given_or_turned_off():
    dates = pd.date_range("2020-01-01", periods=400)
    X = chain().mul(np.where(dates.dayofweek > 4, 0.5, 1), axis=0)
    model = fit(X, dates)
    assert "a season of 7 steps (1 week)" in notices_of(model)
    assert lagged_edges(model.edges_) == CHAIN
    assert fit(X, dates, period=None).model_.timing.period is None
    assert fit(chain(), period=12.5, max_lag=3).model_.timing.period == 12.5


def test_prices_that_wander_together_stay_levels():
    rng = np.random.default_rng(0)
    lead = rng.normal(0, 0.1, 401).cumsum()
    X = np.exp(np.column_stack([lead[1:], lead[:-1] + rng.normal(0, 0.1, 400)]))
    model = fit(X)
    assert not model.model_.timing.growth
    assert lagged_edges(model.edges_) == {(0, 1, 1)}


def test_independent_rows_give_the_same_fit_with_a_time():
    X = simulate(6, 2, 300, 0).X
    pd.testing.assert_frame_equal(fit(X).edges_, AdaptiveHMRS().fit(X).edges_)


def test_the_order_of_rows_and_columns_and_their_units_change_nothing():
    X, order = chain(), np.random.default_rng(0).permutation(400)
    usual, other = fit(X), fit((X * [1e6, 1, 1e-3, 7]).iloc[order, ::-1], order)
    np.testing.assert_allclose(
        other.lagged_adjacency_[:, ::-1, ::-1], usual.lagged_adjacency_, atol=1e-5
    )


def test_lost_rows_and_gaps_shorten_no_lag():
    rng = np.random.default_rng(0)
    X = chain(900).mask(rng.random((900, 4)) < 0.05)[rng.random(900) > 0.3]
    model = fit(X, X.index)
    assert lagged_edges(model.edges_) == CHAIN
    assert "Each is a gap" in notices_of(model)
    assert model.edges_.weight.tolist() == pytest.approx([0.8, -0.6], abs=0.12)


@pytest.mark.parametrize("kind", ["signed", "binary", "count", "hurdle", "censored"])
def test_every_kind_of_column_has_lags_as_cause_and_as_effect(kind):
    rng, a = np.random.default_rng(0), chain(600).a.to_numpy()
    push = np.r_[0, np.log(a[:-1]) - 2]
    amount = np.exp(push + rng.normal(0, 0.3, 600))
    b = {
        "signed": np.log(amount),
        "binary": rng.logistic(size=600) < 4 * push,
        "count": rng.poisson(3 * np.exp(1.5 * push)),
        "hurdle": amount * (rng.random(600) < 0.7),
        "censored": amount * (amount > 0.7),
    }[kind].astype(float)
    c = np.exp(0.3 * np.r_[0, 0, b[:-2] / b.std()] + rng.normal(0, 0.3, 600))
    X = pd.DataFrame({"a": a, "b": b, "c": c})
    model = fit(X, kinds={"b": kind})
    assert lagged_edges(model.edges_) == CHAIN
    assert np.isfinite(model.model_.score(X, time=range(600)))
    assert model.model_.sample(20).notna().all(axis=None)


def test_earlier_counts_are_read_against_their_own_size():
    rng = np.random.default_rng(0)
    sizes = np.exp(rng.normal(size=400))
    X = pd.DataFrame(rng.poisson(20 * chain().mul(sizes, axis=0)), columns=list("abcd"))
    assert lagged_edges(fit(X, sizes=sizes).edges_) == CHAIN


def test_a_lagged_cause_that_no_line_shows_is_found():
    rng = np.random.default_rng(0)
    a = rng.normal(size=404)
    X = np.exp(np.column_stack([a[4:], 0.4 * a[:-4] ** 2 + rng.normal(0, 0.3, 400)]))
    assert lagged_edges(fit(X).edges_) == {(0, 1, 4)}


def test_a_panel_of_ten_visits_has_unbiased_weights():
    rng, (units, time) = np.random.default_rng(0), np.divmod(np.arange(4000), 10)
    levels = rng.normal(size=(400, 1))[units] + rng.normal(0, 0.5, (10, 4))[time]
    model = fit(chain(10, units=400) * np.exp(levels), time, units)
    assert lagged_edges(model.edges_) == CHAIN
    # Within the units alone, this memory of 0.5 would be about 0.3.
    assert model.lagged_adjacency_[1, 0, :2] == pytest.approx([0.5, 0.8], abs=0.04)
    assert (
        "Each of the 400 units has its own level, and so has each of the 10 visits"
        in notices_of(model)
    )


def test_units_too_short_for_a_level_are_warned_of():
    units, time = np.divmod(np.arange(600), 3)
    assert "too few for a level" in fit(chain(3, units=200), time, units).notices_[0]


@pytest.mark.parametrize("units", [None, STEPS // 100])
def test_a_condition_shifts_a_series_without_making_edges(units):
    regime = STEPS // 7 % 2
    model = fit(chain() * np.exp(np.outer(regime, [0, 0, 1, 1])), units=units, conditions=regime)
    assert lagged_edges(model.edges_) == CHAIN
    assert len(model.model_.sample(30)) == 30


def test_a_lasting_hidden_driver_is_a_factor_and_no_web_of_lags():
    rng, load = np.random.default_rng(0), np.zeros(800)
    for t in range(1, 800):
        load[t] = 0.8 * load[t - 1] + rng.normal(0, 0.4)
    model = fit(np.exp(load[:, None] + rng.normal(0, 0.3, (800, 10))))
    assert model.hidden_.shape == (10, 1)
    assert len(model.edges_) <= 1
    assert np.log(model.model_.sample(300)).corr().min(axis=None) > 0.5


def test_prior_knowledge_holds_at_every_lag():
    X = chain()
    assert ("a", "b", 1) not in lagged_edges(
        fit(X, prior_knowledge={"forbidden": [("a", "b")]}).edges_
    )
    assert "b" not in set(fit(X, prior_knowledge={"tiers": [["c"], ["b"]]}).edges_.cause)
    edges = lagged_edges(fit(X, prior_knowledge={"required": [("a", "b"), ("c", "b")]}).edges_)
    assert edges >= CHAIN
    assert ("c", "b") in {edge[:2] for edge in edges}


def test_without_lags_no_direction_in_a_series_is_decided():
    data = simulate(8, 2, 600, 1, "lagged")
    model = fit(data.X, max_lag=0)
    assert len(model.lagged_adjacency_) == 1
    assert not model.decided_.any()
    assert not diagnose(model, data.X).passed


def test_the_bootstrap_keeps_a_series_in_blocks_and_a_panel_in_units():
    units, time = np.divmod(np.arange(600), 15)
    for X, roles in (
        (chain(), {"time": STEPS}),
        (chain(15, units=40), {"time": time, "units": units}),
    ):
        resampled = bootstrap_edges(AdaptiveHMRS(), X, 5, **roles)
        assert resampled[resampled.frequency > 0.7].to_numpy().tolist() == [
            ["a", "b", 1],
            ["b", "c", 1],
        ]


def test_the_bootstrap_warns_of_a_series_that_has_no_time():
    walks = np.exp(np.random.default_rng(0).normal(0, 0.1, (60, 3)).cumsum(axis=0))
    with pytest.warns(UserWarning, match="frequencies that do not hold"):
        bootstrap_edges(AdaptiveHMRS(), walks, 1)


@pytest.mark.parametrize(
    ("settings", "roles", "message"),
    [
        ({"max_lag": -1}, {"time": STEPS}, "max_lag must be"),
        ({"max_lag": True}, {"time": STEPS}, "max_lag must be"),
        ({"period": 1}, {"time": STEPS}, "period must be"),
        ({"max_lag": 2}, {}, "Give fit each row's time"),
        ({"period": 12}, {}, "Give fit each row's time"),
        ({}, {"units": STEPS % 4}, "units needs time"),
        ({}, {"time": STEPS[1:]}, "each of the 400 rows"),
        ({"max_lag": 398}, {"time": STEPS}, "lower `?max_lag"),
        ({"max_lag": 10**9}, {"time": STEPS}, "lower `?max_lag"),
        ({"period": 1000}, {"time": STEPS}, "shorter period"),
    ],
)
def test_bad_settings_get_a_remedy(settings, roles, message):
    with pytest.raises(ValueError, match=message):
        AdaptiveHMRS(**settings).fit(chain(), **roles)


def test_a_trait_of_the_units_is_said_to_be_beyond_the_panel():
    units, time = np.divmod(np.arange(300), 10)
    model = fit(chain(10, units=30).assign(sex=units % 2), time, units)
    assert "explain all of sex" in notices_of(model)
    assert lagged_edges(model.edges_) == CHAIN


def test_few_rows_short_bursts_and_columns_that_follow_the_clock_can_be_fitted():
    assert len(fit(chain(10)).lagged_adjacency_) == 1
    assert lagged_edges(fit(chain(), STEPS + STEPS // 5 * 1000).edges_) == CHAIN
    clocked = chain().assign(e=np.exp(STEPS / 50), s=2 + np.sin(STEPS * np.pi / 6))
    assert lagged_edges(fit(clocked).edges_) == CHAIN


def test_the_bootstrap_takes_the_lags_of_a_fit_without_fitting_again(monkeypatch):
    X, time = chain(150), range(150)
    afresh = bootstrap_edges(AdaptiveHMRS(), X, 3, time=time)
    model = AdaptiveHMRS(n_jobs=2).fit(X, time=time)
    settings = model.get_params()
    monkeypatch.setattr(
        AdaptiveHMRS, "_store_result", lambda *_: pytest.fail("It was fitted again.")
    )
    pd.testing.assert_frame_equal(bootstrap_edges(model, X, 3), afresh)
    assert len(afresh)
    assert model.get_params() == settings
