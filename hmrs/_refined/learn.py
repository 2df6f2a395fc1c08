"""The stages of the search."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hmrs._families.link.columns import Columns
from hmrs._families.link.priors import NoisePrior, pooled_parent_costs
from hmrs._families.link.screening import LinkSearch
from hmrs._hmrs.ordering import moment_ratio_order
from hmrs._inputs.knowledge import Constraints

# A link that trails by this much for each value, with Gaussian noise, is not searched further.
_HOPELESS = 0.01
_START_ROWS = 10_000


@dataclass(frozen=True)
class Parts:
    """The parts of the method, which the ablation switches off one at a time."""

    shapes: bool = True
    pooled_shapes: bool = True
    shared_scale: bool = True
    pooled_degrees: bool = True
    restarts: bool = True
    tie_guard: bool = True


@dataclass(frozen=True)
class Learned:
    search: LinkSearch
    link_scores: dict[str, float]
    # (cause, effect) -> the score lost by the best graph found with the two in the other order
    margins: dict[tuple[int, int], float]


def learn(
    columns: Columns, links: Sequence[str], constraints: Constraints, parts: Parts
) -> Learned:
    start = _starting_order(columns, constraints)
    searches = {}
    for link in links:
        searches[link] = LinkSearch(columns, link, constraints, start, parts.tie_guard)
        searches[link].converge(parts.restarts)
    scores = {link: search.total() for link, search in searches.items()}

    bar = max(scores.values()) - _HOPELESS * columns.n * columns.p
    for link, search in searches.items():
        if parts.shapes:
            search.use(NoisePrior())
            if scores[link] >= bar:
                search.converge(restarts=False)
        scores[link] = search.total()
    search = searches[max(scores, key=scores.__getitem__)]

    _pool(search, parts)
    margins = search.converge(parts.restarts)
    return Learned(search, scores, margins)


def _starting_order(columns: Columns, constraints: Constraints) -> list[int]:
    """Return the moment-ratio order of the columns, each scaled to a geometric mean of 1."""
    logs = columns.logs.rows[:, :: max(1, columns.n // _START_ROWS)].T * columns.logs.spreads
    values = np.exp(np.clip(logs, -100, 100))
    return moment_ratio_order(values, precedes=constraints.precedes).order.tolist()


def _pool(search: LinkSearch, parts: Parts) -> None:
    scorer = search.scorer
    if (prior := scorer.prior) is None:
        return
    families = [(node, search.parents(node)) for node in range(scorer.p)]
    if parts.pooled_shapes:
        prior = prior.pool_shapes([scorer.shape(*family) for family in families])
    if parts.shared_scale:
        deviations = [scorer.regression(*family).log_deviation for family in families]
        prior = prior.pool_scales(deviations, scorer.n)
    if parts.pooled_degrees:
        in_degrees = [parents.bit_count() for _, parents in families]
        scorer.parent_costs = pooled_parent_costs(scorer.n, scorer.p, in_degrees)
    search.use(prior)
