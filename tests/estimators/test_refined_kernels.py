"""The compiled kernels and the incremental search, against plain versions."""

from itertools import permutations

import numpy as np
import pytest
from scipy import integrate, optimize

from hmrs import simulate
from hmrs._families.link import shapes
from hmrs._families.link.columns import Columns
from hmrs._families.link.least_squares import regress, stepwise
from hmrs._families.link.noise_fit import fit_shapes
from hmrs._inputs.knowledge import resolve_knowledge
from hmrs._refined.learn import Parts, learn
from hmrs._search.masks import mask_of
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
    parents = np.array([0, 2])
    target = np.array([0.5, -0.3]) @ predictors[parents] + draw(rng)
    target -= target.mean()
    slopes = np.linalg.lstsq(predictors[parents].T, target, rcond=None)[0]
    fits = fit_shapes(
        target, predictors, parents, slopes, 0.0, shapes.CONSTANTS, shapes.FAMILY_STARTS
    )
    tried = np.flatnonzero(np.isfinite(fits[:, 0]))
    assert len(tried) >= 3
    for index in tried:

        def negative(values, index=index):
            z = (target - values[1] - values[2:] @ predictors[parents]) / abs(values[0])
            constant = np.log(abs(values[0])) + shapes.CONSTANTS[index, shapes.LOG_MASS]
            return plain_loss(z, shapes.SHAPES[index]).sum() + len(z) * constant

        assert -negative(fits[index, 1:]) == pytest.approx(fits[index, 0])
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

    kept = np.flatnonzero(stepwise(gram, gram[8], np.arange(8), 1, 0.04, 8))
    assert 0 in kept
    left, slopes, gains = regress(gram, gram[8], kept)
    assert np.log(left) == pytest.approx(plain(kept)[0])
    np.testing.assert_allclose(slopes, plain(kept)[1])
    np.testing.assert_allclose(gains, [plain(set(kept) - {k})[0] - np.log(left) for k in kept])
    for k in range(1, 8):
        other = set(kept) ^ {k}
        assert plain(other)[0] + 0.04 * len(other) >= np.log(left) + 0.04 * len(kept)


@pytest.mark.parametrize("seed", range(8))
def test_the_search_finds_the_best_of_all_orders(seed):
    X = simulate(5, 3, 300, seed).X
    constraints = resolve_knowledge(None, range(5))
    search = learn(Columns(X, np.arange(5)), ["semilog"], constraints, Parts()).search

    def plain_total(order):
        earlier = [set(order[:k]) & set(search.neighbours[node]) for k, node in enumerate(order)]
        return sum(map(lambda j, s: search.choose(j, mask_of(s))[0], order, earlier))

    assert search.total() == pytest.approx(plain_total(search.order))
    assert search.total() == pytest.approx(max(map(plain_total, permutations(range(5)))), abs=1e-3)
