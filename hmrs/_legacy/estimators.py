"""Estimators that were pickled before they had one of today's settings or attributes."""

from dataclasses import replace
from inspect import signature
from typing import Any

NO_MODEL = (
    "This estimator was fitted by a release without model_. Fit it again to get one. diagnose and "
    "total_effects work as it is."
)


def with_new_settings(estimator: type, state: dict[str, Any]) -> dict[str, Any]:
    """Give each setting that the pickle lacks its default, and each edge its evidence."""
    defaults = {
        name: setting.default
        for name, setting in signature(estimator).parameters.items()
        if setting.default is not setting.empty
    }
    state = defaults | state
    if "noise_shapes_" in state:
        state.setdefault("_outliers", state.pop("_wild_cells", []))
    if state.get("step_") == "experiments":
        state["_fit_"] = state["_fit_"] | {"equations": ()}
    if "direction_margins_" in state:
        state.setdefault("_margins_", state["direction_margins_"])
    if "_firmness_" in state and "_edges_" not in state:
        # Imported here, since the baselines share this function and need no model.
        from hmrs._model.structure import edges_of

        edges = edges_of(state["adjacency_"], state["direction_margins_"], state["decided_"])
        firmness = (state["_firmness_"][edge.cause, edge.effect] for edge in edges)
        state["_edges_"] = tuple(
            replace(edge, support=support, agreement=agreement)
            for edge, (support, agreement) in zip(edges, firmness, strict=True)
        )
    return state
