"""The random draws of the regimes that make a whole table at once."""

import numpy as np

from ._node import NodeDraws


class TableDraws:
    """`settings` shapes the mechanisms, and `rows` fills the table, as in `NodeDraws`."""

    def __init__(self, seeds: np.random.SeedSequence, p: int) -> None:
        self.settings, self.rows = map(np.random.default_rng, seeds.spawn(2))
        self.p, self._seeds = p, seeds

    def each(self, low: float, high: float) -> np.ndarray:
        """Return a uniform setting for each variable."""
        return self.settings.uniform(low, high, self.p)

    def weights(self, edges: np.ndarray, low: float, high: float) -> np.ndarray:
        """Give each edge a size from `low` to `high`, and a random sign."""
        weights, count = np.zeros(edges.shape), np.count_nonzero(edges)
        signs = self.settings.choice([-1, 1], count)
        weights[edges] = signs * self.settings.uniform(low, high, count)
        return weights

    def feedback(self, edges: np.ndarray, fraction: float) -> np.ndarray:
        """Return the reverses of about this fraction of the edges."""
        return edges.T & (self.settings.random(edges.shape) < fraction)

    def noise(self, n: int) -> np.ndarray:
        """Return (n, p) noise of mean 0. Each column has its own shape and deviation."""
        nodes = [NodeDraws(seeds, n, []) for seeds in self._seeds.spawn(self.p)]
        return np.column_stack(
            [node.between(0.2, 0.5) * node.noise(centred=True) for node in nodes]
        )

    def factors(self, n: int) -> np.ndarray:
        """Return what two standard normal hidden causes add to each variable, as (n, p)."""
        loadings = self.settings.normal(0, 0.4, (2, self.p))
        return self.rows.standard_normal((n, 2)) @ loadings


def spectral_radius(matrix: np.ndarray) -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max())
