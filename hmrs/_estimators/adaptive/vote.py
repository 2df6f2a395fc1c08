"""Where no model fits: many fits under different assumptions, and what they agree on."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from joblib import delayed
from scipy.special import ndtri
from scipy.stats import rankdata

from hmrs._compiled.centring import centred
from hmrs._data.knowledge import Constraints
from hmrs._data.measured_table import Table
from hmrs._data.variables import CONTINUOUS, STEPPED, Kind
from hmrs._equations.terms import Basis, Term
from hmrs._processes import in_processes
from hmrs._progress import progress
from hmrs._search.scores.forms.score import FormOptions
from hmrs._threads import one_blas_thread

from .forms import Design, search

# With eight voters that makes 32 fits, so that one fit moves a pair's share by 3%.
_SUBSAMPLES = 4
# With many rows, every misfit becomes an edge.
_MOST_ROWS = 1000
# A small table must still give subsamples that differ.
_SHARE_OF_ROWS = 0.8
# On smooth series a fit would join nearly every pair, at great cost, and the vote drops most.
_MOST_PARENTS = 6
# More than half, so that fits of a series' levels cannot join a pair on their own.
_JOINED = 0.6
# With fewer columns, starting a process takes longer than the fits.
_WORTH_PROCESSES = 30


class Voter(NamedTuple):
    # The scale on which it sees the columns: "own" leaves each its kind.
    view: str
    style: FormOptions


_CURVES = FormOptions(terms=(Term.MAIN, Term.CURVE), shapes=False, spread=False, joint=False)
# Most assume Gaussian noise: on real tables, a sharp noise shape is easily fooled by a floor.
VOTERS = (
    Voter("own", FormOptions(joint=False)),
    Voter("raw", FormOptions(terms=(Term.MAIN,), spread=False, joint=False)),
    *(
        Voter(view, replace(_CURVES, spread=spread))
        for view in ("raw", "log", "rank")
        for spread in (False, True)
    ),
)


def cast_votes(task: Design, serial: bool, n_jobs: int | None) -> np.ndarray:
    """Return the share of fits that had each edge, as [cause, effect].

    Where rows are `serial`, half of the fits see only what is new in each row.
    """
    p, count = len(task.table.kinds), len(VOTERS) * _SUBSAMPLES
    shares = np.zeros((p, p))
    task = replace(task, table=task.table.take(task.table.roles.sequence)) if serial else task
    fits = (delayed(_fit)(*ballot) for ballot in _ballots(task, serial))
    with progress("Voting", total=count) as advance:
        for edges in in_processes(fits, n_jobs if p >= _WORTH_PROCESSES else 1):
            for edge in edges:
                shares[edge] += 1
            advance()
    return shares / count


def _ballots(task: Design, serial: bool) -> Iterator[tuple[Design, FormOptions, list[int]]]:
    rng, n = np.random.default_rng(0), len(task.table)
    rows = min(_MOST_ROWS, max(int(_SHARE_OF_ROWS * n), 10))
    for view, style in VOTERS:
        table, style = viewed(task.table, view), replace(style, most_parents=_MOST_PARENTS)
        for turn in range(_SUBSAMPLES):
            seen = innovations(table) if serial and turn % 2 else table
            # Each fit starts from its own order, so a direction that nothing decides is a toss-up.
            yield replace(task, table=seen).sample(rows, rng), style, task.random_order(rng)


def _fit(task: Design, style: FormOptions, order: list[int]) -> list[tuple[int, int]]:
    with one_blas_thread():
        return search(task.family(style), order, restarts=False).edges


def innovations(table: Table) -> Table:
    """Take from each signed or positive value what the one before it predicts."""
    values = table.values.copy()
    for j in np.flatnonzero(np.isin(table.kinds, CONTINUOUS)):
        logged = table.kinds[j] != "signed"
        level = np.log(values[:, j]) if logged else values[:, j]
        past = centred(level[None] / np.abs(level).max(), table.groups)[0]
        memory = past[1:] @ past[:-1] / (past @ past + 1e-30)
        level = level - memory * np.abs(level).max() * np.r_[past[0], past[:-1]]
        values[:, j] = np.exp(level) if logged else level
    return replace(table, values=values)


def viewed(table: Table, view: str) -> Table:
    """Return the table on one scale, as signed columns. Those of few values stay so."""
    if view == "own":
        return table
    values = table.values.copy()
    for j, kind in enumerate(table.kinds):
        if kind in STEPPED:
            continue
        basis = Basis.of(values[:, j], kind, table.log_sizes)
        term = Term.MAIN if view == "log" else Term.RAW
        values[:, j] = basis.predictors(values[:, j], table.log_sizes, term)[0]
        if view == "rank":
            values[:, j] = ndtri(rankdata(values[:, j]) / (len(values) + 1))
    kinds: tuple[Kind, ...] = tuple(kind if kind in STEPPED else "signed" for kind in table.kinds)
    return replace(table, values=values, kinds=kinds)


def elect(shares: np.ndarray, constraints: Constraints) -> np.ndarray:
    """Return a DAG of the pairs that enough fits joined, the clearest majorities first.

    An edge that would close a cycle is turned round.
    """
    graph = np.zeros(shares.shape, bool)
    reaches = np.eye(len(shares), dtype=bool)

    def place_before(first: int, second: int) -> None:
        if not reaches[first, second]:
            reaches[reaches[:, first]] |= reaches[second]

    for first, second in np.argwhere(constraints.precedes):
        place_before(first, second)
    leads = shares - shares.T
    pairs = np.argwhere(np.triu(shares + shares.T >= _JOINED - 1e-9))
    for a, b in sorted(pairs.tolist(), key=lambda pair: -round(abs(leads[tuple(pair)]), 9)):
        cause, effect = (a, b) if leads[a, b] >= 0 else (b, a)
        if reaches[effect, cause]:
            cause, effect = effect, cause
        if constraints.allowed[cause, effect]:
            graph[cause, effect] = True
            place_before(cause, effect)
    return graph
