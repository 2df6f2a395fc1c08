"""Mean ranks, their tests, and the counts of wins."""

import numpy as np
import pandas as pd
import pytest
from hmrs.workflow.report.ranks import Ranking, rank_methods, wins_ties_losses
from scipy import stats
from statsmodels.stats.multitest import multipletests


def test_friedmans_test_and_the_critical_difference_follow_their_formulas():
    scores = pd.DataFrame(np.random.default_rng(0).normal(size=(14, 4)) + np.arange(4) / 2)
    ranking = rank_methods(scores)
    ranks = (4 - scores.to_numpy().argsort().argsort()).mean(axis=0)
    assert ranking.mean_ranks.to_dict() == pytest.approx(dict(enumerate(ranks)))
    assert ranking.mean_ranks.is_monotonic_increasing
    statistic = 12 * 14 / (4 * 5) * ((ranks**2).sum() - 4 * 5**2 / 4)
    assert ranking.p_value == pytest.approx(stats.chi2.sf(statistic, 3))
    # The 95% point of the range of four standard normal variables is 3.633.
    assert ranking.critical_difference == pytest.approx(3.633 * np.sqrt(20 / 168), abs=1e-3)


def test_equal_methods_are_seldom_told_apart():
    rng = np.random.default_rng(0)
    rankings = [rank_methods(pd.DataFrame(rng.random((10, 4)))) for _ in range(100)]
    assert sum(ranking.cliques() != [(0, 3)] for ranking in rankings) <= 8


def test_a_failure_ranks_last_and_a_method_with_a_gap_is_named_and_not_ranked():
    scores = pd.DataFrame(
        {"a": [0.3, 0.9, -np.inf], "b": [0.1 + 0.2, 0.0, 0.0], "gap": [1.0, np.nan, 1.0]}
    )
    ranking = rank_methods(scores)
    assert ranking.mean_ranks.to_dict() == {"a": 1.5, "b": 1.5}
    assert (ranking.left_out, ranking.p_value) == (["gap"], 1)
    counts = wins_ties_losses(scores).set_index(["method", "rival"])[["wins", "ties", "losses"]]
    assert counts.loc["a", "b"].tolist() == [1, 1, 1]
    assert counts.loc["gap", "a"].tolist() == [2, 0, 0]
    assert rank_methods(scores[:2]) is None
    assert rank_methods(scores[["a", "gap"]]) is None


def test_methods_that_always_tie_have_no_clear_difference():
    scores = pd.DataFrame(np.ones((5, 3)))
    assert rank_methods(scores).p_value == 1
    assert set(wins_ties_losses(scores).verdict) == {"no clear difference"}


def test_verdicts_are_sign_tests_with_holms_correction():
    rivals = {wins: np.where(np.arange(12) < wins, -1.0, 1.0) for wins in (12, 10, 7, 1)}
    table = wins_ties_losses(pd.DataFrame({"ours": np.zeros(12), **rivals}))
    ours = table[table.method == "ours"]
    plain = [stats.binomtest(wins, 12).pvalue for wins in rivals]
    np.testing.assert_allclose(ours.p_value, multipletests(plain, method="holm")[1])
    assert plain[1] < 0.05
    assert ours.verdict.tolist() == ["win", "no clear difference", "no clear difference", "loss"]


def test_a_bar_joins_only_the_largest_runs_within_the_critical_difference():
    ranks = pd.Series([1.0, 2.5, 3.0, 3.4, 4.2, 6.0])
    assert Ranking(ranks, 20, 0.001, 1.0, []).cliques() == [(1, 3), (3, 4)]
    assert Ranking(ranks, 20, 0.2, 1.0, []).cliques() == [(0, 5)]
