"""The regimes on which RefinedHMRS is tested: p=20, with d=2 and n=500 unless named."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from hmrs.workflow.studies.cases.flaws import floored, rounded

from hmrs import RefinedHMRS
from hmrs.metrics import edge_scores
from hmrs.simulation import Dataset, Protocol, simulate

UNEQUAL = (0.3, 1.3)


@dataclass(frozen=True)
class Regime:
    protocol: Protocol | str = "paper"
    target: float | None = None
    d: int = 2
    n: int = 500
    spoil: Callable[[np.ndarray], np.ndarray] | None = None

    def draw(self, seed: int) -> Dataset:
        data = simulate(20, self.d, self.n, seed, self.protocol)
        return replace(data, X=self.spoil(data.X)) if self.spoil else data


REGIMES = {
    "paper": Regime("paper", 0.93),
    "released": Regime("released", 0.91),
    "uniform, unequal": Regime(Protocol(noise_scale=UNEQUAL), 0.91),
    "Gaussian": Regime(Protocol("gaussian"), 0.87),
    "Gaussian, unequal": Regime(Protocol("gaussian", UNEQUAL), 0.81),
    "Laplace, unequal": Regime(Protocol("laplace", UNEQUAL), 0.89),
    "exponential, unequal": Regime(Protocol("exponential", UNEQUAL), 0.90),
    "log-log, unequal": Regime(Protocol("uniform", UNEQUAL, "loglog", (0.3, 1)), 0.96),
    "paper, d=4": Regime("paper", 0.91, d=4),
    "paper, n=100": Regime("paper", 0.83, n=100),
    "Student t(4), unequal": Regime(Protocol("student", UNEQUAL)),
    "paper, rounded": Regime(spoil=rounded),
    "paper, floored": Regime(spoil=floored),
    "log-log, Gaussian, unequal": Regime(Protocol("gaussian", UNEQUAL, "loglog", (0.3, 1))),
}


def f1_scores(model: RefinedHMRS, regime: Regime, seeds: Iterable[int]) -> np.ndarray:
    sets = map(regime.draw, seeds)
    return np.array([edge_scores(data.adjacency, model.fit(data.X).adjacency_).f1 for data in sets])
