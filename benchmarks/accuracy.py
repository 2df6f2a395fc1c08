"""Mean F1 of RefinedHMRS in each regime: python benchmarks/accuracy.py

It reports on seeds 0 to 99. Develop the estimator on seeds from 2,000,000.
"""

import numpy as np
from regimes import DENSE, REGIMES, f1_scores
from scipy import stats

from hmrs import RefinedHMRS, simulate
from hmrs.simulation import Protocol

SEEDS = range(100)


def main() -> None:
    print("| Regime | F1, with 95% interval | Target |\n|---|---|---|")
    for name, regime in (REGIMES | DENSE).items():
        scores = f1_scores(RefinedHMRS(), regime, SEEDS)
        half_width = stats.sem(scores) * stats.t.ppf(0.975, len(scores) - 1)
        target = "" if regime.target is None else f"{regime.target:.2f}"
        target += " (missed)" if scores.mean() < (regime.target or 0) else ""
        print(f"| {name} | {scores.mean():.3f} ± {half_width:.3f} | {target} |", flush=True)
    print("\nMean number of edges among 20 independent variables (target: 0.5 or fewer):")
    for noise in ("uniform", "gaussian", "laplace", "exponential"):
        tables = (simulate(20, 0, 500, seed, Protocol(noise)).X for seed in SEEDS)
        print(f"  {noise}: {np.mean([len(RefinedHMRS().fit(X).edges_) for X in tables]):.2f}")


if __name__ == "__main__":
    main()
