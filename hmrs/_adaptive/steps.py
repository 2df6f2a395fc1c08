"""The three steps. The first whose model describes the table gives the answer."""

from dataclasses import dataclass, replace
from graphlib import TopologicalSorter

import numpy as np
from scipy.special import expit

from hmrs._families.equations.basis import Term
from hmrs._families.equations.family import LINK_STYLES, Style
from hmrs._families.equations.measured import untied

from .checks import Misfit, misfit, rows_depend
from .first_look import FirstLook
from .forms import Fit, Task, best_of_starts, largest_gain, on_graph, refill, search
from .vote import cast_votes, elect

# Forms are first sought on few rows, since most real tables then go on to the vote.
_FIRST_ROWS = 2_000
_MOST_ROWS = 20_000
# One link describes a table unless some column's own form gains this many costs of an edge.
_WORTH_A_FORM = 1.5
# Odds of 20 to 1 within the model count as 3 to 1, since no model is exactly right.
_TEMPER = np.log(3) / 3
_PLAIN = Style(("log",), (Term.MAIN,), shapes=False, spread=False, joint=False)


@dataclass(frozen=True)
class Answer:
    """`support`, `agreement` and `margins` have an entry for each edge of `fit`."""

    step: str
    fit: Fit
    support: np.ndarray
    agreement: np.ndarray
    margins: np.ndarray
    reason: str | None = None


def answer(task: Task, look: FirstLook, n_jobs: int | None) -> Answer:
    # The rows must stay neighbours for this check, so it takes the first ones.
    head = task.take(np.arange(min(len(task.table), _MOST_ROWS)))
    lines = on_graph(head.family(_PLAIN), look.order, look.parents)
    if rows_depend(lines.equations(), head.table):
        return _by_vote(task, "rows depend on the row before", n_jobs, serial=True)
    if look.as_given and (linked := _by_link(task, look)):
        return linked
    rng, edges, order = np.random.default_rng(0), lines.edges, look.order
    for rows in sorted({min(len(task.table), most) for most in (_FIRST_ROWS, _MOST_ROWS)}):
        fit = search(task.sample(rows, rng).family(Style(), edges), order, restarts=False)
        if reason := _misfit(fit).reason:
            return _by_vote(task, reason, n_jobs)
        if rows <= _FIRST_ROWS:
            fit = best_of_starts(fit, rng)
        edges, order = fit.edges, fit.order
    fit = _simplest(refill(fit, rng))
    reason, doubted = _misfit(fit)
    return _by_vote(task, reason, n_jobs) if reason else _by_likelihood("forms", fit, doubted)


def _by_link(task: Task, look: FirstLook) -> Answer | None:
    """Return RefinedHMRS's graph as the answer, if one link describes the table."""
    rng, link = np.random.default_rng(0), look.refined.link_
    task = task.sample(_MOST_ROWS, rng)
    # Rounding alone must not count against the link.
    smooth = np.column_stack([untied(column, rng) for column in task.table.values.T])
    task = replace(task, table=replace(task.table, values=smooth))
    free = on_graph(task.family(Style()), look.order, look.parents)
    if largest_gain(free, link) > _WORTH_A_FORM:
        return None
    family = task.family(LINK_STYLES[link], design=free.family.design)
    fit = replace(on_graph(family, look.order, look.parents), margins=look.margins)
    reason, doubted = _misfit(fit)
    return None if reason else _by_likelihood("link", fit, doubted)


def _simplest(fit: Fit) -> Fit:
    """Finish the search, with one link if that fits as well as a form for each column."""
    family = fit.family
    if {"count", "hurdle"}.isdisjoint(family.table.kinds):
        gains = {link: largest_gain(fit, link) for link in LINK_STYLES}
        if gains[link := min(gains, key=lambda link: round(gains[link], 4))] <= _WORTH_A_FORM:
            family = fit.task.family(LINK_STYLES[link], fit.edges, family.design)
    return search(family, fit.order)


def _misfit(fit: Fit) -> Misfit:
    return misfit(fit.equations(), fit.family.table)


def _by_likelihood(step: str, fit: Fit, doubted: set[tuple[int, int]]) -> Answer:
    family, gains = fit.family, []
    for cause, effect in fit.edges:
        recipe = fit.recipes[effect]
        others = tuple(term for term in recipe.terms if term[0] != cause)
        without = recipe._replace(terms=others, joint=recipe.joint and len(others) > 1)
        gains.append(family.score(effect, recipe) - family.score(effect, without))
    known = family.table.information
    margins = np.array([max(fit.margins.get(e, 0), 0) * known[list(e)].prod() for e in fit.edges])
    support = expit(_TEMPER * np.maximum(gains, 0))
    # A margin means nothing where the equation does not hold.
    margins[[edge in doubted for edge in fit.edges]] = 0
    return Answer(step, fit, support, expit(_TEMPER * margins), margins)


def _by_vote(task: Task, reason: str, n_jobs: int | None, serial: bool = False) -> Answer:
    shares = cast_votes(task, serial, n_jobs)
    graph = elect(shares, task.constraints)
    before = dict(enumerate(_parents(graph | task.constraints.precedes)))
    family = task.sample(_FIRST_ROWS, np.random.default_rng(0)).family(Style())
    fit = on_graph(family, list(TopologicalSorter(before).static_order()), _parents(graph))
    ahead = np.array([shares[edge] for edge in fit.edges])
    support = ahead + np.array([shares.T[edge] for edge in fit.edges])
    return Answer("vote", fit, support, ahead / support, np.full(len(ahead), np.nan), reason)


def _parents(graph: np.ndarray) -> list[tuple[int, ...]]:
    return [tuple(np.flatnonzero(column).tolist()) for column in graph.T]
