"""RefinedHMRS sets outliers aside, and nothing else."""

import pickle

import numpy as np
import pandas as pd
import pytest

from hmrs import RefinedHMRS, simulate
from hmrs.metrics import edge_scores
from hmrs.simulation import Protocol

SEEDS = range(3_000_000, 3_000_010)


def cells(model):
    return list(zip(model.outliers_.row, model.outliers_.column, strict=True))


@pytest.mark.parametrize("end", [0, 1], ids=["cause", "effect"])
@pytest.mark.parametrize(
    ("factor", "code"), [(100, 0), (0.01, 0), (0, 9999), (0, 1e300), (0, 1e-300)]
)
def test_one_wrong_cell_is_named_and_leaves_the_graph_of_the_other_rows(factor, code, end):
    for row, seed in enumerate(SEEDS):
        data = simulate(10, 2, 500, seed)
        X, column = data.X.copy(), np.argwhere(data.adjacency)[0, end]
        X[row, column] = X[row, column] * factor + code
        model = RefinedHMRS().fit(X)
        assert model.outliers_.values.tolist() == [[row, column, X[row, column]]]
        without = RefinedHMRS().fit(np.delete(X, row, axis=0))
        assert edge_scores(without.adjacency_, model.adjacency_).f1 == 1


def test_cells_go_by_position_and_name_in_any_units_and_column_order():
    table = pd.DataFrame(simulate(4, 2, 300, 1).X, np.arange(300)[::-1], list("abcd"))
    clean = RefinedHMRS().fit(table).outliers_
    assert clean.empty
    assert list(clean) == ["row", "column", "value"]
    table.iloc[7, [0, 2]] *= 1000
    table.iloc[200, 1] /= 1000
    assert cells(RefinedHMRS().fit(table)) == [(7, "a"), (7, "c"), (200, "b")]
    changed = (table * [1e-9, 5, 1e7, 1])[list("dbac")]
    assert cells(RefinedHMRS().fit(changed)) == [(7, "a"), (7, "c"), (200, "b")]


def test_a_pickle_of_an_earlier_release_keeps_its_outliers():
    X = simulate(4, 2, 300, 1).X
    X[7, 2] *= 1000
    model = RefinedHMRS().fit(X)
    model._skip_checks()
    model._wild_cells = vars(model).pop("_outliers")
    assert cells(pickle.loads(pickle.dumps(model))) == [(7, 2)]


def test_a_whole_row_of_codes_is_set_aside():
    for seed in SEEDS:
        X = simulate(8, 2, 300, seed).X
        X[4] = 9999
        assert set(RefinedHMRS().fit(X).outliers_.row) == {4}


def test_slipped_decimal_marks_in_one_row_of_a_hundred_leave_the_graph():
    scores = []
    for seed in SEEDS:
        data = simulate(12, 2, 1000, seed, "paper")
        rng = np.random.default_rng(seed)
        data.X[np.arange(10), rng.integers(12, size=10)] *= rng.choice([0.01, 0.1, 10, 100], 10)
        model = RefinedHMRS().fit(data.X)
        assert set(model.outliers_.row) == set(range(10))
        scores.append(edge_scores(data.adjacency, model.adjacency_).f1)
    assert np.mean(scores) > 0.9


@pytest.mark.parametrize(("noise", "most"), [("student", 10), ("laplace", 1), ("exponential", 1)])
def test_genuine_heavy_tails_keep_nearly_all_their_cells(noise, most):
    tables = (simulate(20, 2, 500, seed, Protocol(noise)).X for seed in SEEDS)
    assert sum(len(RefinedHMRS().fit(X).outliers_) for X in tables) <= most


def test_a_true_shock_reaches_the_effects_and_is_kept():
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, (3, 500))
    noise[0, 9] = 6
    X = np.exp([noise[0], noise[0] + 0.3 * noise[1], 0.3 * noise[2] - noise[0]]).T
    assert RefinedHMRS().fit(X).outliers_.empty
    X[9, 1:] = X[10, 1:]
    assert cells(RefinedHMRS().fit(X)) == [(9, 0)]


@pytest.mark.parametrize(
    "effect",
    [
        lambda x, noise: np.tanh(3 * x) + 0.05 * noise,
        lambda x, noise: x + 0.1 * np.exp(0.8 * x) * noise,
        lambda x, noise: x + 0.3 * x**3 + 0.1 * noise,
    ],
    ids=["saturating", "spreading", "steepening"],
)
def test_misfit_does_not_pass_for_outliers(effect):
    flagged = 0
    for seed in SEEDS:
        x, noise = np.random.default_rng(seed).normal(size=(2, 1000))
        flagged += len(RefinedHMRS().fit(np.exp([0.5 * x, effect(x, noise)]).T).outliers_)
    assert flagged <= 2


def test_a_column_that_varies_in_one_row_alone_keeps_that_row():
    X = np.column_stack([simulate(3, 0, 200, 0).X, np.ones(200)])
    X[5, [0, 3]] = 1e6, 2
    model = RefinedHMRS().fit(X)
    assert model.outliers_.empty
    assert np.isfinite(model.adjacency_).all()
