"""Which directions count as decided, by what, and how to say so."""

import numpy as np
import pandas as pd

from hmrs._data.knowledge import resolve_knowledge
from hmrs._wording import counted, some_of

from .directions import BARELY, direction_margins
from .fitted import Fitted


def judge_directions(fit: Fitted) -> pd.DataFrame:
    """Return cause, effect, weight, margin and decided, in the order of `edges_`.

    AdaptiveHMRS adds its support and agreement, and the scales of each weight.
    """
    model, edges = fit.model, fit.model.edges_
    if "decided" in edges:
        margins = model.direction_margins_[model.adjacency_ != 0]
        scales = [model.weight_units_[pair] for pair in zip(edges.cause, edges.effect, strict=True)]
        return edges[["cause", "effect", "weight"]].assign(
            margin=margins,
            decided=edges.decided,
            support=edges.support,
            agreement=edges.agreement,
            cause_scale=[cause for cause, _ in scales],
            effect_scale=[effect for _, effect in scales],
        )
    margins = direction_margins(model, fit.table.values, model.link_)
    if known := getattr(model, "prior_knowledge", None):
        causes, effects = np.nonzero(model.adjacency_)
        # Where the reverse was never open, a margin says nothing about the data.
        margins[~resolve_knowledge(known, fit.names).allowed[effects, causes]] = np.inf
    return edges.assign(margin=margins, decided=margins >= BARELY)


def summarise_directions(directions: pd.DataFrame, passed: bool, voted: bool) -> str:
    """Count the directions of each sort. Odds are quoted only if every check `passed`."""
    if directions.empty:
        return "There is no edge, so no direction to decide."
    by_prior = np.count_nonzero(directions.margin == np.inf)
    by_data = np.count_nonzero(directions.decided) - by_prior
    undecided = directions[~directions.decided]
    parts = [f"prior knowledge sets {by_prior:,}"] if by_prior else []
    if by_data and voted:
        parts.append(f"the fits mostly agree on {by_data:,}")
    elif by_data and passed and (directions.margin[directions.decided] >= BARELY).all():
        parts.append(f"the data favour {by_data:,} by 20 to 1 or more within the model")
    elif by_data:
        parts.append(f"the model picks {by_data:,}")
    if undecided.empty:
        parts.append("none is undecided")
    else:
        named = some_of(f"{edge.cause} -- {edge.effect}" for edge in undecided.itertuples())
        verb = "is" if len(undecided) == 1 else "are"
        parts.append(f"{len(undecided):,} {verb} undecided ({named})")
    listed = f"{', '.join(parts[:-1])}, and {parts[-1]}" if len(parts) > 1 else parts[0]
    summary = f"Of {counted(len(directions), 'direction')}, {listed}."
    if by_data and voted:
        summary += " Fits that agree can still be wrong together."
    elif by_data and not passed:
        summary += " A model that fails a check often picks the wrong direction."
    return summary
