"""What a fit found, in the user's order of columns, whichever learner found it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from hmrs._data.factors import HiddenFactors
from hmrs._data.row_roles import RowRoles
from hmrs._data.variables import Variable
from hmrs._estimators.refined.estimator import RefinedHMRS
from hmrs._model.structure import Condition, Edge, Step
from hmrs._notices import Notice

# In place of a weight of zero, which would read as a missing edge.
TINY_WEIGHT = float(np.finfo(float).tiny)


@dataclass(frozen=True)
class Result:
    """A margin is infinite in `edges` where the reverse is ruled out."""

    step: Step
    variables: list[Variable]
    equations: list[Any]
    edges: list[Edge]
    order: np.ndarray
    # The further fields of the CausalModel.
    model_fields: dict[str, Any]
    notices: list[Notice]
    # The fit that gave the graph, if one link did.
    refined: RefinedHMRS | None = None
    # The cells that the learner set aside, if they are not those of the design.
    outliers: pd.DataFrame | None = None

    def matrices(self) -> tuple[np.ndarray, np.ndarray, dict[tuple[int, int], float]]:
        """Return the weights as [lag, cause, effect], and each pair's decision and margin."""
        p, timing = len(self.variables), self.model_fields.get("timing")
        weights = np.zeros((timing.depth + 1 if timing else 1, p, p))
        decided, margins = np.zeros((p, p), bool), {}
        # Deepest first, so that an edge within the row has the last word on its pair.
        for edge in sorted(self.edges, key=lambda edge: -edge.lag):
            weights[edge.lag, edge.cause, edge.effect] = edge.weight
            if edge.cause != edge.effect:
                decided[edge.cause, edge.effect] = edge.decided
                margins[edge.cause, edge.effect] = np.nan if edge.margin is None else edge.margin
        return weights, decided, margins

    def edge_list(self) -> tuple[Edge, ...]:
        """Return the edges as a model has them: sorted, and with finite margins only."""
        edges = (replace(e, margin=None) if e.margin == np.inf else e for e in self.edges)
        return tuple(sorted(edges, key=lambda edge: (edge.cause, edge.effect, edge.lag)))


def model_fields(
    roles: RowRoles,
    targets: Mapping[Hashable, list[int]],
    rows: int,
    hidden: HiddenFactors | None,
) -> dict[str, Any]:
    """Return what every model keeps of its rows. `targets` has each condition's label, in order."""
    counts = np.maximum(np.bincount(roles.groups, minlength=len(targets)), 1)
    fractions = (counts / counts.sum()).tolist()
    conditions = tuple(
        Condition(label, fraction, tuple(columns), label in roles.controls)
        for (label, columns), fraction in zip(targets.items(), fractions, strict=False)
    )
    return {
        "rows": rows,
        "hidden": hidden,
        "conditions": conditions,
        "typical_size": roles.typical_size,
        "batches": roles.batches,
    }
