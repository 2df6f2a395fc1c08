"""Python warns as the command does, and a model is checked as its estimator is."""

import pickle
import re
import warnings

import numpy as np
import pandas as pd
import pytest

from hmrs import (
    HMRS,
    AdaptiveHMRS,
    CausalModel,
    RefinedHMRS,
    bootstrap_edges,
    diagnose,
    simulate,
    total_effects,
)
from hmrs._checks.checklist import CHECKS
from hmrs.cli import main

ESTIMATORS = {"hmrs": HMRS, "hmrs_refined": RefinedHMRS, "hmrs_adaptive": AdaptiveHMRS}
CHANGE = {"scale": {"a": 1.01}}


def drifting():
    """a -> b, with a direction that the noise decides, but rows of like noise stand together."""
    rng = np.random.default_rng(0)
    noise = rng.random((3, 400))
    cells = rng.random((6, 6))[(6 * noise[0]).astype(int), (6 * noise[1]).astype(int)]
    noise = noise[:, np.argsort(cells)]
    a = np.exp(noise[0])
    return pd.DataFrame({"a": a, "b": np.exp(a + noise[1] / 2), "c": np.exp(noise[2])})


def warnings_of(question, *arguments, **keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        question(*arguments, **keywords)
    return [str(warning.message) for warning in caught]


@pytest.mark.parametrize("method", ESTIMATORS)
def test_a_what_if_warns_in_python_as_in_the_command(method, tmp_path, capsys):
    table = drifting()
    table.to_csv(tmp_path / "t.csv", index=False)
    flags = ["--method", method, "--jobs", "1", "--out", str(tmp_path / "fit")]
    assert main(["fit", str(tmp_path / "t.csv"), *flags]) == 0
    capsys.readouterr()
    assert main(["what-if", str(tmp_path / "fit"), "--scale", "a=1.01"]) == 0
    expected = [line.removeprefix("warning: ") for line in capsys.readouterr().err.splitlines()]
    assert re.search("independent rows|is a vote", expected[-1])
    assert "undecided" in " ".join(expected)

    fit = ESTIMATORS[method]().fit(table)
    fit.model_.save(tmp_path / "saved.json")
    saved = CausalModel.load(tmp_path / "saved.json")
    for model in (fit.model_, saved):
        assert warnings_of(model.what_if, **CHANGE) == expected
        assert expected[-1] in warnings_of(model.what_if, table, **CHANGE)
    for fitted in (fit, saved):
        assert expected[-1] in warnings_of(total_effects, fitted, table)


def test_the_same_rows_in_no_order_draw_no_warning():
    table = drifting().sample(frac=1, random_state=0)
    model = RefinedHMRS().fit(table).model_
    assert model.edges.decided.tolist() == [True]
    assert not model.doubts


def test_changing_the_array_after_the_fit_changes_no_check():
    X = drifting().to_numpy(copy=True)
    fit = RefinedHMRS().fit(X)
    np.random.default_rng(0).shuffle(X)
    assert "independent rows" in fit.model_.doubts[0]
    assert not fit.fit(X).model_.doubts


@pytest.mark.parametrize("estimator", ESTIMATORS.values())
def test_a_pickle_holds_the_findings_and_not_the_rows(estimator):
    table = drifting()
    stored = pickle.dumps(estimator().fit(table))
    assert sum(value.tobytes() in stored for value in table.a.to_numpy()) < 10
    model = pickle.loads(stored).model_
    assert model.doubts
    assert model.edges.decided.tolist() == [False]


@pytest.mark.parametrize("protocol", ["paper", "batches", "lagged", "feedback_screen"])
def test_a_model_is_judged_as_its_estimator_is(protocol):
    data = simulate(4, 1, 400, 3_000_001, protocol)
    roles = {name: getattr(data, name) for name in ("conditions", "sizes", "time", "units")}
    fit = AdaptiveHMRS(feedback=protocol == "feedback_screen").fit(
        data.X, targets=data.targets, **roles
    )
    assert diagnose(fit.model_, data.X, **roles).checks == diagnose(fit, data.X).checks
    effects = total_effects(fit.model_, data.X, **roles)
    assert len(effects)
    pd.testing.assert_frame_equal(effects, total_effects(fit, data.X))
    if protocol != "paper":
        with pytest.raises(ValueError, match=r"conditions|time"):
            diagnose(fit.model_, data.X)


def test_the_default_estimator_passes_a_failed_check_on_to_its_model():
    table = drifting().sample(frac=1, random_state=0)
    assert not AdaptiveHMRS().fit(table).model_.doubts
    table["age"] = np.random.default_rng(1).integers(18, 90, len(table))
    table.iloc[:60, -1] = 99
    fit = AdaptiveHMRS().fit(table)
    assert "no codes for missing values" in fit.model_.doubts[0]
    assert fit.model_.doubts == (diagnose(fit, table).verdict,)


def test_a_model_cannot_be_resampled():
    table = drifting()
    with pytest.raises(ValueError, match="Give it an estimator"):
        bootstrap_edges(RefinedHMRS().fit(table).model_, table)


def test_a_screen_is_checked_for_computed_columns():
    data = simulate(5, 1, 1500, 3_000_001, "feedback_screen")
    for total, passes in ((data.X[:, 0] + data.X[:, 1], False), (data.X[::-1, 0], True)):
        X = np.column_stack([data.X, total])
        fit = AdaptiveHMRS(feedback=True).fit(X, conditions=data.conditions, targets=data.targets)
        results = {check.name: check.passed for check in diagnose(fit, X).checks}
        assert fit.step_ == "experiments"
        assert results["No column computed from others"] == passes
        assert "Even variance" not in results


def test_every_check_is_listed_and_in_the_manual(root):
    sources = (path.read_text(encoding="utf-8") for path in root.glob("hmrs/_checks/**/*.py"))
    defined = sum("\nCHECK = " in source for source in sources)
    assert len({check.name for check in CHECKS}) == defined
    manual = (root / "docs/reference/checks.md").read_text(encoding="utf-8")
    assert [check.name for check in CHECKS if f"| {check.name} " not in manual] == []
