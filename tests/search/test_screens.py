"""The statistics of a screen, each against a plain version or a known law."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from hmrs._data.row_roles import RowRoles
from hmrs._data.variables import Variable
from hmrs._graphs.cycles import reachable, upstream_first
from hmrs._model.equilibrium.posterior import latent_posterior
from hmrs._search.screens.means import measure_means
from hmrs._search.screens.shifts import Shifts


def test_reach_and_order_agree_with_networkx():
    graph = (np.random.default_rng(0).random((25, 25)) < 0.08) & ~np.eye(25, dtype=bool)
    closure = nx.transitive_closure(nx.DiGraph(graph), reflexive=False)
    reaches, place = reachable(graph), np.argsort(upstream_first(graph))
    assert reaches.diagonal().any()
    assert set(map(tuple, np.argwhere(reaches).tolist())) == set(closure.edges)
    assert all(place[a] < place[b] or reaches[b, a] for a, b in np.argwhere(graph))


def test_means_of_logs_are_least_squares_on_conditions_and_batches():
    rng = np.random.default_rng(0)
    groups = rng.integers(4, size=400)
    batch = (rng.random((400, 1)) < 0.2 + 0.2 * groups[:, None]).astype(float)
    logs = rng.normal(size=400) + groups + 2 * batch[:, 0]
    logs[:30] = np.nan
    means = measure_means(np.exp(logs)[:, None], ["positive"], groups, np.zeros(400), batch)
    design = np.column_stack([np.eye(4)[groups], batch])[30:]
    plain = np.linalg.lstsq(design, logs[30:], rcond=None)[0]
    np.testing.assert_allclose(
        [*means.latent[:, 0], means.exogenous_slopes[0, 0]], plain, atol=1e-3
    )
    at_the_usual_batch = np.column_stack([np.eye(4), np.full(4, batch.mean())])
    covariance = at_the_usual_batch @ np.linalg.inv(design.T @ design) @ at_the_usual_batch.T
    variances = covariance.diagonal() * means.covariance[0, 0]
    np.testing.assert_allclose(means.null_variances[:, 0], variances, rtol=0.05)


@pytest.mark.parametrize("level", [-1.5, 1, 5])
def test_the_level_behind_counts_is_not_flattened(level):
    rng, groups = np.random.default_rng(0), np.arange(40_000) % 2
    # The treated cells are smaller too.
    log_sizes = rng.normal(-0.5 * groups, 0.4)
    counts = rng.poisson(np.exp(rng.normal(level - groups, 0.6) + log_sizes)).astype(float)
    means = measure_means(counts[:, None], ["count"], groups, log_sizes, np.zeros((40_000, 0)))
    np.testing.assert_allclose(means.latent[:, 0], [level, level - 1], atol=0.08)
    assert means.latent_variances[0] == pytest.approx(0.36, abs=0.13)


def test_a_small_group_that_lacks_a_rare_gene_shows_no_shift():
    rng, groups = np.random.default_rng(0), np.minimum(np.arange(3000) // 30, 20)
    counts = rng.poisson(0.05, (3000, 40)).astype(float)
    assert (counts[groups == 0].sum(axis=0) == 0).any()
    means = measure_means(counts, ["count"] * 40, groups, np.zeros(3000), np.zeros((3000, 0)))
    hits = np.eye(21, 40, dtype=bool) & (np.arange(21) < 20)[:, None]
    assert not Shifts.of(means, hits, np.arange(21) == 20).clear.any()


def test_controls_that_differ_raise_the_bar():
    rng, groups = np.random.default_rng(0), np.arange(8000) % 8
    values = rng.normal(size=(8000, 12)) + rng.normal(0, 0.3, (8, 12))[groups]
    means = measure_means(values, ["signed"] * 12, groups, np.zeros(8000), np.zeros((8000, 0)))
    hits = np.eye(8, 12, dtype=bool) & (np.arange(8) < 4)[:, None]
    assert Shifts.of(means, hits, np.arange(8) == 7).clear.sum() > 10
    assert not Shifts.of(means, hits, np.arange(8) >= 4).clear.any()


def test_the_likelihood_of_a_row_agrees_with_quadrature():
    variables = [Variable("a", "count", 0, 9), Variable("b", "positive", 1, 9)]
    mean, covariance = np.array([1.0, 0.5]), np.array([[0.3, 0.2], [0.2, 0.4]])
    rows = np.array([[0, 2.0], [7, 0.8], [3, np.nan], [np.nan, 1.5]])
    posterior = latent_posterior(
        rows, variables, np.ones(2), np.full(4, 0.3), np.tile(mean, (4, 1)), covariance
    )
    grid = np.linspace(-5, 6, 2201)
    for (count, amount), likelihood in zip(rows, posterior.likelihoods, strict=True):
        density = stats.norm.pdf(grid, 1, 0.3**0.5)
        if amount > 0:
            points = np.column_stack([grid, np.full(len(grid), np.log(amount))])
            density = stats.multivariate_normal.pdf(points, mean, covariance) / amount
        if count >= 0:
            density *= stats.poisson.pmf(count, np.exp(grid + 0.3))
        assert likelihood == pytest.approx(np.log(density.sum() * 0.005), abs=0.02)


NAMES = ["STAT1", "JAK2", "SH2B3", "NKX2-1"]


def test_labels_name_their_targets_and_controls():
    expected = {
        **{"STAT1": [0], "STAT1g2": [0], "sgJAK2_1": [1], "SH2B3-2": [2], "NKX2-1": [3]},
        **{"STAT1+JAK2": [0, 1], "JAK2+ctrl": [1], "STAT12": [], "stat1": []},
        **{"NTg5": [], "non-targeting": [], "safe": []},
    }
    roles = RowRoles.read(len(expected), list(expected), names=NAMES, controls="safe")
    assert roles.targets == expected
    assert roles.controls == ("NTg5", "non-targeting", "safe")
    assert RowRoles.read(2, [0, 1], names=[0, 1]).targets is None


@pytest.mark.parametrize(
    ("targets", "controls"),
    [({"a": "JAK2", "b": []}, ("c",)), ({"a": "JAK2", "b": [], "c": []}, ("b", "c"))],
)
def test_without_a_usual_label_the_controls_are_those_left_out(targets, controls):
    assert RowRoles.read(3, list("abc"), targets=targets, names=NAMES).controls == controls
