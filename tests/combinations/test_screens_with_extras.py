"""A screen with columns of few values, weights, outliers or a composition."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from combination_tables import simulate_case

from hmrs import AdaptiveHMRS, CausalModel, diagnose
from hmrs._search.screens.means import measure_means

SEED = 31
TRUE_EDGES = {(f"gene{a}", f"gene{b}") for a, b in ("AB", "BC", "CD", "EF", "FG", "AE")}


def pairs(fit):
    return set(zip(fit.edges_.cause, fit.edges_.effect, strict=True))


@pytest.mark.parametrize("extra", ["binary", "categorical", "weights"])
def test_an_unrelated_column_or_nearly_equal_weights_leave_the_graph(shared, extra):
    table = pd.read_csv(shared / "cases/answers/screen_with_extras.csv")
    X, guide = table.drop(columns=["guide", "weight"]), table.guide
    if extra == "weights":
        fit = AdaptiveHMRS().fit(X.drop(columns="sex"), conditions=guide, weights=table.weight)
    else:
        fit = AdaptiveHMRS(kinds={"sex": extra}).fit(X, conditions=guide)
    assert (fit.step_, pairs(fit)) == ("experiments", TRUE_EDGES)


@pytest.mark.filterwarnings("ignore:.*(undecided|No experiment acted|beyond the range)")
def test_each_category_has_its_effect_after_saving(tmp_path):
    case = simulate_case(["experiments", "categories", "binary", "weights"], SEED)
    fit = case.fit()
    assert case.f1(fit) > 0.9
    assert not fit.edges_.query("cause in ['arm', 'sex']").decided.any()
    assert all(check.passed for check in diagnose(fit, case.X).checks)
    fit.model_.save(tmp_path / "model.json")
    model = CausalModel.load(tmp_path / "model.json")
    means = [model.what_if(do={"arm": label}).after[["b", "i"]] for label in "xyz"]
    heights = np.log(np.array(means[1:]) / np.array(means[0]))
    np.testing.assert_allclose(heights.T, [[0.6, 0], [-0.3, 0.4]], atol=0.13)


def test_the_order_of_columns_does_not_matter():
    case = simulate_case(["feedback", "categories", "binary"], SEED)
    fits = case.fit(), replace(case, X=case.X.iloc[:, ::-1]).fit()
    first, second = (fit.edges_.set_index(["cause", "effect"]).weight.sort_index() for fit in fits)
    pd.testing.assert_series_equal(first, second)


def test_a_screen_that_does_nothing_has_no_edges():
    with_edges = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        X = pd.DataFrame(np.exp(rng.standard_t(4, (600, 5)) / 2), columns=list("abcde"))
        guide = np.resize([*"abcde", "control"], 600)
        X *= np.where(guide[:, None] == X.columns.to_numpy(), 0.3, 1)
        X = X.assign(sex=rng.integers(2, size=600), arm=rng.choice(list("xyz"), 600))
        estimator = AdaptiveHMRS(kinds={"arm": "categorical"})
        with_edges += len(estimator.fit(X, conditions=guide, weights=rng.random(600)).edges_) > 0
    assert with_edges <= 3


def test_weighted_means_and_their_errors_are_the_plain_ones():
    rng = np.random.default_rng(0)
    groups, weights = np.repeat([0, 1], 400), rng.uniform(0.1, 2, 800)
    values = rng.normal(groups, weights * (1 + groups))
    none = np.zeros(800), np.zeros((800, 0))
    means = measure_means(values[:, None], ["signed"], groups, *none, weights)
    x, w = values[400:], weights[400:]
    mean = np.average(x, weights=w)
    sandwich = np.sum((w * (x - mean)) ** 2) / w.sum() ** 2
    assert means.latent[1, 0] == pytest.approx(mean)
    assert means.variances[1, 0] == pytest.approx(sandwich, rel=0.01)


def test_outliers_are_named_and_leave_the_slopes():
    clean, faulty = (simulate_case(["experiments", *more], SEED) for more in ([], ["outliers"]))
    fit = faulty.fit()
    named = set(zip(fit.outliers_.row, fit.outliers_.column, strict=True))
    guides = faulty.roles["conditions"].guide
    # An experiment may set its target to any value.
    assert named == {(row, name) for row, name in faulty.outliers if guides[row] != name}
    np.testing.assert_allclose(fit.adjacency_, clean.fit().adjacency_, atol=0.05)


def test_a_composition_gives_the_slopes_of_its_amounts():
    amounts = simulate_case(["experiments"], SEED)
    parts = simulate_case(["experiments", "compositions"], SEED)
    fit = parts.fit()
    np.testing.assert_allclose(fit.adjacency_, amounts.fit().adjacency_, atol=0.12)
    assert fit.hidden_.columns[0] == "total"
    assert all(check.passed for check in diagnose(fit, parts.X).checks)


def test_proportions_are_followed_on_the_logit_scale():
    case = simulate_case(["experiments"], SEED)
    fit = replace(case, X=case.X / (1 + case.X)).fit(kinds="proportion")
    np.testing.assert_allclose(fit.adjacency_, case.fit().adjacency_, atol=1e-3)
