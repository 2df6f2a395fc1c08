"""How far the diagnostics can be trusted on simulated data: python benchmarks/calibration.py"""

import warnings

import numpy as np
from regimes import REGIMES
from sklearn.exceptions import ConvergenceWarning

from hmrs import HMRS, AdaptiveHMRS, EmptyGraphWarning, RefinedHMRS, diagnose, simulate
from hmrs.simulation import FORMS, MEASUREMENTS, Dataset

SEEDS = range(50)
# Fewer, since each of these fits takes ten times as long.
ADAPTIVE_SEEDS = range(10)


def share(flags: list[bool]) -> str:
    return f"{np.mean(flags):.1%} ({len(flags):,})" if flags else "none"


def row(name: str, passed: list[list[bool]], right: dict[bool, list[bool]]) -> None:
    cells = [f"{np.mean(flags):.0%}" for flags in passed] + [
        share(right[True]),
        share(right[False]),
    ]
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def score_directions(data: Dataset, directions, right: dict[bool, list[bool]]) -> None:
    """Note, for each true pair that was found, whether it points the right way."""
    for edge in directions.itertuples():
        if data.adjacency[edge.cause, edge.effect] or data.adjacency[edge.effect, edge.cause]:
            right[edge.decided].append(bool(data.adjacency[edge.cause, edge.effect]))


def one_link() -> None:
    print("| Regime | Pass, `RefinedHMRS` | Pass, `HMRS` | Right, if decided | Right, if not |")
    print("|---|---|---|---|---|")
    for name, regime in REGIMES.items():
        passed, right = {RefinedHMRS: [], HMRS: []}, {True: [], False: []}
        for seed in SEEDS:
            data = regime.draw(seed)
            found = {kind: diagnose(kind().fit(data.X), data.X) for kind in passed}
            for kind, diagnostics in found.items():
                passed[kind].append(diagnostics.passed)
            score_directions(data, found[RefinedHMRS].directions, right)
        row(name, list(passed.values()), right)


def adaptive() -> None:
    print(
        "| Regime | Pass, `AdaptiveHMRS` | Right, if decided | Right, if not |\n|---|---|---|---|"
    )
    for name in ("paper", *FORMS, *MEASUREMENTS):
        passed, right = [], {True: [], False: []}
        for seed in ADAPTIVE_SEEDS:
            data = simulate(12, 2, 1000, seed, name)
            model = AdaptiveHMRS().fit(data.X, conditions=data.conditions, targets=data.targets)
            found = diagnose(model, data.X, conditions=data.conditions)
            passed.append(found.passed)
            score_directions(data, found.directions, right)
        row(name, [passed], right)


if __name__ == "__main__":
    warnings.simplefilter("ignore", EmptyGraphWarning)
    warnings.simplefilter("ignore", ConvergenceWarning)
    one_link()
    print()
    adaptive()
