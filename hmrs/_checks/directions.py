"""How firmly the data decide each edge's direction."""

from typing import Any

import numpy as np

from hmrs._data.knowledge import resolve_knowledge

# A log likelihood ratio of 3 is odds of 20 to 1.
BARELY = 3.0


def direction_margins(model: Any, X: np.ndarray, link: str) -> np.ndarray:
    """Return the log likelihood that each edge's reversal loses, in the order of `edges_`.

    RefinedHMRS has searched for these. For another model, the edge is reversed on its own, and
    also with its two ends trading their other parents. A negative margin favours the reversal.
    """
    graph = model.adjacency_ != 0
    if hasattr(model, "direction_margins_"):
        return model.direction_margins_[graph]
    if not graph.any():
        return np.empty(0)
    # Imported here, since loading numba takes a second.
    from hmrs._search.scores.link.columns import Columns
    from hmrs._search.scores.link.score import LinkFamily

    known = resolve_knowledge(getattr(model, "prior_knowledge", None), model.variable_names_)
    scorer = LinkFamily(Columns(X, np.arange(len(graph))), link, known)
    scorer.use_shapes()
    margins = []
    for cause, effect in np.argwhere(graph).tolist():
        theirs, mine = (set(np.flatnonzero(graph[:, node]).tolist()) for node in (cause, effect))
        others = mine - {cause}
        reversals = [
            scorer.score(effect, for_effect) + scorer.score(cause, for_cause | {effect})
            for for_effect, for_cause in ((others, theirs), (theirs, others))
        ]
        margin = scorer.score(cause, theirs) + scorer.score(effect, mine) - max(reversals)
        margins.append(margin if known.allowed[effect, cause] else np.inf)
    return np.array(margins)
