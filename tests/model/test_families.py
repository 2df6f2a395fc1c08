"""Each family against scipy or statsmodels, and each kernel against plain arithmetic."""

from itertools import product

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import integrate, optimize, special, stats
from scipy.interpolate import CubicSpline

from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._data.variables import Variable
from hmrs._equations.terms import Term, bends
from hmrs._families.binary import fit_binary
from hmrs._families.censored import censored_likelihood
from hmrs._families.continuous import fit_continuous
from hmrs._families.count import fit_count
from hmrs._families.distribution import NoiseOptions, RegressionData
from hmrs._families.hurdle import fit_hurdle
from hmrs._families.least_squares import least_squares
from hmrs._families.noise import density as shape_curves
from hmrs._families.noise.shapes import SHAPES
from hmrs._search.scores.forms.design_matrix import DesignMatrix, WorkingRegression, gains
from hmrs._search.scores.forms.stepwise import propose_terms

N = 600
GAUSSIAN = NoiseOptions(shapes=False, spread=False)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def rows(rng):
    """Two predictors and three groups. `y` holds the linear predictor."""
    design, groups = rng.normal(size=(2, N)), rng.integers(3, size=N)
    return RegressionData([0.7, -0.4] @ design + 0.3 * groups, design, groups, 3, np.zeros(N))


def exog(rows):
    return np.column_stack([rows.design.T, np.eye(3)[rows.groups]])


def test_weighted_least_squares_with_groups_and_a_repeated_predictor(rows, rng):
    y, weights = rows.y + rng.normal(size=N), rng.uniform(0.1, 3, N)
    expected = sm.WLS(y, exog(rows), weights).fit().params
    fit = least_squares(rows._replace(design=rows.design[[0, 1, 0]]), y, weights)
    np.testing.assert_allclose([*fit.slopes, *fit.intercepts], np.insert(expected, 2, 0))


@pytest.mark.parametrize("count", range(10))
def test_weighted_least_squares_with_any_number_of_predictors(rows, rng, count):
    rows, weights = rows._replace(design=rng.normal(size=(count, N))), rng.uniform(0.1, 3, N)
    fit = least_squares(rows, rows.y, weights)
    expected = sm.WLS(rows.y, exog(rows), weights).fit().params
    np.testing.assert_allclose([*fit.slopes, *fit.intercepts], expected)


@pytest.mark.parametrize("held", [[], [1], [1, 2], [1, 5]])
@pytest.mark.parametrize("from_gram", [True, False])
def test_a_predictors_gain_is_its_squared_partial_correlation(rng, held, from_gram):
    values = rng.normal(size=(N, 6)) @ rng.normal(size=(6, 6))
    values[:, 5] = values[:, 1]
    design = DesignMatrix(
        Table.of(values, [Variable(0, "signed", -9, 9)] * 6, RowRoles.read(len(values))),
        curves=False,
    )
    place = [design.places([(column, Term.MAIN)])[0] for column in range(6)]
    problem = WorkingRegression(
        design, place[0] if from_gram else design.predictors[place[0]], None
    )
    (gained,) = gains(design, [(problem, [place[column] for column in held])])
    given = np.column_stack([np.ones(N), values[:, held]])
    left = values - given @ np.linalg.lstsq(given, values, rcond=None)[0]
    for column in (3, 4):
        correlation = np.corrcoef(left[:, 0], left[:, column])[0, 1]
        assert gained[place[column]] == pytest.approx(N / 2 * correlation**2)


@pytest.mark.parametrize("scale", ["log", "raw"])
def test_gaussian_likelihood_has_its_jacobian(rows, rng, scale):
    rows = rows._replace(y=np.exp(rows.y + rng.normal(size=N)))
    plain = sm.OLS(np.log(rows.y) if scale == "log" else rows.y, exog(rows)).fit()
    distribution = fit_continuous(rows, NoiseOptions(scale, shapes=False, spread=False))
    centre, deviation = plain.fittedvalues, plain.resid.std()
    plain = stats.lognorm(deviation, scale=np.exp(centre))
    plain = plain if scale == "log" else stats.norm(centre, deviation)
    np.testing.assert_allclose(distribution.log_density(rows), plain.logpdf(rows.y))
    np.testing.assert_allclose(distribution.cdf(rows)[0], plain.cdf(rows.y))
    assert distribution.likelihood == pytest.approx(plain.logpdf(rows.y).sum())


@pytest.mark.parametrize("noise", ["uniform", "gumbel", "laplace", "normal"])
def test_a_spread_and_a_shape_are_found_and_give_a_true_density(rows, rng, noise):
    standardised = (rows.y - rows.y.mean()) / rows.y.std()
    errors = getattr(rng, noise)(size=N)
    rows = rows._replace(
        y=np.exp(rows.y + 0.3 * np.exp(0.4 * standardised) * (errors - errors.mean()))
    )
    distribution = fit_continuous(rows, NoiseOptions())
    assert distribution.spread.tilt == pytest.approx(0.4, abs=0.08)
    assert (distribution.shape == 0) == (noise == "normal")
    assert distribution.log_density(rows).sum() == pytest.approx(distribution.likelihood, abs=0.1)
    np.testing.assert_allclose(
        distribution.quantile(rows, distribution.cdf(rows)[0]), rows.y, rtol=1e-5
    )


@pytest.mark.parametrize("shape", range(len(SHAPES)))
def test_a_shapes_distribution_is_the_integral_of_its_density(shape):
    shares = np.array([1e-6, 0.01, 0.3, 0.5, 0.8, 0.999])
    z = shape_curves.quantile(shape, shares)
    np.testing.assert_allclose(shape_curves.cdf(shape, z), shares, rtol=1e-7)
    grid = np.linspace(z[0], z[-1], 40_001)
    mass = integrate.cumulative_trapezoid(np.exp(shape_curves.log_density(shape, grid)), grid)
    np.testing.assert_allclose(np.interp(z[1:], grid[1:], mass), shares[1:], atol=1e-4)


def test_binary_is_logistic_regression(rows, rng):
    events = rng.random(N) < special.expit(rows.y)
    plain, rows = sm.Logit(events, exog(rows)).fit(disp=0), rows._replace(y=events + 1.0)
    distribution = fit_binary(rows)
    assert distribution.likelihood == pytest.approx(plain.llf, abs=0.05)
    assert distribution.log_density(rows).sum() == pytest.approx(distribution.likelihood)


def test_counts_are_negative_binomial_with_sizes(rows, rng):
    sizes = rng.normal(0, 0.5, N)
    y = rng.poisson(np.exp(1 + rows.y + sizes) * rng.gamma(4, 0.25, N)).astype(float)
    plain = sm.NegativeBinomial(y, exog(rows), offset=sizes).fit(disp=0, maxiter=200)
    rows = rows._replace(y=y, log_sizes=sizes)
    distribution = fit_count(rows)
    assert distribution.likelihood == pytest.approx(plain.llf, abs=0.1)
    assert 1 / distribution.shape == pytest.approx(plain.params[-1], rel=0.05)
    plain = stats.nbinom(
        distribution.shape,
        distribution.shape / (distribution.shape + np.exp(distribution.location(rows))),
    )
    np.testing.assert_allclose(distribution.log_density(rows), plain.logpmf(y))
    np.testing.assert_allclose(distribution.cdf(rows), plain.cdf([y - 1, y]), atol=1e-10)
    chances = rng.random(N)
    np.testing.assert_array_equal(distribution.quantile(rows, chances), plain.ppf(chances))


def test_a_hurdle_is_a_logit_and_a_lognormal(rows, rng):
    present = rng.random(N) < special.expit(1 + rows.y)
    logs = rows.y + rng.normal(size=N)
    amounts = sm.OLS(logs[present], exog(rows)[present]).fit().llf - logs[present].sum()
    expected = sm.Logit(present, exog(rows)).fit(disp=0).llf + amounts
    rows = rows._replace(y=present * np.exp(logs))
    distribution = fit_hurdle(rows, GAUSSIAN)
    assert distribution.likelihood == pytest.approx(expected, abs=0.05)
    assert distribution.log_density(rows).sum() == pytest.approx(distribution.likelihood)
    np.testing.assert_allclose(
        distribution.quantile(rows, np.mean(distribution.cdf(rows), axis=0)), rows.y
    )


def test_the_censored_likelihood_is_tobits(rows, rng):
    y = np.maximum(rows.y + rng.normal(size=N), 0)

    def loss(theta):
        plain = stats.norm(theta[0] + theta[1:3] @ rows.design, np.exp(theta[3]))
        return -np.where(y == 0, plain.logcdf(y), plain.logpdf(y)).sum()

    expected = -optimize.minimize(loss, np.zeros(4)).fun
    assert censored_likelihood(y, rows.design, y == 0) == pytest.approx(expected, abs=1e-3)


def test_bends_span_the_natural_cubic_splines(rng):
    knots, x = (-1.5, -0.4, 0.1, 0.9, 2.0), np.linspace(-1.5, 2, 50)
    spline = CubicSpline(knots, rng.normal(size=5), bc_type="natural")
    beyond = np.array([-4.0, 6.0])
    ends = np.clip(beyond, -1.5, 2)
    y = np.r_[spline(x), spline(ends) + spline(ends, 1) * (beyond - ends)]
    x = np.r_[x, beyond]
    assert sm.OLS(y, np.column_stack([x**0, x, *bends(x, knots)])).fit().ssr < 1e-18


@pytest.mark.parametrize("seed", range(5))
def test_no_single_change_improves_a_proposal(seed):
    rng = np.random.default_rng(seed)
    columns = rng.normal(size=(13, 200)) + rng.normal(size=200)
    columns[12] += (rng.normal(0, 0.4, 12) * (rng.random(12) < 0.4)) @ columns[:12]
    spans, costs = np.array([[0, 0], [1, 2], [0, 1], [1, 3]]), np.tile([0, 3, 4, 6.0], (4, 1))
    costs[0, 0] = np.inf

    def likelihood(terms):
        used = [3 * k + i for k, term in enumerate(terms) for i in range(*spans[term])]
        left = columns[12] - np.linalg.lstsq(columns[used].T, columns[12])[0] @ columns[used]
        return -100 * np.log(left @ left)

    terms, losses = propose_terms(columns @ columns.T, np.arange(4), 12, spans, costs, 100.0, 60, 4)
    assert terms[0]
    for k, term in product(range(4), range(4)):
        lost = likelihood(terms) - likelihood([*terms[:k], term, *terms[k + 1 :]])
        assert losses[k, term] == pytest.approx(lost, abs=1e-6)
        assert lost >= costs[k, terms[k]] - costs[k, term] - 1e-5


def test_intervals_under_a_sharp_shape_allow_for_its_few_informative_rows():
    rng, held = np.random.default_rng(0), []
    for x in rng.normal(size=(400, 1, 200)):
        rows = RegressionData.of(x[0] + rng.uniform(-1, 1, 200), x)
        centre = (
            fit_continuous(rows, NoiseOptions("raw", spread=False)).with_covariance(rows).centre
        )
        held.append(abs(centre.slopes[0] - 1) < 1.98 * centre.covariance_root[0, 0])
    # Under the normal law alone, it is about 83%.
    assert 0.88 < np.mean(held) < 0.98
