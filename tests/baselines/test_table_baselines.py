"""FLOP and GIES reach their libraries, and our CAM and Poisson MRS succeed where theory says."""

import flopsearch
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hmrs.baselines.cam import CAM, AdditiveFit, spline_basis
from hmrs.baselines.flop import FLOP
from hmrs.baselines.gies import GIES
from hmrs.baselines.poisson_mrs import PoissonMRS, poisson_lasso
from hmrs.baselines.sort_regress import MeanSortRegress


def edges(model):
    return np.argwhere(model.adjacency_).tolist()


def test_flop_gets_standardised_columns_and_its_settings(monkeypatch):
    calls = []

    def spy(X, penalty, **options):
        calls.append(
            (X.mean(axis=0).round(9).tolist(), X.std(axis=0).round(9).tolist(), penalty, options)
        )
        return np.zeros((2, 2))

    monkeypatch.setattr(flopsearch, "flop", spy)
    FLOP(penalty=3, restarts=7).fit(np.random.default_rng(0).random((9, 2)) * [1e-200, 1e9])
    assert calls == [([0, 0], [1, 1], 3, {"restarts": 7})]


def test_flop_says_why_it_cannot_fit_a_wide_table():
    with pytest.raises(ValueError, match="more rows than columns"):
        FLOP().fit(np.random.default_rng(0).random((5, 20)))


@pytest.fixture
def experiment():
    """c -> b -> a with Gaussian noise. In the treated rows, b is set from outside."""
    c, b, a = np.random.default_rng(0).normal(size=(3, 1000))
    labels = np.tile(["control", "treated"], 500)
    b += np.where(labels == "treated", 2, c)
    return pd.DataFrame({"a": a + b, "b": b, "c": c}), labels


def test_gies_directs_by_the_targets_what_observation_leaves_open(experiment):
    table, labels = experiment
    assert edges(GIES().fit(table[labels == "control"])) == [[0, 1], [1, 0], [1, 2], [2, 1]]
    for X, target in ((table, "b"), (table.to_numpy(), 1)):
        model = GIES().fit(X, conditions=labels, targets={"treated": [target]})
        assert edges(model) == [[1, 0], [2, 1]]


def test_gies_refuses_targets_that_match_nothing(experiment):
    table, labels = experiment
    for given, message in (
        ({"targets": {"treated": ["b"]}}, "needs conditions"),
        ({"conditions": labels[1:]}, "each of the 1000 rows"),
        ({"conditions": labels, "targets": {"other": ["b"]}}, "no row has"),
        ({"conditions": labels, "targets": {"treated": ["z"]}}, "not a column"),
    ):
        with pytest.raises(ValueError, match=message):
            GIES().fit(table, **given)


@pytest.mark.parametrize("seed", range(3))
def test_cam_recovers_a_nonlinear_additive_model_with_gaussian_noise(seed):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(1000, 5)) * [0.4, 0.5, 1, 0.3, 1]
    X[:, 1] += X[:, 2] ** 2
    X[:, 3] += np.sin(1.5 * X[:, 2])
    X[:, 0] += np.sqrt(1 + X[:, 1] ** 2) + np.cos(2 * X[:, 3])
    assert edges(CAM().fit(X)) == [[1, 0], [2, 1], [2, 3], [3, 0]]
    assert edges(CAM().fit(X * [1e-6, 1, 1e6, 5, 1])) == edges(CAM().fit(X))


def test_cams_updates_and_tests_equal_plain_regressions():
    rng = np.random.default_rng(0)
    X = np.column_stack([rng.normal(size=200), rng.integers(3, size=200), rng.random(200)])
    y = np.sin(X[:, 0]) + 0.3 * X[:, 1] + rng.normal(size=200)
    y = (y - y.mean()) / y.std() / np.sqrt(200)
    blocks = [spline_basis(column, 5) for column in X.T]
    assert list(map(np.linalg.matrix_rank, blocks)) == [5, 2, 5]

    def plain(*parents):
        design = np.hstack([np.ones((200, 1)), *(blocks[j] for j in parents)])
        return sm.OLS(y, design[:, design.any(axis=0)]).fit()

    bases = np.hstack(blocks)
    fit = AdditiveFit(bases.T @ bases, bases.T @ y, 5)
    fit.add(1)
    fit.add(0)
    assert fit.gains() == pytest.approx([0, 0, np.log(plain(0, 1).ssr / plain(0, 1, 2).ssr)])
    expected = [plain(0, 1).compare_f_test(plain(other))[1] for other in (0, 1)]
    assert fit.p_values(200) == pytest.approx(expected, rel=1e-4)


def test_cams_spline_size_decides_what_it_can_see():
    x, noise = np.random.default_rng(0).uniform(-1, 1, (2, 500))
    X = np.column_stack([x, np.sin(25 * x) + 3 * noise])
    assert edges(CAM(degrees_of_freedom=3).fit(X)) == []
    assert edges(CAM(degrees_of_freedom=25).fit(X)) == [[0, 1]]


@pytest.mark.parametrize("seed", range(3))
def test_poisson_mrs_recovers_a_poisson_model_and_its_weights(seed):
    rng = np.random.default_rng(seed)
    truth, X = np.zeros((5, 5)), np.zeros((5000, 5))
    truth[[3, 1, 3, 0], [1, 0, 0, 2]] = -0.3, 0.2, -0.15, -0.25
    for node, intercept in ((3, 1.2), (4, 1), (1, 2), (0, 1), (2, 2.2)):
        X[:, node] = rng.poisson(np.exp(intercept + X @ truth[:, node]))
    model = PoissonMRS().fit(X)
    assert edges(model) == np.argwhere(truth).tolist()
    np.testing.assert_allclose(model.adjacency_, truth, atol=0.03)
    with pytest.raises(ValueError, match="negative values"):
        PoissonMRS().fit(X - 1)


@pytest.mark.parametrize("penalty", [0, 0.3])
def test_the_poisson_lasso_equals_that_of_statsmodels(penalty):
    rng = np.random.default_rng(0)
    Z = rng.normal(size=(300, 3))
    counts = rng.poisson(np.exp(1 + Z @ [0.5, -0.3, 0]))
    plain = sm.GLM(counts, sm.add_constant(Z), sm.families.Poisson())
    expected = plain.fit_regularized(alpha=np.r_[0, [penalty] * 3], cnvrg_tol=1e-10).params
    weights, means = poisson_lasso(Z, counts, np.full(3, penalty))
    np.testing.assert_allclose(weights, expected[1:], atol=1e-4)
    np.testing.assert_allclose(means, plain.predict(expected), rtol=1e-3)
    assert (weights[2] == 0) == (penalty > 0)


def test_mean_sort_follows_the_means_alone():
    x, noise = np.random.default_rng(0).normal(size=(2, 200))
    assert edges(MeanSortRegress().fit(np.column_stack([x, x + noise + 5]))) == [[0, 1]]
    assert edges(MeanSortRegress().fit(np.column_stack([x + 5, x + noise]))) == [[1, 0]]
