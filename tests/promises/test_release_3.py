"""What was stored with 0.3.0 gives the numbers that it gave."""

import io
import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hmrs
from hmrs.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
STORED = Path(__file__).parents[1] / "fixtures/release_3"
ANSWERS = json.loads((STORED / "answers.json").read_text())


@pytest.fixture(scope="module")
def objects():
    return pickle.loads((STORED / "objects.pickle").read_bytes())


def assert_same_intervals(now, then):
    """The last three columns are an estimate and its bounds, which rest on draws."""
    now, then = now.to_numpy(float), np.array(then)
    width = np.nan_to_num(then[:, -1:] - then[:, -2:-1])
    np.testing.assert_array_equal(np.isnan(now), np.isnan(then))
    assert not (np.abs(now - then) > 0.25 * width + 0.002 * np.abs(then) + 1e-9).any()


def assert_answers_as_before(model, name):
    then = ANSWERS[name]
    edges = model.edges[["cause", "effect", "weight", "support", "decided", "lag"]]
    np.testing.assert_allclose(edges.astype(float), then["edges"])
    assert model.step == then["step"]
    assert_same_intervals(model.what_if(do=dict([then["do"]])), then["what_if"])


@pytest.mark.parametrize("name", ANSWERS)
def test_a_saved_model_gives_the_answers_that_it_gave(name, objects):
    model = hmrs.CausalModel.load(STORED / f"{name}.json")
    assert_answers_as_before(model, name)
    score = model.score(objects[name]["X"], **objects[name]["roles"])
    assert score == pytest.approx(ANSWERS[name]["score"], abs=0.01)


@pytest.mark.parametrize("name", ANSWERS)
def test_a_model_is_saved_with_the_keys_and_numbers_that_it_had(name, objects, tmp_path):
    then = json.loads((STORED / f"{name}.json").read_text())
    for model in (hmrs.CausalModel.load(STORED / f"{name}.json"), objects[name]["fit"].model_):
        model.save(tmp_path / "model.json")
        assert json.loads((tmp_path / "model.json").read_text()) == then


@pytest.mark.parametrize("name", ANSWERS)
def test_a_pickled_estimator_gives_its_notices_and_effects(name, objects):
    fit, then = objects[name]["fit"], ANSWERS[name]
    assert (fit.step_, fit.notices_) == (then["step"], then["notices"])
    assert np.isnan(fit.direction_margins_[fit.lagged_adjacency_.any(axis=0) == 0]).all()
    assert all(equation.form for equation in fit.equations_)
    effects = hmrs.total_effects(fit, objects[name]["X"])
    columns = ["cause", "effect", "estimate", "low", "high"]
    # Effects of nearly equal size may change places.
    effects = effects[columns].sort_values(["cause", "effect"], kind="stable")
    expected = pd.DataFrame(then["effects"], columns=columns)
    assert_same_intervals(effects, expected.sort_values(["cause", "effect"], kind="stable"))


def test_estimators_that_were_pickled_before_their_model_was_used_give_it(objects):
    others, X = objects["others"], objects["paper"]["X"]
    assert_answers_as_before(others["unopened"].model_, "paper")
    for name in ("paper", "refined"):
        fit = others[name]
        np.testing.assert_allclose(fit.model_.edges.weight, fit.edges_.weight)
        assert len(hmrs.diagnose(fit, X).variables) == 4
    assert others["unfitted"].fit(X).step_ == "link"


def test_other_pickled_objects_open_whole(objects):
    others = objects["others"]
    assert others["table"].data.shape == (300, 3)
    assert others["dataset"].targets
    assert others["diagnostics"].passed
    assert others["diagnostics"].verdict
    assert all(check.detail for check in others["diagnostics"].checks)
    filled, X = others["filled"], objects["censored"]["X"]
    np.testing.assert_allclose(filled.values[filled.observed], X[X > 0])


def test_a_fit_folder_answers_and_can_be_written_again(tmp_path, capsys):
    folder = shutil.copytree(STORED / "fit", tmp_path / "fit")
    then = pd.read_csv(folder / "edges.csv")
    assert not main(["what-if", str(folder), "--scale", "c=2"])
    answer = pd.read_csv(io.StringIO(capsys.readouterr().out), index_col="variable")
    assert answer.after["b"] / answer.before["b"] == pytest.approx(2 ** then.weight[0], abs=0.03)
    assert not main(["fit", str(STORED / "table.csv"), "--jobs", "1", "--out", str(folder)])
    assert set(then) <= set(pd.read_csv(folder / "edges.csv"))
