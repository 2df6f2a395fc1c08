"""One set of tests for every configured method, on raw and on log values."""

from importlib.util import find_spec

import numpy as np
import pytest
from hmrs.baselines._common import from_endpoints
from hmrs.workflow.config.compose import shipped_methods
from hydra.utils import instantiate

FILES = shipped_methods()
BASELINES = [name for name, file in FILES.items() if ".baselines." in file["_target_"]]
# The other test files give these the counts, lags, experiments or models that they need.
SPECIALISTS = {"poisson_mrs", "var_granger", "mean_difference", "dagma", "genie3", "correlation"}
EXTRAS = {"pcmci": "tigramite", "hill_climbing": "pgmpy", "dagma": "dagma"}
# Hill climbing can miss a collider, if a tie gives its first edge the wrong direction.
LEARNERS = sorted(FILES.keys() - {"empty", "random", "hill_climbing", *SPECIALISTS})
pytestmark = pytest.mark.filterwarnings("ignore:No column is a target")


def build(name, **changes):
    if name == "resit" and not find_spec("lingam"):
        pytest.skip("lingam cannot be installed on this Python")
    if name == "genie3":
        changes = {"trees": 20} | changes
    if name in EXTRAS and not find_spec(EXTRAS[name]):
        pytest.skip(f"needs {EXTRAS[name]}, which is an extra")
    return instantiate(
        {key: value for key, value in FILES[name].items() if key != "bench"} | changes
    )


def takes(name):
    return FILES[name]["bench"].get("takes", [])


@pytest.fixture
def collider():
    """Columns 1 and 2 cause column 0, which has the largest variance and R²."""
    noise = np.random.default_rng(1).uniform(-0.5, 0.5, (3, 400))
    causes = np.exp(1 + 0.5 * noise[1:])
    return np.column_stack([np.exp(0.3 * causes.sum(axis=0) + 0.5 * noise[0]), *causes])


@pytest.mark.parametrize("name", FILES)
def test_every_method_keeps_the_interface(name, collider):
    for X in [collider, np.log(collider) - 1] if "signed" in takes(name) else [collider]:
        original, model = X.copy(), build(name)
        assert model.fit(X) is model
        np.testing.assert_array_equal(X, original)
        assert model.adjacency_.shape == (3, 3)
        assert not model.adjacency_.diagonal().any()
        lagged = getattr(model, "lagged_adjacency_", model.adjacency_[None]) * (1 - np.eye(3))
        assert len(model.edges_) == np.count_nonzero(lagged)
        assert model.to_networkx().size() == np.count_nonzero(lagged.any(axis=0))
        if hasattr(model, "edge_scores_"):
            assert model.edge_scores_.shape == (3, 3)
            assert not model.edge_scores_.diagonal().any()
        if hasattr(model, "causal_order_"):
            assert not np.tril(model.adjacency_[np.ix_(*[model.causal_order_] * 2)]).any()
    for setting, values in FILES[name]["bench"].get("search", {}).items():
        for value in values:
            build(name, **{setting: value})._check_settings()


@pytest.mark.parametrize("name", LEARNERS)
def test_every_learner_points_a_collider_the_right_way(name, collider):
    # RESIT and CAM need noise that is additive, as it is on the logs.
    X = np.log(collider) if name in ("resit", "cam") else collider
    assert np.argwhere(build(name).fit(X).adjacency_).tolist() == [[1, 0], [2, 0]]


@pytest.mark.parametrize("name", BASELINES)
@pytest.mark.parametrize("value", [np.nan, np.inf, 1e200])
def test_baselines_refuse_what_their_libraries_mishandle(name, collider, value):
    collider[0, 2] = value
    with pytest.raises(ValueError, match="column 2"):
        build(name).fit(collider)


@pytest.mark.parametrize(
    "name", ["pc", "ges", "boss", "grasp", "hill_climbing", "flop", "gies", "fci", "pcmci"]
)
def test_an_unidentified_edge_is_undirected(name, collider):
    assert np.sign(build(name).fit(collider[:, :2]).adjacency_).tolist() == [[0, 1], [1, 0]]


@pytest.mark.parametrize(
    ("name", "setting"),
    [
        ("ges", {"penalty": 99}),
        ("boss", {"penalty": 99}),
        ("grasp", {"penalty": 99}),
        ("hill_climbing", {"penalty": 99}),
        ("pc", {"alpha": 1e-300}),
        ("fci", {"alpha": 1e-300}),
        ("pcmci", {"alpha": 1e-300}),
        ("var_lingam", {"threshold": 99}),
        ("flop", {"penalty": 99}),
        ("gies", {"penalty": 99}),
        ("cam", {"alpha": 1e-300}),
        ("poisson_mrs", {"penalty": 99}),
    ],
)
def test_settings_reach_the_library(name, setting, collider):
    assert not build(name, **setting).fit(collider[:60]).adjacency_.any()
    assert build(name).fit(collider[:60]).adjacency_.any()


@pytest.mark.parametrize("name", BASELINES)
def test_one_column_has_no_edges_and_zeros_are_taken_as_declared(name, collider):
    assert build(name).fit(collider[:, :1]).adjacency_.tolist() == [[0]]
    collider[:5] = 0
    assert "zeros" in takes(name)
    assert build(name).fit(collider[:60]).adjacency_.shape == (3, 3)


def test_a_bidirected_edge_counts_as_undirected():
    assert from_endpoints(np.array([[0, 1], [1, 0]])).tolist() == [[False, True], [True, False]]


def test_direct_lingam_does_not_truncate_integers(collider):
    counts = np.round(collider * 10)
    fits = [build("direct_lingam").fit(X) for X in (counts, counts.astype(int))]
    np.testing.assert_array_equal(fits[0].adjacency_, fits[1].adjacency_)
    assert fits[0].implementation_ == ("lingam" if find_spec("lingam") else "causallearn")


def test_each_method_has_a_different_colour():
    assert len({file["bench"]["colour"] for file in FILES.values()}) == len(FILES)
