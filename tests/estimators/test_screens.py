"""AdaptiveHMRS on experiments, from the fit to its model's answers."""

import json
import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from hmrs import AdaptiveHMRS, CausalModel, bootstrap_edges, diagnose, simulate, total_effects
from hmrs.metrics import edge_scores, screen_scores, shift_p_values

NAMES = list("abcde")
CHAIN = {"ab": 0.8, "bc": -0.7, "cd": 0.9}
LOOP = {"ab": 0.8, "ba": 0.5, "bc": -0.7}


def screen(weights, labels=("control", *NAMES), n=3000, silent="", escape=0.0, seed=0):
    """Return amounts under a hidden cause, and labels. A guide lowers each letter of its label."""
    rng, slopes = np.random.default_rng(seed), pd.DataFrame(0.0, NAMES, NAMES)
    for (cause, effect), weight in weights.items():
        slopes.loc[cause, effect] = weight
    guides = pd.Series(rng.choice(labels, n))
    pushes = np.array([[-1.0 * (k in label.split("+")) for k in NAMES] for label in guides])
    pushes *= rng.random((n, 1)) >= escape
    noise = rng.normal(0, 0.3, (n, 5)) + rng.normal(0, 0.3, (n, 1))
    logs = (noise + pushes) @ np.linalg.inv(np.eye(5) - slopes) - pushes * np.isin(NAMES, [*silent])
    return pd.DataFrame(np.exp(1 + logs), columns=NAMES), guides


def weights_of(fit):
    return {edge.cause + edge.effect: edge.weight for edge in fit.edges_.itertuples()}


def says(fit, words):
    return any(words in notice for notice in fit.notices_)


@pytest.fixture(scope="module")
def looped():
    X, guides = screen(LOOP, n=6000)
    return AdaptiveHMRS(feedback=True).fit(X, conditions=guides), X, guides


@pytest.fixture(scope="module")
def counted():
    X, guides = screen(CHAIN, n=9000, escape=0.2)
    rng = np.random.default_rng(1)
    # The knocked-down cells are mostly of one batch, which raises e.
    batch, sizes = rng.random(9000) < np.where(guides == "a", 0.8, 0.3), rng.lognormal(0, 0.4, 9000)
    X = pd.DataFrame(rng.poisson(X.assign(e=X.e * (1 + batch)).mul(sizes, axis=0)), columns=NAMES)
    roles = {"conditions": pd.DataFrame({"guide": guides, "batch": batch}), "sizes": sizes}
    return AdaptiveHMRS().fit(X, **roles), X, roles


@pytest.mark.parametrize("regime", ["knockdown", "screen", "feedback_screen"])
def test_the_regimes_are_recovered(regime):
    data = simulate(12, 2, 3000, 1, regime)
    fit = AdaptiveHMRS(feedback=regime == "feedback_screen")
    fit.fit(data.X, conditions=data.conditions, targets=data.targets)
    assert edge_scores(data.adjacency, fit.adjacency_).f1 > 0.85
    assert fit.step_ == ("forms" if regime == "knockdown" else "experiments")
    assert (fit.edges_.evidence == "experiment").mean() > 0.5
    assert diagnose(fit, data.X).passed


def test_an_experiment_nudges_or_cuts_whichever_fits():
    rng, labels = np.random.default_rng(0), np.repeat(["control", "nudge", "cut", "dud"], 300)
    a = rng.normal(0, 0.5, 1200)
    b = np.where(labels == "cut", 1, a - (labels == "nudge")) + rng.normal(0, 0.3, 1200)
    X = np.exp(np.column_stack([a, b, b + rng.normal(0, 0.3, 1200)]))
    fit = AdaptiveHMRS().fit(X, conditions=labels, targets=dict.fromkeys(labels[300:], 1))
    assert fit.model_.labels == ("control", "cut", "dud", "nudge")
    assert [equation.conditions for equation in fit.equations_] == [
        (False, (), ()),
        (False, (1,), (3,)),
        (False, (), ()),
    ]
    assert list(fit.edges_.evidence) == ["experiment"] * 2
    shifts = diagnose(fit, X).shifts
    np.testing.assert_allclose(shifts.predicted, shifts.measured, atol=0.15)


def test_what_acts_is_the_level_behind_the_counts(counted):
    fit, X, _ = counted
    assert weights_of(fit) == pytest.approx(CHAIN, abs=0.1)
    assert says(fit, "These labels name columns")
    assert diagnose(fit, X).passed
    answer = fit.model_.what_if(scale={"a": 0.5})
    np.testing.assert_allclose(
        answer.after / answer.before, 0.5 ** np.array([1, 0.8, -0.56, -0.5, 0]), rtol=0.08
    )


def test_a_model_of_counts_draws_and_scores_rows_like_its_table(counted):
    fit, X, roles = counted
    model, few = fit.model_, {key: column[:500] for key, column in roles.items()}
    np.testing.assert_allclose(model.sample(9000, **roles).mean(), X.mean(), rtol=0.06)
    unlabelled = model.score(X[:500], sizes=few["sizes"])
    assert model.score(X[:500], **few) > unlabelled + 0.1
    predicted = model.predict(X[:500].drop(columns="b"), "b", **few)
    assert predicted.mean() == pytest.approx(X.b[:500].mean(), rel=0.1)
    assert predicted.corr(X.b[:500]) > 0.5
    answer = model.what_if(X[:500], do={"c": 2}, **few)
    np.testing.assert_allclose(answer.before, X[:500].mean())
    assert answer.after["c"] == 2
    assert answer.after["a"] == pytest.approx(answer.before["a"])
    with pytest.raises(ValueError, match="latent value behind 'c', which cannot be 0"):
        model.what_if(do={"c": 0})


def test_a_target_that_keeps_its_level_is_credited_with_its_effects():
    X, guides = screen(CHAIN, silent="a")
    fit = AdaptiveHMRS().fit(X, conditions=guides)
    assert weights_of(fit) == pytest.approx(CHAIN | {"ab": -0.8}, abs=0.1)
    assert fit.weight_units_["a", "b"] == ("experiment", "log")
    assert says(fit, "did not clearly move in its own experiments: a")
    with pytest.warns(UserWarning, match="leaves out a -> b"):
        fit.model_.what_if(scale={"a": 0.9})
    assert set(total_effects(fit, X).cause) == {"b", "c"}


def test_experiments_overrule_rows_that_cannot_account_for_them():
    X, guides = screen(CHAIN, ("control", "a"), silent="a")
    X["a"] = np.random.default_rng(1).lognormal(size=len(X))
    fit = AdaptiveHMRS().fit(X, conditions=guides)
    assert fit.step_ == "experiments"
    assert nx.descendants(fit.to_networkx(), "a") >= set("bcd")


def test_unmeasured_and_joint_targets():
    X, guides = screen(CHAIN | {"ea": 0.9}, ("control", "a+d", "b", "c", "d", "e"), n=4000)
    fit = AdaptiveHMRS().fit(X.drop(columns="e"), conditions=guides)
    assert weights_of(fit) == pytest.approx(CHAIN, abs=0.1)
    assert says(fit, "1 condition with no measured target")
    drawn = np.log(fit.model_.sample(2000, conditions=["e"] * 2000)).mean()
    np.testing.assert_allclose(drawn, np.log(X[guides == "e"]).mean()[:4], atol=0.1)


def test_targets_that_only_come_together_decide_nothing():
    X, guides = screen({"ac": 0.8}, ("control", "a+b", "c", "d", "e"))
    edges = AdaptiveHMRS().fit(X, conditions=guides).edges_
    assert list(edges.effect) == ["c"]
    assert not edges.decided.any()


def test_logged_values_with_zeros_and_gaps_need_no_controls():
    X, guides = screen({"ab": 0.8, "cd": 0.9}, NAMES, n=5000)
    rng = np.random.default_rng(0)
    X = np.log1p(
        pd.DataFrame(rng.poisson(X / 3), columns=NAMES).div(rng.lognormal(0, 0.1, 5000), axis=0)
    )
    X = X.mask(rng.random(X.shape) < 0.05)
    fit = AdaptiveHMRS().fit(X, conditions=guides)
    assert weights_of(fit).keys() == {"ab", "cd"}
    assert says(fit, "There are no controls")
    assert (fit.model_.sample(4000) == 0).mean().mean() == pytest.approx(
        (X.stack().dropna() == 0).mean(), abs=0.02
    )
    assert np.isfinite(fit.model_.score(X[:200]))


def test_no_edges_and_shuffled_labels_give_no_experiment():
    X, guides = screen({})
    assert AdaptiveHMRS().fit(X, conditions=guides).edges_.empty
    X, guides = screen(CHAIN, ("control", "a", "c"), n=900)
    edges = AdaptiveHMRS().fit(X, conditions=guides[::-1].to_numpy()).edges_
    assert len(edges)
    assert "experiment" not in set(edges.evidence)


def test_feedback_is_found_and_solved_for(looped):
    fit, X, _ = looped
    assert weights_of(fit) == pytest.approx(LOOP, abs=0.06)
    # The loop returns 0.4 of a push. It cannot move a variable that is held.
    answer = fit.model_.what_if(scale={"a": 1.1})
    np.testing.assert_allclose(
        np.log(answer.after / answer.before)[:2] / np.log(1.1), [1 / 0.6, 0.8 / 0.6], rtol=0.1
    )
    assert (answer.low < answer.after).all()
    assert (answer.after < answer.high).all()
    effects = total_effects(fit, X).set_index(["cause", "effect"])
    for pair, truth in {"ab": 0.8, "ba": 0.5, "ac": -0.56}.items():
        assert effects.low[*pair] - 0.01 < truth < effects.high[*pair] + 0.01
    low, high = (np.log(fit.model_.sample(50, do={"a": value}).b).mean() for value in (1, np.e))
    assert high - low == pytest.approx(weights_of(fit)["ab"])


def test_without_the_flag_both_directions_are_noticed(looped):
    fit = AdaptiveHMRS().fit(looped[1], conditions=looped[2])
    assert nx.is_directed_acyclic_graph(fit.to_networkx())
    assert says(fit, "both directions between a and b")
    assert not says(looped[0], "both directions")
    assert not diagnose(fit, looped[1]).passed


def test_an_unstable_loop_is_refused_until_it_is_cut(looped):
    model = looped[0].model_
    stronger = tuple(replace(e, slopes=3 * e.slopes) for e in model.equilibrium.equations)
    model = replace(model, equilibrium=replace(model.equilibrium, equations=stronger))
    for ask in (lambda: model.what_if(scale={"c": 2}), lambda: model.sample(5)):
        with pytest.raises(ValueError, match="among a, b amplifies itself"):
            ask()
    assert np.isfinite(model.sample(5, do={"a": 2})).all(axis=None)


def test_prior_knowledge_holds():
    X, guides = screen(CHAIN, silent="e")
    prior = {"forbidden": [("b", "c")], "required": [("a", "d"), ("e", "d")]}
    edges = AdaptiveHMRS(prior).fit(X, conditions=guides).edges_.set_index(["cause", "effect"])
    assert ("b", "c") not in edges.index
    assert list(edges.evidence[prior["required"]]) == ["prior"] * 2


def test_order_and_units_do_not_matter(looped):
    fit, X, guides = looped
    other = AdaptiveHMRS(feedback=True).fit(X.iloc[::-1, ::-1] * 1000, conditions=guides[::-1])
    assert weights_of(other) == pytest.approx(weights_of(fit))


def test_a_model_is_saved_whole_and_checked_on_loading(counted, tmp_path):
    fit, _, roles = counted
    path, damaged = tmp_path / "model.json", tmp_path / "damaged.json"
    fit.model_.save(path)
    for model in (CausalModel.load(path), pickle.loads(pickle.dumps(fit)).model_):
        pd.testing.assert_frame_equal(model.edges, fit.model_.edges)
        pd.testing.assert_frame_equal(model.sample(9000, **roles), fit.model_.sample(9000, **roles))
    for part in ("covariance", "baseline", "batch_slopes", "equations"):
        record = json.loads(path.read_text())
        record["model"]["equilibrium"][part].pop()
        damaged.write_text(json.dumps(record))
        with pytest.raises(ValueError, match="is damaged"):
            CausalModel.load(damaged)


def test_the_bootstrap_remembers_batches_and_controls(counted):
    stable = bootstrap_edges(counted[0], counted[1], 2).query("frequency == 1")
    assert set(stable.cause + stable.effect) == set(CHAIN)


@pytest.mark.parametrize("timed", [False, True])
def test_further_conditions_are_batches(timed, tmp_path):
    rng = np.random.default_rng(0)
    site, day = rng.integers(4, size=(2, 600))
    logs = rng.uniform(-0.5, 0.5, (600, 3)) + (site + day % 2)[:, None]
    logs[1:, 1] += (
        0.8 * (logs - (site + day % 2)[:, None])[slice(None, -1) if timed else slice(1, None), 0]
    )
    roles = {"conditions": np.column_stack([site, day, site // 2])}
    roles |= {"time": np.arange(600)} if timed else {}
    X = np.exp(logs)
    fit = AdaptiveHMRS().fit(X, **roles)
    assert (0, 1, int(timed)) in set(
        zip(fit.edges_.cause, fit.edges_.effect, fit.edges_.lag, strict=True)
    )
    assert timed or len(fit.edges_) == 1
    assert says(fit, "follow from the other conditions")
    fit.model_.save(tmp_path / "model.json")
    model = CausalModel.load(tmp_path / "model.json")
    assert model.score(X, **roles) > model.score(X, **roles | {"conditions": site}) + 0.5
    assert model.sample(20).shape == (20, 3)
    assert len(model.what_if(scale={0: 1.01})) == 3


@pytest.mark.parametrize(
    ("settings", "given", "message"),
    [
        ({"feedback": "yes"}, {}, "True or False"),
        ({"feedback": True}, {"targets": {}}, "Only experiments can show feedback"),
        ({"feedback": True}, {"time": np.arange(120)}, "needs no flag"),
        ({}, {"controls": ["contrl"]}, "Did you mean 'control'"),
        ({}, {"controls": "a", "targets": {"a": "a"}}, "is a control and also has a target"),
        ({}, {"conditions": ["x", "y"] * 60, "controls": "x"}, "no label names a column"),
        ({}, {"conditions": np.c_[np.zeros(120), np.arange(120)]}, "not identifiers"),
    ],
)
def test_bad_input_is_refused(settings, given, message):
    X, guides = screen(CHAIN, n=120)
    with pytest.raises(ValueError, match=message):
        AdaptiveHMRS(**settings).fit(X, **{"conditions": guides} | given)


def test_papalexi(shared):
    cells = pd.read_csv(shared / "data/papalexi/cells.csv.gz")
    genes, half = cells.columns[3:], np.random.default_rng(0).random(len(cells)) < 0.5
    training, rest = cells[half], cells[~half]
    fit = AdaptiveHMRS().fit(
        training[genes], conditions=training[["target", "replicate"]], sizes=training.depth
    )
    targets = {k: np.flatnonzero(genes == k) for k in set(cells.target) - {"control"}}
    held_out = shift_p_values(rest[genes].div(rest.depth, axis=0), rest.target, targets)
    assert min(screen_scores(held_out, fit.adjacency_)[1:3]) >= 0.9
    graph = fit.to_networkx()
    assert nx.ancestors(graph, "STAT1") == {"IFNGR2", "JAK2"}
    assert min(graph["STAT1"][gene]["weight"] for gene in ("PSMB9", "UBE2L6")) > 0


def test_a_required_edge_stays_however_few_the_rows():
    X = np.random.default_rng(0).poisson(3, (30, 4))
    assert AdaptiveHMRS({"required": [(3, 0)]}).fit(X).adjacency_[3, 0]
