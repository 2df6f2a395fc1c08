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
        labels = np.zeros(len(values)) if conditions is None else np.asarray(conditions)
        if labels.shape != (len(values),) or pd.isna(labels).any():
            raise ValueError(f"conditions must give a label to each of the {len(values)} rows.")
        if targets and conditions is None:
            raise ValueError("targets needs conditions, which say which rows each experiment has.")
        groups = pd.unique(labels).tolist()
        if unknown := [label for label in targets or {} if label not in groups]:
            raise ValueError(f"targets names the condition {unknown[0]!r}, which no row has.")
        score = GaussIntL0Pen(
            [values[labels == label] for label in groups],
            [self._positions((targets or {}).get(label, [])) for label in groups],
            lmbda=self.penalty * np.log(len(values)),
        )
        self.adjacency_ = (gies.fit(score)[0] != 0).astype(float)
        return self

    def _positions(self, columns: Sequence[Hashable]) -> list[int]:
        if unknown := [name for name in columns if name not in self.variable_names_]:
            raise ValueError(f"targets names {unknown[0]!r}, which is not a column of X.")
        return [self.variable_names_.index(name) for name in dict.fromkeys(columns)]
