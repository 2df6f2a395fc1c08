"""The compiled parts of the search for forms, against plain versions of the same mathematics."""

from dataclasses import replace

import numba
import numpy as np
import pytest
from scipy import stats

from hmrs import AdaptiveHMRS, simulate
from hmrs._checks import statistics
from hmrs._compiled.elementary import exp, log
from hmrs._data.row_roles import RowRoles
from hmrs._data.validation import check_table
from hmrs._families.count import fit_count
from hmrs._families.distribution import RegressionData
from hmrs._pipeline.design import Design
from hmrs._pipeline.options import Options
from hmrs._pipeline.stages.conditions import mark_targets
from hmrs._pipeline.stages.gaps import impute
from hmrs._search.scores.forms import conditions
from hmrs._search.scores.forms.score import LINK_OPTIONS, FormOptions

GAUSSIAN = FormOptions(shapes=False, spread=False, joint=False)
OPTIONS = [
    FormOptions(),
    GAUSSIAN,
    replace(GAUSSIAN, spread=True, most_parents=2),
    LINK_OPTIONS["semilog"],
]


def task_of(protocol):
    data = simulate(7, 3, 300, 2_000_000, protocol)
    X = data.X.copy()
    prior = {"required": [data.order[:2].tolist()]}
    X[:, 0] = X[:, 0] > np.nanmedian(X[:, 0])
    X[:, 1] -= np.nanmean(X[:, 1])
    values, names, ranges = check_table(X, positive=False, gaps=True)
    roles = RowRoles.read(len(X), data.conditions, None, data.targets, names)
    return impute(
        mark_targets(Design.of(values, ranges, names, roles, Options(prior)))
    ).search_problem


@pytest.mark.parametrize("protocol", ["mixed", "counts", "missing", "batches", "interventions"])
@pytest.mark.parametrize("options", OPTIONS)
def test_the_compiled_choice_is_the_plain_one(protocol, options):
    task = task_of(protocol)
    rng = np.random.default_rng(0)
    compiled = 0
    if not options.shapes:
        roles = replace(task.table.roles, factors=rng.normal(size=(300, 1)))
        task = replace(task, table=replace(task.table, roles=roles))
    fast, plain = task.selector(options), task.selector(options)
    plain.score = plain.plain_score
    fast.plain_best = lambda *question: None
    for turn in range(28):
        if turn == 14:
            fast.expect_a_search()
        node, keep_all = turn % 7, turn % 3 == 0
        candidates = [k for k in range(7) if k != node and rng.random() < 0.7]
        expected = plain.plain_best(node, candidates, keep_all)
        assert fast.score(node, expected.specification) == pytest.approx(expected.score, abs=0.02)
        choice = fast.best(node, candidates, keep_all)
        if choice:
            compiled += 1
            assert choice.specification == expected.specification
            assert choice.score == pytest.approx(expected.score, abs=0.02)
    assert compiled >= 8


def test_exp_and_log_have_thirteen_digits():
    both = numba.njit(lambda x: (exp(x), log(np.exp(x))))
    x = np.r_[np.random.default_rng(0).uniform(-690, 690, 300), np.linspace(-1, 1, 201)]
    powers, logs = np.array([both(value) for value in x]).T
    np.testing.assert_allclose(powers, np.exp(x), rtol=2e-13)
    np.testing.assert_allclose(logs, x, rtol=1e-13, atol=1e-14)


@pytest.mark.parametrize("mean", [0.2, 12, 150, 1e5])
def test_counts_of_any_size_have_scipys_likelihood_at_its_best_shape(mean):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(1, 500))
    rows = RegressionData.of(
        1.0 * rng.poisson(mean * np.exp(x[0] / 2) * rng.gamma(3, 1 / 3, 500)), x
    )
    distribution = fit_count(rows)

    def reference(shape):
        return stats.nbinom(shape, shape / (shape + distribution.mean(rows)))

    def posterior(shape):
        return reference(shape).logpmf(rows.y).sum() - np.log(shape / 10) ** 2 / 2

    assert distribution.likelihood - distribution.cost == pytest.approx(
        posterior(distribution.shape), abs=1e-5
    )
    assert (
        posterior(distribution.shape)
        > max(posterior(distribution.shape * step) for step in (0.9, 1.1)) - 0.05
    )
    expected = reference(distribution.shape).cdf([rows.y - 1, rows.y])
    np.testing.assert_allclose(distribution.cdf(rows), expected, atol=1e-9)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("targets_unknown", [True, False])
def test_the_effects_of_conditions_are_the_best_by_least_squares(seed, targets_unknown):
    """One of four conditions is a hard or a soft intervention, all are shifted, or none is."""
    rng, n = np.random.default_rng(seed), 600
    x, groups, change = rng.normal(size=n), rng.integers(4, size=n), seed % 4
    treated = groups == 3
    y = [x, np.where(treated, 2, x), x + treated, x + groups % 3][change] + rng.normal(0, 0.5, n)

    def likelihood(rows, *predictors):
        design = np.column_stack([np.ones(n), *predictors])[rows]
        residuals = y[rows] - design @ np.linalg.lstsq(design, y[rows])[0]
        return -len(residuals) / 2 * np.log(residuals.var())

    every, shifts = np.ones(n, bool), [groups == g for g in (1, 2, 3)]
    hard = likelihood(~treated, x) + likelihood(treated) - conditions.hard_cost(n, 4)
    scores = {
        (False, conditions.USUAL): likelihood(every, x),
        (False, conditions.HARD): hard,
        (False, conditions.SOFT): likelihood(every, x, treated) - conditions.soft_cost(n, 4),
        (True, None): likelihood(every, x, *shifts) - conditions.shift_cost(n, 4),
    }
    if targets_unknown:
        del scores[False, conditions.SOFT]
    targeted = (np.arange(4) == 3) & (not targets_unknown)
    shifted, states = conditions.choose_condition_effects(
        y, x[None], groups, targeted, targets_unknown
    )
    assert (shifted, None if shifted else states[3]) == max(scores, key=scores.get)
    assert not states[:3].any()


@pytest.mark.parametrize("distinct", [2, 3, 7, 10**6])
@pytest.mark.parametrize("count", [2, 4, 5])
def test_bins_follow_the_ranks(distinct, count):
    for n in (1, 20, 101):
        values = np.random.default_rng(n).integers(distinct, size=n)
        expected = (2 * stats.rankdata(values) - 1) * count // (2 * n)
        np.testing.assert_array_equal(statistics._bins(values, count), expected)


def test_units_at_the_end_of_a_doubles_range_change_no_edge():
    X = simulate(5, 2, 300, 2_000_000, "saturating").X
    usual, tiny = (
        AdaptiveHMRS().fit(X * [unit, 1, 1, 1, 1]) for unit in (1, 1e-310 / X[:, 0].mean())
    )
    assert usual.decided_.any()
    np.testing.assert_array_equal(tiny.decided_, usual.decided_)
