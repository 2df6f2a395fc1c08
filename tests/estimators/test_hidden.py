"""Hidden factors, and the evidence for each arrow."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from hmrs import AdaptiveHMRS, CausalModel, diagnose, simulate, total_effects
from hmrs._data.composition import total_of
from hmrs._data.knowledge import resolve_knowledge
from hmrs._pipeline.learners.few_rows import _surprise
from hmrs._search.factors import FactorSearch
from hmrs._search.scores.shared import edge_penalty
from hmrs.metrics import edge_scores, skeleton_f1
from hmrs.simulation import Protocol

SEED, N = 2_000_001, 1000
pytestmark = pytest.mark.filterwarnings(
    "ignore:This (rests on|goes beyond)", "ignore:The columns are"
)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def pairs(fit):
    return set(zip(fit.edges_.cause, fit.edges_.effect, strict=True))


def amounts(rng, link=lambda logs: 0.8 * logs, n=N, p=12):
    """Column 0 causes column 1, and the rest are alone."""
    logs = rng.uniform(-0.6, 0.6, (n, p))
    logs[:, 1] += link(logs[:, 0])
    return np.exp(logs)


def sized(rng, X):
    return X * rng.lognormal(0, 0.8, (len(X), 1))


@pytest.mark.parametrize(("regime", "count"), [("size", 1), ("factors", 2), ("shares", 1)])
def test_each_regime_gives_its_factors_and_its_graph(regime, count):
    data = simulate(20, 2, N, SEED, regime)
    fit = AdaptiveHMRS().fit(data.X)
    assert fit.hidden_.shape == (20, count)
    assert skeleton_f1(data.adjacency, fit.adjacency_) > 0.9
    assert edge_scores(data.adjacency, fit.decided_).precision > 0.9
    assert list(fit.edges_)[-2:] == ["lag", "evidence"]
    assert diagnose(fit, data.X).passed


@pytest.mark.parametrize(
    ("regime", "p", "n"), [("unrelated_size", 20, N), ("unrelated_counts", 100, 40)]
)
def test_unrelated_columns_get_no_edge(regime, p, n):
    assert AdaptiveHMRS().fit(simulate(p, 2, n, SEED, regime).X).edges_.empty


@pytest.mark.parametrize("kind", ["count", "censored", "gaps", "batches", "curve"])
def test_a_size_is_found_however_the_table_was_measured(kind, rng):
    X, batch = (
        sized(
            rng, amounts(rng, lambda x: 0.6 * np.tanh(5 * x)) if kind == "curve" else amounts(rng)
        ),
        None,
    )
    if kind == "count":
        X = rng.poisson(30 * X)
    elif kind == "censored":
        X = np.where(X < 0.3, 0, X)
    elif kind == "gaps":
        X[rng.random(X.shape) < 0.1] = np.nan
    elif kind == "batches":
        batch = np.arange(N) % 3
        X = X * rng.lognormal(0, 0.5, (3, 12))[batch]
    fit = AdaptiveHMRS().fit(X, conditions=batch)
    assert {frozenset(pair) for pair in pairs(fit)} == {frozenset((0, 1))}
    np.testing.assert_allclose(fit.hidden_["hidden 1"], 0.8, atol=0.13)
    assert "scales all 12 columns" in fit.notices_[0]
    assert np.isfinite(fit.model_.score(X[:20], conditions=None))


@pytest.mark.parametrize("link", [np.log, lambda hub: hub / 2])
def test_a_hub_of_every_column_is_no_factor(link, rng):
    hub = rng.lognormal(0, 0.5, N)
    children = np.exp(
        link(hub)[:, None] * rng.uniform(0.5, 1, 15) + rng.uniform(-0.5, 0.5, (N, 15))
    )
    fit = AdaptiveHMRS().fit(np.column_stack([hub, children]))
    assert fit.hidden_.shape == (16, 0)
    assert pairs(fit) == {(0, child) for child in range(1, 16)}


def test_the_hubs_protocol_has_no_factor():
    tables = (simulate(20, 2, 500, SEED + k, Protocol(graph="hubs")).X for k in range(5))
    assert all(AdaptiveHMRS().fit(X).hidden_.empty for X in tables)


def test_the_score_is_the_gaussian_likelihood_that_a_plain_em_reaches():
    logs = np.log(simulate(10, 1, N, SEED, "size").X)
    covariance = np.cov(logs.T, bias=True)
    fit = FactorSearch(covariance, N, resolve_knowledge(None, range(10))).fit(1)
    joint = np.block([[covariance, fit.cross_covariance], [fit.cross_covariance.T, np.eye(1)]])
    for _ in range(50):
        weights, variances = np.zeros((11, 11)), np.ones(11)
        for j, parents in enumerate(fit.parents):
            causes = [*parents, 10]
            weights[causes, j] = np.linalg.solve(joint[np.ix_(causes, causes)], joint[causes, j])
            variances[j] = joint[j, j] - weights[causes, j] @ joint[causes, j]
        paths = np.linalg.inv(np.eye(11) - weights)
        implied = paths.T @ np.diag(variances) @ paths
        slopes = np.linalg.solve(implied[:10, :10], implied[:10, 10])
        joint[:10, 10] = joint[10, :10] = covariance @ slopes
        joint[10, 10] = 1 - slopes @ implied[:10, 10] + slopes @ covariance @ slopes
    likelihood = stats.multivariate_normal(logs.mean(axis=0), implied[:10, :10]).logpdf(logs).sum()
    cost = edge_penalty(N, 10) * (10 + sum(map(len, fit.parents))) - 10 * np.log(10)
    assert fit.score - N * 5 * np.log(2 * np.pi) == pytest.approx(likelihood - cost, abs=0.5)


@pytest.mark.parametrize("closed", [False, True])
def test_effects_and_what_if_hold_the_factor_fixed(closed, rng, tmp_path):
    X = amounts(rng)
    X = X / X.sum(axis=1, keepdims=True) if closed else sized(rng, X)
    fit = AdaptiveHMRS({"tiers": [[0], [1]]}).fit(X)
    (effect,) = total_effects(fit, X).itertuples()
    assert effect.low - 0.02 < 0.8 < effect.high + 0.02 < 0.95
    fit.model_.save(tmp_path / "model.json")
    model = CausalModel.load(tmp_path / "model.json")
    for rows in (X, None):
        answer = model.what_if(rows, scale={0: 1.2})
        assert answer.equals(fit.model_.what_if(rows, scale={0: 1.2}))
        np.testing.assert_allclose(
            answer.after / answer.before, [1.2, 1.2**0.8, *[1] * 10], rtol=0.015
        )
        np.testing.assert_allclose(answer.before, X.mean(axis=0), rtol=0.1)
    sample = model.sample(20_000)
    np.testing.assert_allclose(np.cov(np.log(sample).T), np.cov(np.log(X).T), atol=0.06)
    assert np.allclose(sample.sum(axis=1), 1) == closed
    errors = np.log(model.predict(X[:200], 1) / X[:200, 1])
    assert errors.std() < 0.42


def test_score_integrates_over_the_factor(rng):
    X = np.exp(rng.normal(0, 0.4, (N, 8)) + rng.normal(size=(N, 1)))
    model = AdaptiveHMRS(hidden=1).fit(X).model_
    assert not model.edge_list

    def density(factor):
        distributions = (equation.distribution for equation in model.equations)
        centres = [
            (line.centre.intercepts[0] + line.shift + line.centre.slopes[0] * factor, line.width)
            for line in distributions
        ]
        means, widths = np.transpose(centres)
        return stats.lognorm(widths, 0, np.exp(means)).pdf(X[0]).prod() * stats.norm.pdf(factor)

    expected = np.log(integrate.quad(density, -5, 5, epsabs=0, points=[np.log(X[0]).mean()])[0])
    assert model.score(X[:1]) == pytest.approx(expected, abs=0.01)


def test_shares_are_told_from_other_tables(rng):
    X = amounts(rng)
    shares = X / X.sum(axis=1, keepdims=True)
    assert total_of(1e6 * shares) == pytest.approx(1e6)
    assert total_of((100 * shares[:, :-1]).round(1)) == pytest.approx(92, abs=1)
    assert not any(total_of(X * factor) for factor in np.geomspace(0.01, 20, 300))


def test_order_and_units_change_no_factor(rng):
    X = pd.DataFrame(simulate(12, 2, 500, SEED, "size").X)
    first = AdaptiveHMRS().fit(X)
    second = AdaptiveHMRS().fit(
        (X * 10 ** rng.uniform(-9, 9, 12)).sample(frac=1, random_state=0).iloc[:, ::-1]
    )
    assert pairs(first) == pairs(second)
    pd.testing.assert_frame_equal(
        first.hidden_, second.hidden_.sort_index(), atol=1e-4, check_index_type=False
    )


def test_the_number_of_factors_can_be_given(rng):
    X = sized(rng, amounts(rng, n=300))
    assert [AdaptiveHMRS(hidden=k).fit(X).hidden_.shape[1] for k in (0, 2)] == [0, 2]
    for wrong in (-1, 8, "two", 1.0, True):
        with pytest.raises(ValueError, match="hidden must be 'auto' or a whole number from 0 to 7"):
            AdaptiveHMRS(hidden=wrong).fit(X)


def test_each_arrow_names_its_evidence(rng):
    X = pd.DataFrame(rng.normal(size=(N, 11)), columns=list("abcdefghijk"))
    X[["e", "f"]] = rng.uniform(-1, 1, (N, 2))
    set_h = np.arange(N) % 3 == 0
    X = X.assign(c=X.a + X.b + X.c, f=X.e + X.f, j=X.i + X.j, h=np.where(set_h, 2, X.g) + X.h)
    X = X.assign(d=X.c + X.d, m=X.k + rng.normal(size=N))
    fit = AdaptiveHMRS({"tiers": [["i"], ["j"]]}).fit(X, conditions=set_h, targets={True: ["h"]})
    evidence = {"".join(sorted(edge[:2])): edge[-1] for edge in fit.edges_.to_numpy()}
    expected = {"ef": "shape", "gh": "experiment", "ij": "prior", "km": "none"}
    assert evidence == expected | dict.fromkeys(("ac", "bc", "cd"), "collider")
    assert fit.edges_.decided.equals(fit.edges_.evidence != "none")
    assert "1 by an experiment; 3 by which variables" in diagnose(fit, X).direction_summary


def test_a_collider_that_a_small_hidden_cause_made_is_not_decided(rng):
    X = rng.normal(size=(N, 20))
    X[:, :5] += 2 * rng.gumbel(size=(N, 1))
    with_test, without = (AdaptiveHMRS(hidden=k).fit(X) for k in ("auto", 0))
    assert with_test.hidden_.empty
    assert without.decided_.sum() >= 3
    assert not with_test.decided_.any()


def test_an_undecided_effect_spans_both_ways(rng):
    x = rng.normal(size=N)
    X = pd.DataFrame({"x": x, "y": x + rng.normal(size=N)})
    fit = AdaptiveHMRS().fit(X)
    (effect,) = total_effects(fit, X).itertuples()
    assert effect.low < 0 < effect.estimate < effect.high
    before, after, low, high = fit.model_.what_if(X, {effect.cause: 1.5}).loc[effect.effect]
    assert low < before < after < high


def test_chernoffs_bound_holds_and_is_close(rng):
    x, y = (counts - counts.mean() for counts in rng.poisson(0.4, (2, 30)))
    y = y + 0.5 * x
    draws = rng.choice(y, (400_000, 30)) @ x
    exact = -np.log(np.mean(draws >= x @ y - 1e-9))
    assert exact - 2.5 < _surprise(x, y) < exact


def test_two_rare_columns_that_share_their_one_row_are_no_error():
    assert AdaptiveHMRS().fit(simulate(100, 2, 40, 19, "unrelated_counts").X).edges_.empty
