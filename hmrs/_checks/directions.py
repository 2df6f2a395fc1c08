"""Which directions count as decided, by what, and how to say so."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hmrs._data.knowledge import resolve_knowledge
from hmrs._data.measured_table import Table
from hmrs._model.causal_model import CausalModel
from hmrs._model.structure import DECISIVE_MARGIN, edges_of
from hmrs._search.scores.link.columns import Columns
from hmrs._search.scores.link.score import LinkScore
from hmrs._wording import counted, some_of

_RESTS_ON = {
    "experiment": "an experiment",
    "collider": "which variables are unrelated (a collider, or what follows from other arrows)",
    "shape": "the shape of the noise or of a curve",
}


def with_margins(model: CausalModel, table: Table) -> CausalModel:
    """Weigh each direction of a graph whose estimator did not, by the score of RefinedHMRS.

    The edge is reversed on its own, and also with its two ends trading their other parents. A
    negative margin favours the reversal.
    """
    is_weighed = (edge.evidence == "prior" or edge.margin is not None for edge in model.edge_list)
    if not model.link or all(is_weighed):
        return model
    nodes = np.arange(len(model.variables))
    scorer = LinkScore(
        Columns(table.values, nodes), model.link, resolve_knowledge(None, model.names)
    )
    scorer.use_shapes()
    weights, margins = np.zeros((2, len(nodes), len(nodes)))
    for edge in model.edge_list:
        cause, effect = edge.cause, edge.effect
        of_cause = set(model.equations[cause].specification.parents)
        of_effect = set(model.equations[effect].specification.parents)
        others = of_effect - {cause}
        reversals = [
            scorer.score(effect, for_effect) + scorer.score(cause, for_cause | {effect})
            for for_effect, for_cause in ((others, of_cause), (of_cause, others))
        ]
        margin = scorer.score(cause, of_cause) + scorer.score(effect, of_effect) - max(reversals)
        weights[cause, effect] = edge.weight
        margins[cause, effect] = np.inf if edge.evidence == "prior" else margin
    return replace(model, edge_list=edges_of(weights, margins))


def summarise_directions(directions: pd.DataFrame, passed: bool, step: str) -> str:
    """Count the directions of each sort. Odds are quoted only if every check `passed`."""
    if directions.empty:
        return "There is no edge, so no direction to decide."
    voted = step == "vote"
    by_prior = np.count_nonzero(directions.margin == np.inf)
    by_time = np.count_nonzero(directions.evidence == "time") if "evidence" in directions else 0
    by_data = np.count_nonzero(directions.decided) - by_prior - by_time
    by_margin = np.count_nonzero(directions.margin[directions.decided] >= DECISIVE_MARGIN)
    undecided = directions[~directions.decided]
    parts = [f"prior knowledge sets {by_prior:,}"] if by_prior else []
    if by_time:
        parts.append(f"the order of time sets {by_time:,}")
    if by_data and step == "experiments":
        parts.append(f"experiments show {by_data:,}")
    elif by_data and voted:
        parts.append(f"the fits mostly agree on {by_data:,}")
    elif by_data and passed and by_margin == by_data + by_prior:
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
    if step == "experiments":
        return summary
    if by_data and "evidence" in directions:
        counts = directions.evidence.value_counts()
        sources = (
            f"{counts[key]:,} by {words}" for key, words in _RESTS_ON.items() if key in counts
        )
        summary += f" Decided by the data: {'; '.join(sources)}."
    if by_data and voted:
        summary += " Fits that agree can still be wrong together."
    elif by_data and not passed:
        summary += " A model that fails a check often picks the wrong direction."
    if by_time:
        summary += (
            " Time directs an edge, but does not show that it is real: in real series with known "
            "graphs, many such edges were false."
        )
    return summary
