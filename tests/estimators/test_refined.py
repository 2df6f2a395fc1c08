import pickle

import numpy as np
import pandas as pd
import pytest
from regimes import REGIMES, f1_scores, floored, rounded

from hmrs import NearDuplicateWarning, RefinedHMRS, simulate
from hmrs._estimators.refined import stages
from hmrs.simulation import Protocol

# Apart from the seeds that the benchmarks report.
SEEDS = range(3_000_000, 3_000_010)


@pytest.mark.parametrize("name", [name for name, regime in REGIMES.items() if regime.target])
def test_accuracy_is_near_its_target(name):
    regime = REGIMES[name]
    # Ten seeds leave this much sampling error.
    assert f1_scores(RefinedHMRS(), regime, SEEDS).mean() > regime.target - 0.06


@pytest.mark.parametrize("spoil", [np.asarray, rounded, floored, np.ceil])
@pytest.mark.parametrize("noise", ["uniform", "gaussian", "exponential"])
def test_independent_variables_get_hardly_any_edges(noise, spoil):
    tables = (spoil(simulate(20, 0, 500, seed, Protocol(noise)).X) for seed in SEEDS)
    assert np.mean([len(RefinedHMRS().fit(X).edges_) for X in tables]) <= 0.5


@pytest.mark.parametrize("name", REGIMES)
def test_the_graph_ignores_units_and_column_order(name):
    for seed in SEEDS[:3]:
        X = REGIMES[name].draw(seed).X
        rng = np.random.default_rng(seed)
        units, shuffle = 10 ** rng.uniform(-9, 9, 20), rng.permutation(20)
        model, changed = RefinedHMRS().fit(X), RefinedHMRS().fit((X * units)[:, shuffle])
        expected = model.adjacency_ / (units[:, None] if model.link_ == "semilog" else 1)
        np.testing.assert_allclose(
            changed.adjacency_, expected[np.ix_(shuffle, shuffle)], rtol=1e-3
        )
        np.testing.assert_array_equal(RefinedHMRS().fit(X).adjacency_, model.adjacency_)


@pytest.mark.parametrize(("name", "link"), [("paper", "semilog"), ("log-log, unequal", "loglog")])
def test_it_reports_the_link_and_weights_under_it(name, link):
    data = REGIMES[name].draw(SEEDS[0])
    model = RefinedHMRS().fit(data.X)
    assert model.link_ == link == max(model.link_scores_, key=model.link_scores_.get)
    both = model.adjacency_ * data.adjacency != 0
    assert np.median(np.abs(model.adjacency_ - data.adjacency)[both]) < 0.01
    assert RefinedHMRS(link="loglog").fit(data.X).link_ == "loglog"
    with pytest.raises(ValueError, match="link must be"):
        RefinedHMRS(link="linear").fit(data.X)


def test_it_names_each_noise_shape_and_a_shared_scale():
    rng = np.random.default_rng(0)
    noise = [rng.normal(size=2000), rng.random(2000), rng.laplace(size=2000)]
    noise += [rng.exponential(size=2000), -rng.exponential(size=2000)]
    shapes = RefinedHMRS().fit(np.exp(np.column_stack(noise))).noise_shapes_
    assert shapes == ["gaussian", "bounded", "heavy-tailed", "right-skewed", "left-skewed"]
    assert RefinedHMRS().fit(REGIMES["Gaussian"].draw(SEEDS[0]).X).shared_scale_
    assert not RefinedHMRS().fit(REGIMES["Gaussian, unequal"].draw(SEEDS[0]).X).shared_scale_


def test_a_pile_at_a_floor_does_not_hide_an_edge():
    recovered = 0
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        cause = np.exp(rng.uniform(0, 1, 500))
        effect = np.exp(0.4 * cause + rng.normal(0, 0.4, 500))
        X = np.column_stack([cause, np.maximum(effect, np.quantile(effect, 0.4))])
        recovered += RefinedHMRS().fit(X).adjacency_[0, 1] > 0.15
    assert recovered >= 9


def test_a_direction_that_the_model_cannot_identify_has_no_margin():
    noise = np.random.default_rng(0).normal(size=(2, 2000))
    X = np.exp(np.column_stack([noise[0], noise[0] + noise[1]]))
    assert np.nanmax(RefinedHMRS().fit(X).direction_margins_) < 0.1
    with_prior = RefinedHMRS(prior_knowledge={"tiers": [[0], [1]]}).fit(X)
    assert with_prior.direction_margins_[0, 1] == np.inf


def test_duplicate_and_nearly_duplicate_columns_are_named():
    table = pd.DataFrame(simulate(4, 1, 300, 0).X, columns=list("abcd"))
    for copy in (table.b, 1000 * table.b, table.b**2):
        with pytest.raises(ValueError, match=r"duplicates.*('b' and 'copy'|'copy' and 'b')"):
            RefinedHMRS().fit(table.assign(copy=copy))
    with pytest.warns(NearDuplicateWarning, match="'copy'"):
        model = RefinedHMRS().fit(table.assign(copy=table.b.round(4)))
    assert model.adjacency_[1, 4] or model.adjacency_[4, 1]


def test_an_exact_product_gives_its_exponents():
    X = simulate(2, 0, 300, 0).X
    table = np.column_stack([X, X[:, 0] * X[:, 1]])
    np.testing.assert_allclose(RefinedHMRS().fit(table).adjacency_[:2, 2], 1, atol=1e-4)


@pytest.mark.parametrize(("p", "d", "n"), [(15, 6, 8000), (150, 2, 100)])
def test_any_number_of_threads_gives_the_same_result(p, d, n):
    X = simulate(p, d, n, SEEDS[0]).X
    one, several = RefinedHMRS().fit(X), RefinedHMRS(n_jobs=3).fit(X)
    np.testing.assert_array_equal(several.adjacency_, one.adjacency_)
    np.testing.assert_array_equal(several.direction_margins_, one.direction_margins_)
    assert several.link_scores_ == one.link_scores_


@pytest.mark.parametrize("n_jobs", [0, 1.5, "all", True])
def test_a_bad_number_of_threads_is_refused(n_jobs):
    with pytest.raises(ValueError, match="n_jobs must be"):
        RefinedHMRS(n_jobs=n_jobs).fit(simulate(3, 1, 50).X)


def test_an_estimator_stored_before_threads_and_outliers_has_both():
    model = RefinedHMRS().fit(simulate(3, 1, 50).X)
    del model.n_jobs, model._outliers
    model = pickle.loads(pickle.dumps(model))
    assert model.get_params()["n_jobs"] is None
    assert model.outliers_.empty


@pytest.mark.parametrize("link", ["semilog", "loglog"])
def test_a_long_table_gets_the_same_graph_without_the_trial_on_a_sample(link, monkeypatch):
    X = simulate(5, 2, stages._LONG, 1, Protocol(link=link, weight_size=(0.1, 0.3))).X
    choose, spared = stages._close_on_a_sample, []

    def watched(runs, *rest):
        close = choose(runs, *rest)
        spared.append(len(runs) - len(close))
        return close

    monkeypatch.setattr(stages, "_close_on_a_sample", watched)
    tried = RefinedHMRS().fit(X)
    monkeypatch.setattr(stages, "_LONG", np.inf)
    np.testing.assert_array_equal(tried.adjacency_, RefinedHMRS().fit(X).adjacency_)
    assert (tried.link_, spared) == (link, [1, 0])
