"""What a method is given, by what it declares and by its variants."""

import numpy as np
import pandas as pd
import pytest
from hmrs.workflow.config.compose import compose_config
from hmrs.workflow.errors import Refusal
from hmrs.workflow.planning.plan import Method
from hmrs.workflow.planning.resolve import make_plan
from hmrs.workflow.running.isolation import IsolatedMethod
from hmrs.workflow.running.preparation import prepare
from hmrs.workflow.scoring.scores import score_graph

from hmrs import simulate
from hmrs.simulation import FORMS, MEASUREMENTS, Dataset

EVERYTHING = ["zeros", "signed", "gaps", "conditions", "targets"]
LIMITS = {"seconds": 60, "memory_mb": 1000, "threads": 1}
# A signed column, one with a zero and one with a gap, joined as 0 -> 1 -> 2.
TABLE = Dataset(
    np.array([[-1, 0, 1], [0, 4, np.nan], [2, 6, 2], [3, 8, 9]]),
    np.eye(3, k=1),
    np.arange(3),
    conditions=np.array([0, 0, 1, 2]),
    targets={1: [2], 2: [0]},
)


@pytest.mark.parametrize(
    ("takes", "variants", "expected"),
    [
        (EVERYTHING, [], TABLE.X),
        ([], [], [[2, 1], [4, 2], [6, 2], [8, 9]]),
        (["zeros"], [], [[0, 1], [4, 2], [6, 2], [8, 9]]),
        ([], ["dropped"], [[6, 2], [8, 9]]),
        ([], ["log1p"], np.log1p([[0, 1], [4, 2], [6, 2], [8, 9]])),
        (
            ["zeros", "signed"],
            ["log"],
            np.c_[[-1, 0, 2, 3], np.log([[2, 1], [4, 2], [6, 2], [8, 9]])],
        ),
    ],
)
def test_each_treatment_gives_the_stated_values(takes, variants, expected):
    before = TABLE.X.copy()
    np.testing.assert_array_equal(prepare(TABLE, takes, variants).X, expected)
    np.testing.assert_array_equal(TABLE.X, before)


def test_a_few_incomplete_rows_are_dropped_with_their_conditions():
    data = simulate(3, 1, 100, 0, "batches")
    data.X[7, 1] = np.nan
    offer = prepare(data, ["conditions"], [])
    np.testing.assert_array_equal(offer.X, np.delete(data.X, 7, axis=0))
    np.testing.assert_array_equal(offer.keywords["conditions"], np.delete(data.conditions, 7))
    assert offer.steps == ["incomplete rows dropped"]


def test_conditions_and_targets_go_only_where_they_are_asked_for():
    def given(takes, *variants):
        return prepare(TABLE, takes, variants).keywords

    assert given(EVERYTHING)["targets"] == TABLE.targets
    assert given(["conditions", "targets"])["targets"] == {1: [1], 2: []}
    assert list(given(["conditions"])) == list(given(EVERYTHING, "untargeted")) == ["conditions"]
    assert given([]) == given(EVERYTHING, "pooled") == {}


def test_centring_removes_the_batches_on_raw_values_and_on_logs():
    data = simulate(4, 2, 300, 0, "batches")
    logs = pd.DataFrame(np.log(data.X))
    expected = logs - logs.groupby(data.conditions).transform("mean") + logs.mean()
    np.testing.assert_allclose(prepare(data, [], ["log", "centred"]).X, expected)
    np.testing.assert_allclose(np.log(prepare(data, [], ["centred"]).X), expected)


SPIES = """
import numpy as np

class FirstRelease:
    def fit(self, X):
        logs = np.log(X)
        assert np.isfinite(logs).all()
        self.adjacency_ = np.eye(X.shape[1], k=1)
        self.causal_order_ = range(X.shape[1])
        self.direction_margins_ = np.where(self.adjacency_, 3, np.nan)

class AsMeasured:
    def fit(self, X, conditions, targets):
        assert (X[0, 0], X[0, 1], np.isnan(X[1, 2])) == (-1, 0, True)
        assert (list(conditions), targets) == ([0, 0, 1, 2], {1: [2], 2: [0]})
        self.adjacency_ = np.array([[0, 1, 1], [0, 0, 0], [0, 1, 0]])
        self.decided_ = np.array([[0, 0, 1], [0, 0, 0], [0, 1, 0]], dtype=bool)
"""


def spy_method(folder, name, takes):
    (folder / "spies.py").write_text(SPIES)
    method = Method("m", f"spies.{name}", {}, {}, "", "", "", takes=takes, import_path=str(folder))
    return IsolatedMethod(method, LIMITS)


def test_a_method_for_positive_tables_runs_unchanged_in_every_regime(tmp_path):
    with spy_method(tmp_path, "FirstRelease", []) as method:
        for regime in FORMS + MEASUREMENTS:
            record = method.fit(simulate(6, 2, 200, 0, regime), 0, {})
            assert (record["status"], record["order"]) == ("ok", list(range(6))), regime
        record = method.fit(TABLE, 0, {})
    assert (record["p"], record["edges"], record["decided"]) == (3, [[1, 2, 1]], [[1, 2]])
    assert record["order"] is None
    assert "signed columns dropped" in record["prepared"]


def test_a_method_that_takes_everything_gets_it_and_its_decisions_are_scored(tmp_path):
    with spy_method(tmp_path, "AsMeasured", EVERYTHING) as method:
        record = method.fit(TABLE, 0, {})
    assert (record["reason"], record["prepared"]) == ("", [])
    scores = score_graph(TABLE.adjacency, record)
    counts = [scores[key] for key in ("directed", "directed_right", "decided", "decided_right")]
    assert counts == [2, 1, 1, 0]


def test_variants_and_only_on_shape_the_plan():
    methods = "methods=[empty,empty_log_centred,random_log1p]"
    plan = make_plan(
        compose_config(["experiment=measurements", methods, "+only_on.empty_log_centred=batches"])
    )
    assert [method.label for method in plan.methods][1] == "Empty graph (log, centred)"
    assert list(plan.config["method"]) == ["empty", "random"]
    assert len({method.key for method in plan.methods}) == 3
    fits = [fit for fit in plan.all_fits() if fit.method.name == "empty_log_centred"]
    assert [fit.cell.protocol for fit in fits] == ["batches"] * 30
    assert {cell.protocol: cell.p for cell in plan.cells if cell.p != 12} == {"missing": 30}
    scaling = make_plan(compose_config(["experiment=scaling", "methods=[empty,ges]"]))
    assert max(fit.cell.p for fit in scaling.all_fits() if fit.method.name == "ges") == 100


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("methods=[hmrs_log1p]", "takes positive values"),
        ("methods=[pc_centred_log]", "Unknown method"),
        ("+only_on.pc=[batchs]", "Did you mean 'batches'"),
        ("+only_on.pcc=[batches]", "Unknown method"),
        ("method.pc.bench.takes=[targets]", "needs conditions too"),
    ],
)
def test_slips_are_refused(override, message):
    with pytest.raises(Refusal, match=message):
        make_plan(compose_config([override]))
