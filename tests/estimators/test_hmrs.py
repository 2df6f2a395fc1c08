import json
from fractions import Fraction

import numpy as np
import pytest
from plain_hmrs import plain_hmrs
from scipy.special import logsumexp
from sklearn.exceptions import ConvergenceWarning

from hmrs import HMRS, EmptyGraphWarning, simulate
from hmrs._estimators.paper.ordering import moment_ratio_order
from hmrs.metrics import edge_scores, shd
from hmrs.simulation import simulate_released_draws

pytestmark = pytest.mark.filterwarnings("ignore::hmrs.EmptyGraphWarning")


@pytest.mark.parametrize("seed", range(24))
def test_equals_the_plain_algorithm(seed):
    rng = np.random.default_rng(seed)
    protocol = ["paper", "released"][seed % 2]
    X = simulate(int(rng.integers(2, 11)), 2, int(rng.integers(30, 300)), seed, protocol).X
    settings = {
        "ridge_alpha": [0.01, 1.0, 50.0, [0.01, 1.0, 100.0]][rng.integers(4)],
        "enet_alpha": 10 ** rng.uniform(-3, -1),
        "l1_ratio": rng.uniform(0.5, 1),
        "threshold": rng.uniform(0, 0.1),
        "max_parents": [1, 2, None][rng.integers(3)],
    }
    if seed % 3 == 0:
        settings.update(threshold_mode="median", threshold=rng.uniform(0.1, 0.9))
    order, adjacency, ratios = plain_hmrs(X, **settings)
    model = HMRS(**settings).fit(X)
    assert model.causal_order_.tolist() == order
    np.testing.assert_allclose(model.moment_ratios_, ratios, rtol=1e-7)
    np.testing.assert_array_equal(model.adjacency_ != 0, adjacency != 0)
    np.testing.assert_allclose(model.adjacency_, adjacency, atol=1e-5)


@pytest.mark.parametrize(("p", "n"), [(14, 8), (40, 1500), (4, 40_000)])
def test_wide_and_tiled_tables_equal_the_plain_algorithm(p, n):
    X = simulate(p, 1, n, 3).X
    np.testing.assert_allclose(HMRS().fit(X).moment_ratios_, plain_hmrs(X)[2], rtol=1e-7)


def exact_ridge_predictions(design, target, alpha):
    A = np.vectorize(Fraction)(design)
    y = np.vectorize(Fraction)(target)
    A, mean = A - A.sum(axis=0) / len(A), y.sum() / len(y)
    system = np.column_stack([A.T @ A + Fraction(alpha) * np.eye(A.shape[1], dtype=int), A.T @ y])
    for k in range(len(system)):
        system[k] /= system[k, k]
        for row in set(range(len(system))) - {k}:
            system[row] -= system[row, k] * system[k]
    return (A @ system[:, -1] + mean).astype(float)


def test_columns_spanning_twelve_orders_match_exact_arithmetic():
    X = simulate(7, 2, 40, 1).X
    X[:, 5] = X[:, 6] * (1 + 1e-6 * np.sin(np.arange(40)))
    X *= np.logspace(-6, 6, 7)
    order, log_ratios, _ = moment_ratio_order(X)
    for step in range(1, 7):
        for j in order[step:]:
            predicted = exact_ridge_predictions(X[:, order[:step]], np.log(X[:, j]), 0.1)
            expected = logsumexp(2 * np.log(X[:, j])) - logsumexp(2 * predicted)
            assert log_ratios[step, j] == pytest.approx(expected, abs=1e-9)


def test_scores_stay_finite_where_predictions_overflow():
    rng = np.random.default_rng(0)
    cause = np.r_[np.full(50, 100.0), np.full(50, 101.0), 110] + rng.uniform(0, 0.01, 101)
    effect = np.exp(np.r_[np.full(50, -600.0), np.full(51, 300.0)])
    model = HMRS().fit(np.column_stack([cause, effect]))
    predicted = exact_ridge_predictions(cause[:, None], np.log(effect), 0.1)
    expected = logsumexp(2 * np.log(effect)) - logsumexp(2 * predicted)
    assert expected < -800
    assert model.log_moment_ratios_[1, 1] == pytest.approx(expected)


def test_ties_go_to_the_lower_index():
    X = simulate(4, 1, 200, 0).X
    order = HMRS().fit(np.column_stack([X, X])).causal_order_.tolist()
    assert order[0] < 4


def test_seed_42_gives_the_first_row_of_table_1():
    data = simulate_released_draws(10, 1, 500)
    estimate = HMRS().fit(data.X).adjacency_
    assert shd(data.adjacency, estimate) == 1
    assert edge_scores(data.adjacency, estimate) == pytest.approx((1, 2 / 3, 0.8))


@pytest.mark.parametrize("index", range(6))
def test_seed_42_matches_the_released_code(shared, index):
    cell = json.loads((shared / "paper" / "seed42.json").read_text())[index]
    data = simulate_released_draws(cell["p"], cell["d"], cell["n"], cell["seed"])
    assert np.argwhere(data.adjacency).tolist() == cell["true_edges"]
    assert np.isfinite(data.X).all() == cell["finite"]
    if cell["finite"]:
        np.testing.assert_allclose(data.X.mean(axis=0), cell["column_means"], rtol=1e-8)
        model = HMRS().fit(data.X)
        assert model.causal_order_.tolist() == cell["order"]
        assert np.argwhere(model.adjacency_).tolist() == cell["found_edges"]


def test_warns_when_the_threshold_empties_the_graph():
    with pytest.warns(EmptyGraphWarning, match="units"):
        assert HMRS().fit(1e4 * simulate(6, 2, 300, 0).X).edges_.empty


def test_warns_by_name_when_elastic_net_does_not_converge(monkeypatch):
    monkeypatch.setattr("hmrs._estimators.paper.parents.MAX_ITERATIONS", 1)
    with pytest.warns(ConvergenceWarning, match=r"columns \["):
        HMRS().fit(simulate(6, 2, 300, 0).X)


def test_cv_reports_its_choices_and_largest_reverses_the_first_step():
    X = simulate(6, 2, 100, 0).X / 10
    alphas = HMRS(ridge_alpha="cv").fit(X).ridge_alphas_
    assert len(set(alphas[np.isfinite(alphas)])) > 1
    assert HMRS(select="largest").fit(X).causal_order_[0] == np.argmax(X.std(0) / X.mean(0))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("ridge_alpha", -1),
        ("ridge_alpha", "auto"),
        ("ridge_alpha", []),
        ("enet_alpha", 0),
        ("l1_ratio", 1.5),
        ("threshold", float("nan")),
        ("max_parents", 1.5),
        ("threshold_mode", "mean"),
    ],
)
def test_bad_settings_are_named(name, value):
    with pytest.raises(ValueError, match=name):
        HMRS(**{name: value}).fit(simulate(3, 1, 20).X)
