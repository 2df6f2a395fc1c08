import numpy as np
import pandas as pd
import pytest

from hmrs import AdaptiveHMRS, CausalModel, bootstrap_edges, diagnose, total_effects
from hmrs._data.weights import effective_rows, in_proportion


def survey(n=4000, seed=0):
    """a -> b at 0.7, and c alone. Rows are sampled by b and c, which joins those two."""
    rng = np.random.default_rng(seed)
    a, noise, c = rng.uniform(-0.8, 0.8, (3, n))
    b = 0.7 * a + noise / 2
    chances = 0.05 + 0.8 / (1 + np.exp(4 * (c - b)))
    kept = rng.random(n) < chances
    return pd.DataFrame(np.exp([a, b, c]).T[kept], columns=list("abc")), 1 / chances[kept]


def test_rows_stand_as_often_as_their_weights_say():
    weights = np.random.default_rng(0).lognormal(size=500) * (np.arange(500) > 4)
    size, rows = effective_rows(weights), in_proportion(weights, whole=True)
    for part in (rows, rows[:size]):
        assert (
            np.abs(np.bincount(part, minlength=500) - len(part) * weights / weights.sum()).max() < 1
        )
    assert rows[:size].tolist() == in_proportion(weights, whole=False).tolist()


def test_weights_undo_the_sampling_whatever_their_scale():
    X, weights = survey()
    assert len(AdaptiveHMRS().fit(X).edges_) > 1
    model, scaled = (AdaptiveHMRS().fit(X, weights=weights * scale) for scale in (1, 1e-7))
    pd.testing.assert_frame_equal(model.edges_, scaled.edges_)
    (effect,) = total_effects(model, X).itertuples()
    assert (effect.cause, effect.effect) == ("a", "b")
    assert effect.low < 0.7 < effect.high
    assert diagnose(model, X).passed
    assert bootstrap_edges(model, X, 3).iloc[0].tolist() == ["a", "b", 1]
    before = model.model_.what_if(X, scale={"b": 1.001}, weights=weights).before
    np.testing.assert_allclose(before, np.average(X, axis=0, weights=weights), rtol=0.005)
    assert model.model_.score(X, weights=X.index == 3) == pytest.approx(model.model_.score(X[3:4]))


def test_a_weighted_slope_and_its_error_are_those_of_weighted_least_squares():
    import statsmodels.api as sm

    rng = np.random.default_rng(1)
    a, weights = rng.normal(size=800), rng.lognormal(0, 0.8, 800)
    X = pd.DataFrame({"a": np.exp(a), "b": np.exp(0.5 * a + rng.normal(0, 0.4, 800))})
    (ours,) = total_effects(
        AdaptiveHMRS({"tiers": [["a"], ["b"]]}).fit(X, weights=weights), X
    ).itertuples()
    theirs = sm.WLS(np.log(X.b), sm.add_constant(a), weights).fit(cov_type="HC0")
    assert ours.estimate == pytest.approx(theirs.params.iloc[1], abs=0.005)
    assert (ours.high - ours.low) / 4 == pytest.approx(theirs.bse.iloc[1], rel=0.2)


def test_uneven_weights_make_no_edges_and_equal_ones_change_nothing():
    rng = np.random.default_rng(0)
    X = rng.lognormal(size=(500, 10))
    assert AdaptiveHMRS().fit(X, weights=rng.lognormal(0, 1.2, 500)).edges_.empty
    X, _ = survey(800)
    pd.testing.assert_frame_equal(
        AdaptiveHMRS().fit(X, weights=[3] * len(X)).edges_, AdaptiveHMRS().fit(X).edges_
    )


@pytest.mark.parametrize(
    ("first", "message"),
    [
        (-1, "from 0 up"),
        (np.nan, "from 0 up"),
        (1e9, "trim them"),
    ],
)
def test_weights_that_cannot_be_used_get_a_remedy(first, message):
    with pytest.raises(ValueError, match=message):
        AdaptiveHMRS().fit(survey()[0][:50], weights=[first] + [1] * 49)


@pytest.mark.parametrize("given", ["conditions", "kinds"])
def test_a_slope_that_averages_zero_is_found_in_each_group(given, tmp_path):
    rng = np.random.default_rng(0)
    group, dose = rng.integers(3, size=600), rng.uniform(-1, 1, 600)
    response = np.array([0.8, 0, -0.8])[group] * dose + rng.uniform(-0.4, 0.4, 600)
    X = pd.DataFrame({"dose": dose, "response": response, "other": rng.normal(size=600)}).apply(
        np.exp
    )
    labels = np.array(["east", "north", "west"])[group]
    if given == "kinds":
        model = AdaptiveHMRS(kinds={"group": "categorical"}).fit(X.assign(group=labels))
    else:
        model = AdaptiveHMRS().fit(X, conditions=labels)
    assert set(model.edges_.effect) == {"response"}
    assert "dose" in set(model.edges_.cause)
    assert "slope of response on dose differs between groups: 0.8" in model.notices_[0]
    model.model_.save(tmp_path / "model.json")
    loaded = CausalModel.load(tmp_path / "model.json")
    west = {"do": {"group": "west"}} if given == "kinds" else {"conditions": ["west"] * 2000}
    drawn = np.log(loaded.sample(2000, **west)[["dose", "response"]])
    assert np.polyfit(drawn.dose, drawn.response, 1)[0] == pytest.approx(-0.8, abs=0.05)


def test_patterns_in_prior_knowledge():
    rng = np.random.default_rng(0)
    gene = rng.normal(size=300)
    X = np.exp(
        pd.DataFrame(
            {
                "gene_a": gene,
                "prot [ng]": gene + rng.normal(size=300),
                "gene_b": rng.normal(size=300),
            }
        )
    )
    for knowledge, edges in (
        ({"tiers": [["prot*"], ["gene_?"]]}, [["prot [ng]", "gene_a", "prior"]]),
        ({"forbidden": [("*", "gene_*")]}, [["gene_a", "prot [ng]", "prior"]]),
        (
            {"required": [("gene_*", "prot [ng]")]},
            [[k, "prot [ng]", "prior"] for k in ("gene_a", "gene_b")],
        ),
    ):
        learnt = AdaptiveHMRS(knowledge).fit(X).edges_
        assert learnt[["cause", "effect", "evidence"]].to_numpy().tolist() == edges
    with pytest.raises(ValueError, match="'rna_\\*', which is none of the 3 columns"):
        AdaptiveHMRS({"tiers": [["rna_*"]]}).fit(X)
