"""What was stored with 0.3.0 keeps working."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

from hmrs import CausalModel

pytestmark = pytest.mark.filterwarnings("ignore:This (rests on|goes beyond)")
STORED = Path(__file__).parents[1] / "fixtures/release_3"
ANSWERS = json.loads((STORED / "answers.json").read_text())


def assert_answers_as_before(model, name):
    then = ANSWERS[name]
    np.testing.assert_allclose(
        model.edges[["cause", "effect", "weight"]].astype(float), then["edges"]
    )
    np.testing.assert_allclose(
        model.what_if(None, do=dict([then["do"]])).after, then["after"], rtol=0.05
    )


@pytest.mark.parametrize("name", ANSWERS)
def test_a_saved_model_gives_the_answers_that_it_gave(name):
    assert_answers_as_before(CausalModel.load(STORED / f"{name}.json"), name)


def test_pickled_estimators_give_their_models_and_margins():
    for name, fit in pickle.loads((STORED / "fits.pickle").read_bytes()).items():
        assert_answers_as_before(fit.model_, name)
        assert np.isnan(fit.direction_margins_[fit.lagged_adjacency_.any(axis=0) == 0]).all()
