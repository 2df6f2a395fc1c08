"""The checks for faults of a table that mislead every method."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hmrs import HMRS, RefinedHMRS, diagnose, simulate
from hmrs._checks.of_equations.left_over import left_over_check
from hmrs._checks.of_table.computed_columns import identity_check
from hmrs._checks.of_table.missing_codes import code_check
from hmrs._checks.of_table.serial import serial_check
from hmrs._checks.statistics import (
    dependence,
    explained_by_groups,
    residual_scores,
    uneven_variance,
)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def table(rng):
    return pd.DataFrame(rng.lognormal(3, 1, (300, 4)).round(2), columns=list("abcd"))


def failures(model, X, **options):
    checks = diagnose(model.fit(X), X, **options).checks
    return {check.name: check.detail for check in checks if not check.passed}


def test_the_statistics_agree_with_scipy(rng):
    residuals, fitted = rng.exponential(size=(2, 400))
    quarter = pd.qcut(fitted, 4, labels=False)
    groups = [residuals[quarter == k] for k in range(4)]
    assert uneven_variance(residuals, fitted).p_value == pytest.approx(stats.levene(*groups)[1])
    expected = stats.f_oneway(*groups).pvalue
    assert explained_by_groups(residuals, quarter).p_value == pytest.approx(expected)
    counts = pd.crosstab(pd.qcut(residuals, 5), pd.qcut(fitted, 5))
    expected = stats.contingency.association(counts), stats.chi2_contingency(counts).pvalue
    assert dependence(residuals, fitted) == pytest.approx(expected)


def test_correlated_residuals_are_found_across_blocks_and_gaps(rng):
    residuals = rng.normal(size=(200, 700))
    residuals[:, 650] += 3 * residuals[:, 20]
    residuals[rng.random(residuals.shape) < 0.2] = np.nan
    check = left_over_check(residuals, range(700))
    assert check.detail.split(": ")[1].startswith("20 with 650 (")
    assert check.passed
    assert not left_over_check(residuals[:, 20::10], range(68)).passed


def test_random_walks_fail_and_their_changes_pass(rng):
    steps = rng.normal(0, 0.01, (80, 5))
    assert "row before" in failures(RefinedHMRS(), np.exp(steps.cumsum(0)))["Independent rows"]
    assert not failures(RefinedHMRS(), np.exp(steps))


def test_sorting_a_table_is_harmless_but_hides_no_series(rng):
    X = simulate(6, 2, 500, 3_000_001).X
    model = RefinedHMRS().fit(X)
    for column in X.T:
        assert diagnose(model, X[np.argsort(column)]).passed
    walks = np.column_stack([np.arange(200.0), rng.normal(size=(200, 3)).cumsum(0)])
    walks[rng.random(walks.shape) < 0.1] = np.nan
    assert not serial_check(residual_scores(walks), walks, range(4)).passed


def test_a_long_table_keeps_its_order_when_thinned(rng):
    noise = rng.normal(size=(120_001, 2))
    assert "Independent rows" in failures(HMRS(), np.exp(0.1 * (noise[1:] + noise[:-1])))


@pytest.mark.parametrize(
    ("formula", "named"),
    [
        ("a + d", "e = a + d"),
        ("a + b - c", "e = a + b - c"),
        ("a / d", "e = a / d"),
        ("100 * a * b / c", "e = 100 * a * b / c"),
        ("a / b ** 2 * 1000", "e = 1000 * a / b^2"),
        ("0.3 * a + 0.7 * b", "e = 0.3 a + 0.7 b"),
        ("a / (a + b + c)", "e = a / (a + b + c)"),
        ("(a - b) / b", "e = (a - b) / b"),
    ],
)
@pytest.mark.parametrize("spoil", ["nothing", "gaps", "a typing error", "zeros"])
def test_an_identity_is_named(table, rng, formula, named, spoil):
    if spoil == "zeros":
        table.loc[::5, "a"] = 0
    values = table.assign(e=table.eval(formula).round(6)).to_numpy()
    if spoil == "gaps":
        values[rng.random(values.shape) < 0.1] = np.nan
    if spoil == "a typing error":
        values[7, 4] *= 1.5
    assert f"arithmetic: {named}. " in identity_check(values, "abcde", []).detail


def test_shares_are_named_among_other_columns_and_in_a_wide_table(table, rng):
    shares = table.div(table.sum(axis=1), axis=0).mul(100).round(1).assign(e=rng.random(300) * 99)
    assert "a + b + c + d = 100" in identity_check(shares.to_numpy(), "abcde", []).detail
    wide = rng.dirichlet(np.ones(300), 50).round(6)
    assert "the rows sum to 1." in identity_check(wide, range(300), []).detail
    wide[:, 0] = wide[:, 5] + wide[:, 9]
    assert "0 = 5 + 9" in identity_check(wide * rng.random((50, 1)), range(300), [[0, 5, 9]]).detail


def test_close_relations_and_sparse_columns_are_no_identities(table, rng):
    close = table.assign(e=table.a * rng.lognormal(0, 0.05, 300), f=rng.normal(1, 1e-3, 300))
    close.iloc[0, :5] *= 1e6
    for values in (close.to_numpy(), rng.poisson(0.02, (300, 30)), rng.integers(1, 3, (40, 8))):
        assert identity_check(values.astype(float), range(values.shape[1]), []).passed


@pytest.mark.parametrize("codes", [[999], [-99, -99], [998, 999, 999], [-1] * 3, [99] * 40])
def test_codes_for_missing_are_named(rng, codes):
    column = np.append(rng.integers(18, 90, 300), [*codes, np.nan])
    detail = code_check(column[:, None], ["age"]).detail
    (advised,) = detail.options
    assert (advised.name, set(advised.value)) == ("missing", {f"age={code}" for code in codes})


def test_ordinary_values_that_look_like_codes_pass(rng):
    columns = [
        rng.integers(0, 100, 500),
        rng.integers(99, 200, 500),
        rng.choice([-1, 0, 1], 500),
        rng.choice([-1, 1], 500),
        np.append(rng.integers(1, 900, 499), 999),
    ]
    assert code_check(np.column_stack(columns).astype(float), range(5)).passed


@pytest.mark.parametrize(("groups", "kind"), [(2, "binary"), (8, "categorical")])
def test_a_label_that_explains_the_columns_is_named_with_its_options(rng, groups, kind):
    group = rng.integers(groups, size=300)
    X = np.exp(0.3 * rng.normal(size=(300, 3)) + np.linspace(0, 1, groups)[group, None])
    labels = pd.DataFrame({"my lab": group.astype(str), "idle": rng.choice(list("xyz"), 300)})
    detail = failures(RefinedHMRS(), X, labels=labels)["No grouping left out"]
    assert f"kinds={{'my lab': '{kind}'}}" in detail
    assert "conditions=table['my lab']" in detail
    assert "idle" not in detail


@pytest.mark.parametrize("coarsen", ["rounded", "floored"])
def test_coarse_values_pass_but_hide_no_misfit(rng, coarsen):
    cause, noise = np.exp(1 + rng.uniform(-0.5, 0.5, 1000)), rng.uniform(-0.5, 0.5, 1000)
    model = RefinedHMRS("semilog", prior_knowledge={"required": [(0, 1)]})
    for bend, fits in ((0, True), (0.5, False)):
        X = np.column_stack([cause, np.exp(0.3 * cause + bend * np.sin(4 * cause) + noise)])
        X = np.round(X * 2) / 2 if coarsen == "rounded" else np.maximum(X, np.quantile(X, 0.2, 0))
        assert (not failures(model, X)) == fits
