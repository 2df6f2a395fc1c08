"""The family for proportions, which shows that a kind needs one file and one line."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats
from scipy.special import expit, logit

from hmrs import AdaptiveHMRS, CausalModel, diagnose, total_effects
from hmrs._families import family_of
from hmrs._families.distribution import NoiseOptions, RegressionData
from hmrs.cli import main


def draw(n, seed, dose=None):
    """dose -> bound -> signal, where the log odds of `bound` are linear in log dose."""
    noise = np.random.default_rng(seed).uniform(-1, 1, (4, n))
    dose = np.exp(noise[0]) if dose is None else np.full(n, dose)
    bound = expit(1 + 2 * np.log(dose) + noise[1])
    signal = np.exp(0.5 * logit(bound) + 0.5 * noise[2])
    return pd.DataFrame({"dose": dose, "bound": bound, "signal": signal, "other": np.exp(noise[3])})


@pytest.fixture(scope="module")
def fit():
    return AdaptiveHMRS(kinds={"bound": "proportion"}).fit(draw(600, 0))


def test_the_distribution_is_the_logistic_normal():
    rng = np.random.default_rng(0)
    x = rng.normal(size=300)
    data = RegressionData.of(expit(1 + x + rng.normal(0, 0.7, 300)), x[None])
    fitted = family_of("proportion").fit(data, NoiseOptions(shapes=False, spread=False))
    centre = np.polyval(np.polyfit(x, logit(data.y), 1), x)
    plain = stats.norm(centre, (logit(data.y) - centre).std())
    density = plain.logpdf(logit(data.y)) - np.log(data.y * (1 - data.y))
    np.testing.assert_allclose(fitted.log_density(data), density, atol=1e-6)
    assert fitted.likelihood == pytest.approx(density.sum())
    np.testing.assert_allclose(fitted.quantile(data, fitted.cdf(data)[0]), data.y)
    mean, _ = integrate.quad(lambda z: expit(z) * plain.pdf(z)[0], -10, 10)
    assert fitted.mean(data)[0] == pytest.approx(mean)


def test_its_slopes_are_on_the_scale_of_log_odds(fit):
    weights = fit.edges_.set_index(["cause", "effect"]).weight.to_dict()
    assert weights == pytest.approx({("dose", "bound"): 2, ("bound", "signal"): 0.5}, abs=0.05)
    assert fit.weight_units_["dose", "bound"] == ("log", "logit")
    assert fit.weight_units_["bound", "signal"] == ("logit", "log")
    assert diagnose(fit, draw(600, 0)).passed


def test_a_saved_model_answers_as_the_truth_does(fit, tmp_path):
    fit.model_.save(tmp_path / "model.json")
    model = CausalModel.load(tmp_path / "model.json")
    truth = draw(100_000, 1, dose=1.5).mean()
    np.testing.assert_allclose(model.what_if(do={"dose": 1.5}).after, truth, rtol=0.04)
    assert model.sample(500).bound.between(0, 1, inclusive="neither").all()
    effects = total_effects(fit, draw(600, 0)).set_index(["cause", "effect"])
    assert effects.estimate["dose", "signal"] == pytest.approx(1, abs=0.05)
    with pytest.raises(ValueError, match="above 0 and below 1"):
        model.what_if(do={"bound": 1.2})


def test_gaps_are_filled_inside_the_interval():
    X = draw(600, 0)
    X.loc[::7, "bound"] = np.nan
    fit = AdaptiveHMRS(kinds={"bound": "proportion"}).fit(X)
    assert set(zip(fit.edges_.cause, fit.edges_.effect, strict=True)) == {
        ("dose", "bound"),
        ("bound", "signal"),
    }
    filled = fit.table(X).values[:, 1]
    assert ((filled > 0) & (filled < 1)).all()


def test_it_is_used_only_when_named_and_only_inside_the_interval():
    X = draw(200, 0)
    assert AdaptiveHMRS().fit(X).kinds_["bound"] == "positive"
    with pytest.raises(ValueError, match="needs values above 0 and below 1"):
        AdaptiveHMRS(kinds={"dose": "proportion"}).fit(X)


def test_the_command_takes_it(tmp_path, capsys):
    draw(600, 0).to_csv(tmp_path / "table.csv", index=False)
    flags = ["--kind", "bound=proportion", "--out", str(tmp_path / "fit")]
    assert not main(["fit", str(tmp_path / "table.csv"), *flags])
    assert "Columns taken as proportions" in capsys.readouterr().err
    assert len(pd.read_csv(tmp_path / "fit/effects.csv")) == 3
