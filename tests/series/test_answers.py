import json

import numpy as np
import pandas as pd
import pytest
from plain_responses import true_responses
from scipy import stats
from series_tools import CHAIN, chain, lagged_edges

from hmrs import AdaptiveHMRS, CausalModel, simulate, total_effects

STEPS = np.arange(1500)
pytestmark = pytest.mark.filterwarnings("ignore:This goes beyond the range")


@pytest.fixture(scope="module")
def fitted():
    return AdaptiveHMRS().fit(chain(1500), time=STEPS)


@pytest.fixture(scope="module")
def prices():
    """The chain as growth rates."""
    X = np.exp(0.1 * (np.log(chain(1500)) - 2).cumsum())
    return AdaptiveHMRS().fit(X, time=STEPS), X


def course(effects, cause, effect):
    return effects[(effects.cause == cause) & (effects.effect == effect)].set_index("step")


def test_effects_arrive_at_their_lags(fitted):
    effects = total_effects(fitted, chain(1500))
    ab, bc = fitted.edges_.weight
    assert course(effects, "a", "c").estimate[[0, 2, 3, 9, np.inf]].tolist() == pytest.approx(
        [0, 0, *[ab * bc] * 3], abs=1e-3
    )
    direct = course(effects, "a", "b").loc[1]
    assert direct.low < 0.8 < direct.high
    assert direct.weight_low < direct.weight == ab < direct.weight_high


def test_effects_through_cycles_agree_with_a_plain_recursion():
    data = simulate(6, 2, 1000, 3, "lagged")
    model = AdaptiveHMRS().fit(data.X, time=data.time)
    assert (model.decided_ & model.decided_.T).any()
    for row in total_effects(model, data.X).itertuples():
        plain = true_responses(
            model.lagged_adjacency_, row.cause, 300 if np.isinf(row.step) else 20
        )
        assert row.estimate == pytest.approx(plain[int(min(row.step, 299)), row.effect], abs=2e-3)


@pytest.mark.parametrize("given", [False, True])
def test_what_if_gives_each_step_and_the_long_run(fitted, given):
    rows = {"X": chain(1500), "time": STEPS} if given else {}
    answer = fitted.model_.what_if(scale={"a": 1.2}, steps=3, **rows)
    ab, bc = fitted.edges_.weight
    ratios = (answer.after / answer.before).unstack()
    assert list(ratios) == [0, 1, 2, 3, np.inf]
    np.testing.assert_allclose(
        ratios,
        1.2 ** np.array([[1] * 5, [0] + [ab] * 4, [0] * 3 + [ab * bc] * 2, [0] * 5]),
        rtol=2e-3,
    )
    assert ((answer.low < answer.after) & (answer.after < answer.high)).all()
    lasting = fitted.model_.what_if(do={"a": 10}, **rows)
    assert list(lasting.index) == list("abcd")
    assert lasting.low["b"] < np.exp(2 + 0.8 * (np.log(10) - 2) + 0.3**2 / 2) < lasting.high["b"]


def test_a_higher_price_level_is_one_jump_in_its_growth(prices):
    model, X = prices
    assert lagged_edges(model.edges_) == CHAIN
    ab = model.edges_.weight[0]
    effects = course(total_effects(model, X), "a", "b").estimate
    assert effects[[0, 1, 5, np.inf]].tolist() == pytest.approx([0, ab, ab, ab], abs=1e-3)
    answer = model.model_.what_if(scale={"a": 1.05})
    assert answer.after["b"] / answer.before["b"] == pytest.approx(1.05**ab, rel=2e-3)


def test_a_level_that_drives_a_growth_rate_has_no_long_run():
    a = chain(600).a
    X = pd.DataFrame({"a": a, "b": np.exp(0.1 * (np.log(chain(600).b) - 2).cumsum())})
    model = AdaptiveHMRS().fit(X, time=range(600))
    assert model.model_.timing.growth == (1,)
    assert np.isnan(course(total_effects(model, X), "a", "b").estimate[np.inf])
    with pytest.warns(UserWarning, match="no long run for b"):
        assert np.isnan(model.model_.what_if(scale={"a": 1.1}).after["b"])


def test_an_undecided_edge_within_a_row_gives_an_interval_that_spans_both_ways():
    X = chain(500)
    X["e"] = X.d**0.7 * np.exp(np.random.default_rng(5).normal(0, 0.3, 500))
    effects = total_effects(AdaptiveHMRS().fit(X, time=range(500)), X)
    undecided = effects[effects.cause.isin(["d", "e"])]
    assert len(undecided)
    assert not undecided.decided.any()
    assert ((undecided.low < 0) & (undecided.estimate > 0.3)).all()


def test_predict_and_score_agree_with_the_equations_in_the_data_s_units(fitted, prices):
    X = chain(300, seed=1)
    logs, means = np.log(X) - 2, fitted.model_.predict(X[::-1], "c", time=STEPS[:300][::-1])
    assert means[[0, 1]].isna().all()
    np.testing.assert_allclose(
        means[::-1][2:], np.exp(2 - 0.6 * logs.b[:-2] + 0.3**2 / 2), rtol=0.06
    )
    centres = pd.DataFrame(
        {"a": 0.5 * logs.a.shift(), "b": 0.8 * logs.a.shift(), "c": -0.6 * logs.b.shift(2), "d": 0}
    )
    true = stats.lognorm.logpdf(X, 0.3, scale=np.exp(2 + centres)).sum(axis=1)[2:].mean()
    assert fitted.model_.score(X, time=STEPS[:300]) == pytest.approx(true, abs=0.03)

    model, values = prices[0].model_, np.exp(0.1 * logs.cumsum())
    expected = values.shift() * np.exp(0.1 * centres)
    true = stats.lognorm.logpdf(values, 0.03, scale=expected).sum(axis=1)[3:].mean()
    assert model.score(values, time=STEPS[:300]) == pytest.approx(true, abs=0.03)
    np.testing.assert_allclose(
        model.predict(values, "b", time=STEPS[:300])[3:], expected.b[3:], rtol=0.01
    )


def test_fitting_a_sample_gives_the_model_back(fitted, prices):
    for model in (fitted, prices[0]):
        drawn = model.model_.sample(1000)
        again = AdaptiveHMRS().fit(drawn, time=drawn.index)
        assert again.model_.timing.growth == model.model_.timing.growth
        np.testing.assert_allclose(again.lagged_adjacency_, model.lagged_adjacency_, atol=0.1)
    assert set(fitted.model_.sample(10, do={"a": 5}).a) == {5}


def test_a_panel_is_drawn_unit_by_unit_and_saved_whole(tmp_path):
    data = simulate(4, 1, 600, 0, "panel")
    model = AdaptiveHMRS().fit(data.X, time=data.time, units=data.units).model_
    model.save(tmp_path / "model.json")
    loaded, roles = (
        CausalModel.load(tmp_path / "model.json"),
        {"time": data.time, "units": data.units},
    )
    assert loaded.sample(25).index.tolist() == [divmod(k, 10) for k in range(25)]
    pd.testing.assert_frame_equal(loaded.sample(25), model.sample(25))
    pd.testing.assert_frame_equal(loaded.edges, model.edges)
    assert loaded.score(data.X, **roles) == model.score(data.X, **roles)
    with pytest.raises(ValueError, match=r"own level in this model.*not '100'"):
        model.score(data.X, time=data.time, units=data.units + 100)


@pytest.mark.parametrize(
    "damage", [{"depth": 1}, {"depth": 10**9}, {"growth": [9]}, {"typical": [1.0]}, {"trend": 2}]
)
def test_a_damaged_timing_is_refused(fitted, tmp_path, damage):
    path = tmp_path / "model.json"
    fitted.model_.save(path)
    record = json.loads(path.read_text())
    record["model"]["timing"] |= damage
    path.write_text(json.dumps(record))
    with pytest.raises(ValueError, match="is damaged"):
        CausalModel.load(path)


def test_questions_that_do_not_suit_get_a_remedy(fitted):
    model, X = fitted.model_, chain(50)
    with pytest.raises(ValueError, match="Give each row's time"):
        model.score(X)
    with pytest.raises(ValueError, match="give those earlier rows too"):
        model.predict(X[:2], "c", time=[0, 1])
    with pytest.raises(ValueError, match="plain numbers"):
        model.score(X, time=pd.date_range("2020", periods=50))
    with pytest.raises(ValueError, match="Drop `steps`"):
        AdaptiveHMRS().fit(X).model_.what_if(do={"a": 5}, steps=2)
