"""A message is text in Python's wording, and keeps its options for the command line."""

import copy
import json
import pickle
import warnings

import pandas as pd
import pytest

from hmrs import AdaptiveHMRS, diagnose, read_table, simulate
from hmrs._notices import ROW_ORDER, Message, Notice, Option, joined, message_of
from hmrs.cli._flags import as_flag, with_flags

NOTICE = Notice("odd", "'{0} {x} `a`' is odd. Use ", Option("max_lag", 3), ".", level="warning")
FLAGGED = "'{0} {x} `a`' is odd. Use --max-lag 3."


def test_a_notice_is_text_and_leaves_the_users_words_alone():
    assert json.loads(json.dumps(NOTICE)) == NOTICE == "'{0} {x} `a`' is odd. Use max_lag=3."
    assert with_flags(NOTICE) == FLAGGED
    assert with_flags(joined(" ", ["First.", NOTICE])) == f"First. {FLAGGED}"
    assert with_flags("Plain, with max_lag=3.") == "Plain, with max_lag=3."


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_notice_survives_copying(protocol):
    for twin in (pickle.loads(pickle.dumps(NOTICE, protocol)), copy.deepcopy(NOTICE)):
        assert (twin, twin.code, twin.level) == (NOTICE, "odd", "warning")
        assert with_flags(twin) == FLAGGED


def test_warnings_and_errors_carry_their_message():
    with pytest.warns(UserWarning, match="max_lag=3") as caught:
        warnings.warn(NOTICE, stacklevel=1)
    assert message_of(caught[0].message).code == "odd"
    assert with_flags(ValueError(Message("No. ", NOTICE))) == f"No. {FLAGGED}"
    assert with_flags(OSError(2, "No such file")) == "[Errno 2] No such file"


@pytest.mark.parametrize(
    ("option", "keyword", "flag"),
    [
        (Option("units"), "`units`", "--unit"),
        (Option("hidden", 0), "hidden=0", "--hidden 0"),
        (Option("feedback", True), "feedback=True", "--feedback"),
        (Option("transpose", False), "transpose=False", "--no-transpose"),
        (Option("time", ROW_ORDER), "time=range(len(X))", "--time row"),
        (Option("estimator", "RefinedHMRS"), "RefinedHMRS", "--method hmrs_refined"),
        (Option("kinds", {"a b": "count"}), "kinds={'a b': 'count'}", "--kind 'a b=count'"),
        (Option("missing", ["-9", "x"]), "missing=['-9', 'x']", "--missing=-9 --missing x"),
    ],
)
def test_an_option_is_a_keyword_in_python_and_a_flag_in_the_command(option, keyword, flag):
    assert (str(option), as_flag(option)) == (keyword, flag)


def test_users_get_plain_text():
    X = simulate(4, 2, 200, 2_000_000, "counts").X
    frame = pd.DataFrame(X, columns=list("abcd"))
    frame["e"] = frame.a + frame.b
    table = read_table(frame.assign(site="north"), as_measured=True)
    fit = AdaptiveHMRS().fit(table.data)
    model, checks = fit.model_, diagnose(fit, table.data).checks
    groups = [table.notices, table.left_out.values(), fit.notices_, model.notices, model.doubts]
    for texts in [*groups, [check.detail for check in checks]]:
        assert {type(text) for text in texts} == {str}


def test_a_column_added_to_the_outliers_and_a_copy_change_no_model():
    X = simulate(5, 2, 300, 2_000_000, "outliers").X
    fit = AdaptiveHMRS().fit(X)
    twin = copy.copy(fit)
    assert "model_" not in vars(fit)
    fit.outliers_["checked"] = True
    assert len(fit.outliers_)
    pd.testing.assert_frame_equal(fit.model_.edges, twin.model_.edges)
