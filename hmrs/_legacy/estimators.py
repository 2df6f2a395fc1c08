"""Estimators that were pickled before they had one of today's settings."""

from inspect import signature
from typing import Any

import numpy as np

from hmrs._graphs.evidence import sources_of_direction

NO_MODEL = (
    "This estimator was fitted by a release without model_. Fit it again to get one. diagnose and "
    "total_effects work as it is."
)


def with_new_settings(kind: type, state: dict[str, Any]) -> dict[str, Any]:
    """Give each setting that the pickle lacks its default, and each edge its evidence."""
    settings = signature(kind).parameters.values()
    state = {own.name: own.default for own in settings if own.default is not own.empty} | state
    if "noise_shapes_" in state:
        state.setdefault("_wild_cells", [])
    if "decided_" in state and "_evidence_" not in state:
        graph = state["adjacency_"] != 0
        sources = sources_of_direction(
            graph, state["decided_"], state["direction_margins_"] == np.inf
        )
        state["_evidence_"] = dict(
            zip(map(tuple, np.argwhere(graph).tolist()), sources, strict=True)
        )
    return state
