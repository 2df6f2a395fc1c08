"""The regimes outside the paper's model, each checked against what defines it."""

from argparse import Namespace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from hmrs import simulate
from hmrs._storage.records import read_dataset, write_dataset
from hmrs.cli import _simulate
from hmrs.simulation import FORMS, MEASUREMENTS


def only_children(data):
    """Yield the parent's values, the child's and the weight, for each node with one parent."""
    for child in np.flatnonzero(np.count_nonzero(data.adjacency, axis=0) == 1):
        (parent,) = np.flatnonzero(data.adjacency[:, child])
        yield data.X[:, parent], data.X[:, child], data.adjacency[parent, child]


def log_noise(data):
    return np.log(data.X) - np.log(data.X) @ data.adjacency


@pytest.mark.parametrize("regime", FORMS + MEASUREMENTS)
def test_a_regime_draws_a_dag_that_is_stored_whole_and_holds_at_any_size(regime, tmp_path):
    data = simulate(12, 2, 300, 1, regime)
    assert not np.tril(data.adjacency[np.ix_(data.order, data.order)]).any()
    assert np.count_nonzero(data.adjacency, axis=0).max() == 2
    assert (data.X > 0).all() == (regime not in ("counts", "hurdle", "censored", "missing"))
    np.testing.assert_array_equal(simulate(12, 2, 1, 1, regime).adjacency, data.adjacency)
    assert simulate(1, 0, 5, 1, regime).X.shape == (5, 1)
    write_dataset(tmp_path / "data.npz", simulate(12, 2, 300, 1, regime))
    np.testing.assert_equal(vars(read_dataset(tmp_path / "data.npz")), vars(data))


@pytest.mark.parametrize("regime", [*FORMS, "counts", "hurdle"])
def test_a_weight_has_the_sign_of_its_effect(regime):
    pairs = list(only_children(simulate(20, 1, 2000, 0, regime)))
    assert len(pairs) > 5
    assert all(stats.spearmanr(x, y).statistic * np.sign(w) > 0.1 for x, y, w in pairs)


def test_each_form_leaves_its_mark():
    def pairs(regime):
        return list(only_children(simulate(20, 1, 5000, 0, regime)))

    for x, y, _ in pairs("saturating"):
        low, high = np.quantile(x, [0.02, 0.98])
        # A Hill curve over a basal rate of 0.15 spans a factor of 1.15 / 0.15 at most.
        assert abs(np.log(np.median(y[x > high]) / np.median(y[x < low]))) < np.log(7.7) + 0.15
    for x, y, _ in pairs("additive"):
        assert (y - 0.8 * stats.linregress(x, y).slope * x).min() > 0
    for x, y, weight in pairs("spreading"):
        noise, upper = np.log(y) - weight * np.log(x), x > np.median(x)
        assert abs(np.log(noise[upper].std() / noise[~upper].std())) > 0.3


def test_counts_are_negative_binomial_and_a_hurdle_is_logistic():
    def level(x):
        return sm.add_constant(stats.zscore(np.log1p(x)))

    x, y, weight = next(only_children(simulate(6, 1, 20_000, 0, "counts")))
    _, slope, dispersion = sm.NegativeBinomial(y, level(x)).fit(disp=0).params
    assert slope == pytest.approx(0.7 * weight, abs=0.03)
    assert 1 / 25 < dispersion < 1 / 2.5
    x, y, weight = next(only_children(simulate(6, 1, 20_000, 0, "hurdle")))
    assert sm.Logit(y > 0, level(x)).fit(disp=0).params[1] == pytest.approx(1.05 * weight, abs=0.06)


def test_faults_of_recording_spoil_the_same_true_values():
    censored, missing, outliers = (
        simulate(40, 2, 1000, 0, regime).X for regime in ("censored", "missing", "outliers")
    )
    assert 0.25 < (censored == 0).mean(axis=0).max() <= 0.3
    hidden = np.nanmax(np.where(censored == 0, missing, 0), axis=0)
    assert (hidden < np.where(censored > 0, censored, np.inf).min(axis=0)).all()
    assert np.isnan(missing).mean() == pytest.approx(0.15, abs=0.01)
    truth = np.where(censored > 0, censored, missing)
    slips = np.log10(outliers / truth)[np.isfinite(truth)].round(9)
    assert set(slips) <= {-2, -1, 0, 1, 2}
    assert 8 <= np.count_nonzero(slips) <= 10


def test_batches_shift_every_variable_and_experiments_cut_off_their_targets():
    data = simulate(30, 2, 6000, 0, "batches")
    shifts = pd.DataFrame(log_noise(data)).groupby(data.conditions).mean()
    assert (len(shifts), data.targets) == (6, None)
    assert shifts.var().mean() == pytest.approx(0.25, rel=0.3)
    data = simulate(12, 2, 6000, 0, "interventions")
    assert list(data.targets) == [1, 2, 3, 4, 5]
    for condition, (node,) in data.targets.items():
        treated = data.conditions == condition
        logs = np.log(data.X[treated, node])
        assert (abs(logs.mean()), logs.std()) == pytest.approx((1, 0.3), abs=0.04)
        assert abs(np.delete(log_noise(data)[treated].mean(axis=0), node)).max() < 0.06


def test_the_command_writes_conditions_and_targets_and_spares_a_users_file(tmp_path):
    def run(protocol):
        _simulate.run(Namespace(p=6, d=2, n=50, seed=0, protocol=protocol, out=tmp_path))

    run("interventions")
    data = simulate(6, 2, 50, 0, "interventions")
    assert list(pd.read_csv(tmp_path / "data.csv").condition) == [f"c{c}" for c in data.conditions]
    written = pd.read_csv(tmp_path / "targets.csv").to_numpy().tolist()
    assert written == [[f"c{c}", f"x{node}"] for c, (node,) in data.targets.items()]
    run("missing")
    assert not (tmp_path / "targets.csv").exists()
    (tmp_path / "targets.csv").write_text("mine")
    run("counts")
    with pytest.raises(ValueError, match="did not write it"):
        run("interventions")
    assert (tmp_path / "targets.csv").read_text() == "mine"
