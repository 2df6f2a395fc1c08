"""Scores of edges, and the variants `_bagged` and `_normalised`."""

from types import SimpleNamespace

import numpy as np
import pytest
from hmrs.workflow.running.answers import ScoresAsEdgesWarning, read_answer
from hmrs.workflow.running.bagging import bagged, half_of_rows
from hmrs.workflow.running.isolation import IsolatedMethod
from hmrs.workflow.running.preparation import prepare
from hmrs.workflow.scoring.scores import score_graph
from pipeline_tools import TINY, plan_in, scripted

from hmrs import simulate
from hmrs._storage.records import decode_ranking, encode_graph
from hmrs.simulation import Dataset

CHAIN = np.eye(3, k=1)
FALSE_FIRST = np.array([[0, 0.5, 0.9], [0, 0, 0.4], [0, 0, 0]])


def answer(**attributes):
    return {"status": "ok", **read_answer(SimpleNamespace(**attributes), 3)}


def test_scores_come_before_probabilities_and_those_before_absolute_weights():
    weights = score_graph(CHAIN, answer(adjacency_=-FALSE_FIRST))
    assert weights["average_precision"] == pytest.approx((1 / 2 + 2 / 3) / 2)
    assert "brier" not in weights
    stated = score_graph(CHAIN, answer(adjacency_=FALSE_FIRST, edge_probabilities_=CHAIN / 2))
    assert (stated["average_precision"], stated["brier"]) == (1, pytest.approx(0.5 / 6))
    both = answer(adjacency_=CHAIN, edge_probabilities_=CHAIN, edge_scores_=-CHAIN)
    assert [score_graph(CHAIN, both)[key] for key in ("auroc", "brier", "f1")] == [0, 0, 1]


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ({"edge_scores_": [1, 2]}, r"edge_scores_ must have the shape \(3, 3\)"),
        ({"edge_scores_": CHAIN * np.nan}, "NaN"),
        ({"edge_probabilities_": CHAIN * 2}, "between 0 and 1"),
    ],
)
def test_a_ranking_that_is_none_is_named(attributes, message):
    with pytest.raises(ValueError, match=message):
        answer(adjacency_=CHAIN, **attributes)


@pytest.mark.filterwarnings("error")
def test_scores_left_in_the_adjacency_are_warned_of():
    with pytest.warns(ScoresAsEdgesWarning, match="edge_scores_"):
        answer(adjacency_=FALSE_FIRST + FALSE_FIRST.T)
    answer(adjacency_=FALSE_FIRST)
    answer(adjacency_=1 - np.eye(3))
    answer(adjacency_=FALSE_FIRST + FALSE_FIRST.T, edge_scores_=FALSE_FIRST)
    weights = np.triu(np.arange(100).reshape(10, 10), k=1)
    with pytest.warns(ScoresAsEdgesWarning):
        read_answer(SimpleNamespace(adjacency_=weights), 10)
    # A dense estimate of a dense graph is no ranking.
    read_answer(SimpleNamespace(adjacency_=weights * (weights > 1)), 10)


def test_a_dropped_column_ranks_last_even_below_negative_scores():
    X = np.column_stack([np.ones(9), simulate(3, 1, 9).X])
    offer = prepare(Dataset(X, np.zeros((4, 4)), np.arange(4)), [], [])
    ranking = decode_ranking(offer.restore(answer(adjacency_=CHAIN, edge_scores_=CHAIN - 5), 4))
    assert ranking[1, 2] > ranking[2, 1] > max(ranking[0, 1], ranking[3, 0])


def test_a_table_that_loses_every_column_gives_an_error_row(tmp_path):
    plan = plan_in(tmp_path, *TINY, f"methods=[{scripted(tmp_path, 'mine')}]")
    data = Dataset(np.log(simulate(3, 1, 500).X) - 9, CHAIN, np.arange(3))
    with IsolatedMethod(plan.methods[0], plan.config["limits"]) as method:
        record = method.fit(data, 0, {})
    assert record["status"] == "error"
    assert "no columns after this: signed columns dropped" in record["reason"]


def test_bagging_counts_votes_and_shares_one_time_limit():
    graphs, calls = iter([CHAIN, CHAIN, CHAIN + CHAIN.T, CHAIN.T, 0 * CHAIN]), []

    def fit(data, seed, seconds_spent):
        calls.append((len(data.X), seconds_spent))
        return {"status": "ok", "seconds": 1, "peak_mb": 1, **encode_graph(next(graphs))}

    record = bagged(fit, simulate(3, 1, 10), 0, 4)
    assert calls == [(10, 0), (5, 1), (5, 2), (5, 3), (5, 4)]
    assert (record["edges"], record["seconds"]) == (encode_graph(CHAIN)["edges"], 5)
    np.testing.assert_allclose(decode_ranking(record), (CHAIN + CHAIN.T) * 1.5 / 4)


def test_a_half_keeps_every_condition_and_the_order_of_time():
    rng = np.random.default_rng(0)
    screen, panel = simulate(5, 1, 400, 0, "knockdown"), simulate(3, 1, 100, 0, "panel")
    kept = screen.take(half_of_rows(screen, rng)).conditions
    np.testing.assert_array_equal(np.bincount(kept), (np.bincount(screen.conditions) + 1) // 2)
    times = panel.take(half_of_rows(panel, rng)).time.reshape(10, 5)
    assert (np.diff(times) == 1).all()


def test_normalising_removes_a_rows_size_and_keeps_zeros_and_signed_columns():
    X = np.array([[1.0, 4, 0, -1], [10, 40, 0, 2], [1, 1, 8, 3]])
    data = Dataset(X, np.zeros((4, 4)), np.arange(4))
    expected = [[0.5, 2, 0, -1], [0.5, 2, 0, 2], [0.5, 0.5, 4, 3]]
    np.testing.assert_allclose(prepare(data, ["zeros", "signed"], ["normalised"]).X, expected)
    logs = prepare(data, [], ["log", "normalised"]).X
    np.testing.assert_allclose(logs.sum(axis=1), 0, atol=1e-12)
