"""The stages of RefinedHMRS: Gaussian noise, then all shapes, then priors from the whole graph."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import sqrt
from typing import NamedTuple

import numpy as np

from hmrs._data.knowledge import Constraints
from hmrs._families.noise.likelihood import SAMPLE_ROWS
from hmrs._model.link import LinkFit
from hmrs._progress import Task
from hmrs._search.orders import (
    FOR_CHEAP_SCORES,
    FOR_COSTLY_SCORES,
    Margins,
    OrderSearch,
    nearest_allowed_order,
)
from hmrs._search.scores.link.columns import Columns
from hmrs._search.scores.link.outliers import find_outliers
from hmrs._search.scores.link.priors import shared_scale
from hmrs._search.scores.link.score import LinkScore

# A link that trails by this much for each value, with Gaussian noise, is not searched further. A
# judgement.
_HOPELESS = 0.01
# From this many rows, a trial on a sample costs less than the search that it may spare. A
# judgement.
_LONG = 4 * SAMPLE_ROWS
# Setting rows aside can reveal milder outliers, but seldom more than once.
_MOST_CLEANINGS = 3


@dataclass(frozen=True)
class Parts:
    """The parts of the method, which the ablation switches off one at a time."""

    shapes: bool = True
    shared_scale: bool = True
    pooled_degrees: bool = True
    restarts: bool = True
    tie_guard: bool = True
    outliers: bool = True


class Run(NamedTuple):
    """The search under one link."""

    score: LinkScore
    search: OrderSearch


@dataclass(frozen=True)
class Learned:
    order: np.ndarray
    fit: LinkFit
    margins: Margins
    link: str
    link_scores: dict[str, float]
    shared_scale: bool
    # The row and the node of each outlier. These rows had no part in the rest.
    outliers: list[tuple[int, int]]


def learn(
    columns: Columns, links: Sequence[str], constraints: Constraints, parts: Parts, task: Task
) -> Learned:
    """Search under each link, and finish under the best. `columns` lose their outliers' rows."""
    task.label = "Scoring parents with Gaussian noise"
    runs, outliers = _descend_without_outliers(columns, links, constraints, parts, task)
    if parts.restarts:
        columns.threads.map(lambda run: run.search.converge(True, FOR_CHEAP_SCORES), _hopeful(runs))

    task.label = "Scoring parents with all noise shapes"
    if parts.shapes:
        _search_with_shapes(runs, _close_on_a_sample(_hopeful(runs), parts, task))
    totals = {score.link: search.total() for score, search in runs}
    score, search = max(runs, key=lambda run: totals[run.score.link])

    task.label = "Scoring parents to test each direction"
    deviations = [score.log_deviation(*pair) for pair in enumerate(search.all_parents())]
    scale = shared_scale(np.array(deviations), columns.n) if parts.shared_scale else None
    if scale:
        score.use_scale_prior(*scale)
    if parts.pooled_degrees:
        score.use_in_degree_prior([len(parents) for parents in search.all_parents()])
    search.forget(np.arange(columns.p))
    margins = search.converge(parts.restarts, FOR_COSTLY_SCORES)
    parents = search.all_parents()
    lines = columns.threads.map(lambda pair: score.line(*pair), enumerate(parents))
    # Where the reverse was never open, a margin says nothing about the data.
    margins |= {edge: np.inf for edge in search.edges() if not constraints.allowed[edge[::-1]]}
    return Learned(
        order=search.order,
        fit=LinkFit(lines, score.predictors.means, score.predictors.spreads, columns.n),
        margins=margins,
        link=score.link,
        link_scores=totals,
        shared_scale=scale is not None,
        outliers=[(int(columns.rows[row]), node) for row, node in outliers],
    )


def _within_gap_of_best(runs: list[Run], gap: float) -> list[Run]:
    bar = max(run.search.total() for run in runs) - gap
    return [run for run in runs if run.search.total() >= bar]


def _hopeful(runs: list[Run]) -> list[Run]:
    return _within_gap_of_best(runs, _HOPELESS * runs[0].score.n * runs[0].score.p)


def _search_with_shapes(runs: list[Run], contenders: list[Run]) -> None:
    """Score every link's graph with all noise shapes, and improve those of the contenders."""
    for run in runs:
        run.score.use_shapes()
        run.search.rescore()
        if run in contenders:
            run.search.converge(False, FOR_COSTLY_SCORES)


def _close_on_a_sample(runs: list[Run], parts: Parts, task: Task) -> list[Run]:
    """Return the links that a search on a sample of a long table's rows cannot tell apart."""
    columns = runs[0].score.columns
    constraints = runs[0].search.constraints
    if len(runs) == 1 or columns.n < _LONG:
        return runs
    sample = columns.first(SAMPLE_ROWS)
    # Rare values can make a column, or what a link gains from it, absent from the sample.
    if (sample.tie_fractions > 0.5).any():
        return runs
    trials = _descend(sample, [run.score.link for run in runs], constraints, parts, task)
    _search_with_shapes(trials, trials)
    # This is the sampling error of a whole score. That of a difference between two is far less.
    close = _within_gap_of_best(trials, sqrt(sample.n * sample.p))
    return [run for run, trial in zip(runs, trials, strict=True) if trial in close]


def _descend_without_outliers(
    columns: Columns, links: Sequence[str], constraints: Constraints, parts: Parts, task: Task
) -> tuple[list[Run], list[tuple[int, int]]]:
    """Find a first graph for each link, and again whenever that changes the outliers."""
    cells: list[tuple[int, int]] = []
    for cleanings_left in range(_MOST_CLEANINGS, -1, -1):
        runs = _descend(columns, links, constraints, parts, task)
        if not (parts.outliers and cleanings_left):
            break
        cells = _outliers_of(runs)
        rows = sorted({row for row, _ in cells})
        if rows == columns.aside.tolist():
            break
        # The old matrices go first, since they fill most of the memory of a wide table.
        runs.clear()
        columns.set_aside(rows)
    return runs, cells


def _descend(
    columns: Columns,
    links: Sequence[str],
    constraints: Constraints,
    parts: Parts,
    on_work: Callable[[int], object],
) -> list[Run]:
    scores = [LinkScore(columns, link, constraints, parts.tie_guard) for link in links]
    start = nearest_allowed_order(scores[0].least_variance_first(), constraints)
    runs = [Run(score, OrderSearch(score, constraints, start, on_work)) for score in scores]
    columns.threads.map(lambda run: run.search.converge(False, FOR_CHEAP_SCORES), runs)
    return runs


def _outliers_of(runs: list[Run]) -> list[tuple[int, int]]:
    ranked = sorted(runs, key=lambda run: -run.search.total())
    fitted = [(score, search.all_parents()) for score, search in ranked]
    return find_outliers(fitted, ranked[0].search.order.tolist())
