"""The baselines for series, hidden causes and screens, on graphs that are known."""

import sys

import numpy as np
import pandas as pd
import pytest
from hmrs.baselines._series import unbroken_stretches
from hmrs.baselines.fci import FCI, from_marks
from hmrs.baselines.mean_difference import MeanDifference
from hmrs.baselines.pcmci import PCMCI
from hmrs.baselines.var_granger import VARGranger
from hmrs.baselines.var_lingam import VARLiNGAM
from statsmodels.tsa.api import VAR


@pytest.fixture(params=[VARGranger, VARLiNGAM, PCMCI])
def baseline(request):
    if request.param is PCMCI:
        pytest.importorskip("tigramite", reason="needs the extra hmrs[pcmci]")
    return VARLiNGAM(threshold=0.15) if request.param is VARLiNGAM else request.param()


def chain(n=500, at_once=0.0):
    """c raises a after two steps, a lowers b after one, and b raises d at once."""
    a, b, c, d = np.random.default_rng(0).uniform(-1, 1, (4, n))
    a[2:] += 0.8 * c[:-2]
    b[1:] -= 0.8 * a[:-1]
    return pd.DataFrame({"a": a, "b": b, "c": c, "d": d + at_once * b})


def signed_edges(model):
    return {(e.cause, e.effect, e.lag, np.sign(e.weight)) for e in model.edges_.itertuples()}


CHAIN = {("c", "a", 2, 1), ("a", "b", 1, -1)}


def test_a_chain_has_its_directions_lags_and_signs_in_any_order_of_rows(baseline):
    table = chain().set_index(pd.date_range("2020-01-31", periods=500, freq="ME"))
    table = table.sample(frac=1, random_state=0)
    model = baseline.fit(table, time=table.index)
    assert signed_edges(model) == CHAIN
    assert model.lagged_adjacency_[2, 2, 0] > 0
    assert not model.adjacency_.any()
    assert model.to_networkx()["c"]["a"]["lag"] == 2


def test_an_edge_within_a_row_is_at_lag_0_where_the_method_has_one(baseline):
    model = baseline.fit(chain(at_once=0.8))
    at_once = [] if isinstance(baseline, VARGranger) else [[1, 3]]
    assert np.argwhere(model.adjacency_).tolist() == at_once
    assert signed_edges(model) >= CHAIN


@pytest.mark.parametrize("method", [VARGranger, PCMCI])
def test_no_lag_crosses_from_one_unit_to_the_next(method):
    if method is PCMCI:
        pytest.importorskip("tigramite", reason="needs the extra hmrs[pcmci]")
    X, units = np.random.default_rng(0).normal(size=(600, 2)), np.repeat(np.arange(300), 2)
    X[2::2, 1] = X[1:-1:2, 0]
    assert len(method(max_lag=1).fit(X).edges_) == 1
    assert method(max_lag=1).fit(X, units=units).edges_.empty


def test_the_granger_test_is_that_of_statsmodels_var():
    X = chain(200).to_numpy()
    test = VAR(X).fit(3).test_causality(3, 0, kind="f")
    # The statistic is the same, but VAR counts the degrees of freedom of all its equations.
    kept = [VARGranger(test.pvalue * factor).fit(X).lagged_adjacency_ for factor in (0.95, 1.05)]
    assert [lagged[:, 0, 3].any() for lagged in kept] == [False, True]


def test_a_short_series_gets_fewer_lags_and_a_wide_one_is_refused():
    assert not VARGranger(alpha=0.999).fit(chain(14)).lagged_adjacency_[2:].any()
    with pytest.raises(ValueError, match="Use fewer columns"):
        VARGranger().fit(chain(6))


def test_a_lost_row_breaks_a_series():
    stretches = unbroken_stretches(6, [0, 1, 2.1, 4, 1, 0], list("aaaabb"))
    assert [rows.tolist() for rows in stretches] == [[0, 1, 2], [3], [5, 4]]


@pytest.mark.parametrize(
    ("roles", "message"),
    [
        ({"time": np.zeros(50)}, "repeats within a unit"),
        ({"time": range(49)}, "each of the 50 rows"),
        ({"time": ["May"] * 50}, "numbers or dates"),
        ({"units": range(50)}, "No row follows another"),
    ],
)
def test_unusable_times_are_refused(roles, message):
    with pytest.raises(ValueError, match=message):
        VARGranger().fit(chain(50), **roles)


def test_without_tigramite_the_error_gives_the_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "tigramite", None)
    with pytest.raises(ImportError, match="pip install tigramite"):
        PCMCI().fit(chain(50))


def test_fci_draws_no_edge_for_a_hidden_cause(capsys):
    a, b, c, d, e, hidden = np.random.default_rng(0).normal(size=(6, 2000))
    b, c = b + a + hidden, c + d + hidden
    graph = FCI().fit(np.column_stack([a, b, c, d, e + b])).adjacency_
    assert np.argwhere(graph).tolist() == [[0, 1], [1, 4], [3, 2]]
    assert not capsys.readouterr().out
    assert from_marks(np.array([[0, 2], [2, 0]])).sum() == 2


def test_the_mean_difference_points_from_a_target_to_all_that_it_shifts():
    arm = np.repeat(["none", "first", "second", "elsewhere"], 100)
    a, b, c = np.random.default_rng(0).normal(size=(3, 400))
    a -= arm == "first"
    b += 2 * a - 3 * (arm == "second")
    table = pd.DataFrame({"c": c + b, "b": b, "a": a + 9 * (arm == "elsewhere")})
    targets = {"first": ["a"], "second": ["b"], "elsewhere": []}
    model = MeanDifference().fit(table, conditions=arm, targets=targets)
    assert sorted(model.edges_.cause + model.edges_.effect) == ["ab", "ac", "bc"]
    assert model.cyclic_
    with pytest.warns(UserWarning, match="Give conditions and targets"):
        assert MeanDifference().fit(table).edges_.empty
