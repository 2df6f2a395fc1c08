import doctest
import runpy
import sys
from collections import defaultdict
from itertools import combinations, product

import gadjid
import numpy as np
import pandas as pd
import pytest
from CausalDisco import analytics
from sklearn.metrics import average_precision_score, brier_score_loss, roc_auc_score

from hmrs import metrics, simulate, simulation
from hmrs._graphs.cpdag import cpdag_of, is_cpdag, topological_order


def graph(*edges):
    matrix = np.zeros((3, 3))
    for cause, effect in edges:
        matrix[int(cause), int(effect)] = -0.5
    return matrix


CHAIN = graph("01", "12")


@pytest.mark.parametrize(
    ("truth", "estimate", "shd", "released", "scores", "skeleton"),
    [
        (CHAIN, CHAIN, 0, 0, (1, 1, 1), 1),
        (CHAIN, graph("01"), 1, 1, (1, 1 / 2, 2 / 3), 2 / 3),
        (CHAIN, graph("01", "12", "02"), 1, 1, (2 / 3, 1, 0.8), 0.8),
        (CHAIN, graph("01", "21"), 1, 3, (1 / 2, 1 / 2, 1 / 2), 1),
        (CHAIN, graph("01", "12", "21"), 1, 2, (2 / 3, 1, 0.8), 1),
        (CHAIN, graph("02", "20"), 3, 4, (0, 0, 0), 0),
        (CHAIN, graph(), 2, 2, (0, 0, 0), 0),
        (graph(), CHAIN, 2, 2, (0, 0, 0), 0),
        (graph(), graph(), 0, 0, (1, 1, 1), 1),
    ],
)
def test_scores_worked_out_by_hand(truth, estimate, shd, released, scores, skeleton):
    assert metrics.shd(truth, estimate) == shd
    assert metrics.shd_released(truth, estimate) == released
    assert metrics.edge_scores(truth, estimate) == pytest.approx(scores)
    assert metrics.skeleton_f1(truth, estimate) == pytest.approx(skeleton)


def test_order_errors_count_backward_edges():
    assert [metrics.order_errors(CHAIN, o) for o in ([0, 1, 2], [1, 2, 0], [2, 1, 0])] == [0, 1, 2]


def test_intervention_distances_are_given_only_where_defined():
    fork, undirected = graph("10", "12"), graph("01", "10", "12", "21")
    assert metrics.sid(CHAIN, graph("01", "12", "02")) == 0
    assert metrics.sid(CHAIN, graph()) == 3
    arrays = [(matrix != 0).astype(np.int8) for matrix in (CHAIN, fork)]
    assert metrics.sid(CHAIN, fork) == gadjid.sid(*arrays, edge_direction="from row to column")[1]
    assert np.isnan(metrics.sid(CHAIN, undirected))
    assert metrics.parent_aid(CHAIN, undirected) == 6
    assert np.isnan(metrics.parent_aid(CHAIN, graph("01", "12", "21")))
    assert np.isnan(metrics.parent_aid(CHAIN, graph("01", "12", "20")))


def test_cpdags_on_four_nodes_are_the_unions_of_equivalent_dags():
    off_diagonal, classes, graphs = ~np.eye(4, dtype=bool), defaultdict(list), []
    for marks in product([False, True], repeat=12):
        matrix = np.zeros((4, 4), dtype=bool)
        graphs.append(matrix)
        matrix[off_diagonal] = marks
        if topological_order(matrix) is not None:
            skeleton = matrix | matrix.T
            colliders = tuple(
                (a, b, c)
                for (a, b), c in product(combinations(range(4), 2), range(4))
                if matrix[a, c] and matrix[b, c] and not skeleton[a, b]
            )
            classes[skeleton.tobytes(), colliders].append(matrix)
    unions = {np.any(dags, axis=0).tobytes(): dags for dags in classes.values()}
    assert len(unions) == 185
    assert {matrix.tobytes() for matrix in graphs if is_cpdag(matrix)} == set(unions)
    assert all(cpdag_of(dag).tobytes() == union for union, dags in unions.items() for dag in dags)


@pytest.mark.parametrize("seed", range(5))
def test_sortability_equals_causaldisco(seed):
    data = simulate(15, 3, 100, seed)
    for name in ("var_sortability", "r2_sortability"):
        ours, theirs = (
            getattr(module, name)(data.X, data.adjacency) for module in (metrics, analytics)
        )
        assert ours == pytest.approx(theirs)
    assert np.isnan(metrics.r2_sortability(data.X[:10], data.adjacency))


def test_labelled_graphs_must_be_aligned():
    labelled = pd.DataFrame(CHAIN)
    with pytest.raises(ValueError, match="Align"):
        metrics.shd(labelled, labelled.iloc[::-1, ::-1])


@pytest.mark.parametrize("estimate", [np.zeros((2, 2)), np.eye(3), np.full((3, 3), np.nan), [1, 0]])
def test_a_malformed_graph_is_refused(estimate):
    with pytest.raises(ValueError, match="estimate"):
        metrics.shd(CHAIN, estimate)


def test_directions_count_only_the_true_pairs_that_are_directed():
    truth = np.eye(6, k=1)
    estimate = np.zeros((6, 6))
    # Two right, one reversed, one undirected, one missed and one extra.
    estimate[[0, 1, 3, 3, 4, 0], [1, 2, 2, 4, 3, 5]] = 1
    assert metrics.direction_scores(truth, estimate) == (3, 2, 2 / 3)
    assert np.isnan(metrics.direction_scores(truth, truth + truth.T).share)


def test_the_true_cpdag_of_a_forest_scores_two_thirds():
    truth = simulate(20, 1, 10, 0).adjacency
    assert metrics.edge_scores(truth, metrics.cpdag(truth)).f1 == pytest.approx(2 / 3)
    with pytest.raises(ValueError, match="Give a DAG"):
        metrics.cpdag(truth + truth.T)


def test_mean_sortability_follows_the_means():
    X = np.array([[1, 5, 3], [1.5, 5, 4]])
    assert metrics.mean_sortability(X, np.eye(3, k=1)) == pytest.approx(2 / 3)


@pytest.mark.parametrize("digits", [0, 1, 6])
def test_rankings_score_as_in_scikit_learn_with_and_without_ties(digits):
    rng, pairs = np.random.default_rng(digits), ~np.eye(12, dtype=bool)
    truth = (rng.random((12, 12)) < 0.2) & pairs
    scores = (0.7 * rng.random((12, 12)) + 0.3 * truth).round(digits)
    for ours, theirs in (
        (metrics.average_precision, average_precision_score),
        (metrics.auroc, roc_auc_score),
        (metrics.brier, brier_score_loss),
    ):
        assert ours(truth, scores) == pytest.approx(theirs(truth[pairs], scores[pairs]))


def test_a_ranking_needs_edges_to_rank_and_numbers_to_rank_them_by():
    assert np.isnan(
        [metrics.average_precision(graph(), CHAIN), metrics.auroc(graph(), CHAIN)]
    ).all()
    assert metrics.average_precision(CHAIN, graph()) == pytest.approx(2 / 6)
    with pytest.raises(ValueError, match="NaN"):
        metrics.auroc(CHAIN, CHAIN * np.nan)
    with pytest.raises(ValueError, match="between 0 and 1"):
        metrics.brier(CHAIN, CHAIN)


@pytest.mark.parametrize(
    ("estimate", "shd", "f1", "right_way"),
    [
        (graph("21", "10"), 0, 1, 0),
        (graph("01", "10", "12", "21"), 0, 1, 0.5),
        (graph("01", "10", "12"), 0, 1, 0.75),
        (graph("01", "21"), 2, 2 / 3, 0.5),
        (graph("01", "12", "20"), 3, 4 / 7, 1),
        (graph("02"), 3, 0, np.nan),
    ],
)
def test_cpdags_and_directions_against_a_chain(estimate, shd, f1, right_way):
    assert metrics.shd_between_cpdags(CHAIN, estimate) == shd
    assert metrics.f1_between_cpdags(CHAIN, estimate) == pytest.approx(f1)
    assert metrics.right_way(CHAIN, estimate) == pytest.approx(right_way, nan_ok=True)


def test_a_truth_with_a_cycle_has_no_cpdag_to_compare():
    assert np.isnan(metrics.shd_between_cpdags(graph("01", "12", "20"), CHAIN))


def test_right_way_agrees_with_the_suites_definition(shared):
    defined = runpy.run_path(shared / "suite_scores.py")["right_way"]
    truth, estimate = (np.random.default_rng(0).random((2, 15, 15)) < 0.4) & ~np.eye(15, dtype=bool)
    assert metrics.right_way(truth, estimate) == pytest.approx(defined(truth & ~truth.T, estimate))


def test_the_examples_of_the_metrics_and_simulators_run():
    functions = [
        getattr(module, name) for module in (metrics, simulation) for name in module.__all__
    ]
    for name in {function.__module__ for function in functions if callable(function)}:
        assert not doctest.testmod(sys.modules[name]).failed
