import runpy

import numpy as np
import pytest
from hmrs.workflow.config.compose import compose_config
from scipy import stats

from hmrs import simulate
from hmrs.simulation import STANDARD_PROTOCOLS, StandardProtocol


@pytest.mark.parametrize("noise", ["gaussian", "gumbel", "exponential"])
@pytest.mark.parametrize(
    ("graph", "mechanism"), [("er", "linear"), ("sf", "linear"), ("er", "mlp")]
)
def test_the_draws_are_those_of_the_plain_definition(shared, graph, mechanism, noise):
    plain = runpy.run_path(shared / "standard_graphs.py")["draw"]
    for d in (1, 4):
        X, edges = plain(graph, d, mechanism, noise.replace("gaussian", "normal"), 20, 200, d)
        data = simulate(20, d, 200, d, StandardProtocol(graph, mechanism, noise))
        np.testing.assert_allclose(data.X, X, rtol=1e-9)
        np.testing.assert_array_equal(data.adjacency != 0, edges)


@pytest.mark.parametrize("name", STANDARD_PROTOCOLS)
def test_a_table_has_standard_logs_and_d_edges_for_each_variable(name):
    data = simulate(100, 2, 50, 0, name)
    np.testing.assert_allclose(np.log(data.X).std(axis=0), 1)
    assert np.count_nonzero(data.adjacency) == pytest.approx(200, rel=0.15)
    assert not np.tril(data.adjacency[np.ix_(data.order, data.order)]).any()
    file = compose_config([f"protocol={name}"]).protocol[name]
    del file["_target_"]
    assert StandardProtocol(**file) == STANDARD_PROTOCOLS[name]


@pytest.mark.parametrize(("noise", "skew"), [("gaussian", 0), ("gumbel", 1.14), ("exponential", 2)])
def test_each_noise_has_its_shape(noise, skew):
    logs = np.log(simulate(2, 0, 50_000, 0, StandardProtocol(noise=noise)).X)
    assert stats.skew(logs) == pytest.approx([skew, skew], abs=0.1)


def test_an_intervention_keeps_the_mechanism_of_a_listed_edge():
    protocol = StandardProtocol([("a", "b")])
    data = simulate(2, 1, 20_000, 0, protocol)
    cause, effect = data.order
    slope = np.corrcoef(np.log(data.X).T)[0, 1]
    for column, other, expected in ((cause, effect, slope), (effect, cause, 0)):
        after = simulate(2, 1, 20_000, 0, protocol, do={column: np.e})
        assert (after.X[:, column] == np.e).all()
        assert np.log(after.X[:, other]).mean() == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"graph": [("a", "b"), ("b", "a")]}, "cycle b -> a -> b"),
        ({"graph": [("a", "b")]}, "2 nodes, so p must be that"),
        ({"graph": "ring"}, "graph must be"),
        ({"noise": "uniform"}, "noise must be"),
    ],
)
def test_impossible_settings_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        simulate(3, 1, 10, 0, StandardProtocol(**settings))
