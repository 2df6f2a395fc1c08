"""AdaptiveHMRS, as its users meet it."""

import pickle

import numpy as np
import pandas as pd
import pytest

from hmrs import AdaptiveHMRS, RefinedHMRS, simulate
from hmrs._data.knowledge import resolve_knowledge
from hmrs._pipeline.learners.vote import rows as vote
from hmrs._pipeline.learners.vote.election import Votes, elect
from hmrs.metrics import edge_scores

SEED = 2_000_002


def pairs(model):
    return set(zip(model.edges_.cause, model.edges_.effect, strict=True))


def is_dag(model):
    return not np.tril(model.adjacency_[np.ix_(model.causal_order_, model.causal_order_)]).any()


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def unfittable(rng, n=300):
    """A hidden cause scales the noise of every variable."""
    scale = np.exp(rng.normal(size=n))
    a = scale * rng.normal(size=n)
    b = np.tanh(a) * 3 + scale * rng.normal(size=n)
    c, d = b + scale * rng.normal(size=n), scale * rng.normal(size=n)
    return pd.DataFrame({"a": a, "b": b, "c": c, "d": d})


def test_where_one_link_fits_the_answer_is_refined_hmrs():
    X = simulate(8, 2, 400, SEED).X
    model = AdaptiveHMRS().fit(X)
    assert (model.step_, model.link_) == ("link", "semilog")
    np.testing.assert_allclose(model.adjacency_, RefinedHMRS().fit(X).adjacency_)
    assert list(model.edges_)[2:] == [
        "weight",
        "support",
        "agreement",
        "decided",
        "lag",
        "evidence",
    ]


@pytest.mark.parametrize(
    ("regime", "kind"),
    [
        *((name, "positive") for name in ("saturating", "additive", "spreading", "missing")),
        *((name, "positive") for name in ("batches", "interventions")),
        ("counts", "count"),
        ("hurdle", "hurdle"),
        ("censored", "censored"),
    ],
)
def test_each_regime_gives_its_graph_and_kinds(regime, kind):
    data = simulate(6, 2, 1000, SEED, regime)
    model = AdaptiveHMRS().fit(data.X, conditions=data.conditions, targets=data.targets)
    assert model.step_ == "forms"
    assert list(model.kinds_.values()).count(kind) >= 5
    # Drawn cells can pay for one weak false edge.
    assert edge_scores(data.adjacency, model.adjacency_).recall == 1
    assert len(model.edges_) <= np.count_nonzero(data.adjacency) + (regime == "missing")


def test_targets_are_found():
    data = simulate(8, 2, 1200, SEED, "interventions")
    model = AdaptiveHMRS().fit(data.X, conditions=data.conditions)
    assert {label: hit for label, hit in model.targets_.items() if hit} == data.targets
    assert "as if a condition had set them" in model.notices_[-1]


def test_parents_that_act_together_get_one_curve(rng):
    a, b = np.exp(rng.uniform(-1.5, 1.5, (2, 800)))
    y = 0.1 + 1 / (1 + ((a + 2 * b) / 4) ** -3)
    model = AdaptiveHMRS().fit(np.column_stack([a, b, y * rng.lognormal(0, 0.1, 800)]))
    assert pairs(model) == {(0, 2), (1, 2)}
    assert "curve of the parents' sum" in model.equations_[2].form


def test_weights_are_slopes_in_stated_units(rng):
    n = 2000
    treated, growth = rng.integers(1, 3, n), rng.normal(size=n)
    sales = np.exp(0.9 * treated + 0.4 * growth + rng.uniform(-0.5, 0.5, n))
    depth = rng.lognormal(0, 0.7, n)
    reads = rng.poisson(depth * sales**0.7 * rng.gamma(10, 0.1, n))
    table = pd.DataFrame({"treated": treated, "growth": growth, "sales": sales, "reads": reads})
    model = AdaptiveHMRS().fit(table, sizes=depth)
    assert list(model.kinds_.values()) == ["binary", "signed", "positive", "count"]
    weights = {(edge.cause, edge.effect): edge.weight for edge in model.edges_.itertuples()}
    expected = {("treated", "sales"): 0.9, ("growth", "sales"): 0.4, ("sales", "reads"): 0.7}
    assert weights == pytest.approx(expected, abs=0.04)
    assert model.weight_units_["growth", "sales"] == ("raw", "log")
    assert model.weight_units_["sales", "reads"] == ("log", "log")


def test_a_column_that_is_mostly_below_its_limit_keeps_its_edges_and_weights(rng):
    noise = rng.uniform(-0.5, 0.5, (3, 400))
    a = np.exp(1 + noise[0])
    b = np.exp(0.3 * a + noise[1])
    table = np.column_stack([a, np.maximum(b, np.median(b)), np.exp(2 - 0.25 * b + noise[2])])
    model = AdaptiveHMRS().fit(table)
    assert model.kinds_[1] == "censored"
    assert model.adjacency_[[0, 1], [1, 2]] == pytest.approx([0.3, -0.25], abs=0.05)
    assert len(model.edges_) == 2
    filled = model.table(table)
    assert (filled.values[~filled.observed] <= np.median(b)).all()


def test_a_wild_cell_is_set_aside_in_a_table_with_gaps():
    X = simulate(5, 2, 500, SEED, "missing").X
    clean, row = AdaptiveHMRS().fit(X), int(np.flatnonzero(~np.isnan(X).any(axis=1))[0])
    X[row, 2] *= 1000
    model = AdaptiveHMRS().fit(X)
    assert model.outliers_.to_numpy().tolist() == [[row, 2, X[row, 2]]]
    assert pairs(model) == pairs(clean)


def test_an_undecidable_direction_is_undecided_unless_the_prior_decides(rng):
    x = rng.normal(size=500)
    table = pd.DataFrame({"x": x, "y": x + rng.normal(size=500)})
    assert AdaptiveHMRS().fit(table).edges_.decided.tolist() == [False]
    for cause, effect in ("xy", "yx"):
        model = AdaptiveHMRS({"tiers": [[cause], [effect]]}).fit(table)
        assert (pairs(model), model.edges_.decided.all()) == ({(cause, effect)}, True)


def test_where_nothing_fits_it_votes_and_obeys_the_prior(rng):
    table = unfittable(rng)
    model = AdaptiveHMRS().fit(table)
    assert model.step_ == "vote"
    assert {frozenset(pair) for pair in pairs(model)} == {frozenset("ab"), frozenset("bc")}
    # The fits agree on a direction, but only by a shape whose equations fail their checks.
    assert (model.edges_.agreement >= 0.75).any()
    assert not model.edges_.decided.any()
    prior = {"tiers": [["c"], ["a"]], "required": [("d", "a")], "forbidden": [("b", "c")]}
    model = AdaptiveHMRS(prior).fit(table)
    assert {("d", "a"), ("c", "b")} <= pairs(model)
    assert is_dag(model)


def test_independent_random_walks_are_not_joined(rng):
    model = AdaptiveHMRS().fit(np.exp(rng.normal(0, 0.05, (300, 5)).cumsum(axis=0)))
    assert "rows depend on the row before" in model.notices_[-1]
    assert model.edges_.empty


def test_a_cycle_of_majorities_loses_its_weakest():
    shares = np.array([[0, 1, 0.3], [0, 0, 0.9], [0.6, 0.1, 0]])
    graph = elect(Votes(shares[None]), resolve_knowledge(None, range(3)))[0]
    assert np.argwhere(graph).tolist() == [[0, 1], [0, 2], [1, 2]]


@pytest.mark.parametrize("regime", ["mixed", "hurdle", "censored", "missing", "vote"])
def test_units_column_order_and_runs_change_nothing(regime, rng, monkeypatch):
    table = unfittable(rng) if regime == "vote" else simulate(6, 2, 400, SEED, regime).X
    table = pd.DataFrame(table).rename(columns=str)
    first = AdaptiveHMRS().fit(table)
    other = (table * 10.0 ** rng.uniform(-40, 40, table.shape[1])).iloc[:, ::-1]
    monkeypatch.setattr(vote, "_WORTH_PROCESSES", 0)
    second = AdaptiveHMRS(n_jobs=2).fit(other)
    firmness = [
        model.edges_.set_index(["cause", "effect"]).sort_index().drop(columns="weight")
        for model in (first, second)
    ]
    assert len(first.edges_)
    pd.testing.assert_frame_equal(*firmness, atol=0.01)
    assert AdaptiveHMRS().fit(table).edges_.equals(pickle.loads(pickle.dumps(first)).edges_)


@pytest.mark.parametrize("seed", range(12))
def test_small_awkward_tables_give_a_finite_dag(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.choice([12, 25, 60]))
    x = rng.normal(size=n)
    table = np.column_stack(
        [
            x,
            x > 0,
            rng.poisson(np.exp(2 * x)),
            (np.arange(n) < 3) * rng.lognormal(size=n),
            np.exp(30 * rng.normal(size=n)),
            np.maximum(np.round(x + rng.normal(size=n), 1) + 3, 2.9),
            np.arange(n) % 3,
        ]
    )
    table[5:][rng.random((n - 5, 7)) < 0.2 * (seed % 2)] = np.nan
    conditions = np.arange(n) % 3 if seed % 3 else None
    targets = {0: [0], 1: [0, 3], 2: [0]} if seed % 3 == 2 else None
    model = AdaptiveHMRS().fit(table, conditions=conditions, targets=targets)
    assert np.isfinite(model.adjacency_).all()
    assert is_dag(model)
    assert model.edges_[["support", "agreement"]].stack().between(0, 1).all()
    assert np.isfinite(model.table(table, conditions).values).all()


@pytest.mark.parametrize(
    ("settings", "given", "message"),
    [
        ({"kinds": {"a": "counts"}}, {}, "must be one of positive"),
        ({"kinds": {"a": "count"}}, {}, "'a' cannot be of the kind count.*allow signed"),
        ({"kinds": {"aa": "count"}}, {}, "kinds names 'aa'.*Did you mean 'a'"),
        ({"kinds": ["count"]}, {}, "must be a dict"),
        ({"n_jobs": 0}, {}, "n_jobs"),
        ({}, {"conditions": "batch"}, "a label for each row"),
        ({}, {"conditions": [1, 2]}, "each of the 40 rows, not 2"),
        ({}, {"conditions": [1] * 39 + [None]}, "first being row 39"),
        ({}, {"conditions": range(40)}, "not identifiers"),
        ({}, {"targets": {"x": ["a"]}}, "needs conditions"),
        ({}, {"conditions": ["drug", "none"] * 20, "targets": {"drg": "a"}}, "mean 'drug'"),
        ({}, {"conditions": ["drug", "none"] * 20, "targets": {"drug": "z"}}, "targets names 'z'"),
        ({}, {"sizes": [0] + [1] * 39}, "above 0"),
    ],
)
def test_bad_input_is_refused_with_its_cause(settings, given, message, rng):
    with pytest.raises(ValueError, match=message):
        AdaptiveHMRS(**settings).fit(unfittable(rng, 40), **given)


def test_labels_passed_as_y_are_not_dropped_silently(rng):
    with pytest.warns(UserWarning, match="conditions="):
        AdaptiveHMRS().fit(rng.normal(size=(40, 2)), [0, 1] * 20)


@pytest.mark.parametrize(("bent", "step"), [(1, "link"), (2, "forms")])
def test_one_curve_among_200_variables_leaves_the_answer_to_the_link(bent, step):
    X, rng = simulate(200, 1, 400, 2_000_000).X, np.random.default_rng(0)
    for _ in range(bent):
        cause = rng.uniform(-1, 1, 400)
        effect = np.tanh(4 * cause) + rng.uniform(-0.2, 0.2, 400)
        X = np.column_stack([X, np.exp(cause), np.exp(effect)])
    assert AdaptiveHMRS().fit(X).step_ == step


def test_a_subclass_may_have_other_parameters():
    class Unrelated(AdaptiveHMRS):
        def __init__(self, threshold=0.1):
            super().__init__({"forbidden": [("*", "*")]})
            self.threshold = threshold

    X = pd.DataFrame(simulate(4, 2, 300, SEED).X, columns=list("abcd"))
    assert len(AdaptiveHMRS().fit(X).edges_)
    assert Unrelated().fit(X).edges_.empty


def test_features_that_do_not_go_together_give_a_warning():
    data = simulate(4, 1, 400, SEED, "panel")
    X = np.column_stack([data.X, np.random.default_rng(0).integers(2, size=len(data.X))])
    with pytest.warns(UserWarning, match="lagged weights on a binary variable are not corrected"):
        AdaptiveHMRS().fit(X, time=data.time, units=data.units)
