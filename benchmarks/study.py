"""AdaptiveHMRS on study tables: python benchmarks/study.py [PART ...]

The parts are `graphs`, `arms`, `weights` and `slopes`. Seeds are set as in series.py.
"""

import sys

import numpy as np
import pandas as pd
from adaptive import interval
from series import seeds
from threadpoolctl import threadpool_limits

from hmrs import AdaptiveHMRS, simulate, total_effects
from hmrs.metrics import edge_scores

_MANY = 100_000


def graphs() -> None:
    scores, unrelated = [], []
    for seed in seeds(100):
        data, rng = simulate(12, 2, 1000, seed, "study"), np.random.default_rng(seed)
        model = AdaptiveHMRS(kinds=data.kinds)
        scores.append(edge_scores(data.adjacency, model.fit(data.X).adjacency_).f1)
        if len(unrelated) < 25:
            unrelated.append(len(model.fit(rng.permuted(data.X, axis=0)).edges_))
    print(f"study: F1 {interval(scores)}; {np.mean(unrelated):.2f} edges with each column shuffled")


def arms() -> None:
    held: dict[str, list[bool]] = {"2": [], "3": []}
    for seed in seeds(100):
        data = simulate(12, 2, 1000, seed, "study")
        truth, arm = data.adjacency != 0, int(data.order[0])
        absent = [(i, j) for i, j in np.argwhere(~truth).tolist() if i != j]
        known = {"required": np.argwhere(truth).tolist(), "forbidden": absent}
        model = AdaptiveHMRS(known, data.kinds, hidden=0).fit(data.X)
        # The three tables share their noise.
        tables = [
            simulate(12, 2, 1000, seed, "study", do={arm: k}, n_do=_MANY).X for k in (1, 2, 3)
        ]
        for own in total_effects(model, data.X, causes=[arm]).itertuples():
            scale = np.log if own.effect_scale == "log" else np.asarray
            first, other = (scale(tables[k][:, own.effect]).mean() for k in (0, int(own.level) - 1))
            held[own.level].append(own.low <= other - first <= own.high)
    for level, found in held.items():
        print(
            f"arm {level} against 1, on the true graph: {np.mean(found):.1%} of {len(found):,} held"
        )


def weights() -> None:
    """a -> b at 0.7, and c alone. Rows are sampled by b and c, which joins those two."""
    found = []
    for rng in map(np.random.default_rng, seeds(100)):
        a, noise, c = rng.uniform(-0.8, 0.8, (3, 3000))
        b = 0.7 * a + noise / 2
        chances = 0.05 + 0.6 / (1 + np.exp(3 * (c - b)))
        kept = rng.random(3000) < chances
        X, row = pd.DataFrame(np.exp([a, b, c]).T[kept], columns=list("abc")), []
        for given in (None, 1 / chances[kept]):
            model = AdaptiveHMRS().fit(X, weights=given)
            effects = total_effects(model, X).query("cause == 'a' and effect == 'b'")
            right = (model.edges_.cause + model.edges_.effect).tolist() == ["ab"]
            row += [right, ((effects.low <= 0.7) & (effects.high >= 0.7)).any()]
        found.append(row)
    shares = iter(np.mean(found, axis=0))
    for name in ("without weights", "with weights"):
        print(f"{name}: right graph in {next(shares):.0%}, effect held in {next(shares):.0%}")


def slopes() -> None:
    """In the regime `batches` no slope differs. The first edge is then made to."""
    said = {"none differs": [], "one is reversed in one batch": []}
    for seed in seeds(30):
        data = simulate(10, 2, 1000, seed, "batches")
        effect, X = data.order[-1], data.X.copy()
        logs = np.log(X[:, data.order[0]])
        X[:, effect] *= np.exp(np.where(data.conditions == 0, -0.5, 0.25) * (logs - logs.mean()))
        for found, table in zip(said.values(), (data.X, X), strict=True):
            model = AdaptiveHMRS().fit(table, conditions=data.conditions)
            found.append("differs between groups" in " ".join(model.notices_))
    for name, found in said.items():
        print(f"{name}: a slope is said to differ in {sum(found)} of {len(found)}")


if __name__ == "__main__":
    every = {own.__name__: own for own in (graphs, arms, weights, slopes)}
    with threadpool_limits(1):
        for name in sys.argv[1:] or every:
            every[name]()
            print(flush=True)
