"""Scoring graphs with lags and cycles, and graphs of screens."""

from importlib.util import module_from_spec, spec_from_file_location
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hmrs.workflow.running.answers import read_answer
from hmrs.workflow.scoring.scores import describe_data, score_fit

from hmrs import metrics, simulate
from hmrs.simulation import Dataset

NEEDS_A_DAG = {"sid", "parent_aid", "order_errors"}


def graph(*edges):
    """Return [lag, cause, effect] on four nodes, from (cause, effect, lag, weight)."""
    lagged = np.zeros((3, 4, 4))
    for cause, effect, lag, weight in edges:
        lagged[lag, cause, effect] = weight
    return lagged


def scores(truth, **model):
    lagged = truth if truth[1:].any() else None
    time = None if lagged is None else np.arange(9)
    X = np.random.default_rng(0).random((9, 4))
    data = Dataset(
        X, metrics.summary_graph(truth), np.arange(4), time=time, lagged_adjacency=lagged
    )
    record = {"status": "ok", **read_answer(SimpleNamespace(**model), 4)}
    return score_fit(data, record) | describe_data(data)


def test_a_series_is_scored_on_its_summary_graph_and_its_strongest_lags():
    truth = graph((0, 1, 1, 1), (1, 0, 2, 1), (1, 2, 0, 1), (2, 3, 1, 1), (0, 0, 1, 1))
    lagged = graph(
        (0, 1, 1, -1), (0, 1, 2, 0.1), (1, 0, 1, 1), (1, 2, 0, 1), (0, 3, 1, 1), (3, 3, 1, 1)
    )
    row = scores(truth, lagged_adjacency_=lagged, causal_order_=range(4))
    assert (row["f1"], row["shd"], row["false_edges"], row["true_edges"]) == (0.75, 2, 1, 4)
    assert (row["lags_right"], row["lag_share"], row["lag_recall"]) == (2, 2 / 3, 0.5)
    assert not row.keys() & {*NEEDS_A_DAG, "cpdag_f1", "var_sortability"}
    assert scores(truth, adjacency_=metrics.summary_graph(truth))["lag_recall"] == 0.25


@pytest.mark.parametrize(("cyclic", "shd", "directed"), [(False, (1, 1), 0), (True, (0, 1), 2)])
def test_a_pair_joined_both_ways_is_undirected_unless_the_method_is_cyclic(cyclic, shd, directed):
    loop, arrow = graph((0, 1, 0, 1), (1, 0, 0, 1)), graph((0, 1, 0, 1))
    on_loop, on_arrow = (
        scores(truth, adjacency_=loop[0], cyclic_=cyclic) for truth in (loop, arrow)
    )
    assert (on_loop["shd"], on_arrow["shd"], on_arrow["directed"]) == (*shd, directed)
    assert not on_loop.keys() & NEEDS_A_DAG
    assert ("parent_aid" in on_arrow) != cyclic


def test_a_decided_edge_between_unrelated_variables_counts_against_a_method():
    truth = graph((0, 1, 0, 1), (1, 2, 0, 1))
    estimate = graph((0, 1, 0, 1), (2, 1, 0, 1), (0, 3, 0, 1), (2, 3, 0, 1))[0]
    row = scores(truth, adjacency_=estimate, decided_=estimate != 0)
    assert (row["decided"], row["decided_right"]) == (2, 1)
    assert (row["decided_edges"], row["decided_true"], row["decided_precision"]) == (
        4,
        1,
        0.25,
    )


@pytest.mark.parametrize("lagged", [np.zeros((4, 4)), np.ones((2, 4, 4)), np.zeros((0, 4, 4))])
def test_a_malformed_graph_over_time_is_refused(lagged):
    with pytest.raises(ValueError, match="lagged_adjacency_ must be"):
        read_answer(SimpleNamespace(lagged_adjacency_=lagged), 4)


def test_a_graph_predicts_a_shift_along_every_path_from_a_target():
    held_out = np.full((4, 4), np.nan)
    held_out[0, 1:] = 1e-9, 0.5, 1e-6
    chain = graph((0, 1, 0, 1), (1, 2, 0, 1), (2, 0, 0, 1))[0]
    assert metrics.screen_scores(held_out, chain) == (2, 0.5, 0.5, 0.5)
    assert metrics.screen_scores(held_out, 0 * chain) == (0, 0, 0, 0)


@pytest.mark.parametrize("has_controls", [True, False])
def test_the_screen_scores_are_those_behind_the_targets(shared, has_controls):
    spec = spec_from_file_location("screen_scores", shared / "screen_scores.py")
    defined = module_from_spec(spec)
    spec.loader.exec_module(defined)
    data = simulate(8, 2, 600, 2, "feedback_screen")
    labels = np.array(["control", *(f"g{node}" for (node,) in data.targets.values())])
    labels[0], targets = (
        ("control", data.targets) if has_controls else ("x", data.targets | {0: []})
    )
    logs = pd.DataFrame(np.log(data.X)).add_prefix("g")
    expected = defined.p_values(logs, labels[data.conditions])
    ours = metrics.shift_p_values(data.X, data.conditions, targets)
    np.testing.assert_allclose(ours, expected.loc[logs.columns])
    shares = defined.confirmed_and_found(defined.descendants(data.adjacency.T, expected), expected)
    assert metrics.screen_scores(ours, data.adjacency.T)[1:3] == pytest.approx(shares)
