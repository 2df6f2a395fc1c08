"""How often an edge is real, by its `support`, and points rightly, by its `agreement`."""

import numpy as np
import pandas as pd

from hmrs import AdaptiveHMRS

_BINS = {"support": [0.5, 0.75, 0.95, 1.001], "agreement": [0, 0.75, 0.95, 1.001]}


def judged_edges(model: AdaptiveHMRS, truth: np.ndarray) -> pd.DataFrame:
    at, truth = np.nonzero(model.adjacency_), truth != 0
    return model.edges_.assign(right=truth[at], real=(truth | truth.T)[at])


def print_reliability(groups: dict[str, pd.DataFrame]) -> None:
    print("\n| | Below 0.75 | 0.75 to 0.95 | From 0.95 |\n|---|---|---|---|")
    for name, edges in groups.items():
        for column, outcome, rows in (
            ("support", "real", edges),
            ("agreement", "right", edges[edges.real]),
        ):
            bins = rows[outcome].groupby(
                pd.cut(rows[column].astype(float), _BINS[column], right=False), observed=False
            )
            cells = (f"{own.mean():.0%} of {len(own):,}" if len(own) else "" for _, own in bins)
            print(f"| {name}: {outcome}, by `{column}` | {' | '.join(cells)} |")
    print(
        "\n| | Evidence | Edges | True pairs | Of those, pointing rightly |\n|---|---|---|---|---|"
    )
    for name, edges in groups.items():
        for evidence, own in edges.groupby("evidence"):
            print(
                f"| {name} | {evidence} | {len(own):,} | {own.real.sum():,} | {own.right.sum():,} |"
            )
