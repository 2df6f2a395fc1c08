"""Greedy interventional equivalence search, from gies."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Self

import gies
import numpy as np
import pandas as pd
from gies.scores.gauss_int_l0_pen import GaussIntL0Pen

from ._common import Baseline, standardised


class GIES(Baseline):
    """GIES at `penalty` * log n for a parameter. Edges have weight 1 and may be undirected.

    The library centres each condition. Without conditions it is GES with a turning phase.
    """

    def __init__(self, penalty: float = 0.5) -> None:
        self.penalty = penalty

    def _check_settings(self) -> None:
        self._require_between("penalty", 0, np.inf)

    def fit(
        self,
        X: Any,
        y: None = None,
        *,
        conditions: Any = None,
        targets: Mapping[Hashable, Sequence[Hashable]] | None = None,
    ) -> Self:
        """Learn the graph. `conditions` labels each row, and `targets` maps labels to columns."""
        values = standardised(self._checked(X))
        labels, positions = self._experiments(len(values), conditions, targets)
        groups = pd.unique(labels).tolist()
        score = GaussIntL0Pen(
            [values[labels == label] for label in groups],
            [positions.get(label, []) for label in groups],
            lmbda=self.penalty * np.log(len(values)),
        )
        self.adjacency_ = (gies.fit(score)[0] != 0).astype(float)
        return self
