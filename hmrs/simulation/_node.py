"""The random draws that the regimes' mechanisms are made of."""

import numpy as np

from ._protocol import NOISE

_GUMBEL_SCALE = 6**0.5 / np.pi
_SHAPES = (
    NOISE["gaussian"],
    NOISE["uniform"],
    NOISE["laplace"],
    lambda rng, n: rng.gumbel(0, _GUMBEL_SCALE, n),
)
_MEANS = (0, 0, 0, np.euler_gamma * _GUMBEL_SCALE)


class NodeDraws:
    """One variable's two streams: `settings` shapes its mechanism, and `rows` fills its `n` rows.

    Keeping them apart gives a seed the same mechanisms at every `n`. A mechanism's scalings, such
    as a parent's median, come from the table. They are noted in `scalings`, so that a second draw
    under an intervention can take them from the first.
    """

    def __init__(self, seeds: np.random.SeedSequence, n: int, scalings: list[np.ndarray]) -> None:
        self.settings, self.rows = map(np.random.default_rng, seeds.spawn(2))
        self.n, self._scalings, self._earlier = n, scalings, iter(scalings.copy())

    def held(self, scaling: np.ndarray) -> np.ndarray:
        self._scalings.append(scaling)
        return next(self._earlier, scaling)

    def in_deviations(self, values: np.ndarray) -> np.ndarray:
        """Divide by the standard deviation along the last axis, unless it is 0."""
        spread = self.held(values.std(axis=-1, keepdims=True))
        return values / np.where(spread > 0, spread, 1)

    def standardised(self, values: np.ndarray) -> np.ndarray:
        return self.in_deviations(values - self.held(values.mean(axis=-1, keepdims=True)))

    def between(self, low: float, high: float) -> float:
        return self.settings.uniform(low, high)

    def sign(self) -> int:
        return int(self.settings.choice([-1, 1]))

    def weights(self, low: float, high: float, count: int) -> np.ndarray:
        """Return sizes from `low` to `high`, with random signs."""
        return self.settings.uniform(low, high, count) * self.settings.choice([-1, 1], count)

    def noise(self, centred: bool = False) -> np.ndarray:
        """Return noise of variance 1, whose shape is Gaussian, uniform, Laplace or Gumbel."""
        shape = self.settings.integers(len(_SHAPES))
        return _SHAPES[shape](self.rows, self.n) - centred * _MEANS[shape]


def weighted_sum(parents: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Combine a (parents, n) array without BLAS, which rounds differently between machines."""
    return (weights[:, None] * parents).sum(axis=0)
