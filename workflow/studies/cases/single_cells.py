"""A simulated CRISPR screen, with the troubles of real ones."""

from itertools import pairwise

import numpy as np

from hmrs.simulation import Dataset, simulate


def draw_cells(
    seed: int,
    p: int = 20,
    n: int = 8000,
    *,
    escape: float = 0,
    silent: float = 0,
    unmeasured: int = 0,
    pairs: bool = False,
    targeted: float = 1,
    controls: bool = True,
    strength: float = 1,
    depth: float = 1,
) -> Dataset:
    """Draw counts of `p` genes in `n` cells, in three batches, with a size and two hidden states.

    A fraction of the genes are `targeted`, singly or also in `pairs`, beside some `unmeasured`
    targets. A fraction of the cells `escape` their guide, and a fraction of the targets are
    `silent`: they lose their activity and keep their expression. `strength` multiplies the
    weights, and `depth` the counts.
    """
    graph = simulate(p, 2, 10, seed, "screen")
    weights = strength * graph.adjacency
    rng = np.random.default_rng(seed)

    genes = rng.permutation(p)[: round(targeted * p)].tolist()
    targets = [[gene] for gene in genes]
    if pairs:
        targets += [list(pair) for pair in pairwise(genes)]
    # Condition 0 is the control.
    drops = np.zeros((1 + len(targets) + unmeasured, p))
    for condition, target in enumerate(targets, start=1):
        drops[condition, target] = rng.uniform(0.7, 1.5, len(target))
    for drop in drops[1 + len(targets) :]:
        drop[rng.choice(p, 2, replace=False)] = rng.uniform(0.5, 1, 2)

    conditions = rng.integers(0 if controls else 1, len(drops), n)
    batches = rng.integers(3, size=n)
    pushes = np.where(rng.random((n, 1)) < escape, 0, -drops[conditions])
    noise = rng.normal(size=(n, p)) * rng.uniform(0.2, 0.4, p)
    noise += rng.normal(size=(n, 2)) @ rng.normal(0, 0.25, (2, p))
    log_rates = (noise + pushes) @ np.linalg.inv(np.eye(p) - weights)
    keeps_expression = np.outer(conditions <= len(targets), rng.random(p) < silent)
    log_rates -= np.where(keeps_expression, pushes, 0)
    log_rates += rng.normal(1, 0.8, p) + rng.normal(0, 0.2, (3, p))[batches]
    sizes = rng.lognormal(0, 0.4, n)
    return Dataset(
        rng.poisson(depth * sizes[:, None] * np.exp(log_rates)).astype(float),
        weights,
        graph.order,
        conditions=conditions,
        targets=dict(enumerate(targets + [[]] * unmeasured, start=1)),
        sizes=sizes,
        batches=batches,
    )
