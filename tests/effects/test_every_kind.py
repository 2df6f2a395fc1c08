"""Checks, effects and the bootstrap for AdaptiveHMRS, on tables as they are measured."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from hmrs import AdaptiveHMRS, RefinedHMRS, bootstrap_edges, diagnose, simulate, total_effects
from hmrs._checks.model_and_table import model_and_table
from hmrs._reporting.curves import curve_picture

N = 600


def given(*edges):
    return AdaptiveHMRS({"required": list(edges)})


def assert_near(effects, pair, truth, scales):
    """Allow three standard errors, and require that those are small."""
    effect = effects.set_index(["cause", "effect"]).loc[pair]
    reach = 1.5 * (effect.high - effect.estimate)
    assert abs(effect.estimate - truth) < reach < 0.75 * abs(truth)
    assert (effect.cause_scale, effect.effect_scale) == scales


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_each_kind_of_effect_is_given_in_its_own_units(rng):
    treated, depth = rng.integers(1, 3, N), rng.lognormal(0, 0.5, N)
    growth = 2.0 * treated + rng.normal(-3, 1, N)
    chance = expit(growth)
    X = pd.DataFrame(
        {
            "treated": treated,
            "growth": growth,
            "reads": rng.poisson(depth * np.exp(1 + 0.3 * growth)),
            "spent": (rng.random(N) < 0.7) * np.exp(0.4 * growth + rng.normal(0, 0.3, N)),
            "cured": (rng.random(N) < chance).astype(int),
        }
    )
    model = given(("treated", "growth"), *(("growth", name) for name in X.columns[2:]))
    model.set_params(kinds={"spent": "hurdle"}).fit(X, sizes=depth)
    effects = total_effects(model, X, sizes=depth)
    assert_near(effects, ("treated", "growth"), 2, ("binary", "raw"))
    assert_near(effects, ("treated", "reads"), 0.6, ("binary", "log"))
    assert_near(effects, ("growth", "spent"), 0.4, ("raw", "log"))
    assert_near(
        effects, ("growth", "cured"), np.mean(chance * (1 - chance)), ("raw", "probability")
    )
    logit = effects.set_index(["cause", "effect"]).loc["growth", "cured"]
    assert logit.weight_low < 1 < logit.weight_high < 1.5
    checked = diagnose(model, X, sizes=depth)
    assert (checked.step, checked.link, checked.passed) == ("forms", None, True)
    assert checked.variables.kind.tolist() == ["binary", "signed", "count", "hurdle", "binary"]


def test_a_curved_effect_is_its_average_slope_and_is_drawn(rng):
    logs = rng.uniform(-1, 1, N)
    X = pd.DataFrame({"x": logs, "y": np.tanh(3 * logs) + rng.normal(0, 0.1, N)}).apply(np.exp)
    model = given(("x", "y")).fit(X)
    assert_near(total_effects(model, X), ("x", "y"), np.tanh(3), ("log", "log"))
    assert curve_picture(*model_and_table(model, X)).files["png"].startswith(b"\x89PNG")


def test_gaps_and_limits_pass_the_checks_and_widen_the_intervals(rng):
    logs = rng.normal(0, 0.5, N)
    whole = pd.DataFrame({"x": logs, "y": 0.8 * logs + rng.normal(0, 0.3, N)}).apply(np.exp)
    X = whole.mask(rng.random(whole.shape) < [0.3, 0]).mask(whole < [0, 0.7], 0)
    model = given(("x", "y")).set_params(kinds={"y": "censored"}).fit(X)
    effects = total_effects(model, X)
    assert_near(effects, ("x", "y"), 0.8, ("log", "log"))
    complete = total_effects(given(("x", "y")).fit(whole), whole)
    assert (effects.high - effects.low)[0] > 1.2 * (complete.high - complete.low)[0]
    checked = diagnose(model, X)
    assert checked.passed
    assert checked.residuals.isna().equals(X.isna())
    assert checked.plot_residuals().axes


def test_conditions_and_targets_reach_the_checks_the_effects_and_the_bootstrap(rng):
    conditions = np.repeat(["control", "shifted", "set y"], N // 3)
    x = rng.normal(0, 0.5, N) + (conditions == "shifted")
    y = np.where(conditions == "set y", 1, 0.8 * x) + rng.normal(0, 0.3, N)
    X, targets = pd.DataFrame({"x": x, "y": y}).apply(np.exp), {"set y": ["y"]}
    model = AdaptiveHMRS().fit(X, conditions=conditions, targets=targets)
    assert_near(total_effects(model, X, conditions=conditions), ("x", "y"), 0.8, ("log", "log"))
    checked = diagnose(model, X, conditions=conditions)
    assert checked.passed
    assert checked.directions.decided.all()
    counts = bootstrap_edges(model, X, 3, conditions=conditions, targets=targets)
    assert counts.values.tolist() == [["x", "y", 1.0]]
    assert diagnose(model, X).checks == checked.checks
    assert total_effects(model, X).equals(total_effects(model, X, conditions=conditions))
    assert bootstrap_edges(model, X, 3).equals(counts)
    with pytest.raises(ValueError, match="conditions"):
        diagnose(model, X[::-1])
    with pytest.raises(ValueError, match="RefinedHMRS takes no conditions"):
        bootstrap_edges(RefinedHMRS(), X, 3, conditions=conditions)


def test_one_link_is_judged_as_for_refined_hmrs():
    X = simulate(5, 2, 300, 3_000_000).X
    adaptive, refined = AdaptiveHMRS().fit(X), RefinedHMRS().fit(X)
    assert adaptive.step_ == "link"
    assert diagnose(adaptive, X).checks == diagnose(refined, X).checks
    first, second = (
        total_effects(fit, X).set_index(["cause", "effect"]) for fit in (adaptive, refined)
    )
    # AdaptiveHMRS asks more of a direction, and an undecided one widens an interval.
    pd.testing.assert_series_equal(first.estimate.sort_index(), second.estimate.sort_index())
    pd.testing.assert_frame_equal(first[first.decided], second.loc[first.index[first.decided]])


def test_a_vote_never_passes_and_quotes_no_odds(rng):
    X = np.exp(0.05 * rng.normal(size=(150, 3)).cumsum(axis=0))
    checked = diagnose(given((0, 1)).fit(X), X)
    assert (checked.step, checked.passed) == ("vote", False)
    assert "most directions cannot be told from observations alone" in checked.verdict
    assert "prior knowledge sets 1" in checked.direction_summary
    assert "20 to 1" not in checked.direction_summary


def test_an_effect_passes_through_whether_a_value_is_there(rng):
    x = rng.normal(size=3 * N)
    bought = (rng.random(3 * N) < expit(2 * x)) * rng.lognormal(0, 0.3, 3 * N)
    X = pd.DataFrame({"x": x, "bought": bought, "y": (bought > 0) + rng.normal(0, 0.3, 3 * N)})
    model = given(("x", "bought"), ("bought", "y")).set_params(kinds={"bought": "hurdle"}).fit(X)
    truth = np.mean(2 * expit(2 * x) * expit(-2 * x))
    assert_near(total_effects(model, X, causes="x"), ("x", "y"), truth, ("raw", "raw"))


def test_a_raw_slope_on_a_column_with_zeros_is_no_jump(rng):
    spent = (rng.random(N) < 0.7) * rng.lognormal(0, 0.8, N)
    X = pd.DataFrame({"spent": spent, "y": 2 * spent + rng.normal(size=N)})
    model = given(("spent", "y")).set_params(kinds={"spent": "hurdle"}).fit(X)
    assert model.weight_units_["spent", "y"] == ("raw", "raw")
    (effect,) = total_effects(model, X).itertuples()
    assert 1 < effect.weight_low < 2 < effect.weight_high < 3
