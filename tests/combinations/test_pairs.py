"""Every pair of features works, or is refused, or warns of what is off. None fails in silence."""

from functools import cache
from itertools import combinations

import pytest
from combination_matrix import PAGE, limits_of, page_with_matrix, worst_level
from combination_tables import FEATURES, ROWS, simulate_case

from hmrs import AdaptiveHMRS
from hmrs._pipeline.combinations import LIMITS

# The methods were developed on seeds from 2,000,000.
SEED = 27
TOLERANCE = 0.05
MUST_WORK = [
    *({"experiments", other} for other in ("binary", "categories", "weights")),
    *({"time", other} for other in ("outliers", "categories", "compositions")),
]


@cache
def f1_alone(feature):
    case = simulate_case([feature], SEED)
    return case.f1(case.fit())


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_works_alone(feature):
    assert f1_alone(feature) > 0.9


@pytest.mark.parametrize("pair", list(combinations(FEATURES, 2)), ids="+".join)
def test_a_pair_works_or_is_refused_or_warns(pair):
    case, limits = simulate_case(pair, SEED), limits_of(pair)
    if worst_level(pair) == "refusal":
        with pytest.raises(ValueError, match="Drop one of the two"):
            case.fit()
        return
    fit = case.fit()
    told = [limit for limit in LIMITS if limit.text in fit.notices_]
    assert set(told) <= set(limits)
    # A warning about lagged weights is no excuse for a wrong graph.
    excused = any(limit.level == "warning" and "uncorrected" not in limit.code for limit in told)
    assert excused or case.f1(fit) >= min(map(f1_alone, pair)) - TOLERANCE


@pytest.mark.parametrize("pair", MUST_WORK, ids=lambda pair: "+".join(sorted(pair)))
def test_the_pairs_that_must_work_have_no_limit(pair):
    assert not limits_of(pair)


@pytest.mark.parametrize(
    ("feature", "ignored"),
    [
        ("weights", {"weights": None}),
        ("batches", {"conditions": None, "hidden": 0}),
        ("experiments", {"conditions": None}),
        ("time", {"time": None}),
        ("size", {"hidden": 0}),
        ("compositions", {"hidden": 0}),
        ("feedback", {"feedback": False}),
        ("prior", {"prior_knowledge": None}),
    ],
)
def test_a_feature_that_is_ignored_costs_edges(feature, ignored):
    case = simulate_case([feature], SEED)
    assert case.f1(case.fit(**ignored)) < f1_alone(feature) - 0.03


@pytest.mark.parametrize(
    ("features", "settings", "roles", "words"),
    [
        (["compositions"], {"hidden": 0}, {}, "the graph is that of the shares"),
        ([], {}, {"sizes": range(1, ROWS + 1)}, "The sizes are not used"),
    ],
)
def test_an_option_that_turns_something_off_is_noted(features, settings, roles, words):
    fit = AdaptiveHMRS(**settings).fit(simulate_case(features, SEED).X, **roles)
    assert any(words in notice for notice in fit.notices_)


def test_the_manual_shows_this_matrix():
    assert PAGE.read_text(encoding="utf-8") == page_with_matrix(), (
        "Run python tests/combination_matrix.py."
    )
