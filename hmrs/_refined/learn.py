"""The stages of the search."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hmrs._families.link.columns import Columns
from hmrs._families.link.priors import NoisePrior, pooled_parent_costs
from hmrs._families.link.scorer import Scorer
from hmrs._hmrs.ordering import moment_ratio_order
from hmrs._inputs.knowledge import Constraints
from hmrs._search.orders import OrderSearch
from hmrs._search.screening import connect_correlated, connect_overlooked

_MOST_ROUNDS = 30
_MOST_PASSES = 10
# In a dense graph every restart sets off a long cascade. After this many regressions for each
# node, a restart moves only what it must. Counting work, not time, keeps runs identical.
_RESTART_BUDGET = 500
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
    search: OrderSearch
    link_scores: dict[str, float]
    # (cause, effect) -> the score lost by the best graph found with the two in the other order
    margins: dict[tuple[int, int], float]


def learn(
    columns: Columns, links: Sequence[str], constraints: Constraints, parts: Parts
) -> Learned:
    start = _starting_order(columns, constraints)
    searches = {}
    for link in links:
        scorer = Scorer(columns, link, constraints.required, parts.tie_guard)
        search = searches[link] = OrderSearch(scorer, constraints, start)
        connect_correlated(search)
        _converge(search, parts.restarts)
    scores = {link: search.total() for link, search in searches.items()}

    bar = max(scores.values()) - _HOPELESS * columns.n * columns.p
    for link, search in searches.items():
        if parts.shapes:
            search.scorer.use(NoisePrior())
            if scores[link] >= bar:
                _converge(search, restarts=False)
        scores[link] = search.total()
    search = searches[max(scores, key=scores.__getitem__)]

    _pool(search, parts)
    margins = _converge(search, parts.restarts)
    return Learned(search, scores, margins)


def _starting_order(columns: Columns, constraints: Constraints) -> list[int]:
    """Return the moment-ratio order of the columns, each scaled to a geometric mean of 1."""
    logs = columns.logs.rows[:, :: max(1, columns.n // _START_ROWS)].T * columns.logs.spreads
    values = np.exp(np.clip(logs, -100, 100))
    return moment_ratio_order(values, precedes=constraints.precedes).order.tolist()


def _converge(search: OrderSearch, restarts: bool) -> dict[tuple[int, int], float]:
    """Search until nothing improves. Restart from each edge's reversal, and return their costs."""
    margins: dict[tuple[int, int], float] = {}
    scorer = search.scorer
    budget = scorer.regressions_run + _RESTART_BUDGET * scorer.p
    for _ in range(_MOST_PASSES):
        checked: set[tuple[int, int]] = set()
        waiting = search.order.copy()
        for _ in range(_MOST_ROUNDS):
            search.descend(waiting)
            if not (waiting := connect_overlooked(search, checked)):
                break
        if not restarts:
            break
        margins = {
            (cause, effect): search.try_reversal(cause, effect, scorer.regressions_run < budget)
            for cause, effect in search.edges()
            if search.parents(effect) >> cause & 1
        }
        if min(margins.values(), default=0) >= 0:
            break
    return margins


def _pool(search: OrderSearch, parts: Parts) -> None:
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
    scorer.use(prior)
