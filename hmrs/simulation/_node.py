"""The random draws that the regimes' mechanisms are made of."""

import numpy as np

from ._protocol import NOISE

_SHAPES = (
    NOISE["gaussian"],
    NOISE["uniform"],
    NOISE["laplace"],
    lambda rng, n: rng.gumbel(0, 6**0.5 / np.pi, n),
)


class NodeDraws:
    """One variable's two streams: `settings` shapes its mechanism, and `rows` fills its `n` rows.

    Keeping them apart gives a seed the same mechanisms at every `n`.
    """

    def __init__(self, seeds: np.random.SeedSequence, n: int) -> None:
        self.settings, self.rows = map(np.random.default_rng, seeds.spawn(2))
        self.n = n

    def between(self, low: float, high: float) -> float:
        return self.settings.uniform(low, high)

    def sign(self) -> int:
        return int(self.settings.choice([-1, 1]))

    def weights(self, low: float, high: float, count: int) -> np.ndarray:
        """Return sizes from `low` to `high`, with random signs."""
        return self.settings.uniform(low, high, count) * self.settings.choice([-1, 1], count)

    def noise(self) -> np.ndarray:
        """Return noise of variance 1, whose shape is Gaussian, uniform, Laplace or Gumbel."""
        return _SHAPES[self.settings.integers(len(_SHAPES))](self.rows, self.n)


def weighted_sum(parents: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Combine a (parents, n) array without BLAS, which rounds differently between machines."""
    return (weights[:, None] * parents).sum(axis=0)


def in_deviations(values: np.ndarray) -> np.ndarray:
    """Divide by the standard deviation along the last axis, unless it is 0."""
    spread = values.std(axis=-1, keepdims=True)
    return values / np.where(spread > 0, spread, 1)


def standardised(values: np.ndarray) -> np.ndarray:
    return in_deviations(values - values.mean(axis=-1, keepdims=True))
