"""The three steps. The first whose model describes the table gives the answer."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from graphlib import TopologicalSorter
from itertools import compress, islice
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from hmrs._checks.check import tolerated_flaws
from hmrs._checks.of_equations.rounding import untied_logs
from hmrs._data.categories import LEVELLED
from hmrs._data.measured_table import ENOUGH_ROWS, Table
from hmrs._families.ties import tie_fraction
from hmrs._model.structure import DECISIVE_MARGIN, Step
from hmrs._search.scores.forms.design_matrix import DesignMatrix
from hmrs._search.scores.forms.score import LINK_STYLES, FormOptions

from .few_rows import without_flukes
from .forms import MOST_ROWS, WORTH_A_FORM, Design, Fit, gains_over_link, on_graph, refill, search
from .misfit import misfit, rows_depend
from .pilot import Pilot
from .vote import cast_votes, elect

# With this share of rows at one value, rounding alone would pay for a form. The checks still apply.
_COARSE = 0.1
_FORMS = FormOptions(varying=True)
# Below a limit, or where over a quarter of a column is missing, the draws take this many more
# rounds to forget the first fit. Without them the weights are biased.
_MUCH_FILLED, _MORE_REFILLS = 0.75, 6
# Odds of 20 to 1 within the model count as 3 to 1, since no model is exactly right.
DECISIVE_AGREEMENT = 0.75
TEMPER = logit(DECISIVE_AGREEMENT) / DECISIVE_MARGIN


@dataclass(frozen=True)
class Answer:
    """`support`, `agreement` and `margins` have an entry for each edge of `fit`."""

    step: Step
    fit: Fit
    support: np.ndarray
    agreement: np.ndarray
    margins: np.ndarray
    reason: str | None = None
    # Whether rows depend on the row before.
    serial: bool = False


class NoModel(NamedTuple):
    """Why neither one link nor a form for each variable describes the table."""

    reason: str
    serial: bool = False


def by_one_model(task: Design, pilot: Pilot) -> Answer | NoModel:
    head = task.take(slice(MOST_ROWS))
    link = pilot.refined.link_ if pilot.as_given else "loglog"
    if pilot.as_given:
        head = replace(head, table=_unrounded(head.table, pilot.parents, link))
    family = head.family(LINK_STYLES[link], design=DesignMatrix(head.table, curves=True))
    lines = replace(on_graph(family, pilot.order, pilot.parents), margins=pilot.margins)
    if rows_depend(lines, task.table):
        return NoModel("rows depend on the row before", serial=True)
    fine = (tie_fraction(column) < _COARSE for column in task.table.values[:MOST_ROWS].T)
    gains = compress(gains_over_link(lines), fine)
    if pilot.as_given and not _need_forms(gains, family.p):
        reason, doubted = misfit(lines)
        if not reason and without_flukes(lines.parents, head.table) == lines.parents:
            return by_likelihood("link", lines, doubted)
    rng, edges, order = np.random.default_rng(0), lines.edges, pilot.order
    # Forms are first sought on few rows, since most real tables then go on to the vote.
    for rows in sorted({min(len(task.table), most) for most in (ENOUGH_ROWS, MOST_ROWS)}):
        # The link has read these same rows, unless it drew values for coarse ones.
        design = family.design if rows == len(task.table) and not pilot.as_given else None
        fit = search(task.take(slice(rows)).family(_FORMS, design), order, edges, restarts=False)
        fit = refill(founded(fit), rng)
        if reason := misfit(fit).reason:
            return NoModel(reason)
        edges, order = fit.edges, fit.order
    fit = founded(_simplest(fit, rng))
    reason, doubted = misfit(fit)
    return NoModel(reason) if reason else by_likelihood("forms", fit, doubted)


def _need_forms(gains: Iterable[float], p: int) -> bool:
    """Whether more columns gain from a form than a wide table has by chance. It stops early."""
    worthwhile = (gain for gain in gains if gain > WORTH_A_FORM)
    return any(islice(worthwhile, tolerated_flaws(p), None))


def _unrounded(table: Table, parents: list[tuple[int, ...]], link: str) -> Table:
    """Draw coarse values from the range that they stand for: rounding is no fault of a link."""
    rng, values, every = np.random.default_rng(0), table.values.copy(), np.ones(len(table), bool)
    for j, own in enumerate(parents):
        causes = table.values[:, list(own)]
        design = np.log(causes) if link == "loglog" else causes / causes.max(axis=0)
        values[:, j] = np.exp(untied_logs(table.values[:, j], design, every, rng))
    return replace(table, values=values)


def _simplest(fit: Fit, rng: np.random.Generator) -> Fit:
    """Finish the search, with one link if that fits as well as a form for each column."""
    varies = any(own.varying for own in fit.specifications)
    if {"count", "hurdle", *LEVELLED}.isdisjoint(fit.family.table.kinds) and not varies:
        families = (fit.task.family(s, fit.family.design) for s in LINK_STYLES.values())
        linked = [on_graph(family, fit.order, fit.parents) for family in families]
        lines = max(linked, key=lambda own: round(own.score, 3))
        enough = not _need_forms(gains_over_link(lines, fit.family), fit.family.p)
        if enough and not any(misfit(lines)):
            fit = lines
    table = fit.family.table
    slow = np.isfinite(table.ceilings).any() or table.observed.mean(axis=0).min() < _MUCH_FILLED
    fit = refill(fit, rng, _MORE_REFILLS) if slow else fit
    return search(fit.family, fit.order, fit.edges)


def founded(fit: Fit) -> Fit:
    if (
        parents := without_flukes(fit.parents, fit.family.table, fit.family.constraints.required)
    ) == fit.parents:
        return fit
    return replace(on_graph(fit.family, fit.order, parents), margins=fit.margins)


def by_likelihood(step: Step, fit: Fit, doubted: set[tuple[int, int]]) -> Answer:
    family, gains = fit.family, []
    for cause, effect in fit.edges:
        specification = fit.specifications[effect]
        gains.append(
            family.score(effect, specification) - family.score(effect, specification.without(cause))
        )
    known = family.table.information / family.table.design_effect**0.5
    margins = np.array([max(fit.margins.get(e, 0), 0) * known[list(e)].prod() for e in fit.edges])
    support = expit(TEMPER * np.maximum(gains, 0))
    # A margin means nothing where the equation does not hold.
    margins[[edge in doubted for edge in fit.edges]] = 0
    return Answer(step, fit, support, expit(TEMPER * margins), margins)


def by_vote(task: Design, failure: NoModel, n_jobs: int | None) -> Answer:
    reason, serial = failure
    shares = cast_votes(task, serial, n_jobs)
    graph = elect(shares, task.constraints)
    before = dict(enumerate(_parents(graph | task.constraints.precedes)))
    family = task.take(slice(ENOUGH_ROWS)).family(_FORMS)
    fit = on_graph(
        family,
        list(TopologicalSorter(before).static_order()),
        without_flukes(_parents(graph), family.table, task.constraints.required),
    )
    ahead = np.array([shares[edge] for edge in fit.edges])
    support = ahead + np.array([shares.T[edge] for edge in fit.edges])
    return Answer(
        "vote", fit, support, ahead / support, np.full(len(ahead), np.nan), reason, serial
    )


def _parents(graph: np.ndarray) -> list[tuple[int, ...]]:
    return [tuple(np.flatnonzero(column).tolist()) for column in graph.T]
