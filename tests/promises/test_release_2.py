"""What was stored with c827324 keeps working."""

import pickle
import shutil

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

import hmrs
from hmrs.cli import main


@pytest.fixture
def stored(root):
    return root / "tests/fixtures/release_2"


@pytest.fixture
def objects(stored):
    return pickle.loads((stored / "objects.pickle").read_bytes())


def table_of(name, stored):
    X = pd.read_csv(stored / f"{name if name in ('forms', 'vote') else 'link'}.csv")
    return X, {"conditions": X.pop("batch"), "sizes": X.pop("depth")} if name == "forms" else {}


@pytest.mark.parametrize("name", ["paper", "refined", "link", "forms", "vote"])
def test_pickled_estimators_are_judged_and_fit_again(name, objects, stored):
    fit, (X, roles) = objects[name], table_of(name, stored)
    edges = fit.edges_
    assert type(fit).__name__ in repr(fit)
    assert fit.get_params().keys() == type(fit)().get_params().keys()
    checked = hmrs.diagnose(fit, X, **roles)
    assert checked.step == getattr(fit, "step_", "link")
    assert checked.directions[list(edges)].equals(edges)
    direct = hmrs.total_effects(fit, X, **roles).merge(edges, on=["cause", "effect", "weight"])
    assert len(direct) == len(edges) > 0
    assert ((direct.weight_low < direct.weight) & (direct.weight < direct.weight_high)).all()
    with pytest.raises(AttributeError, match="Fit it again"):
        _ = fit.model_
    for again in (clone(fit), fit):
        assert len(again.fit(X, **roles).edges_) == len(edges)
        assert list(again.model_.sample(2)) == list(X)


def test_stored_equations_give_the_effects_that_they_gave(objects, stored):
    X, roles = table_of("forms", stored)
    now = hmrs.total_effects(objects["forms"], X, **roles)
    both = now.merge(pd.DataFrame(objects["effects"]), on=["cause", "effect"])
    assert len(both) == len(now)
    assert ((both.low_y < both.high_x) & (both.low_x < both.high_y)).all()
    assert "curve of the parents' sum" in objects["forms"].equations_[2].form


def test_other_pickled_objects_work(objects, stored):
    X, roles = table_of("forms", stored)
    assert objects["diagnostics"].direction_summary
    assert objects["diagnostics"].plot_residuals().axes
    assert objects["table"].place(0, "a") == "line 2, column 'a'"
    assert objects["dataset"].targets == hmrs.simulate(4, 1, 30, 0, "interventions").targets
    assert objects["unfitted"].fit(table_of("link", stored)[0]).step_ == "link"
    filled, now = objects["filled"], objects["forms"].table(X, **roles)
    np.testing.assert_array_equal(filled.take(np.arange(9)).observed, now.observed[:9])
    np.testing.assert_allclose(filled.log_sizes, now.log_sizes, atol=1e-9)


@pytest.mark.parametrize("release", ["release_1", "release_2"])
def test_what_if_refuses_a_stored_folder_until_it_has_a_new_fit(release, stored, tmp_path, capsys):
    folder = str(shutil.copytree(stored.parent / release / "fit", tmp_path / "fit"))
    assert main(["what-if", folder, "--scale", "d=1.01"]) == 2
    assert f"Run hmrs fit FILE --out {folder}" in capsys.readouterr().err
    before = pd.read_csv(f"{folder}/edges.csv")
    flags = ["--bootstrap", "1", "--jobs", "1", "--out", folder]
    assert main(["fit", str(stored / "link.csv"), *flags]) == 0
    assert list(pd.read_csv(f"{folder}/edges.csv"))[: before.shape[1]] == list(before)
    assert main(["what-if", folder, "--scale", "d=1.01"]) == 0
