"""What HMRS and RefinedHMRS both promise."""

import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from hmrs import HMRS, PriorKnowledge, RefinedHMRS, simulate

pytestmark = pytest.mark.filterwarnings("ignore::hmrs.EmptyGraphWarning")


@pytest.fixture(params=[HMRS, RefinedHMRS])
def estimator(request):
    return request.param


@pytest.fixture
def chain():
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, (4, 600))
    a = np.exp(1.5 + noise[0])
    b = np.exp(0.3 * a + noise[1])
    c = np.exp(2 - 0.2 * b + noise[2])
    return pd.DataFrame({"c": c, "a": a, "alone": np.exp(noise[3]), "b": b})


def pairs(model):
    return set(zip(model.edges_.cause, model.edges_.effect, strict=True))


def test_finds_a_chain_under_the_users_names(estimator, chain):
    original = chain.copy()
    model = estimator().fit(chain)
    assert pairs(model) == {("a", "b"), ("b", "c")}
    assert model.adjacency_[1, 3] == pytest.approx(0.3, abs=0.03)
    graph = model.to_networkx()
    assert list(graph) == list(chain)
    assert graph["b"]["c"]["weight"] == model.adjacency_[3, 0]
    assert not np.tril(model.adjacency_[np.ix_(model.causal_order_, model.causal_order_)]).any()
    pd.testing.assert_frame_equal(chain, original)


def test_follows_scikit_learn(estimator, chain):
    with pytest.raises(NotFittedError):
        estimator().to_networkx()
    model = clone(estimator(prior_knowledge=PriorKnowledge(forbidden=[("a", "c")]))).fit(chain)
    assert pairs(pickle.loads(pickle.dumps(model))) == pairs(model)
    assert model.feature_names_in_.tolist() == list(chain)
    assert not hasattr(
        model.set_params(prior_knowledge=None).fit(chain.values), "feature_names_in_"
    )


def test_a_failed_fit_leaves_no_old_graph(estimator, chain):
    model = estimator().fit(chain)
    with pytest.raises(ValueError, match="negative"):
        model.fit(-chain)
    assert not hasattr(model, "adjacency_")


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (np.nan, "missing"),
        (pd.NA, "missing"),
        (np.inf, "infinite"),
        (0, "zero or negative"),
        (-1.0, "zero or negative"),
        ("high", "not numeric"),
    ],
)
def test_a_bad_cell_is_refused_with_its_column_and_cause(estimator, chain, value, cause):
    chain["b"] = [value, *chain.b[1:]]
    with pytest.raises(ValueError, match=cause) as error:
        estimator().fit(chain)
    assert "'b'" in str(error.value)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: table.assign(b=2.0), "constant in column 'b'"),
        (lambda table: table.assign(b=pd.Timestamp(2020, 1, 1)), "'b' holds datetime"),
        (lambda table: table.assign(b=table.b + 1j), "'b' holds complex"),
        (lambda table: table.set_axis(list("xyxz"), axis=1), "repeats the name of column 'x'"),
        (lambda table: table[:2], "2 rows"),
        (lambda table: table[[]], "no columns"),
        (lambda table: table.a, "1 dimensions"),
    ],
)
def test_a_bad_table_is_refused(estimator, chain, spoil, message):
    with pytest.raises(ValueError, match=message):
        estimator().fit(spoil(chain))


def test_integer_columns_give_what_their_floats_give(estimator, chain):
    counts = np.ceil(chain * 5).astype("int32")
    expected = estimator().fit(counts.astype(float)).adjacency_
    assert expected.any()
    np.testing.assert_allclose(estimator().fit(counts).adjacency_, expected)


def test_values_near_1e200_give_the_graph_or_a_named_refusal(chain):
    huge = chain.assign(b=chain.b * 1e200)
    assert pairs(RefinedHMRS().fit(huge)) == {("a", "b"), ("b", "c")}
    with pytest.raises(ValueError, match=r"above 1e\+140 in column 'b'"):
        HMRS().fit(huge)


def test_fewer_rows_than_columns(estimator):
    data = simulate(60, 1, 40, 0)
    adjacency = estimator().fit(data.X).adjacency_
    assert np.isfinite(adjacency).all()
    assert np.count_nonzero(adjacency * data.adjacency) >= 3


def test_one_column_has_no_edges(estimator, chain):
    assert estimator().fit(chain[["a"]]).edges_.empty


@pytest.mark.parametrize("seed", range(12))
def test_random_consistent_knowledge_is_obeyed(estimator, seed):
    rng = np.random.default_rng(seed)
    data = simulate(9, 2, 200, seed)
    # An order unrelated to the truth, so that the knowledge fights the data.
    order = rng.permutation(9).tolist()
    tiers = [order[:2], order[3:5], order[6:8]]
    required = [(order[i], order[j]) for i, j in np.sort(rng.permutation(9)[:6].reshape(3, 2))]
    forbidden = [
        edge for edge in map(tuple, np.argwhere(data.adjacency)[::2]) if edge not in required
    ]
    model = estimator(prior_knowledge=PriorKnowledge(tiers, forbidden, required)).fit(data.X)
    assert set(required) <= pairs(model)
    assert not set(forbidden) & pairs(model)
    places = np.argsort(model.causal_order_)
    assert (
        places[tiers[0]].max()
        < places[tiers[1]].min()
        <= places[tiers[1]].max()
        < places[tiers[2]].min()
    )
    assert all(places[cause] < places[effect] for cause, effect in pairs(model))


def test_required_edges_survive_the_threshold_and_the_cap(chain):
    required = [("a", "c"), ("alone", "c")]
    model = HMRS(enet_alpha=100, max_parents=1, prior_knowledge={"required": required}).fit(chain)
    assert pairs(model) == set(required)


@pytest.mark.parametrize(
    ("knowledge", "message"),
    [
        ({"required": [("a", "b")], "forbidden": [(1, 3)]}, "also forbidden"),
        ({"required": [("a", "b"), ("b", "c"), ("c", "a")]}, "cycle"),
        ({"required": [("b", "a")], "tiers": [["a"], ["b"]]}, "later tier"),
        ({"required": [("b", "c"), ("c", "a")], "tiers": [["a"], ["b"]]}, "cycle"),
        ({"tiers": [["a"], ["a"]]}, "two tiers"),
        ({"required": [("a", "a")]}, "itself"),
        ({"forbidden": [("a", "alome")]}, "Did you mean 'alone'"),
        ({"forbidden": [(0, 4)]}, "none of the 4 columns"),
        ({"forbidden": ["ab"]}, "pair"),
        ({"forbidden": iter([("a", "b")])}, "iterator"),
        ({"banned": []}, "keys among"),
    ],
)
def test_bad_knowledge_is_refused(estimator, chain, knowledge, message):
    with pytest.raises(ValueError, match=message):
        estimator(prior_knowledge=knowledge).fit(chain)
