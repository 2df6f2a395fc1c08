from itertools import product
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from hmrs import HMRS, RefinedHMRS, diagnose, simulate, total_effects
from hmrs._effects.wording import effect_in_words
from hmrs._graphs.paths import Paths
from hmrs._model.responses import propagated

EDGES = [("a", "b"), ("b", "c"), ("a", "c")]


def triangle(link, n=400, seed=0):
    """Return a table, and the true total effect of a on c."""
    noise = np.random.default_rng(seed).uniform(-0.5, 0.5, (3, n))
    scaled = np.log if link == "loglog" else np.asarray
    a = np.exp(noise[0])
    b = np.exp(0.6 * scaled(a) + noise[1])
    c = np.exp(0.5 * scaled(b) - 0.3 * scaled(a) + noise[2])
    grid = np.linspace(-0.5, 0.5, 10_001)
    mean_b = np.exp(0.6 * np.exp(grid)).mean() * np.exp(grid).mean()
    truth = -0.3 + 0.6 * 0.5 * (1 if link == "loglog" else mean_b)
    return pd.DataFrame({"a": a, "b": b, "c": c}), truth


def by_pair(model, X, **options):
    return total_effects(model, X, **options).set_index(["cause", "effect"])


@pytest.mark.parametrize("link", ["semilog", "loglog"])
def test_a_total_effect_adds_up_the_paths_of_the_weights(link):
    X, _ = triangle(link)
    effects = by_pair(RefinedHMRS(link, prior_knowledge={"required": EDGES}).fit(X), X)
    ab, bc, ac = effects.weight[EDGES]
    expected = [ab, bc, ac + ab * bc * (1 if link == "loglog" else X.b.mean())]
    np.testing.assert_allclose(effects.estimate[EDGES], expected, atol=1e-5)
    assert set(effects.cause_scale) == {"log" if link == "loglog" else "raw"}
    assert effects.weight.between(effects.weight_low, effects.weight_high).all()


def test_intervals_keep_their_level_with_the_fewest_draws_and_rows(monkeypatch):
    monkeypatch.setattr(propagated, "_BUDGET", 1)
    model = RefinedHMRS("semilog", prior_knowledge={"required": EDGES})
    covered = []
    for seed in range(120):
        X, truth = triangle("semilog", seed=seed)
        effect = by_pair(model.fit(X), X, seed=seed).loc["a", "c"]
        covered.append(effect.low < truth < effect.high)
    assert 0.9 <= np.mean(covered) <= 0.99


def test_effects_follow_the_units_and_can_be_chosen():
    X, _ = triangle("semilog")
    model = RefinedHMRS("semilog", prior_knowledge={"required": EDGES})
    before = by_pair(model.fit(X), X, causes=["a"])
    after = by_pair(model.fit(X * 1e150), X * 1e150, causes="a")
    assert set(before.index) == {("a", "b"), ("a", "c")}
    np.testing.assert_allclose(after[["low", "high"]] * 1e150, before[["low", "high"]], rtol=1e-4)
    np.testing.assert_allclose(after.standardised, before.standardised, rtol=1e-4)
    with pytest.raises(ValueError, match="no variable 'aa'"):
        total_effects(model, X, causes=["aa"])


def test_an_empty_graph_has_no_effects_and_too_many_are_refused(monkeypatch):
    X = simulate(4, 0, 100, 0).X
    assert total_effects(RefinedHMRS().fit(X), X).shape == (0, 12)
    monkeypatch.setattr(propagated, "MOST_PAIRS", 2)
    X, _ = triangle("semilog")
    with pytest.raises(ValueError, match="Name fewer causes"):
        total_effects(HMRS(prior_knowledge={"required": EDGES}).fit(X), X)


def test_an_effect_is_firm_only_if_no_single_turn_changes_its_paths():
    rng = np.random.default_rng(0)
    for _ in range(60):
        order = rng.permutation(7)
        edges = [(order[i], order[j]) for i, j in np.argwhere(np.triu(rng.random((7, 7)) < 0.3, 1))]
        graph = nx.DiGraph(edges)
        graph.add_nodes_from(range(7))
        paths = Paths([list(graph.predecessors(node)) for node in range(7)], order)
        pairs = [(cause, effect) for cause in range(7) for effect in paths.descendants(cause)]
        assert set(pairs) == set(nx.transitive_closure(graph).edges)
        for edge, pair in product(edges[:3], pairs):
            turned = nx.DiGraph([*(set(edges) - {edge}), edge[::-1]])
            if nx.is_directed_acyclic_graph(turned):
                routes = [set(map(tuple, nx.all_simple_paths(g, *pair))) for g in (graph, turned)]
                assert paths.firm([pair], [edge]) == [routes[0] == routes[1]]


@pytest.mark.parametrize(
    ("scales", "bounds", "words"),
    [
        (("log", "log"), (0.31, 0.51), "10% more X gives 3% to 5% more Y."),
        (("log", "log"), (-1, -0.5), "10% more X gives 4.7% to 9.1% less Y."),
        (("logit", "log"), (0.31, 0.51), "10% higher odds of X gives 3% to 5% more Y."),
        (("log", "logit"), (-1, -0.5), "10% more X gives 4.7% to 9.1% lower odds of Y."),
        (("raw", "log"), (-0.001, 0.002), "Raising X by 10 gives between 1% less and 2% more Y."),
        (("raw", "raw"), (120.1, 120.9), "Raising X by 10 gives 1,200 to 1,210 more Y."),
        (
            ("binary", "probability"),
            (0.1, 0.2),
            "Changing X from 0 to 70 gives 10 to 20 percentage points more chance that Y is 2.",
        ),
    ],
)
def test_effects_in_words(scales, bounds, words):
    fields = dict(zip(("cause_scale", "effect_scale", "low", "high"), scales + bounds, strict=True))
    effect = SimpleNamespace(cause="X", effect="Y", decided=True, **fields)
    assert effect_in_words(effect, np.array([0, 70]), np.array([1, 2])) == words


@pytest.mark.parametrize("kind", [HMRS, RefinedHMRS])
@pytest.mark.parametrize("prior", [{"tiers": [["b"], ["a"]]}, {"forbidden": [("b", "a")]}])
def test_a_forced_direction_is_credited_to_the_prior(kind, prior):
    X = triangle("semilog")[0][["a", "b"]]
    summary = diagnose(kind(prior_knowledge=prior).fit(X), X).direction_summary
    assert summary == "Of 1 direction, prior knowledge sets 1, and none is undecided."


def test_odds_are_quoted_only_where_every_check_passed():
    X, _ = triangle("semilog")
    for table, passed in ((X, True), (X.assign(total=X.a + X.b), False)):
        diagnostics = diagnose(RefinedHMRS().fit(table), table)
        assert diagnostics.directions.decided.any()
        assert diagnostics.passed == ("20 to 1" in diagnostics.direction_summary) == passed
