"""How near `what_if` comes to the simulator: python benchmarks/what_if.py [PROTOCOL ...]

In each table, the variable with the most descendants is set to its upper quartile. The truth is
the mean of many rows that the simulator draws under that setting.
"""

import os
import sys
import warnings

import networkx as nx
import numpy as np
import pandas as pd

from hmrs import AdaptiveHMRS, simulate
from hmrs.simulation import Protocol

FIRST_SEED = int(os.environ.get("FIRST_SEED", "0"))
P, N, LARGE, TABLES = 6, 2000, 400_000, 50
PROTOCOLS = {
    # As conf/protocol/loglog.yaml has it.
    "loglog": Protocol(noise_scale=(0.3, 1.3), link="loglog", weight_size=(0.3, 1)),
    **{name: name for name in ("saturating", "counts", "hurdle")},
}


def trial(protocol: Protocol | str, seed: int) -> pd.DataFrame:
    data = simulate(P, 2, N, seed, protocol)
    graph = nx.DiGraph(data.adjacency)
    cause = max(graph, key=lambda node: len(nx.descendants(graph, node)))
    do = {cause: np.quantile(data.X[:, cause], 0.75, method="higher")}
    truth = simulate(P, 2, N, seed, protocol, do=do, n_do=LARGE).X.mean(axis=0)
    fit = AdaptiveHMRS().fit(data.X)
    answers = []
    for rows, X in (("the table's", data.X), ("the model's", None)):
        own = fit.model_.what_if(X, do).assign(truth=truth, rows=rows)
        answers.append(own.iloc[sorted(nx.descendants(graph, cause))])
    found = pd.concat(answers)
    return found.assign(
        near=(found.after / found.truth - 1).abs() < 0.05,
        held=found.truth.between(found.low, found.high),
        right=np.array_equal(fit.adjacency_ != 0, data.adjacency != 0),
    )


def main(names: list[str]) -> None:
    print("| Protocol | Rows | Right graphs: within 5% | Held | All graphs: within 5% | Held |")
    print("|---|---|---|---|---|---|")
    for name in names or PROTOCOLS:
        seeds = range(FIRST_SEED, FIRST_SEED + TABLES)
        found = pd.concat([trial(PROTOCOLS[name], seed) for seed in seeds])
        for rows, own in found.groupby("rows", sort=False):
            parts = own[own.right], own
            cells = (f"{x.near.mean():.1%} of {len(x)} | {x.held.mean():.1%}" for x in parts)
            print(f"| `{name}` | {rows} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    main(sys.argv[1:])
