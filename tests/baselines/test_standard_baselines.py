"""GRaSP, hill climbing, DAGMA, GENIE3 and correlation: on the models they assume, and on noise."""

import sys
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from hmrs.baselines.correlation import Correlation
from hmrs.baselines.genie3 import GENIE3
from hmrs.baselines.grasp import GRaSP
from scipy.stats import pearsonr

from hmrs.metrics import cpdag

# 3 -> 1 <- 4, 1 -> 0 and 4 -> 2. The last edge is undirected in the CPDAG.
WEIGHTS = np.zeros((5, 5))
WEIGHTS[[3, 4, 1, 4], [1, 1, 0, 2]] = [1.0, -0.8, 1.2, 0.9]
NOISE = np.random.default_rng(0).normal(size=(1000, 5))
LINEAR = NOISE @ np.linalg.inv(np.eye(5) - WEIGHTS)


def hill_climbing():
    return pytest.importorskip("hmrs.baselines.hill_climbing")


def dagma():
    return pytest.importorskip("hmrs.baselines.dagma")


def test_grasp_finds_the_cpdag_of_a_linear_gaussian_model():
    np.testing.assert_array_equal(GRaSP().fit(LINEAR).adjacency_, cpdag(WEIGHTS))


def test_hill_climbing_joins_every_true_pair_and_few_others():
    # Equivalent moves tie, so the search may end in a local optimum with a spare edge.
    estimate = hill_climbing().HillClimbing().fit(LINEAR).adjacency_
    joined = (estimate + estimate.T) != 0
    assert joined[WEIGHTS != 0].all()
    assert joined.sum() // 2 <= 6


def test_the_score_of_hill_climbing_is_pgmpys_bic_less_a_constant():
    fast = hill_climbing().GaussianBIC(pd.DataFrame(LINEAR), penalty=0.5)
    plain = import_module("pgmpy.structure_score").BICGauss(
        pd.DataFrame(LINEAR, columns=[*"abcde"])
    )
    gaps = [
        fast.local_score(child, parents)
        - plain.local_score("abcde"[child], tuple("abcde"[parent] for parent in parents))
        for child, parents in [(1, ()), (1, (3,)), (1, (3, 4)), (0, (1, 2, 4))]
    ]
    np.testing.assert_allclose(gaps, gaps[0])


def test_dagma_recovers_the_weights_where_all_noise_has_one_variance():
    model = dagma().DAGMA().fit(LINEAR)
    np.testing.assert_array_equal(model.adjacency_ != 0, WEIGHTS != 0)
    np.testing.assert_allclose(model.adjacency_, WEIGHTS, atol=0.15)
    below_threshold = model.edge_scores_[WEIGHTS == 0]
    assert 0 < below_threshold.max() < 0.3


def test_genie3_finds_a_curved_link_that_correlation_underrates():
    X = NOISE[:300].copy()
    X[:, 1] = X[:, 3] ** 2 + 0.2 * X[:, 1]
    model = GENIE3(trees=30, edges_per_node=0.2).fit(X)
    assert np.argwhere(model.adjacency_).tolist() == [[3, 1]]
    assert model.edge_scores_.max() == model.edge_scores_[3, 1]
    np.testing.assert_allclose(model.edge_scores_.sum(axis=0), 1)
    assert Correlation().fit(X).edge_scores_[3, 1] < 0.4


def test_correlation_agrees_with_scipy_on_both_sides_of_its_level():
    X = NOISE[:30, :3] + 0.7 * NOISE[:30, [4]]
    r, p_value = pearsonr(X[:, 0], X[:, 1])
    joined, apart = (Correlation(3 * p_value * factor).fit(X) for factor in (1.001, 0.999))
    assert joined.adjacency_[0, 1] == joined.adjacency_[1, 0] == pytest.approx(r)
    assert apart.adjacency_[0, 1] == 0
    assert apart.edge_scores_[1, 0] == pytest.approx(abs(r))


@pytest.mark.parametrize(
    "build",
    [
        GRaSP,
        Correlation,
        lambda: GENIE3(trees=30),
        lambda: hill_climbing().HillClimbing(),
        lambda: dagma().DAGMA(),
    ],
    ids=["grasp", "correlation", "genie3", "hill_climbing", "dagma"],
)
def test_independent_columns_get_no_edges(build):
    assert not build().fit(NOISE[:300]).adjacency_.any()


@pytest.mark.parametrize(
    ("module", "package", "command"),
    [
        ("hill_climbing", "pgmpy.causal_discovery", "pip install pgmpy"),
        ("dagma", "dagma.linear", "pip install --no-deps dagma"),
    ],
)
def test_a_missing_extra_gives_its_command(monkeypatch, module, package, command):
    monkeypatch.setitem(sys.modules, package, None)
    monkeypatch.delitem(sys.modules, f"hmrs.baselines.{module}", raising=False)
    with pytest.raises(ImportError, match=command):
        import_module(f"hmrs.baselines.{module}")
