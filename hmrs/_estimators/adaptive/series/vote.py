"""Where no model fits a series: lines on several scales and stretches, and what they agree on."""

from graphlib import TopologicalSorter

import numpy as np

from hmrs._data.measured_table import ENOUGH_ROWS
from hmrs._equations.terms import on_main_scale
from hmrs._estimators.adaptive.few_rows import without_flukes
from hmrs._estimators.adaptive.forms import Design, on_graph
from hmrs._estimators.adaptive.steps import Answer
from hmrs._estimators.adaptive.vote import elect, viewed
from hmrs._search.scores.forms.score import FormOptions

from .lines import Lines, covariance_of

_VIEWS = ("log", "raw", "rank")
# Each fit leaves out one of so many stretches of time.
_STRETCHES = 10


def by_vote(task: Design, lines: Lines, reason: str) -> Answer:
    ballots, p = _ballots(task, lines), lines.p
    # [lag, cause, effect]
    shares, any_lag = ballots.mean(axis=0), ballots[:, 1:].any(axis=1).mean(axis=0)
    graph = np.zeros(shares.shape, bool)
    graph[0] = elect(shares[0], task.constraints.take(np.arange(p)))
    # Fits may agree on a pair and not on its lag. It then gets the commonest.
    commonest = shares[1:] == shares[1:].max(axis=0, initial=0)
    graph[1:] = (any_lag > 0.5) & (
        (shares[1:] > 0.5) | (commonest & (commonest.cumsum(axis=0) == 1))
    )
    parents = [tuple(np.flatnonzero(own).tolist()) for own in graph.reshape(-1, p).T]
    before = graph[0] | task.constraints.precedes[:p, :p]
    order = TopologicalSorter({j: np.flatnonzero(before[:, j]).tolist() for j in range(p)})
    family = task.take(slice(ENOUGH_ROWS)).family(FormOptions(joint=False))
    parents = without_flukes(parents, family.table, task.constraints.required)
    fit = on_graph(family, list(order.static_order()), parents)
    ahead = np.array([shares[k // p, k % p, j] for k, j in fit.edges])
    support = ahead + np.array([shares[0, j, k] if k < p else 0 for k, j in fit.edges])
    return Answer("vote", fit, support, ahead / support, np.full(len(ahead), np.nan), reason)


def _ballots(task: Design, lines: Lines) -> np.ndarray:
    """Return each fit's graph, as [fit, lag, cause, effect]."""
    table, rng = task.table, np.random.default_rng(0)
    ballots = np.zeros((len(_VIEWS), _STRETCHES, len(table.kinds), table.p), bool)
    for view, of_view in zip(_VIEWS, ballots, strict=True):
        levels = table.adjusted(on_main_scale(viewed(table, view)))
        for left_out, graph in zip(
            np.array_split(table.roles.sequence, _STRETCHES), of_view, strict=True
        ):
            covariance = covariance_of(np.delete(levels, left_out, axis=1))
            fit = lines.search(lines.best.inflation, task.random_order(rng), covariance)
            for effect, own in enumerate(fit.parents):
                graph[list(own), effect] = True
    return ballots.reshape(-1, table.lags + 1, table.p, table.p)
