"""Series, hidden causes and screens, each checked against what defines it."""

from argparse import Namespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from hmrs import simulate
from hmrs._storage.records import read_dataset, write_dataset
from hmrs.cli import _simulate
from hmrs.simulation import HIDDEN, SCREENS, SERIES, UNRELATED


def regression(values, data):
    """Return the least-squares weights on each variable's true terms, shaped as the true ones."""
    depth = len(data.lagged_adjacency) - 1
    past = np.stack([values[depth - lag : len(values) - lag] for lag in range(depth + 1)], axis=1)
    past = past - past.mean(axis=0)
    fitted = np.zeros_like(data.lagged_adjacency)
    for node in data.order:
        lags, causes = np.nonzero(data.lagged_adjacency[:, :, node])
        fitted[lags, causes, node] = np.linalg.lstsq(past[:, lags, causes], past[:, 0, node], None)[
            0
        ]
    return fitted


def inputs(data):
    return np.log(data.X) - np.log(data.X) @ data.adjacency


@pytest.mark.parametrize("regime", SERIES + HIDDEN + SCREENS + UNRELATED)
def test_a_regime_is_stored_whole_and_keeps_its_mechanisms_at_any_size(regime, tmp_path):
    data = simulate(12, 2, 55, 2, regime)
    assert data.X.shape == (55, 12)
    assert (data.X > 0).all() or "count" in regime
    assert data.adjacency.any() == (regime not in UNRELATED)
    assert not data.adjacency.diagonal().any()
    acyclic = nx.is_directed_acyclic_graph(nx.DiGraph(data.adjacency))
    assert acyclic == (regime not in (*SERIES, "feedback_screen"))
    np.testing.assert_array_equal(simulate(12, 2, 1, 2, regime).adjacency, data.adjacency)
    assert simulate(1, 0, 5, 1, regime).X.shape == (5, 1)
    write_dataset(tmp_path / "data.npz", simulate(12, 2, 55, 2, regime))
    np.testing.assert_equal(vars(read_dataset(tmp_path / "data.npz")), vars(data))


@pytest.mark.parametrize(
    ("regime", "scale"),
    [
        ("lagged", np.log),
        ("count_series", np.log1p),
        ("growth", lambda X: np.diff(np.log(X), axis=0)),
    ],
)
def test_a_regression_on_the_past_recovers_the_weights(regime, scale):
    data = simulate(6, 2, 3000, 1, regime)
    assert set(data.lags[data.adjacency != 0]) > {0}
    assert not np.tril(data.lagged_adjacency[0][np.ix_(data.order, data.order)]).any()
    np.testing.assert_allclose(regression(scale(data.X), data), data.lagged_adjacency, atol=0.12)


def test_curves_seasons_and_units_leave_their_marks():
    plain, curved, seasonal = (
        simulate(6, 2, 480, 1, regime) for regime in ("lagged", "curved_lags", "seasonal")
    )
    roots = ~plain.adjacency.any(axis=0)
    assert list(np.isclose(plain.X, curved.X).all(axis=0)) == list(roots)
    added = np.log(seasonal.X / plain.X)
    assert np.ptp(added[24:] - added[:-24], axis=0).max() < 1e-9
    assert np.ptp(added[:24], axis=0).min() > 0.8
    panel = simulate(6, 2, 2000, 1, "panel")
    assert (list(panel.time[8:12]), list(panel.units[8:12])) == ([8, 9, 0, 1], [0, 0, 1, 1])
    assert pd.DataFrame(np.log(panel.X)).groupby(panel.units).mean().corr().mean().min() > 0.4


def test_growth_drifts_only_by_its_mean_rate():
    rates = np.diff(np.log(simulate(20, 0, 3000, 0, "growth").X), axis=0).mean(axis=0)
    np.testing.assert_allclose(rates, 0.05 * 0.03, atol=0.003)


def test_hidden_causes_have_their_number_and_shares_close():
    for regime, count in (("size", 1), ("unrelated_size", 1), ("factors", 2), ("screen", 2)):
        spectrum = np.linalg.eigvalsh(np.cov(inputs(simulate(30, 2, 2000, 0, regime)).T))
        assert np.count_nonzero(spectrum > 1) == count
    np.testing.assert_allclose(simulate(8, 2, 20, 0, "shares").X.sum(axis=1), 1)
    assert 0.2 < np.mean(simulate(100, 2, 40, 0, "unrelated_counts").X == 0) < 0.6


@pytest.mark.parametrize(("regime", "count"), [("knockdown", 4), ("feedback_screen", 8)])
def test_a_knock_down_lowers_only_its_target_s_input(regime, count):
    data = simulate(8, 2, 9000, 1, regime)
    means = pd.DataFrame(inputs(data)).groupby(data.conditions).mean()
    assert list(data.targets) == list(range(1, count + 1))
    for condition, (node,) in data.targets.items():
        shifts = means.loc[condition] - means.loc[0]
        assert -1.6 < shifts.pop(node) < -0.6
        assert shifts.abs().max() < 0.1


@pytest.mark.parametrize("regime", ["size", "factors", *SCREENS])
def test_setting_a_variable_moves_its_descendants_alone(regime):
    data = simulate(6, 2, 50, 3, regime)
    cause = int(np.count_nonzero(data.adjacency, axis=1).argmax())
    after = simulate(6, 2, 50, 3, regime, do={cause: data.X[0, cause]})
    np.testing.assert_allclose(after.X[0], data.X[0])
    moved = set(np.flatnonzero(~np.isclose(after.X, data.X).all(axis=0)))
    assert moved == {cause, *nx.descendants(nx.DiGraph(data.adjacency), cause)}


@pytest.mark.parametrize(("regime", "value"), [("lagged", 1), ("shares", 0.1), ("size", 0)])
def test_a_setting_without_a_meaning_is_refused(regime, value):
    with pytest.raises(ValueError, match=f"nder '{regime}'"):
        simulate(3, 1, 20, 0, regime, do={0: value})


def test_the_command_writes_times_units_and_lags(tmp_path):
    for protocol in ("screen", "panel"):
        _simulate.run(Namespace(p=6, d=2, n=30, seed=1, protocol=protocol, out=tmp_path))
        assert (tmp_path / "targets.csv").exists() == (protocol == "screen")
    data, table = simulate(6, 2, 30, 1, "panel"), pd.read_csv(tmp_path / "data.csv")
    assert list(table.time) == list(data.time)
    assert list(table.unit) == [f"u{unit}" for unit in data.units]
    assert list(pd.read_csv(tmp_path / "true_edges.csv").lag) == list(
        data.lags[data.adjacency != 0]
    )
