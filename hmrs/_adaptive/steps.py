"""The three steps. The first whose model describes the table gives the answer."""

from dataclasses import dataclass, replace
from graphlib import TopologicalSorter

import numpy as np
from scipy.special import expit

from hmrs._families.equations.family import LINK_STYLES, Style
from hmrs._families.equations.measured import untied

from .checks import misfit
from .forms import Fit, Task, largest_gain, on_graph, refill, search
from .vote import cast_votes, elect

# Forms are first sought on few rows, since most real tables then go on to the vote.
_FIRST_ROWS = 2_000
_MOST_ROWS = 20_000
# One link describes a table unless some column's own form gains this many costs of an edge.
_WORTH_A_FORM = 1.5
# Odds of 20 to 1 within the model count as 3 to 1, since no model is exactly right.
_TEMPER = np.log(3) / 3


@dataclass(frozen=True)
class Answer:
    """`support`, `agreement` and `margins` have an entry for each edge of `fit`."""

    step: str
    fit: Fit
    support: np.ndarray
    agreement: np.ndarray
    margins: np.ndarray
    reason: str | None = None


def judge_link(
    task: Task, link: str, order: list[int], graph: np.ndarray, margins: np.ndarray
) -> Answer | None:
    """Return RefinedHMRS's graph as the answer, if one link describes the table."""
    rng = np.random.default_rng(0)
    task = task.sample(_MOST_ROWS, rng)
    # Rounding alone must not count against the link.
    smooth = np.column_stack([untied(column, rng) for column in task.table.values.T])
    task = replace(task, table=replace(task.table, values=smooth))
    free = on_graph(task.family(Style()), order, _parents(graph))
    if largest_gain(free, link) > _WORTH_A_FORM:
        return None
    family = task.family(LINK_STYLES[link], design=free.family.design)
    fit = on_graph(family, order, _parents(graph))
    if misfit(fit.equations(), task.table):
        return None
    return _by_likelihood("link", replace(fit, margins={e: margins[e] for e in fit.edges}))


def answer_by_forms(task: Task, order: list[int] | None, n_jobs: int | None) -> Answer:
    rng = np.random.default_rng(0)
    fit = _simplest(task.sample(_FIRST_ROWS, rng), order or task.random_order(rng), rng)
    reason = misfit(fit.equations(), fit.family.table)
    if not reason and len(task.table) > _FIRST_ROWS:
        fit = _simplest(task.sample(_MOST_ROWS, rng), fit, rng)
        reason = misfit(fit.equations(), fit.family.table)
    return _by_vote(task, reason, n_jobs) if reason else _by_likelihood("forms", fit)


def _simplest(task: Task, start: Fit | list[int], rng: np.random.Generator) -> Fit:
    """Search with a form for each column, and again with one link if that fits as well."""
    fit = refill(search(task, Style(), start), rng)
    if {"count", "hurdle"}.isdisjoint(task.table.kinds):
        gains = {link: largest_gain(fit, link) for link in LINK_STYLES}
        if gains[link := min(gains, key=lambda link: round(gains[link], 4))] <= _WORTH_A_FORM:
            return search(replace(task, table=fit.family.table), LINK_STYLES[link], fit)
    return fit


def _by_likelihood(step: str, fit: Fit) -> Answer:
    family, gains = fit.family, []
    for cause, effect in fit.edges:
        recipe = fit.recipes[effect]
        others = tuple(term for term in recipe.terms if term[0] != cause)
        without = recipe._replace(terms=others, joint=recipe.joint and len(others) > 1)
        gains.append(family.score(effect, recipe) - family.score(effect, without))
    known = family.table.information
    margins = np.array([max(fit.margins.get(e, 0), 0) * known[list(e)].prod() for e in fit.edges])
    support = expit(_TEMPER * np.maximum(gains, 0))
    return Answer(step, fit, support, expit(_TEMPER * margins), margins)


def _by_vote(task: Task, reason: str, n_jobs: int | None) -> Answer:
    shares = cast_votes(task, n_jobs)
    graph = elect(shares, task.constraints)
    before = dict(enumerate(_parents(graph | task.constraints.precedes)))
    family = task.sample(_FIRST_ROWS, np.random.default_rng(0)).family(Style())
    fit = on_graph(family, list(TopologicalSorter(before).static_order()), _parents(graph))
    ahead = np.array([shares[edge] for edge in fit.edges])
    support = ahead + np.array([shares.T[edge] for edge in fit.edges])
    return Answer("vote", fit, support, ahead / support, np.full(len(ahead), np.nan), reason)


def _parents(graph: np.ndarray) -> list[tuple[int, ...]]:
    return [tuple(np.flatnonzero(column).tolist()) for column in graph.T]
