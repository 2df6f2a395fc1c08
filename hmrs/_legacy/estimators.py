"""Estimators that were pickled before they had one of today's settings."""

from dataclasses import replace
from inspect import signature
from typing import Any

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
    if "direction_margins_" in state:
        state.setdefault("_margins_", state["direction_margins_"])
    if "_firmness_" in state and "_edges_" not in state:
        # Imported here, since the peers share this function and need no model.
        from hmrs._model.structure import edges_of

        edges = edges_of(state["adjacency_"], state["direction_margins_"], state["decided_"])
        firmness = (state["_firmness_"][own.cause, own.effect] for own in edges)
        state["_edges_"] = tuple(
            replace(own, support=support, agreement=agreement)
            for own, (support, agreement) in zip(edges, firmness, strict=True)
        )
    return state
