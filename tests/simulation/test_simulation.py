import numpy as np
import pytest
from hmrs.workflow.config.compose import compose_config
from scipy import stats

from hmrs import simulate
from hmrs.simulation import PROTOCOLS, Protocol


def noise_of(data, link="semilog"):
    logs = np.log(data.X)
    return logs - (data.X if link == "semilog" else logs) @ data.adjacency


def test_large_graphs_stay_in_range_by_redraws_and_obey_the_model():
    data = simulate(300, 2, 400, 0)
    assert data.redraws > 0
    assert 1e-6 <= data.X.min() <= data.X.max() <= 1e6
    noise = noise_of(data)
    assert 0.95 < np.ptp(noise, axis=0).min() <= np.ptp(noise, axis=0).max() <= 1
    assert 0.45 < noise.mean(axis=0).min() <= noise.mean(axis=0).max() < 2.05
    assert not np.tril(data.adjacency[np.ix_(data.order, data.order)]).any()
    assert np.abs(data.adjacency).max() <= 0.3
    assert stats.chisquare(np.bincount(np.count_nonzero(data.adjacency, axis=0))).pvalue > 0.01
    assert abs(stats.spearmanr(data.order, range(300)).statistic) < 0.2


def test_a_node_that_no_redraw_can_save_restarts_the_graph():
    data = simulate(20, 4, 500, 3_000_008)
    assert data.redraws >= 1000
    assert 1e-6 <= data.X.min() <= data.X.max() <= 1e6


def test_released_noise_has_a_scale_for_each_node():
    widths = np.ptp(noise_of(simulate(100, 2, 2000, 0, "released")), axis=0)
    assert stats.kstest(widths, stats.uniform(0.1, 0.2).cdf).pvalue > 0.01


@pytest.mark.parametrize("noise", ["uniform", "gaussian", "laplace", "exponential", "student"])
def test_every_shape_has_the_papers_variance(noise):
    data = simulate(4, 1, 50_000, 0, Protocol(noise, link="loglog"))
    assert noise_of(data, "loglog").var(axis=0).mean() == pytest.approx(1 / 12, rel=0.05)


def test_a_seed_gives_the_same_data_in_every_release():
    np.testing.assert_allclose(
        simulate(3, 2, 2, 7).X,
        [[0.9075502265, 4.0166876768, 2.3346538301], [0.8058993284, 3.4504799646, 3.318147305]],
        rtol=1e-9,
    )
    assert not np.array_equal(simulate(3, 2, 2, 8).X, simulate(3, 2, 2, 7).X)


def test_each_departure_has_its_effect():
    def draw(**change):
        return simulate(60, 2, 3000, 1, Protocol(**change))

    def most_children(data):
        return np.count_nonzero(data.adjacency, axis=1).max()

    def strongest_correlation(data):
        return np.abs(np.triu(np.corrcoef(noise_of(data).T), 1)).max()

    plain = draw()
    assert most_children(draw(graph="hubs")) > 2 * most_children(plain)
    assert strongest_correlation(draw(hidden_share=0.3)) > 0.3 > 0.1 > strongest_correlation(plain)
    assert np.log(draw(measurement_error=0.2).X / plain.X).std() == pytest.approx(0.2, rel=0.02)
    units = np.log10(draw(unit_decades=3).X / plain.X)
    assert np.ptp(units, axis=0).max() < 1e-12
    assert 4 < np.ptp(units) <= 6


def test_the_config_files_agree_with_the_named_protocols():
    names = ",".join(PROTOCOLS)
    files = compose_config([f"protocol=[{names}]"]).protocol
    assert {name: Protocol(**settings) for name, settings in files.items()} == PROTOCOLS


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: simulate(0, 1, 10), "p must be"),
        (lambda: simulate(3, 1, 10, protocol="papr"), "Unknown protocol"),
        (lambda: Protocol(regime="count"), "regime must be"),
        (lambda: Protocol(regime="counts", graph="hubs"), "graph must be left out"),
        (lambda: simulate(200, 100, 20, 0, "missing"), "Lower d"),
        (lambda: Protocol(noise="cauchy"), "noise must be"),
        (lambda: Protocol(noise_scale=(2, 1)), "noise_scale must be"),
        (lambda: simulate(3, 1, 100, 0, Protocol(noise_scale=(99, 99))), "Lower d"),
    ],
)
def test_impossible_requests_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
