import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.discrete.discrete_model import MNLogit
from statsmodels.miscmodels.ordinal_model import OrderedModel

from hmrs import AdaptiveHMRS, CausalModel, bootstrap_edges, diagnose, simulate, total_effects
from hmrs._data.categories import labels_of
from hmrs._families.categorical import fit_categorical
from hmrs._families.distribution import RegressionData
from hmrs._families.ordinal import fit_ordinal

KINDS = {"arm": "categorical", "pain": "ordinal", "route": "categorical"}
EDGES = {("arm", "marker"), ("marker", "pain"), ("pain", "cost"), ("marker", "route")}
pytestmark = pytest.mark.filterwarnings("ignore:This (goes beyond|rests on)")


def trial(n=900, seed=0, arm=None):
    rng = np.random.default_rng(seed)
    drawn = rng.integers(3, size=n)
    arm = drawn if arm is None else np.full(n, arm)
    marker = np.array([0, 0.8, 0.2])[arm] + rng.uniform(-0.5, 0.5, n)
    pain = np.digitize(-4 * marker + rng.logistic(size=n), [-3, -1.5, 0])
    route = (np.outer(marker, [0, 3, -3]) + rng.gumbel(size=(n, 3))).argmax(axis=1)
    return pd.DataFrame(
        {
            "arm": np.array(["placebo", "low", "high"])[arm],
            "marker": np.exp(marker),
            "pain": np.array(["none", "mild", "moderate", "severe"])[pain],
            "cost": np.exp(np.array([0, 0.1, 0.7, 0.8])[pain] + rng.uniform(-0.3, 0.3, n)),
            "route": np.array(["home", "ward", "clinic"])[route],
            "other": np.exp(rng.normal(size=n)),
        }
    )


@pytest.fixture(scope="module")
def fitted():
    return AdaptiveHMRS(kinds=KINDS).fit(trial())


def pairs(edges):
    return set(zip(edges.cause, edges.effect, strict=True))


def test_both_laws_agree_with_statsmodels():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(2, 500))
    y = np.array([1.0, 2, 5, 7])[np.digitize(x[0] - x[1] / 2 + rng.logistic(size=500), [-1, 0, 2])]
    rows = RegressionData.of(y, x)
    theirs = OrderedModel(y, x.T, distr="logit").fit(method="bfgs", disp=0)
    ours = fit_ordinal(rows).with_covariance(rows)
    assert ours.likelihood == pytest.approx(theirs.llf, abs=0.01) == ours.log_density(rows).sum()
    np.testing.assert_allclose(ours.log_odds.slopes, theirs.params[:2], atol=0.01)
    np.testing.assert_allclose(
        np.linalg.norm(ours.log_odds.covariance_root, axis=1), theirs.bse[:2], rtol=0.15
    )
    theirs = MNLogit(y, np.column_stack([x.T, np.ones(500)])).fit(disp=0)
    ours = fit_categorical(rows).with_covariance(rows)
    assert ours.likelihood == pytest.approx(theirs.llf, abs=0.01) == ours.log_density(rows).sum()
    np.testing.assert_allclose(ours.chances(rows).T, theirs.predict(), atol=0.005)
    np.testing.assert_allclose(
        np.linalg.norm(ours.covariance_root, axis=1), theirs.bse[:2].T.ravel(), rtol=0.15
    )
    assert stats.kstest(ours.randomised_cdf(rows, rng.random), "uniform").pvalue > 0.05


def test_levels_are_causes_and_effects(fitted):
    assert pairs(fitted.edges_) == EDGES
    assert diagnose(fitted, trial()).passed
    resampled = bootstrap_edges(fitted, trial(), 2)
    assert ("arm", "marker") in pairs(resampled)


def test_the_names_of_the_levels_do_not_matter(fitted):
    X = trial().replace({"arm": {"placebo": "z", "low": "a"}, "route": {"home": "b"}})
    assert pairs(AdaptiveHMRS(kinds=KINDS).fit(X[::-1]).edges_) == EDGES


def test_each_level_has_its_effect_against_the_reference(fitted):
    effects = total_effects(fitted, trial(), reference={"arm": "high"}, causes=["arm", "pain"])
    worlds = {k: trial(50_000, arm=place) for place, k in enumerate(("placebo", "low", "high"))}
    of_arm = effects[effects.cause == "arm"]
    assert len(of_arm) == 2 * (3 + 3)
    assert set(of_arm.reference) == {"high"}
    for row in of_arm.itertuples():
        outcomes = [worlds[k][row.effect] for k in (row.reference, row.level)]
        if row.effect == "route":
            outcomes = [x == row.effect_level for x in outcomes]
        elif row.effect == "pain":
            outcomes = [x.map({"none": 1, "mild": 2, "moderate": 3, "severe": 4}) for x in outcomes]
        before, after = (np.mean(np.log(x) if row.effect_scale == "log" else x) for x in outcomes)
        assert abs(row.estimate - (after - before)) < row.high - row.low
    steps = effects[effects.cause == "pain"].set_index("level").estimate
    assert steps[["mild", "moderate", "severe"]].tolist() == pytest.approx(
        [0.1, 0.7, 0.8], abs=0.03
    )


def test_the_model_speaks_in_labels_before_and_after_saving(fitted, tmp_path):
    fitted.model_.save(tmp_path / "model.json")
    model, world = CausalModel.load(tmp_path / "model.json"), trial(100_000, arm=1)
    answer = model.what_if(do={"arm": "low"})
    pd.testing.assert_frame_equal(answer, fitted.model_.what_if(do={"arm": "low"}))
    assert answer.after[["arm=placebo", "arm=low"]].tolist() == [0, 1]
    assert answer.low["route=ward"] < (world.route == "ward").mean() < answer.high["route=ward"]
    drawn = model.sample(1500)
    assert list(drawn.pain.cat.categories) == ["none", "mild", "moderate", "severe"]
    assert pairs(AdaptiveHMRS(kinds=KINDS).fit(drawn).edges_) == EDGES
    chances = model.predict(world[["marker"]][:500], "route")
    true = np.exp(np.outer(np.log(world.marker[:500]), [0, 3, -3]))
    np.testing.assert_allclose(
        chances[["home", "ward", "clinic"]], true / true.sum(axis=1, keepdims=True), atol=0.06
    )
    rows = world[:500]
    gain = model.score(rows.assign(route="ward")) - model.score(rows.assign(route="home"))
    assert gain == pytest.approx(np.log(chances.ward / chances.home).mean())


def test_many_levels_and_gaps():
    rng = np.random.default_rng(0)
    site = rng.integers(9, size=600)
    y = np.exp(np.sin(site * 2.0) + rng.uniform(-0.3, 0.3, 600))
    X = pd.DataFrame(
        {
            "site": pd.Series(site).map("s{}".format).mask(rng.random(600) < 0.05),
            "y": y,
            "z": rng.lognormal(size=600),
        }
    )
    model = AdaptiveHMRS({"tiers": [["site"], ["y", "z"]]}, {"site": "categorical"}).fit(X)
    effects = total_effects(model, X).sort_values("level")
    np.testing.assert_allclose(effects.estimate, np.sin(2.0 * np.arange(1, 9)), atol=0.08)


def test_the_study_protocol_is_recovered_and_its_shuffle_has_no_edges():
    data = simulate(12, 2, 1000, 0, "study")
    assert sorted(len(np.unique(data.X[:, j])) for j in data.kinds) == [3, 5]
    model = AdaptiveHMRS(kinds=data.kinds)
    assert np.array_equal(model.fit(data.X).adjacency_ != 0, data.adjacency != 0)
    assert model.fit(np.random.default_rng(0).permuted(data.X, axis=0)).edges_.empty


@pytest.mark.parametrize(
    ("kind", "order"),
    [
        ("categorical", ["Placebo", "low", "high"]),
        ("categorical", ["a", "b", "c"]),
        ("ordinal", ["Strongly disagree", "Neutral", "Agree"]),
        ("ordinal", ["2 mg", "10 mg", "100 mg"]),
        ("ordinal", ["I", "II", "IV"]),
    ],
)
def test_levels_come_in_their_natural_order(kind, order):
    assert list(labels_of("x", pd.Series(order[::-1]), kind)) == order


def test_what_cannot_be_a_level_gets_a_remedy(fitted):
    X, model = trial(), fitted.model_
    for attempt, message in (
        (lambda: AdaptiveHMRS().fit(X), "kinds=.*categorical"),
        (
            lambda: AdaptiveHMRS(kinds=KINDS | {"route": "ordinal"}).fit(X),
            "Start each with its number",
        ),
        (lambda: AdaptiveHMRS(kinds=KINDS | {"other": "ordinal"}).fit(X), "at most 12"),
        (lambda: model.what_if(do={"arm": "mid"}), "Its levels are 'placebo', 'low', 'high'"),
        (lambda: model.what_if(scale={"pain": 2}), "cannot be scaled"),
        (lambda: model.score(X.assign(arm="mid")), "no level 'mid'"),
        (lambda: total_effects(fitted, X, reference={"cost": 1}), "has no levels"),
    ):
        with pytest.raises(ValueError, match=message):
            attempt()


def test_the_command_takes_labels_from_the_file_to_the_what_if(run, tmp_path):
    X = trial(500).drop(columns="route").replace({"arm": {"low": "<b>=5 mg", "high": "=A1"}})
    X.to_csv("trial.csv", index=False)
    edges, told = run(
        "fit trial.csv --kind arm=categorical pain=ordinal --reference arm==A1 --out fit"
    )
    assert pairs(edges) == EDGES - {("marker", "route")}
    assert "The levels of 'pain' are 'none', 'mild', 'moderate', 'severe'" in told
    page = (tmp_path / "fit/report.html").read_text()
    assert "Changing arm from =A1 to &lt;b&gt;=5 mg gives" in page
    assert "'=A1" in (tmp_path / "fit/effects.csv").read_text()
    answer, _ = run("what-if fit --set 'arm=<b>=5 mg'")
    assert answer.set_index("variable").after["marker"] == pytest.approx(
        np.exp(0.8) * 1.042, rel=0.03
    )


def test_a_binary_column_of_text_is_set_and_described_in_its_own_words(run, tmp_path):
    rng = np.random.default_rng(0)
    drug = rng.random(100) < 0.5
    marker = np.exp(0.7 * drug + rng.uniform(-0.3, 0.3, 100))
    pd.DataFrame({"drug": np.where(drug, "yes", "no"), "marker": marker}).to_csv("t", index=False)
    (tmp_path / "prior").write_text("tiers: [drug, marker]")
    run("fit t --kind drug=binary --prior prior --out fit")
    page = (tmp_path / "fit/report.html").read_text(encoding="utf-8")
    assert "Changing drug from no to yes gives" in page
    assert "--set=drug=yes" in page
    yes, one, no = (run(f"what-if fit/model.json --set drug={k}")[0] for k in ("yes", 1, "no"))
    pd.testing.assert_frame_equal(yes, one)
    assert yes.after[1] / no.after[1] == pytest.approx(np.exp(0.7), rel=0.1)
    assert "no level 'maybe'. Its levels are 'no', 'yes'" in run("what-if fit --set drug=maybe")[1]
