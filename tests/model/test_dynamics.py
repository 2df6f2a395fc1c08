"""Every query, under each dynamics, for the kinds of column that are not amounts."""

import json
from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, logit, softmax

from hmrs import AdaptiveHMRS, CausalModel, diagnose, total_effects
from hmrs._checks.model_and_table import model_and_table
from hmrs._effects.wording import effect_in_words
from hmrs._model import what_if
from hmrs._model.rows import Intervention

N = 2000
ARMS, STATES, GRADES = ["a", "b", "c"], ["p", "q", "r"], np.array([1, 2, 4])
KINDS = {"arm": "categorical", "state": "categorical", "grade": "ordinal", "bound": "proportion"}
EDGES = [("arm", "x"), *(("x", name) for name in ("ill", "state", "grade", "bound"))]
EDGES += [("bound", "signal")]
DYNAMICS = {"table": "InCausalOrder", "series": "StepByStep", "screen": "AtEquilibrium"}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def draw(n, seed, lag=0, guides=None, arm=None, factor=1.0):
    """arm -> x -> ill, state, grade and bound -> signal. A guide lowers x or bound."""
    rng = np.random.default_rng(seed)

    def pick(chances):
        return (chances.cumsum(axis=1) < rng.random((n, 1))).sum(axis=1)

    arms = rng.integers(3, size=n)
    arms = arms if arm is None else np.full(n, ARMS.index(arm))
    noise = rng.uniform(-0.5, 0.5, (3, n))
    x = np.roll(np.array([0, 0.4, -0.3])[arms], lag) + noise[0] - 0.6 * (guides == "x")
    x = x + np.log(factor)
    bound = 0.5 + x + noise[1] - 0.8 * (guides == "bound")
    columns = {
        "arm": np.take(ARMS, arms),
        "x": np.exp(x),
        "ill": 3 + 2 * (rng.random(n) < expit(1.5 * x)),
        "state": np.take(STATES, pick(softmax(np.outer(x, [0, 1.2, -1.2]), axis=1))),
        "grade": GRADES[np.digitize(1.5 * x + rng.logistic(size=n), [-0.7, 0.7])],
        "bound": expit(bound),
        "signal": np.exp(0.5 * bound + 0.5 * noise[2]),
    }
    return pd.DataFrame(columns)


@cache
def fitted(name):
    guides = np.resize(["control", "x", "bound"], N) if name == "screen" else None
    roles = {"table": {}, "series": {"time": np.arange(N)}, "screen": {"conditions": guides}}[name]
    X = draw(N, 0, int(name == "series"), guides)
    settings = {"table": {}, "series": {"max_lag": 1}, "screen": {"feedback": True}}[name]
    tiers = [["arm"], ["x"], ["bound"], ["ill", "state", "grade", "signal"]]
    prior = {"tiers": tiers, "required": EDGES[name == "series" :]}
    fit = AdaptiveHMRS(prior, KINDS, hidden=0, **settings).fit(X, **roles)
    assert type(fit.model_.dynamics).__name__ == DYNAMICS[name]

    def truth(**change):
        return draw(90_000, 1, 0, guides if guides is None else np.resize(guides, 90_000), **change)

    return SimpleNamespace(name=name, X=X, roles=roles, fit=fit, model=fit.model_, truth=truth)


@pytest.fixture(params=DYNAMICS)
def case(request):
    return fitted(request.param)


def means(rows):
    """As a what-if names them."""
    return pd.get_dummies(rows, prefix_sep="=", dtype=float).mean()


def test_a_what_if_gives_the_true_means_and_shares(case):
    for change, true_change in (
        ({"do": {"arm": "b"}}, {"arm": "b"}),
        ({"scale": {"x": 1.3}, "X": case.X, **case.roles}, {"factor": 1.3}),
    ):
        answer = case.model.what_if(**change)
        before, after = (means(case.truth(**how)) for how in ({}, true_change))
        assert set(answer.index) == set(before.index)
        before, after = before[answer.index], after.reindex(answer.index, fill_value=0)
        width = answer.high - answer.low
        assert ((answer.after - after).abs() <= width).all()
        assert (width < 0.2 * np.maximum(after, 0.6)).all()
        assert ((answer.low <= answer.after) & (answer.after <= answer.high)).all()
        assert answer.after[[f"state={state}" for state in STATES]].sum() == pytest.approx(1)
        np.testing.assert_allclose(answer.before, before, rtol=0.04, atol=0.035)


def test_total_effects_compare_categories_and_odds(case):
    effects = total_effects(case.model, case.X, reference={"arm": "c"}, **case.roles)
    lasting = effects[effects.step == np.inf] if "step" in effects else effects
    by_row = lasting.fillna({"level": "", "effect_level": ""})
    by_row = by_row.set_index(["cause", "level", "effect", "effect_level"]).sort_index()
    treated, reference = (means(case.truth(arm=arm)) for arm in "bc")
    gained = treated - reference
    truths = {
        ("arm", "b", "x", ""): (0.7, "level", "log"),
        ("arm", "a", "x", ""): (0.3, "level", "log"),
        ("arm", "b", "ill", ""): (gained["ill"] / 2, "level", "probability"),
        ("arm", "b", "grade", ""): (gained["grade"], "level", "raw"),
        ("arm", "b", "state", "q"): (gained["state=q"], "level", "probability"),
        ("arm", "b", "state", "r"): (gained["state=r"], "level", "probability"),
        ("x", "", "bound", ""): (1, "log", "logit"),
        ("bound", "", "signal", ""): (0.5, "logit", "log"),
    }
    for row, (truth, *scales) in truths.items():
        effect = by_row.loc[row]
        assert abs(effect.estimate - truth) < effect.high - effect.low < abs(truth), row
        assert [effect.cause_scale, effect.effect_scale] == scales
    assert by_row.estimate["arm", "b", "state"].sum() == pytest.approx(0, abs=1e-6)
    assert set(lasting.reference.dropna()) == {"c"}
    of_odds = next(lasting[lasting.cause == "bound"].itertuples())
    sentence = effect_in_words(of_odds, case.X.bound.to_numpy(), case.X.signal.to_numpy())
    assert sentence.startswith("10% higher odds of bound")


def test_a_sample_has_possible_values_and_the_true_associations(case):
    sample, truth = case.model.sample(1500 if case.name == "series" else 20_000), case.truth()
    assert (set(sample.ill), set(sample.grade), set(sample.state)) == ({3, 5}, {1, 2, 4}, {*STATES})
    assert sample.bound.between(0, 1, inclusive="neither").all()
    np.testing.assert_allclose(means(sample), means(truth), rtol=0.05, atol=0.04)
    for name in ("ill", "state", "grade"):
        drawn, true = (np.log(rows.x).groupby(rows[name].astype(str)) for rows in (sample, truth))
        np.testing.assert_allclose(drawn.mean(), true.mean(), atol=0.07)
    treated = case.model.sample(400, do={"arm": "b"})
    assert set(treated.arm) == {"b"}
    assert np.log(treated.x).mean() == pytest.approx(np.log(case.truth(arm="b").x).mean(), abs=0.07)


def test_predictions_follow_the_true_means(case):
    x = np.log(case.X.x.to_numpy())
    truths = {
        "ill": 3 + 2 * expit(1.5 * x),
        "state": softmax(np.outer(x, [0, 1.2, -1.2]), axis=1),
        "signal": np.exp(0.5 * logit(case.X.bound)) * np.sinh(0.25) / 0.25,
    }
    for name, truth in truths.items():
        predicted = case.model.predict(case.X, name, **case.roles)
        assert np.abs(predicted - truth).mean(axis=None) < 0.08, name
    assert case.model.predict(case.X, "bound", **case.roles).dropna().between(0, 1).all()


@pytest.mark.parametrize(("name", "values"), [("ill", [3, 5]), ("state", STATES)])
def test_the_likelihoods_of_a_variable_s_values_add_up_to_that_of_a_gap(case, name, values):
    rows, roles = case.X[:2], {role: labels[:2] for role, labels in case.roles.items()}

    def likelihood(value):
        changed = rows.astype({name: object})
        changed.loc[1, name] = value
        return np.exp(case.model.score(changed.infer_objects(), **roles, weights=[0, 1]))

    assert sum(map(likelihood, values)) == pytest.approx(likelihood(np.nan), rel=0.1)


def test_in_a_screen_a_proportion_s_density_is_in_its_own_units():
    case = fitted("screen")
    rows, roles = case.X[:2], {role: labels[:2] for role, labels in case.roles.items()}
    rows = rows.assign(signal=[1, np.nan])

    def likelihood(value):
        return np.exp(case.model.score(rows.assign(bound=[0.5, value]), **roles, weights=[0, 1]))

    grid = np.arange(0.0125, 1, 0.025)
    assert np.mean([*map(likelihood, grid)]) == pytest.approx(likelihood(np.nan), rel=0.1)


def test_weights_count_in_a_what_if(case):
    weights = np.where(case.X.state == "q", 3.0, 1.0)
    answer = case.model.what_if(case.X, {"signal": 1}, weights=weights, **case.roles)
    assert answer.before["state=q"] == pytest.approx(
        np.average(case.X.state == "q", weights=weights), abs=0.02
    )


def test_a_saved_model_gives_the_same_answers(case, tmp_path):
    case.model.save(tmp_path / "model.json")
    loaded = CausalModel.load(tmp_path / "model.json")
    pd.testing.assert_frame_equal(loaded.edges, case.model.edges)
    pd.testing.assert_frame_equal(loaded.sample(20), case.model.sample(20))
    assert loaded.score(case.X, **case.roles) == case.model.score(case.X, **case.roles)


def test_propagating_changes_only_what_is_reached_and_not_held(case):
    model, rng = case.model, np.random.default_rng(0)
    x, bound, signal, grade = map(model.names.index, ("x", "bound", "signal", "grade"))
    intervention = Intervention(scale={x: 1.5}, held={bound})
    population = model.dynamics.population(None, False, intervention, rng)
    after = next(model.dynamics.propagate(population.steps, intervention))
    before = after.unchanged()
    np.testing.assert_allclose(after.values(x), 1.5 * before.values(x))
    np.testing.assert_allclose(after.values(bound), before.values(bound))
    np.testing.assert_allclose(after.values(signal), before.values(signal))
    assert after.values(grade).mean() > before.values(grade).mean() + 0.2


def test_a_scaled_proportion_stays_one(case):
    answer = case.model.what_if(scale={"bound": 0.6})
    assert answer.after["bound"] == pytest.approx(0.6 * answer.before["bound"], rel=0.01)
    assert {type(caution) for caution in answer.attrs["cautions"]} == {str}
    with pytest.raises(ValueError, match=r"below 1, and the factor 1.5 .* with `do`"):
        case.model.what_if(scale={"bound": 1.5})


def test_descendants_leave_out_lagged_effects_and_what_is_reached_does_not(case):
    assert set(case.model.reached([0])) == set(range(7))
    assert len(case.model.descendants([0])) == (1 if case.name == "series" else 7)


def test_only_a_screen_with_few_valued_columns_has_a_key_that_old_releases_refuse(root, tmp_path):
    plain = CausalModel.load(root / "tests/fixtures/release_3/screen.json")
    for model in (plain, fitted("screen").model):
        model.save(tmp_path / "model.json")
        marked = "linear_probabilities" in (tmp_path / "model.json").read_text()
        assert marked == (model is not plain)


@pytest.mark.parametrize("column", [0, 4])
def test_a_file_whose_equation_has_other_categories_is_refused(column, tmp_path):
    path = tmp_path / "model.json"
    fitted("table").model.save(path)
    record = json.loads(path.read_text())
    record["model"]["equations"][column]["law"]["levels"][0] = 99
    path.write_text(json.dumps(record))
    with pytest.raises(ValueError, match=r"damaged.*needs its categories"):
        CausalModel.load(path)


def test_a_category_acts_at_its_lag():
    case = fitted("series")
    effects = total_effects(case.fit, case.X, causes=["arm"])
    course = effects[(effects.level == "b") & (effects.effect == "x")].set_index("step").estimate
    assert course[0] == 0
    assert course[[1, 2, np.inf]].tolist() == pytest.approx([0.4] * 3, abs=0.05)
    answer = case.model.what_if(case.X, {"arm": "b"}, steps=1, **case.roles)
    assert answer.after["arm=b"].tolist() == [1, 1, 1]
    assert answer.after["x", 0] == pytest.approx(answer.before["x", 0])
    assert answer.after["x", 1] > 1.3 * answer.before["x", 1]


def test_a_share_that_moves_only_by_the_noise_of_its_paths_has_a_long_run(monkeypatch):
    monkeypatch.setattr(what_if, "_MOST_STEPS", 12)
    answer = fitted("series").model.what_if(scale={"x": 1.02})
    assert answer.notna().all(axis=None)


def test_linear_responses_agree_with_a_plain_recursion_where_categories_feed_back():
    case = fitted("series")
    responses = case.model.dynamics.responses(model_and_table(case.fit, case.X)[1], [0], {})
    owners = responses.coordinates.owners
    slopes = np.random.default_rng(0).normal(0, 0.1, responses.slopes.shape)
    slopes[0] *= owners[:, None] != owners
    estimates = responses._responses(slopes)
    for (contrast, measure), estimate in zip(responses.comparisons, estimates, strict=True):
        setting = responses.settings[responses.asked.index(contrast)]
        at_once, lagged = slopes * (owners != contrast.cause)
        x, course = np.zeros(len(owners)), []
        for _ in range(100):
            x = np.linalg.solve(np.eye(len(x)) - at_once.T, x @ lagged + setting)
            course.append(x @ responses.reading(measure))
        np.testing.assert_allclose(estimate, [*course[: len(estimate) - 1], course[-1]], atol=1e-10)


def test_guides_that_come_in_turn_do_not_pass_for_rows_in_time():
    guides = np.resize(["control", "x", "bound"], 1200)
    X = draw(1200, 0, guides=guides)
    fit = AdaptiveHMRS(kinds=KINDS, feedback=True).fit(X, conditions=guides)
    passed = {check.name: check.passed for check in diagnose(fit, X).checks}
    assert passed["Independent rows"]
