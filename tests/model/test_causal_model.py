"""The questions that a fitted model answers, for every kind of column."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats
from scipy.special import expit

from hmrs import HMRS, AdaptiveHMRS, CausalModel, RefinedHMRS, diagnose, simulate, total_effects

N, LIMIT = 4000, 0.7
KINDS = ["positive", "signed", "binary", "count", "hurdle", "censored"]
pytestmark = pytest.mark.filterwarnings("ignore:This (rests on|goes beyond)")


def draw(kind, n=N, seed=0):
    """y depends on log x with a slope of 0.8."""
    rng = np.random.default_rng(seed)
    x = rng.lognormal(0, 0.5, n)
    centre, noise = 0.8 * np.log(x), rng.normal(0, 0.3, n)
    amount = np.exp(centre + noise)
    y = {
        "positive": amount,
        "signed": centre + noise,
        "binary": 1.0 + (rng.random(n) < expit(centre)),
        "count": rng.negative_binomial(8, 8 / (8 + np.exp(1 + centre))),
        "hurdle": (rng.random(n) < expit(1 + centre)) * amount,
        "censored": np.where(amount < LIMIT, 0, amount),
    }[kind]
    return pd.DataFrame({"x": x, "y": y})


def true_mean(kind, x):
    centre, amount = 0.8 * np.log(x), x**0.8 * np.exp(0.3**2 / 2)
    means = {"signed": centre, "binary": 1 + expit(centre), "count": np.exp(1 + centre)}
    return (means | {"hurdle": expit(1 + centre) * amount}).get(kind, amount)


def fitted(X, kind):
    return AdaptiveHMRS({"required": [("x", "y")]}, {"y": kind}).fit(X).model_


@pytest.fixture(scope="module", params=KINDS)
def case(request):
    X = draw(request.param)
    return request.param, X, fitted(X, request.param)


def line(linear, basis, term, x):
    return linear.intercepts[0] + linear.slopes @ basis.predictors(x, 0 * x, term)


def test_score_agrees_with_scipy(case):
    kind, X, model = case
    x, y, (root, equation) = X.x.to_numpy(), X.y.to_numpy(), model.equations
    distribution, on_x = (
        equation.distribution,
        (equation.bases[0], equation.specification.terms[0][1], x),
    )
    normal = distribution.amount if kind == "hurdle" else distribution
    if kind == "binary":
        expected = stats.bernoulli(expit(line(distribution.log_odds, *on_x))).logpmf(y - 1)
    elif kind == "count":
        mean = np.exp(line(distribution.log_rate, *on_x))
        expected = stats.nbinom(
            distribution.shape, distribution.shape / (distribution.shape + mean)
        ).logpmf(y)
    elif kind == "signed":
        expected = stats.norm(
            line(distribution.centre, *on_x) + distribution.shift, distribution.width
        ).logpdf(y)
    else:
        amount = stats.lognorm(normal.width, 0, np.exp(line(normal.centre, *on_x) + normal.shift))
        zero = amount.logcdf(y[y > 0].min())
        present = 0
        if kind == "hurdle":
            chance = expit(line(distribution.log_odds, *on_x))
            zero, present = np.log1p(-chance), np.log(chance)
        expected = np.where(y > 0, present + amount.logpdf(y), zero)
    median = np.exp(root.distribution.centre.intercepts[0] + root.distribution.shift)
    expected += stats.lognorm(root.distribution.width, 0, median).logpdf(x)
    assert model.score(X) == pytest.approx(expected.mean(), abs=1e-9)


def test_fitting_a_large_sample_gives_the_model_back(case):
    kind, X, model = case
    sample = model.sample(30_000, seed=1)
    again = AdaptiveHMRS({"tiers": [["x"], ["y"]]}).fit(sample).model_
    assert [variable.kind for variable in again.variables] == ["positive", kind]
    assert again.edges.weight[0] == pytest.approx(model.edges.weight[0], rel=0.07)
    assert again.score(X) == pytest.approx(model.score(X), abs=0.003)


def test_predictions_and_what_ifs_give_the_true_means(case):
    kind, X, model = case
    points = pd.DataFrame({"x": [1.5, 0.8]}, index=["high", "low"])
    predicted = model.predict(points, "y")
    np.testing.assert_allclose(predicted, true_mean(kind, points.x), rtol=0.04, atol=0.02)
    assert predicted.index.equals(points.index)
    changes = {"do": (1.5, 1.5), "scale": (1.2, 1.2 * draw(kind, 10**6, 1).x)}
    for rows in (X, None):
        for how, (number, causes) in changes.items():
            before, after, low, high = model.what_if(rows, **{how: {"x": number}}).loc["y"]
            assert abs(after - np.mean(true_mean(kind, causes))) < 0.8 * (high - low)
            assert before < low < after < high < after + 0.06 * max(after, 1)
    drawn = model.sample(50_000, do={"x": 3}).y.mean()
    assert drawn == pytest.approx(model.predict(points.assign(x=3), "y").iloc[0], rel=0.015)


def test_after_saving_and_loading_every_answer_is_the_same(case, tmp_path):
    _, X, model = case
    model.save(tmp_path / "model.json")
    assert_same_answers(model, CausalModel.load(tmp_path / "model.json"), X[:200])
    assert (tmp_path / "model.json").stat().st_size < 3000


def assert_same_answers(model, other, X, **roles):
    cause, effect = model.edges.loc[0, ["cause", "effect"]]
    do = {cause: X[cause].max()}
    for ask in (
        lambda asked: asked.edges,
        lambda asked: asked.sample(20, seed=3),
        lambda asked: asked.what_if(X, do, **roles),
        lambda asked: asked.what_if(do=do),
        lambda asked: asked.predict(X, effect, **roles).to_frame(),
        lambda asked: pd.DataFrame([asked.score(X, **roles)]),
    ):
        pd.testing.assert_frame_equal(ask(model), ask(other), rtol=1e-12)


def test_curves_sums_conditions_and_sizes_are_saved(root, tmp_path):
    X = pd.read_csv(root / "tests/fixtures/release_2/forms.csv")
    roles = {"conditions": X.pop("batch"), "sizes": X.pop("depth")}
    model = AdaptiveHMRS().fit(X, **roles, targets={"set": ["growth"]}).model_
    assert any(equation.single_index for equation in model.equations)
    assert any(equation.under_intervention for equation in model.equations)
    model.save(tmp_path / "model.json")
    assert_same_answers(model, CausalModel.load(tmp_path / "model.json"), X, **roles)
    with pytest.warns(UserWarning, match="Pass `sizes`"):
        model.score(X[:3])


@pytest.mark.parametrize("kind", [HMRS, RefinedHMRS, AdaptiveHMRS])
@pytest.mark.parametrize("names", [range(5), [("a", 1), ("a", 2), "=é", 2.5, 7]])
def test_each_estimator_gives_a_model_with_its_own_weights(kind, names, tmp_path):
    X = pd.DataFrame(simulate(5, 2, 400, 1).X).set_axis(
        pd.Index(names, tupleize_cols=False), axis=1
    )
    fit = kind().fit(X)
    model = pickle.loads(pickle.dumps(fit)).model_
    assert model.edges.iloc[:, :3].equals(fit.edges_.iloc[:, :3])
    for cause, effect, weight in fit.edges_.iloc[:, :3].itertuples(index=False):
        raised = X.copy()
        raised[cause] += 1
        ratios = model.predict(raised, effect) / model.predict(X, effect)
        np.testing.assert_allclose(np.log(ratios), weight)
    model.save(tmp_path / "model.json")
    assert_same_answers(model, CausalModel.load(tmp_path / "model.json"), X)


@pytest.mark.parametrize("kind", ["positive", "count", "hurdle"])
def test_along_one_edge_the_weight_is_the_total_effect(kind):
    X = draw(kind, 600).assign(x=lambda table: np.exp(np.sinh(3 * np.log(table.x)) / 9))
    fit = AdaptiveHMRS({"required": [("x", "y")]}, {"y": kind}).fit(X)
    (effect,) = total_effects(fit, X).itertuples()
    assert effect.estimate == pytest.approx(effect.weight, rel=0.005)
    assert effect.weight_high - effect.weight == pytest.approx(effect.high - effect.estimate, 0.005)


def test_gaps_and_conditions_that_are_not_given_are_averaged_over():
    X, batch = draw("positive", 600), np.arange(600) % 3 == 0
    X.loc[batch, "y"] *= 2
    model = AdaptiveHMRS({"required": [("x", "y")]}).fit(X, conditions=batch).model_

    def density(x, **roles):
        return np.exp(model.score([[x, 1.5]], **roles))

    by_batch = [density(1.2, conditions=[label]) for label in (False, True)]
    assert density(1.2) == pytest.approx(np.dot([2 / 3, 1 / 3], by_batch))
    assert density(np.nan) == pytest.approx(integrate.quad(density, 0.02, 30)[0], rel=0.01)
    with pytest.raises(ValueError, match="names the condition 'other'"):
        model.score([[1, 1]], conditions=["other"])


def test_a_what_if_says_what_it_rests_on():
    rng = np.random.default_rng(0)
    x = rng.normal(size=500)
    X = pd.DataFrame({"x": x, "y": x + rng.normal(size=500), "z": rng.normal(size=500)})
    open_model, decided_model = AdaptiveHMRS().fit(X).model_, fitted(X, "signed")
    for name in "xy":
        with pytest.warns(UserWarning, match="undecided"):
            open_model.what_if(X, {name: 0})
    assert not open_model.what_if(X, {"z": 0}).attrs["cautions"]
    answer = decided_model.what_if(X, {"y": 1})
    assert not answer.attrs["cautions"]
    assert answer.after.tolist() == [answer.before["x"], 1, answer.before["z"]]
    with pytest.warns(UserWarning, match="beyond the range of the data: x leaves"):
        decided_model.what_if(X, {"x": 10})


def test_an_explosion_is_named_and_gives_no_nan():
    X = simulate(6, 2, 300, 1).X
    model = RefinedHMRS().fit(X).model_
    for cause in range(6):
        answer = model.what_if(X, {cause: 1e4})
        assert "soon explodes" in answer.attrs["cautions"][0]
        assert answer.notna().all(axis=None)


@pytest.mark.parametrize(
    ("kind", "ask", "message"),
    [
        (
            "positive",
            lambda model: model.what_if(do={"xx": 1}),
            "no variable 'xx'. Did you mean 'x'",
        ),
        ("positive", lambda model: model.what_if(do={"x": 0}), "cannot be 0.*above 0"),
        ("positive", lambda model: model.what_if(do={"x": np.nan}), "finite number"),
        ("positive", lambda model: model.what_if(do={"x": "high"}), "finite number"),
        ("positive", lambda model: model.what_if(do=["x"]), "must be a dict"),
        ("positive", lambda model: model.what_if(), "Name each variable"),
        ("positive", lambda model: model.what_if(do={"x": 1}, scale={"x": 2}), "once"),
        ("positive", lambda model: model.what_if(scale={"x": -1}), "above 0"),
        ("positive", lambda model: model.sample(0), "n must be"),
        ("positive", lambda model: model.score(pd.DataFrame({"x": [1]})), "lacks.*'y'"),
        ("positive", lambda model: model.score([[1, 2, 3]]), "2 columns in their order"),
        ("positive", lambda model: model.score([[1, -2]]), "'y' cannot be -2"),
        ("positive", lambda model: model.score([[1, 2]], sizes=[3]), "Give only"),
        ("binary", lambda model: model.what_if(do={"y": 0}), "must be 1 or 2"),
        ("binary", lambda model: model.what_if(scale={"y": 2}), "cannot be scaled"),
        ("count", lambda model: model.sample(3, do={"y": 2.5}), "whole number"),
    ],
)
def test_a_bad_question_is_refused_with_its_cause(kind, ask, message):
    with pytest.raises(ValueError, match=message):
        ask(fitted(draw(kind, 60), kind))


def places(value, path=()):
    """Yield the path to every part of a JSON document."""
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    for key, part in parts:
        yield (*path, key)
        if isinstance(part, dict | list):
            yield from places(part, (*path, key))


def test_a_damaged_file_is_refused_or_still_answers(tmp_path):
    file = tmp_path / "model.json"
    fitted(draw("hurdle", 100), "hurdle").save(file)
    text, refused = file.read_text(), 0
    for *path, key in places(json.loads(text)):
        for wrong in (None, -1, 99, "__import__('os')", [], float("nan")):
            part = record = json.loads(text)
            for step in path:
                part = part[step]
            part[key] = wrong
            file.write_text(json.dumps(record))
            try:
                model = CausalModel.load(file)
            except ValueError as error:
                refused += "model.json" in str(error)
            else:
                assert model.sample(2).notna().all(axis=None), (path, key, wrong)
                assert len(model.edges) == 1
    assert refused > 400
    for content, message in (
        (text[:-40], "damaged"),
        ("[" * 100_000, "damaged"),
        ('{"format_version": 1}', "no model of hmrs"),
        (text.replace('"format_version": 1', '"format_version": 99'), "Upgrade hmrs"),
    ):
        file.write_text(content)
        with pytest.raises(ValueError, match=message):
            CausalModel.load(file)


@pytest.mark.parametrize(
    "regime", ["paper", "counts", "censored", "missing", "outliers", "batches"]
)
def test_shuffling_the_rows_changes_no_result(regime):
    data = simulate(5, 2, 300, 2_000_002, regime)
    results = []
    for rows in (np.arange(300), np.random.default_rng(0).permutation(300)):
        X, conditions = data.X[rows], None if data.conditions is None else data.conditions[rows]
        fit = AdaptiveHMRS().fit(X, conditions=conditions)
        answer = fit.model_.what_if(X, scale={fit.edges_.cause[0]: 1.1})
        outliers = fit.outliers_.assign(row=rows[fit.outliers_.row]).sort_values(
            "row", ignore_index=True
        )
        results.append(
            [fit.edges_, diagnose(fit, X).variables, total_effects(fit, X), answer, outliers]
        )
    for first, second in zip(*results, strict=True):
        pd.testing.assert_frame_equal(first, second, check_exact=True)


def test_shuffling_sachs_changes_no_vote(shared):
    X = pd.read_csv(shared / "data/sachs/sachs.2005.continuous.txt", sep="\t")[:853]
    first, second = (AdaptiveHMRS().fit(rows) for rows in (X, X.sample(frac=1, random_state=0)))
    assert first.edges_.equals(second.edges_)
