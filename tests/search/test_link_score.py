"""The compiled fits under one link, against plain versions."""

import numpy as np
import pytest
from scipy import integrate, optimize

from hmrs import simulate
from hmrs._data.knowledge import resolve_knowledge
from hmrs._families.noise import likelihood as noise_fit
from hmrs._families.noise import shapes
from hmrs._families.noise.likelihood import fit_shapes
from hmrs._search.moves import advance
from hmrs._search.orders import FOR_COSTLY_SCORES, Graph, OrderSearch
from hmrs._search.scores.link.columns import Columns
from hmrs._search.scores.link.kernels import has_room_for_a_shape
from hmrs._search.scores.link.least_squares import regress, stepwise
from hmrs._search.scores.link.score import LinkScore
from hmrs._search.scores.link.screening import NOBODY, fill_influence, most_promising
from hmrs.simulation import Protocol


def plain_loss(z, shape):
    beyond = np.maximum(np.abs(z) - shape.flat, 0)
    bend = np.minimum(beyond, np.where(z < 0, shape.left, shape.right))
    return bend**2 / 2 + bend * (beyond - bend)


@pytest.mark.parametrize("index", range(len(shapes.SHAPES)))
def test_each_shape_is_a_density_with_the_stated_moments(index):
    constants = shapes.CONSTANTS[index]
    z = np.linspace(-25, 25, 400_001) * constants[shapes.SD]
    density = np.exp(-plain_loss(z, shapes.SHAPES[index]) - constants[shapes.LOG_MASS])
    mass, mean, square = (integrate.trapezoid(density * z**k, z) for k in range(3))
    assert mass == pytest.approx(1, abs=1e-5)
    assert mean == pytest.approx(constants[shapes.MEAN], rel=1e-4, abs=1e-6)
    assert np.sqrt(square - mean**2) == pytest.approx(constants[shapes.SD], rel=1e-4)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.uniform(-1, 1, 700),
        lambda rng: rng.laplace(size=700),
        lambda rng: rng.exponential(size=700),
        lambda rng: -rng.exponential(size=700),
    ],
)
def test_shape_fits_reach_the_maximum_likelihood(draw):
    rng = np.random.default_rng(1)
    predictors = rng.normal(size=(3, 700))
    predictors -= predictors.mean(axis=1, keepdims=True)
    parents = np.array([0, 2], np.int32)
    target = np.array([0.5, -0.3]) @ predictors[parents] + draw(rng)
    target -= target.mean()
    slopes = np.linalg.lstsq(predictors[parents].T, target, rcond=None)[0]
    fits = fit_shapes(target, predictors, parents, slopes, 0.0)
    tried = np.flatnonzero(np.isfinite(fits[:, 0]))
    assert len(tried) >= 3
    for index in tried:

        def negative(values, index=index):
            z = (target - values[1] - values[2:] @ predictors[parents]) / abs(values[0])
            constant = np.log(abs(values[0])) + shapes.CONSTANTS[index, shapes.LOG_MASS]
            return plain_loss(z, shapes.SHAPES[index]).sum() + len(z) * constant

        assert -negative(fits[index, 1:]) == pytest.approx(fits[index, 0], abs=1e-3)
        best = optimize.minimize(negative, fits[index, 1:], method="Nelder-Mead")
        assert -best.fun - fits[index, 0] < 0.2


@pytest.mark.parametrize("seed", range(10))
def test_least_squares_from_correlations_equals_lstsq(seed):
    X = np.log(simulate(9, 4, 150, seed, Protocol(link="loglog", weight_size=(0, 1))).X)
    X = (X - X.mean(axis=0)) / X.std(axis=0)
    gram = X.T @ X / len(X)

    def plain(parents):
        slopes = np.linalg.lstsq(X[:, sorted(parents)], X[:, 8], rcond=None)[0]
        return np.log(np.mean((X[:, 8] - X[:, sorted(parents)] @ slopes) ** 2)), slopes

    kept = stepwise(gram, gram[8], np.arange(8, dtype=np.int32), np.arange(9) == 0, 0.04, 8)
    assert 0 in kept
    unexplained, slopes, inverse = regress(gram, gram[8], kept)
    assert np.log(unexplained) == pytest.approx(plain(kept)[0])
    np.testing.assert_allclose(slopes, plain(kept)[1])
    np.testing.assert_allclose(inverse, np.linalg.inv(gram[np.ix_(kept, kept)]))
    for k in range(1, 8):
        other = set(kept) ^ {k}
        assert plain(other)[0] + 0.04 * len(other) >= np.log(unexplained) + 0.04 * len(kept)


def test_a_predictor_that_the_others_span_gets_no_weight():
    X = np.random.default_rng(0).normal(size=(4, 100))
    X[2] = X[0] - X[1]
    gram = np.corrcoef(X)
    unexplained, slopes, inverse = regress(gram, gram[3], np.arange(3, dtype=np.int32))
    assert unexplained == pytest.approx(regress(gram, gram[3], np.arange(2, dtype=np.int32))[0])
    assert slopes[2] == 0
    assert not inverse[2].any()


@pytest.mark.parametrize("stray", [False, True])
@pytest.mark.parametrize("noise", ["uniform", "laplace", "exponential"])
def test_a_long_table_gets_the_fit_that_all_its_rows_give(noise, stray):
    rng = np.random.default_rng(2)
    n = 2 * noise_fit.SAMPLE_ROWS + 100
    predictors = rng.normal(size=(1, n))
    target = 0.5 * predictors[0] + getattr(rng, noise)(size=n)
    # Of two neighbouring rows, the sample holds one at most.
    target[:2] += stray * np.array([-0.7, 0.7]) * target.std()
    target -= target.mean()
    slopes = np.linalg.lstsq(predictors.T, target, rcond=None)[0]
    data = target, predictors, np.zeros(1, np.int32), slopes, 0.0
    sampled = fit_shapes(*data)
    best = sampled[:, 0].argmax()

    def negative(values, index):
        width, intercept, slope = abs(values[0]), *values[1:]
        z = (target - intercept - slope * predictors[0]) / width
        constant = np.log(width) + shapes.CONSTANTS[index, shapes.LOG_MASS]
        return plain_loss(z, shapes.SHAPES[index]).sum() + n * constant

    assert sampled[best, 0] == pytest.approx(-negative(sampled[best, 1:], best), abs=0.05)
    # No other shape does better on all rows, by a general optimiser that starts from its fit.
    for index in {best - 1, best, min(best + 1, len(sampled) - 1)}:
        if shapes.TYPE_OF[index] == shapes.TYPE_OF[best]:
            start = sampled[index, 1:]
            options = {"fatol": 0.05, "xatol": np.inf}
            optimum = optimize.minimize(negative, start, (index,), "Nelder-Mead", options=options)
            assert -optimum.fun < sampled[best, 0] + 0.5


@pytest.mark.parametrize("layout", "CF")
def test_columns_hold_the_correlations_of_the_rows_that_are_kept(layout):
    rng = np.random.default_rng(0)
    X, order = rng.lognormal(size=(150, 530)).round(2) + 0.01, rng.permutation(530)
    columns = Columns(np.asarray(X, order=layout), order)
    columns.set_aside([3, 70])
    kept = np.delete(X, [3, 70], axis=0).T[order]
    np.testing.assert_allclose(columns.log_correlations, np.corrcoef(np.log(kept)), atol=1e-12)
    mixed = columns.correlate(columns.logs.rows, columns.predictors("semilog").rows)
    np.testing.assert_allclose(mixed, np.corrcoef(np.log(kept), kept)[:530, 530:], atol=1e-12)
    repeats = [np.unique(row, return_counts=True)[1].max() - 1 for row in kept]
    np.testing.assert_allclose(columns.tie_fractions * 148, repeats)


def test_the_first_rows_leave_out_those_that_are_set_aside():
    X = np.random.default_rng(0).lognormal(size=(20, 2))
    columns = Columns(X, np.array([1, 0]), rows=np.arange(20)[::-1])
    columns.set_aside([1, 2, 15])
    np.testing.assert_array_equal(columns.first(3).raw_values(), X[[19, 16, 15], ::-1].T)


@pytest.mark.parametrize("noise", ["uniform", "laplace", "exponential", "lognormal"])
def test_no_shape_beats_the_gaussian_where_ties_leave_no_room(noise):
    target = getattr(np.random.default_rng(0), noise)(size=500)
    target -= target.mean()
    data = target, np.empty((1, 500)), np.empty(0, np.int32), np.empty(0)
    fits = fit_shapes(*data, 0.0)
    better = fits[fits[:, 0] > fits[0, 0]]
    assert len(better)
    assert has_room_for_a_shape(target.var(), better[:, noise_fit.WIDTH].max())
    assert not has_room_for_a_shape(target.var(), 1.001 * target.std())


@pytest.mark.parametrize("by_influence", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_screening_finds_the_largest_partial_correlations(seed, by_influence):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(12, 12)) @ rng.normal(size=(12, 200))
    X = (X - X.mean(axis=1, keepdims=True)) / X.std(axis=1, keepdims=True)
    # Node 9 has the parents 0 and 1 and the further neighbour 2. Node 3 is no allowed parent.
    parents, allowed = np.array([0, 1], np.int32), np.ones((12, 12), bool)
    allowed[3, 9] = False
    ends, starts = np.array([[0] * 12, [2] * 12]), 3 * (np.arange(13) > 9)
    graph = Graph(np.arange(12, dtype=np.int32), ends, parents, starts, np.int32([0, 1, 2]))
    residuals = X - np.linalg.lstsq(X[:2].T, X.T, rcond=None)[0].T @ X[:2]
    tested = np.tanh(residuals[9]) if by_influence else residuals[9]
    correlations = X @ tested / 200 / tested.std()
    influence = np.float32(correlations[None] if by_influence else np.empty((0, 0)))
    candidates = [2, 4, 5, 6, 7, 8] if by_influence else [4, 5, 6, 7, 8]
    gains = {k: correlations[k] ** 2 / residuals[k].var() for k in candidates}
    first, second, *_ = sorted(gains, key=gains.get, reverse=True)
    gram = X @ X.T / 200
    for least, expected in ((0.0, [first, second]), (1.001 * gains[second], [first, NOBODY])):
        strongest = most_promising(np.array([9]), graph, gram, gram, allowed, least, influence)
        assert strongest.tolist() == [expected]


@pytest.mark.parametrize("index", [1, 7, 11, 17])
def test_the_influence_is_the_slope_of_the_loss(index):
    target, *predictors = np.random.default_rng(0).normal(size=(3, 100))
    influence, fit = np.empty(100, np.float32), np.array([0, 0.5, 0.1, 0.3])
    fill_influence(
        influence, target, np.array(predictors), np.int32([1]), fit, shapes.CONSTANTS[index]
    )
    z, shape = (target - 0.1 - 0.3 * predictors[1]) / 0.5, shapes.SHAPES[index]
    slope = plain_loss(z + 1e-6, shape) - plain_loss(z - 1e-6, shape)
    np.testing.assert_allclose(influence, (slope - slope.mean()) / slope.std(), atol=1e-5)


def test_answering_between_the_moves_changes_nothing():
    class Asked(LinkScore):
        advance = staticmethod(advance)

    # Dense enough for the answers to outgrow their arrays.
    columns = Columns(simulate(30, 8, 400, 0).X, np.arange(30))
    free, results = resolve_knowledge(None, range(30)), []
    for score_class in (LinkScore, Asked):
        score, counts = score_class(columns, "semilog", free), []
        score.use_shapes()
        search = OrderSearch(score, free, range(30), counts.append)
        margins = search.converge(True, FOR_COSTLY_SCORES)
        results.append((margins, search.order.tolist(), search.total(), sum(counts)))
    assert results[0] == results[1]
    assert results[0][-1] > 2048
