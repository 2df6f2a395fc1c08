"""How far the diagnostics can be trusted on simulated data: python benchmarks/calibration.py"""

import warnings

import numpy as np
from regimes import REGIMES
from sklearn.exceptions import ConvergenceWarning

from hmrs import HMRS, EmptyGraphWarning, RefinedHMRS, diagnose

SEEDS = range(100)


def share(flags: list[bool]) -> str:
    return f"{np.mean(flags):.1%} of {len(flags):,}" if flags else "none"


def main() -> None:
    warnings.simplefilter("ignore", EmptyGraphWarning)
    warnings.simplefilter("ignore", ConvergenceWarning)
    print(
        "| Regime | Pass, RefinedHMRS | Pass, HMRS | Favoured directions that are right "
        "| Barely decided ones that are right |\n|---|---|---|---|---|"
    )
    for name, regime in REGIMES.items():
        passed, right = {RefinedHMRS: [], HMRS: []}, {True: [], False: []}
        for seed in SEEDS:
            data = regime.draw(seed)
            found = {kind: diagnose(kind().fit(data.X), data.X) for kind in passed}
            for kind, diagnostics in found.items():
                passed[kind].append(diagnostics.passed)
            for edge in found[RefinedHMRS].directions.itertuples():
                if (
                    data.adjacency[edge.cause, edge.effect]
                    or data.adjacency[edge.effect, edge.cause]
                ):
                    right[edge.decided].append(bool(data.adjacency[edge.cause, edge.effect]))
        cells = [f"{np.mean(flags):.0%}" for flags in passed.values()] + [
            *map(share, right.values())
        ]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
