"""The votes of straight lines on three scales, each with one stretch of time left out in turn."""

import numpy as np

from hmrs._equations.terms import on_main_scale
from hmrs._pipeline.linear_search import LinearSearch, covariance_of
from hmrs._pipeline.search import SearchProblem

from .election import Votes
from .views import on_scale

_SCALES = ("log", "raw", "rank")
# That makes 30 fits, about as many as vote on a table of independent rows.
_STRETCHES = 10


def votes_of_stretches(problem: SearchProblem, linear: LinearSearch) -> Votes:
    window, rng, ballots = problem.table, np.random.default_rng(0), []
    for scale in _SCALES:
        scaled = window.adjusted(on_main_scale(on_scale(window, scale)))
        for left_out in np.array_split(window.roles.sequence, _STRETCHES):
            covariance = covariance_of(np.delete(scaled, left_out, axis=1))
            graph = linear.search(linear.best.inflation, problem.random_order(rng), covariance)
            ballot = np.zeros((len(window.kinds), window.p), bool)
            for effect, parents in enumerate(graph.parents):
                ballot[list(parents), effect] = True
            ballots.append(ballot.reshape(-1, window.p, window.p))
    by_fit = np.array(ballots)
    return Votes(by_fit.mean(axis=0), by_fit[:, 1:].any(axis=1).mean(axis=0))
