"""The plain analysis of a screen: each target points to the variables that it shifts."""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Self

from hmrs.metrics import shift_p_values

from ._common import Baseline


class MeanDifference(Baseline):
    """A target points to each column whose rank-sum test against the controls has p < `alpha`.

    It cannot tell an edge from a path. Edges have weight 1, and may run both ways.
    """

    def __init__(self, alpha: float = 1e-4) -> None:
        self.alpha = alpha

    def _check_settings(self) -> None:
        self._require_between("alpha", 0, 1)

    def fit(
        self,
        X: Any,
        y: None = None,
        *,
        conditions: Any = None,
        targets: Mapping[Hashable, Sequence[Hashable]] | None = None,
    ) -> Self:
        """Learn the graph. `targets` maps labels of `conditions` to columns, and omits controls."""
        values = self._checked(X)
        labels, positions = self._experiments(len(values), conditions, targets)
        if not any(positions.values()):
            warnings.warn(
                "No column is a target, so the graph is empty. Give conditions and targets.",
                stacklevel=2,
            )
        self.adjacency_ = (shift_p_values(values, labels, positions) < self.alpha).astype(float)
        self.cyclic_ = True
        return self
